"""Without a stated prior each portfolio has a term of its own."""

import numpy as np
import pytest

from app.engine.spaces.sets.constraints import flags
from tests.engine.models.portfolios.studies import (
    NAN,
    best_of,
    campaign,
    generated,
    listed,
    run,
    subsets,
)

FORMS = ["listed", "items", "pairs", "mixed"]


def model_of(form, count, size, noise_variance, seed=1):
    if form == "listed":
        return listed(subsets(count, *size), NAN, NAN, noise_variance, seed)
    prior = [1.0, 0.0] + [NAN] * (count - 2) if form == "mixed" else NAN
    pairs = None if form == "items" else NAN
    return generated(
        count, size, prior, prior, interaction_sd=pairs, noise_variance=noise_variance, seed=seed
    )


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("form", FORMS)
def test_a_pair_that_beats_its_parts_is_found_and_accepted(form, seed):
    study = campaign(model_of(form, 4, (2, 2), 0.0, seed))
    truths = dict(zip(map(study.knowledge.target_at, range(6)), [1.0, 2, 3, 4, 5, 20], strict=True))
    for _ in truths:
        run(study, truths.get, 1)
        study.model.check(study.tallies)
        for target, value in truths.items():
            mean, sd, _ = study.knowledge.estimate(target)
            assert (mean, sd) == (value, 0) if target in study.tallies.targets else sd > 0.1
    assert truths[best_of(study)] == 20
    assert study.ask().reason == "nothing_to_learn"


@pytest.mark.parametrize("form", FORMS)
def test_the_own_terms_take_the_size_of_what_the_effects_miss(form):
    study, rng = campaign(model_of(form, 8, (3, 4), 0.0)), np.random.default_rng(0)
    effects, targets = rng.normal(0, 3, 8), list(map(study.knowledge.target_at, range(126)))
    truths = flags(subsets(8, 3, 4), 8) @ effects + rng.normal(size=126)
    measured, others = np.split(rng.permutation(126), [70])
    for position in measured:
        study.tell(targets[position], truths[position])
    study.model.check(study.tallies)
    belief = study.knowledge.belief
    scores = (truths - belief.mean)[others] / np.sqrt(belief.variance[others])
    assert np.sqrt(np.mean(scores**2)) == pytest.approx(1, abs=0.3)


def test_among_too_many_to_list_an_exact_reading_holds_in_the_choice_and_in_every_truth():
    study, rng = campaign(generated(20, 10, NAN, NAN, noise_variance=0.0)), np.random.default_rng(0)
    asked = run(study, lambda target: np.sin(target).sum() + rng.normal(), 30)
    odd_one = tuple(range(10))
    study.tell(odd_one, 30.0)
    study.model.check(study.tallies)
    assert len({*asked}) == 30
    assert best_of(study) == odd_one
    for _ in range(5):
        truth = study.knowledge.draw_truth(rng)
        assert truth.value(asked[3]) == pytest.approx(study.tallies[asked[3]].exact_value)
        assert truth.best_value >= truth.value(odd_one) - 1e-9 == pytest.approx(30)
    assert np.median(study.knowledge.sampled_regrets(rng, 20)) == 0


@pytest.mark.parametrize("replicated", [0, 100])
def test_the_scatter_is_found_when_there_are_more_items_than_the_sampler_has_rows(replicated):
    rng = np.random.default_rng(0)
    members = sorted({tuple(sorted(rng.choice(400, 4, replace=False).tolist())) for _ in range(1_400)})
    truths = flags(members, 400) @ rng.normal(0, 0.5, 400)
    study = campaign(generated(400, 4, NAN, NAN, noise_variance=NAN))
    order = rng.permutation(len(members)).tolist()
    for row in order[:1_200] + order[:replicated]:
        study.tell(members[row], truths[row] + rng.normal(0, 0.1))
    posterior, untried = study.knowledge.parts.posterior, order[1_200:]
    predicted = posterior.at(flags(members, 400)[untried])
    own = posterior.solver.own.variance.mean() * posterior.scaled.scale**2
    assert (predicted.learned_noise_variance + own) ** 0.5 == pytest.approx(0.1, rel=0.15)
    assert np.mean(np.abs(predicted.mean - truths[untried]) < 1.96 * predicted.variance**0.5) > 0.9


def test_a_stated_item_effect_stays_as_stated():
    study = campaign(model_of("mixed", 4, (1, 3), NAN))
    for target, value in {(0,): 4.0, (2,): 10.0, (3,): 2.0, (2, 3): 6.0, (1, 2): 6.5, (1, 3): 1.0}.items():
        study.tell(target, value)
    mean, sd = study.knowledge.item_effects()
    assert (mean[1], sd[1]) == (0, 0)
    assert sd[2:].min() > 0
