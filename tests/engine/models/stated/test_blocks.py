"""Block offsets under priors that are stated, flat or shared."""

import numpy as np
import pytest
from scipy import special, stats

from app.engine.aims.outcome import Outcome
from app.engine.evidence.log import Entry
from app.engine.models.outcomes.model import OutcomesModel
from app.engine.models.portfolios import ListedPortfolioModel
from app.engine.steering import quadrature
from app.engine.steering.confidence import assess
from tests.engine.models.stated.test_pooled import pooled
from tests.engine.studies import ROUTES, binary, correlated, diamond, flat, keys, normal, study

MEAN, SD, NOISE_SD = np.array([0, 1, 0.5, -1, 2]), np.array([1, 2, 1.5, 1, 0.5]), 0.6
READINGS = [(0, 0.3, "a"), (1, 1.9, "a"), (1, 1.2, "a"), (0, 2.6, "b"), (2, 3.4, "b"), (3, -2.5, "")]
MEMBERS = [[0], [0, 1], [1], [1, 2], [0, 2]]


def in_blocks(model, readings, **plan):
    is_binary = model.traits.binary
    campaign = study(OutcomesModel(model, [Outcome("", "maximize", binary=is_binary)]), **plan)
    for target, value, block, *replicates in readings:
        campaign.record([Entry(target, value, *replicates, block=block)])
    return campaign


def confidence(campaign):
    return assess(campaign.knowledge, campaign.model.traits, campaign.plan, 0)


def dense_posterior(mean, covariance, readings):
    """The mean and covariance of the values and the offsets together, averaged over the offsets' spread."""
    targets, values, names = map(np.array, zip(*readings, strict=True))
    blocks, size = np.unique(names, return_inverse=True)[1], len(mean)
    count, residuals = blocks.max() + 1, values - mean[targets]
    levels = np.bincount(blocks, residuals) / np.bincount(blocks)
    scale = max(residuals.std(ddof=1), levels.std(ddof=1))
    design = np.hstack([np.eye(size)[targets], np.eye(count)[blocks]])
    weights, means, seconds = [], [], []
    for spread in np.linspace(0.005, 6, 600) * scale:
        prior = np.zeros((size + count, size + count))
        prior[:size, :size], prior[size:, size:] = covariance, spread**2 * (np.eye(count) - 1 / count)
        joint = design @ prior @ design.T + NOISE_SD**2 * np.eye(len(values))
        gain = np.linalg.solve(joint, design @ prior).T
        log_density = -0.5 * (np.linalg.slogdet(joint)[1] + residuals @ np.linalg.solve(joint, residuals))
        weights.append(np.exp(log_density - 0.5 * (spread / scale) ** 2))
        means.append(np.append(mean, np.zeros(count)) + gain @ residuals)
        seconds.append(prior - gain @ design @ prior + np.outer(means[-1], means[-1]))
    mean = np.average(means, axis=0, weights=weights)
    return mean, np.average(seconds, axis=0, weights=weights) - np.outer(mean, mean)


def portfolios(members):
    unit = np.array([np.isin(range(5), items) / np.sqrt(len(items)) for items in members]) * SD[:, None]
    model = ListedPortfolioModel(
        members=members,
        item_count=1 + max(map(max, members)),
        mean=MEAN,
        sd=SD,
        noise_variance=np.full(5, NOISE_SD**2),
        keys=keys(5),
        seed=0,
    )
    return model, unit @ unit.T


def form(name):
    related = np.outer(SD, SD) * 0.6 ** np.abs(np.subtract.outer(range(5), range(5)))
    return {
        "independent": lambda: (normal(MEAN, SD, NOISE_SD), np.diag(SD**2)),
        "edges": lambda: (normal(MEAN, SD, NOISE_SD, diamond()), np.diag(SD**2)),
        "covariance": lambda: (correlated(MEAN, related, NOISE_SD), related),
        "few items": lambda: portfolios(MEMBERS),
        "many items": lambda: portfolios([[0, 3], [0, 1], [1, 4], [1, 2], [0, 2]]),
    }[name]()


@pytest.mark.parametrize("name", ["independent", "edges", "covariance", "few items", "many items"])
def test_beliefs_and_offsets_equal_those_of_the_dense_joint_normal(name):
    model, prior = form(name)
    mean, covariance = dense_posterior(MEAN, prior, READINGS)
    knowledge = in_blocks(model, READINGS).knowledge
    belief, (readings, _, _, offsets) = knowledge.belief, knowledge.modelled[""]
    assert belief.mean == pytest.approx(mean[:5], abs=1e-3)
    assert belief.covariance(np.arange(5)) == pytest.approx(covariance[:5, :5], abs=1e-3)
    assert belief.variance == pytest.approx(covariance.diagonal()[:5], abs=1e-3)
    route = np.array(ROUTES[0])
    if name == "edges":
        assert belief.variance_of_sum(route) == pytest.approx(
            covariance[np.ix_(route, route)].sum(), abs=1e-3
        )
    assert list(offsets) == ["", "a", "b"]
    expected = np.column_stack([mean, np.sqrt(covariance.diagonal())])[5:]
    assert np.array(list(offsets.values())) == pytest.approx(expected, abs=1e-3)
    assert readings.values == pytest.approx([value - offsets[block][0] for _, value, block in READINGS])
    draws = belief.sample(np.random.default_rng(0), 40_000)
    assert np.cov(draws.T) == pytest.approx(covariance[:5, :5], abs=0.04)


@pytest.mark.parametrize("model", [flat(5), normal(MEAN, SD, NOISE_SD), pooled(5)])
def test_one_block_changes_nothing(model):
    plain, named = (
        in_blocks(model, [(target, value, block) for target, value, _ in READINGS]).knowledge.belief
        for block in ("", "a")
    )
    assert named.mean == pytest.approx(plain.mean, nan_ok=True)
    assert named.variance == pytest.approx(plain.variance)


def two_plates(noise_sd, replicates=2):
    """Target 0 is the control. The second plate reads 2 higher, and holds nothing as good as target 1."""
    rng, truths = np.random.default_rng(0), [5, 7, 6, 5.5, 6, 5.2, 4.8]
    return [
        (target, truths[target] + offset + noise_sd * rng.standard_normal(), block)
        for block, offset, targets in (("a", 0, (0, 1, 2, 3)), ("b", 2, (0, 4, 5, 6)))
        for target in targets * replicates
    ]


@pytest.mark.parametrize(
    ("model", "replicates"),
    [
        (normal([np.nan] * 7, 1, 0.1), 1),
        (normal([6] * 7, 2, np.nan), 2),
        (flat(7), 2),
        (flat(7), 1),
        (flat(7, per_target=True), 3),
        (pooled(7, 0.1), 1),
        (pooled(7, np.nan), 2),
        (correlated([6] * 7, np.eye(7) + 3, 0.1), 1),
    ],
)
def test_the_best_of_a_plate_that_reads_higher_does_not_win(model, replicates):
    knowledge = in_blocks(model, two_plates(0.1, replicates)).knowledge
    assert knowledge.decision.choice == [1]
    assert knowledge.modelled[""].offsets["b"][0] == pytest.approx(1, abs=0.2)


def test_exact_readings_that_a_control_links_leave_nothing_to_learn():
    campaign = in_blocks(normal([np.nan] * 7, 1, 0), two_plates(0, 1))
    assert campaign.knowledge.belief.mean == pytest.approx([6, 8, 7, 6.5, 7, 6.2, 5.8])
    assert campaign.ask().reason == "nothing_to_learn"


@pytest.mark.parametrize("noise_sd", [0, 0.05])
def test_leaders_on_plates_that_nothing_links_are_in_doubt_and_measured_together(noise_sd):
    readings = [(0, 5, "a"), (1, 4.5, "a"), (2, 1, "a"), (3, 5.5, "b"), (4, 5.1, "b"), (5, 2, "b")]
    campaign = in_blocks(normal([np.nan] * 6, 1, noise_sd), readings)
    assert 0.5 < confidence(campaign).probability_best < 0.75
    covariance = campaign.knowledge.belief.covariance(np.array([3, 4]))
    assert [1, -1] @ covariance @ [1, -1] == pytest.approx(2 * noise_sd**2, abs=1e-9)
    first = campaign.ask()
    assert {first.target, campaign.ask({first.target: 1}).target} == {0, 3}
    assert "in one block" in first.reason
    for target, value in ((0, 5.0), (3, 4.0)):
        campaign.record([Entry(target, value, block="c")])
    assert campaign.knowledge.decision.choice == [0]
    assert confidence(campaign).probability_best > 0.99


@pytest.mark.parametrize("model", [normal([0] * 5, 2, 0.3), pooled(5, 0.3), binary([1] * 5, [1] * 5)])
def test_in_a_long_list_confidence_is_close_to_that_of_draws_and_no_higher(model, monkeypatch):
    cells = [(0, 30, "a"), (1, 16, "a"), (2, 18, "b"), (3, 25, "b"), (4, 10, "b"), (4, 12, "a")]
    readings = [
        (at, hits / 40, day, 40) if model.traits.binary else (at, hits / 8, day) for at, hits, day in cells
    ]
    drawn = confidence(in_blocks(model, readings))
    monkeypatch.setattr(quadrature, "_MOST_DRAWN", 0)
    summed = confidence(in_blocks(model, readings))
    assert summed.probability_best_standard_error is None
    assert drawn.probability_best - 0.05 < summed.probability_best < drawn.probability_best + 0.015 < 0.95


def test_offsets_take_their_degrees_of_freedom_from_a_learned_noise():
    rng = np.random.default_rng(0)
    table = rng.normal(size=(3, 12)) + rng.normal(0, 100, 12) + rng.normal(0, 3, (3, 1))
    readings = [(target, value, str(block)) for (target, block), value in np.ndenumerate(table)]
    belief = in_blocks(flat(3), readings).knowledge.belief
    residuals = table - table.mean(axis=0) - table.mean(axis=1, keepdims=True) + table.mean()
    assert belief.base.noise_freedom == pytest.approx(22, abs=0.01)
    assert belief.noise_variance == pytest.approx((residuals**2).sum() / 22, rel=0.01)


def test_a_learned_prior_links_plates_by_their_usual_targets_and_not_by_their_hits():
    values = np.random.default_rng(0).normal(0, 0.3, 60) + 2 * (np.arange(60) >= 30)
    values[[0, 1, 2, 59]] += [9, 7, 7, 8]
    readings = [(target, value, "ab"[target // 30]) for target, value in enumerate(values)]
    knowledge = in_blocks(pooled(60, 0.3), readings).knowledge
    assert knowledge.modelled[""].offsets["b"] == pytest.approx((1, 0.04), abs=0.1)
    assert knowledge.decision.choice == [0]


def test_a_bad_day_does_not_count_against_an_arm_as_by_quadrature():
    counts = [(0, 120, "good"), (1, 140, "good"), (0, 40, "bad"), (2, 62, "bad")]
    campaign = in_blocks(binary([1] * 3, [1] * 3), [(arm, hits / 400, day, 400) for arm, hits, day in counts])
    rates, offsets = np.linspace(0.001, 0.6, 600), np.linspace(0, 1.5, 151)[:, None]
    likelihoods = np.ones((3, len(offsets), len(rates)))
    for arm, hits, day in counts:
        odds = special.logit(rates) + (offsets if day == "good" else -offsets)
        likelihoods[arm] *= stats.binom.pmf(hits, 400, special.expit(odds))
    spreads = np.linspace(0.01, 5, 500)
    prior = stats.norm.pdf(offsets, 0, spreads / np.sqrt(2)) @ stats.norm.pdf(spreads)
    sums = likelihoods.sum(axis=2)
    mean, second = (
        np.average(likelihoods @ rates**power / sums, axis=1, weights=prior * sums.prod(axis=0))
        for power in (1, 2)
    )
    belief = campaign.knowledge.belief
    assert campaign.knowledge.decision.choice == [2]
    assert belief.mean == pytest.approx(mean, abs=0.003)
    assert np.sqrt(belief.variance) == pytest.approx(np.sqrt(second - mean**2), rel=0.05)


def test_three_hundred_blocks_in_a_chain_are_linked():
    offsets = np.random.default_rng(0).normal(0, 5, 300)
    readings = [
        (block + step, block + step + offsets[block], f"{block:03}")
        for block in range(300)
        for step in (0, 1)
    ]
    belief = in_blocks(normal([np.nan] * 301, 1, 0), readings).knowledge.belief
    assert belief.mean == pytest.approx(np.arange(301) + offsets.mean(), abs=0.01)
    assert not belief.variance.any()
