import numpy as np
import pytest
from scipy import integrate, special, stats

from app.engine.steering.confidence import Confidence, assess
from tests.engine.studies import ROUTES, binary, correlated, diamond, flat, normal, study

READINGS = {0: [1.0, 2.5, 0.3, 1.9], 1: [2.0, 2.2, 1.7, 2.6, 1.2], 2: [-3.0, 4.0, 0.5, 1.0]}
COVARIANCE = np.exp(-0.5 * np.subtract.outer(range(5), range(5)) ** 2 / 2)


def assessed(campaign):
    return assess(campaign.knowledge, campaign.model.traits, campaign.plan, campaign.tallies.measurements)


def figures(campaign):
    confidence = assessed(campaign)
    return confidence.probability_best, confidence.expected_regret


@pytest.mark.parametrize("gap", [0, 0.3, 4])
@pytest.mark.parametrize("sds", [(1, 1), (1, 0), (0, 1), (1e-6, 1), (1, 1e-3), (30, 0.5)])
@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-30, 0), (1, 1e7)])
def test_two_normals_have_the_closed_form(gap, sds, scale, shift):
    campaign = study(normal([gap * scale + shift, shift], np.array(sds) * scale, 1))
    spread = np.hypot(*sds)
    score = gap / spread
    regret = scale * spread * (stats.norm.pdf(score) - score * stats.norm.sf(score))
    assert figures(campaign) == pytest.approx((stats.norm.cdf(score), regret), rel=1e-4, abs=1e-7 * scale)
    assert assessed(campaign).probability_best_standard_error is None


@pytest.mark.parametrize("size", [3, 900, 30_000])
def test_equal_priors_share_the_probability(size):
    maximum = integrate.quad(lambda x: x * size * stats.norm.pdf(x) * special.ndtr(x) ** (size - 1), -9, 9)[0]
    assert figures(study(normal([0] * size, 1, 1))) == pytest.approx((1 / size, maximum), rel=1e-3)
    uniform = study(binary([1] * size, 1))
    assert figures(uniform) == pytest.approx((1 / size, size / (size + 1) - 0.5), rel=1e-3)


@pytest.mark.parametrize(
    "campaign",
    [
        study(normal([0, 0.1, 0.3, 0.25, -20], [1, 0.01, 0.2, 0, 15], 1)),
        study(binary([0.5, 3, 40, 1], [0.5, 2, 30, 9])),
        study(binary([0.5, 3, 40, 1], [0.5, 2, 30, 9], minimize=True)),
        study(flat(3), readings=READINGS),
        study(flat(3, per_target=True), readings=READINGS),
        study(normal([0, 1, 2], 1, np.nan), readings=READINGS),
        study(normal([0, 1, 2, 1], [1, 3, 1, 1], np.nan, per_target=True), readings=READINGS),
    ],
    ids=["scales", "binary", "fewest", "shared", "per target", "shared with a prior", "each with a prior"],
)
def test_quadrature_equals_simulation(campaign):
    draws = campaign.knowledge.belief.sample(np.random.default_rng(0), 200_000)
    regrets = draws.max(axis=1) - draws[:, campaign.knowledge.decision.choice[0]]
    probability, regret = figures(campaign)
    assert probability == pytest.approx((regrets == 0).mean(), abs=0.004)
    assert regret == pytest.approx(regrets.mean(), abs=4 * stats.sem(regrets))


@pytest.mark.parametrize("per_target", [False, True])
def test_against_a_known_rival_the_probability_is_that_of_the_t_test(per_target):
    values = [1.0, 2.5, 0.3]
    campaign = study(normal([np.nan, 0], 0, np.nan, per_target=per_target), readings={0: values})
    regret = stats.t(2, np.mean(values), stats.sem(values)).expect(lambda value: -value, ub=0)
    expected = stats.ttest_1samp(values, 0, alternative="less").pvalue, regret
    assert figures(campaign) == pytest.approx(expected, rel=1e-3)


def test_thinning_many_rivals_changes_little():
    rng = np.random.default_rng(0)
    mean, sd = rng.normal(0, 1, 20_000), rng.uniform(0.2, 1.2, 20_000)
    mean[0], sd[0], sd[1:4] = 5.5, 0.5, 4
    grid = np.linspace(2, 22, 401)
    below = np.exp([special.log_ndtr((value - mean[1:]) / sd[1:]).sum() for value in grid])
    own = stats.norm(5.5, 0.5)
    expected = np.trapezoid(below * own.pdf(grid), grid), np.trapezoid(own.cdf(grid) * (1 - below), grid)
    assert figures(study(normal(mean, sd, 1))) == pytest.approx(expected, rel=0.01)


def test_sampled_figures_are_seeded_and_within_their_errors():
    def sampled(seed):
        return assessed(study(correlated([0.5, 0], [[2, 1], [1, 1]], 1), seed=seed))

    result, regret = sampled(1), stats.norm.pdf(0.5) - 0.5 * stats.norm.sf(0.5)
    assert result == sampled(1) != sampled(2)
    assert (
        abs(result.probability_best - stats.norm.cdf(0.5)) < 4 * result.probability_best_standard_error < 0.03
    )
    assert abs(result.expected_regret - regret) < 4 * result.expected_regret_standard_error < 0.03


def test_nothing_is_claimed_while_a_candidate_is_unknown_or_none_is_open():
    campaign = study(normal([0, np.nan, 1], 1, 1))
    assert assessed(campaign) is None
    for retired, expected in (({0, 1, 2}, None), ({0, 1}, Confidence(1, None, 0, None))):
        knowledge = campaign.model.learn(campaign.tallies, frozenset(retired))
        assert assess(knowledge, campaign.model.traits, campaign.plan, 0) == expected


def test_draws_that_all_agree_still_leave_an_error():
    result = assessed(study(correlated([9, 0], np.eye(2), 1)))
    assert (result.probability_best, result.expected_regret) == (1, 0)
    assert 0 < result.probability_best_standard_error < 1e-3
    assert 0 < result.expected_regret_standard_error < 1e-3


def test_twins_are_both_best():
    assert figures(study(correlated([1, 1], np.full((2, 2), 3.0), 1))) == (1, 0)


@pytest.mark.parametrize("kind", ["independent", "binary", "correlated", "graph", "learned noise"])
def test_figures_are_calibrated_on_truths_drawn_from_the_prior(kind, monkeypatch):
    monkeypatch.setattr("app.engine.steering.confidence._DRAWS_OF_PATHS", (20, 20))
    monkeypatch.setattr("app.engine.steering.confidence._DRAWS_OF_TARGETS", (200, 200))
    model = {
        "independent": normal([0, 0.5, 0, -1, 0], [1, 0.5, 1, 2, 1], 1),
        "binary": binary([1, 2, 1, 1, 3], [1, 2, 3, 1, 2]),
        "correlated": correlated([0] * 5, COVARIANCE, 1),
        "graph": normal([-5, -5, -5, -5, -1], 1, 1, diamond()),
        "learned noise": normal([0] * 5, 1, np.nan),
    }[kind]
    choices = ROUTES if kind == "graph" else [[position] for position in range(5)]
    rng, surprises = np.random.default_rng(0), []
    for seed, truth in enumerate(study(model).knowledge.belief.sample(rng, 200)):
        campaign = study(model, "kg", seed=seed)
        for step in range(12 if kind == "learned noise" else 5):
            target = campaign.ask().target if step % 4 == 3 else step % 5
            campaign.tell(
                target, float(rng.random() < truth[target]) if kind == "binary" else rng.normal(truth[target])
            )
        regret = (
            max(truth[choice].sum() for choice in choices) - truth[campaign.knowledge.decision.choice].sum()
        )
        probability, expected_regret = figures(campaign)
        surprises.append(((regret == 0) - probability, regret - expected_regret))
    assert (np.abs(np.mean(surprises, axis=0)) < 3.5 * stats.sem(surprises)).all()
