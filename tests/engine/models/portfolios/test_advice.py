"""Whole campaigns: what advice may depend on, what is learned, and portfolios too many to list."""

import pickle
from itertools import combinations, product

import numpy as np
import pytest

from app.engine.advice import Recommendation
from app.engine.evidence.tallies import Contradiction
from app.engine.policies.registry import POLICIES
from app.engine.spaces.sets.constraints import flags
from app.engine.steering.plan import Plan
from tests.engine.models.portfolios.studies import NAN, best_of, campaign, generated, listed, run, subsets

MEMBERS = subsets(6, 2, 3)


def model_of(form, unit=1.0, *, learned=False):
    mean, sd, noise_variance = (NAN, NAN, NAN) if learned else (unit, 2 * unit, unit**2)
    if form == "listed":
        return listed(MEMBERS, mean, sd, noise_variance)
    count, size = (6, (2, 3)) if form == "few" else (20, (8, 10))
    pairs = None if form == "many" else sd / 4
    return generated(count, size, mean, sd, interaction_sd=pairs, noise_variance=noise_variance)


def measuring(unit=1.0, offset=0.0):
    rng = np.random.default_rng(0)
    effects = rng.normal(0, 2, 20)

    def measure(target):
        items = MEMBERS[target] if isinstance(target, int) else target
        return offset + unit * (effects[list(items)].sum() + rng.normal())

    return measure


FORMS = ["listed", "few", "many", "many with pairs"]


@pytest.mark.parametrize("learned", [False, True])
@pytest.mark.parametrize("form", FORMS)
def test_units_change_no_advice(form, learned):
    plain, converted = (
        run(campaign(model_of(form, unit, learned=learned), budget=12), measuring(unit, offset * learned), 10)
        for unit, offset in ((1.0, 0.0), (3.7e-12, 2e-10))
    )
    assert plain == converted


@pytest.mark.parametrize("form", FORMS)
def test_a_rebuilt_model_gives_the_same_advice(form):
    study = campaign(model_of(form, learned=True), budget=12)
    pending = {run(study, measuring(), 6)[0]: 2}
    rebuilt = campaign(pickle.loads(pickle.dumps(model_of(form, learned=True))), budget=12)
    rebuilt.tallies = study.tallies
    assert rebuilt.ask(pending).target == study.ask(pending).target


@pytest.mark.parametrize(("count", "size"), [(6, 3), (20, 10)])
def test_the_order_of_the_items_changes_no_advice(count, size):
    def advice(order):
        model = generated(count, size, item_ids=[str(item) for item in order], interaction_sd=0.3)
        asked = run(campaign(model), lambda target: np.sin(order[list(target)]).sum(), 5)
        return [sorted(order[list(target)]) for target in asked]

    assert advice(np.arange(count)) == advice(np.random.default_rng(0).permutation(count))


@pytest.mark.parametrize("learned", [False, True])
@pytest.mark.parametrize("form", ["listed", "few", "many"])
def test_every_policy_that_fits_recommends_a_feasible_portfolio(form, learned):
    study = campaign(model_of(form, learned=learned), budget=12)
    run(study, measuring(), 5)
    study.retired = frozenset({1})
    study.tell(study.tallies.targets[0], 0.5)
    fitting = [kind() for kind in POLICIES.values() if kind().misfit(study.model.traits, Plan()) is None]
    assert len(fitting) >= 8
    for policy, pending in product(fitting, ({}, {study.tallies.targets[0]: 1})):
        study.policy = policy
        advice = study.ask(pending)
        if not isinstance(advice, Recommendation):
            assert advice.reason in ("not_worth_cost", "awaiting_results")
        elif form == "listed":
            assert advice.target != 1
        else:
            assert 1 not in advice.target
            assert len(advice.target) in ((2, 3) if form == "few" else (8, 9, 10))


@pytest.mark.parametrize("form", ["listed", "few", "many"])
def test_without_a_prior_nothing_is_claimed_and_a_first_batch_is_varied(form):
    study, pending = campaign(model_of(form, learned=True)), {}
    assert study.knowledge.decision.choice is None
    for _ in range(12):
        advice = study.ask(pending)
        assert advice.target not in pending
        pending[advice.target] = 1
    assert np.isnan(advice.log_knowledge_gradient)
    assert study.knowledge.estimate(advice.target)[1] == np.inf
    assert [notice.code for notice in study.knowledge.belief.warnings] == ["stand_in_noise"]


@pytest.mark.parametrize("form", ["listed", "few", "many"])
def test_equal_readings_keep_a_study_exploring(form):
    assert len(set(run(campaign(model_of(form, learned=True)), lambda _: 7.0, 12))) == 12


@pytest.mark.parametrize("rows", [150, 900])
def test_baseline_effects_and_noise_are_recovered(rows):
    rng = np.random.default_rng(rows)
    effects, study = rng.normal(3, 5, 12), campaign(generated(12, 4, NAN, NAN, noise_variance=NAN))
    sets = subsets(12, 1, 12)
    for row in rng.choice(len(sets), rows, replace=False):
        study.tell(sets[row], 1000 + effects[list(sets[row])].sum() + rng.normal(0, 0.5))
    mean, sd = study.knowledge.item_effects()
    assert np.abs((mean - effects) / sd).max() < 3.5
    assert sd == pytest.approx(1 / rows**0.5, rel=0.3)
    estimate, estimate_sd, noise_sd = study.knowledge.estimate((0,))
    assert estimate == pytest.approx(1000 + effects[0], abs=3 * estimate_sd)
    # Without replicates, only the sum of the noise and the own terms shows.
    posterior = study.knowledge.parts.posterior
    own = posterior.solver.own.variance.mean() * posterior.scaled.scale**2
    assert (noise_sd**2 + own) ** 0.5 == pytest.approx(0.5, rel=3 / (2 * rows) ** 0.5)
    assert not study.knowledge.belief.warnings
    assert best_of(study) == tuple(sorted(effects.argsort()[-4:]))


def test_a_learned_pair_effect_overturns_the_items():
    rng = np.random.default_rng(0)
    study = campaign(generated(7, (1, 3), NAN, NAN, interaction_sd=NAN, noise_variance=NAN), budget=40)
    worth = np.array([-1, -1, -1, 1, 1, 1.5, 0])
    run(study, lambda held: worth[list(held)].sum() + 6 * ({0, 1} <= {*held}) + rng.normal(0, 0.2), 40)
    assert best_of(study) == (0, 1, 5)


@pytest.mark.parametrize("learned", [False, True])
def test_drawn_truths_follow_the_belief_and_know_their_best(learned):
    study, rng = campaign(model_of("few", learned=learned)), np.random.default_rng(0)
    run(study, measuring(offset=50 * learned), 6)
    truths = [study.knowledge.draw_truth(rng) for _ in range(600)]
    for truth in truths[:10]:
        assert truth.best_value == pytest.approx(max(map(truth.value, MEMBERS)))
    for target in [(0,), (1, 4), (0, 1, 2, 3, 4, 5)]:
        values, (mean, sd, _) = [truth.value(target) for truth in truths], study.knowledge.estimate(target)
        if learned:
            # Without the margin that is claimed for the model being wrong.
            belief, at = study.knowledge.placed(target)
            sd = belief.variance[at] ** 0.5
        assert (np.mean(values), np.std(values)) == pytest.approx((mean, sd), abs=0.13 * sd)


def test_unlisted_choice_and_regret_are_those_over_all_portfolios():
    rng = np.random.default_rng(0)
    study = campaign(generated(16, 8, rng.normal(0, 0.5, 16), interaction_sd=0.3))
    run(study, measuring(), 4)
    knowledge, sets = study.knowledge, flags(list(combinations(range(16), 8)), 16)
    assert not study.model.traits.listed
    assert not study.ask().exact
    mean, _ = knowledge.inference.moments(sets)
    assert best_of(study) == tuple(np.flatnonzero(sets[mean.argmax()]))
    prior, weights = knowledge.inference.prior, knowledge.inference.draw_weights(np.random.default_rng(1), 40)
    values = prior.mean(sets) + prior.values(weights, sets)
    regrets = knowledge.sampled_regrets(np.random.default_rng(1), 40)
    assert regrets == pytest.approx(values.max(axis=1) - values[:, mean.argmax()])


def test_thirty_of_sixty_items_are_learned_faster_than_by_chance():
    model, losses = generated(60, 30), np.zeros(2)
    for seed in range(3):
        rng = np.random.default_rng(seed)
        guided, random = campaign(model), campaign(model)
        truth = guided.knowledge.draw_truth(rng)
        run(guided, lambda target: truth.value(target) + rng.normal(), 60)  # noqa: B023
        for _ in range(60):
            target = tuple(sorted(rng.choice(60, 30, replace=False).tolist()))
            random.tell(target, truth.value(target) + rng.normal())
        losses += [truth.best_value - truth.value(best_of(study)) for study in (guided, random)]
    assert 0 <= losses[0] < losses[1]


def test_plain_kg_among_too_many_portfolios_does_not_creep_by_single_swaps():
    study, rng = campaign(generated(60, 30), POLICIES["kg"]()), np.random.default_rng(0)
    truth = study.knowledge.draw_truth(rng)
    run(study, truth.value, 5)
    for _ in range(10):
        leader = best_of(study)
        (asked,) = run(study, truth.value, 1)
        assert len({*asked} - {*leader}) != 1


@pytest.mark.parametrize(("count", "size"), [(6, 3), (20, 10)])
def test_retiring_items_can_leave_one_portfolio_or_none(count, size):
    def study_without(retired):
        study = campaign(generated(count, size, required=[count - 1]))
        study.retired = frozenset(retired)
        return study

    assert best_of(study_without(range(size))) == tuple(range(size, count))
    for retired in (range(size + 1), [count - 1]):
        study = study_without(retired)
        assert study.knowledge.decision.choice is None
        assert "retired" in study.ask().detail


def test_item_costs_add_up_and_steer_the_advice():
    study = campaign(generated(4, 2, cost=np.array([1.0, 50.0, 2.0, 60.0])))
    assert study.knowledge.cost.tolist() == [51, 3, 61, 52, 110, 62]
    assert study.ask().target == (0, 2)


def extreme_study(rng):
    def size():
        return rng.choice([0, 1e-50, 1e-8, 1, 1e8, 1e50])

    count, form = (
        (18, "generated") if rng.random() < 0.1 else (int(rng.integers(1, 6)), rng.choice(["a", "listed"]))
    )
    members = subsets(count, 1, 2)
    entries = len(members) if form == "listed" else count
    lacks = rng.random(entries) < rng.choice([0, 0.5, 1])
    mean, sd = (np.where(lacks, NAN, [size() for _ in range(entries)]) for _ in "ab")
    noise_variance = rng.choice([NAN, size() ** 2])
    if form == "listed":
        return campaign(listed(members, mean, sd, noise_variance))
    pairs = rng.choice([0, NAN, size()])
    return campaign(
        generated(count, (1, count), mean, sd, interaction_sd=pairs, noise_variance=noise_variance)
    )


def survive_extremes(seed):
    rng = np.random.default_rng(seed)
    study = extreme_study(rng)
    for _ in range(5):
        target = study.knowledge.target_at(int(rng.integers(len(study.knowledge.keys))))
        before, value = study.tallies, rng.choice([0, 1e-300, 1e-50, 1, -1e8, 1e50, -1e50])
        try:
            study.tell(
                target, float(value), int(rng.choice([1, 10**9])), rng.choice([None, None, 0, 1e-100, 1e100])
            )
            study.model.check(study.tallies)
        except Contradiction:
            study.tallies = before
        if isinstance(advice := study.ask({target: 1}), Recommendation):
            assert advice.log_knowledge_gradient != np.inf
        if len(study.tallies):
            belief = study.knowledge.belief
            assert np.isfinite([belief.mean, belief.variance, *belief.sample(rng, 2)]).all()
            assert (belief.variance >= 0).all()


def test_extreme_numbers_never_raise():
    for seed in range(50):
        survive_extremes(seed)
