"""Beliefs and knowledge gradients against brute force: sampled readings, and quadrature over the truth."""

import numpy as np
import pytest
from scipy import stats

from tests.service import StudyOn

_QUANTILES = stats.norm.ppf((np.arange(400) + 0.5) / 400)
_NAMES = "ABCD"
_MEANS, _COVARIANCE = (
    np.array([8.0, 9.0, 7.0, 8.5]),
    np.array([[4, 2, 0, 1], [2, 3, 1, 0], [0, 1, 9, 0], [1, 0, 0, 1.0]]),
)


def _expected(function, mean, sd):
    """E function(a normal), by its quantiles."""
    return function(mean[..., None] + sd[..., None] * _QUANTILES).mean(axis=-1)


def _study(api, **definition):
    alternatives = definition.pop("alternatives", [{"id": name} for name in _NAMES])
    return StudyOn(api, {"kind": "alternatives", "seed": 1, "alternatives": alternatives} | definition)


def _gradients(study):
    return [one["knowledge_gradient"] for one in study.beliefs()]


@pytest.mark.parametrize(
    ("settings", "worth"),
    [
        ({"bounds": [None, 10]}, lambda value: np.minimum(value, 10)),
        ({"bounds": [6, 10], "goal": "minimize"}, lambda value: -np.clip(value, 6, 10)),
        ({"goal": "match", "match": 7.5}, lambda value: -np.abs(value - 7.5)),
        ({"goal": "match", "match": 9, "bounds": [0, 10]}, lambda value: -np.abs(np.clip(value, 0, 10) - 9)),
    ],
)
def test_one_bent_outcome_under_a_covariance(api, settings, worth):
    alternatives = [{"id": name, "mean": mean} for name, mean in zip(_NAMES, _MEANS, strict=True)]
    study = _study(api, alternatives=alternatives, covariance=_COVARIANCE.tolist(), noise_sd=1.5, **settings)
    sd = np.sqrt(_COVARIANCE.diagonal())
    now, gains = _expected(worth, _MEANS, sd), []
    for row, variance in zip(_COVARIANCE, sd**2, strict=True):
        moves = row / np.sqrt(variance + 1.5**2)
        after = _expected(worth, _MEANS + _QUANTILES[:, None] * moves, np.sqrt(sd**2 - moves**2))
        gains.append(after.max(axis=1).mean() - now.max())
    assert _gradients(study) == pytest.approx(gains, rel=0.03, abs=2e-3)
    assert study.created["best"]["target"] == _NAMES[now.argmax()]
    assert study.created["recommendation"]["target"] == _NAMES[np.argmax(gains)]

    low, high = (
        side * np.inf if end is None else end
        for end, side in zip(settings.get("bounds", [None] * 2), (-1, 1), strict=True)
    )
    draws = np.random.default_rng(0).multivariate_normal(_MEANS, _COVARIANCE, 200_000)
    assert [one["mean"] for one in study.beliefs()] == pytest.approx(
        draws.clip(low, high).mean(axis=0), abs=0.02
    )
    assert [one["sd"] for one in study.beliefs()] == pytest.approx(
        draws.clip(low, high).std(axis=0), abs=0.02
    )
    report, regrets = study.get("best"), worth(draws).max(axis=1) - worth(draws)[:, now.argmax()]
    assert report["expected_regret"] == pytest.approx(regrets.mean(), rel=0.06)
    assert report["probability_best"] == pytest.approx((regrets == 0).mean(), abs=0.02)


# One reading of each outcome, with noise sd 1 and no prior, leaves each belief N(reading, 1).
_READINGS = {"gain": np.array([5.0, 6.0, 7.0, 2.0]), "loss": np.array([2.0, 3.2, 4.5, 1.0])}
_MOVE = np.sqrt(0.5)


def _measured(api, gain, loss):
    study = _study(api, outcomes={"gain": gain | {"noise_sd": 1}, "loss": loss | {"noise_sd": 1}})
    for place, name in enumerate(_NAMES):
        study.tell(name, outcomes={outcome: values[place] for outcome, values in _READINGS.items()})
    return study


def _sampled_gains(worth):
    """`worth` takes (draws, targets) means of both outcomes and their sds, and gives (…, draws, targets)."""
    rng, gains = np.random.default_rng(0), []
    held = worth(*(values[None] for values in _READINGS.values()), np.ones(4)).argmax(axis=-1)[..., None]
    for is_measured in np.eye(4):
        means = [
            values + _MOVE * is_measured * rng.standard_normal((40_000, 1)) for values in _READINGS.values()
        ]
        after = worth(*means, np.where(is_measured, _MOVE, 1.0))
        gains.append((after.max(axis=-1) - np.take_along_axis(after, held, axis=-1)[..., 0]).mean())
    return gains


def _poorest(values, margin=0.1):
    return values.min() - margin * np.ptp(values)


def test_weights(api):
    study = _measured(api, {"goal": "maximize", "weight": 1}, {"goal": "minimize", "weight": 0.7})
    assert _gradients(study) == pytest.approx(
        _sampled_gains(lambda gain, loss, _: gain - 0.7 * loss), rel=0.05, abs=1e-3
    )
    assert study.advice()["best"]["target"] == "C"


def test_a_requirement(api):
    study = _measured(api, {"goal": "maximize"}, {"at_most": 4})

    def worth(gain, loss, sd):
        chance = stats.norm.cdf(4, loss, sd)
        return np.maximum(gain - _poorest(_READINGS["gain"]), 0) * chance * (chance >= 0.5)

    assert _gradients(study) == pytest.approx(_sampled_gains(worth), rel=0.08, abs=2e-3)
    chances = [one["probability_feasible"] for one in study.beliefs()]
    assert chances == pytest.approx(stats.norm.cdf(4, _READINGS["loss"]), abs=1e-5)
    assert study.advice()["best"]["target"] == "B"


def test_a_front(api):
    study = _measured(api, {"goal": "maximize"}, {"goal": "minimize"})
    angles = (np.arange(32)[:, None, None] + 0.5) * np.pi / 64

    def worth(gain, loss, _):
        """For each trade-off, the squared reach: its mean over them is 4 / pi times the area covered."""
        pairs = ((gain, _READINGS["gain"]), (-loss, -_READINGS["loss"]))
        first, second = ((now - _poorest(seen, 0.01)) / (1.01 * np.ptp(seen)) for now, seen in pairs)
        return np.minimum(first / np.cos(angles), second / np.sin(angles)).clip(0) ** 2

    assert _gradients(study) == pytest.approx(_sampled_gains(worth), rel=0.15, abs=3e-4)
    assert [one["target"] for one in study.get("front")["items"]] == list("CBAD")
    assert study.advice()["best"]["target"] == "A"


@pytest.mark.parametrize("goal", ["maximize", "minimize"])
@pytest.mark.parametrize(
    ("side", "limit", "times"), [("below", 4, 1), ("above", 9, 1), ("below", -8, 1), ("below", 4, 6)]
)
def test_readings_past_a_limit(api, goal, side, limit, times):
    study = _study(api, prior={"mean": 5, "sd": 3}, noise_sd=1, goal=goal)
    study.tell("A", 4.5)
    for _ in range(times):
        study.tell("A", **{side: limit})
    truth = np.linspace(-20, 25, 20_001)
    log_past = (stats.norm.logcdf if side == "below" else stats.norm.logsf)(limit, truth)
    weights = np.exp(stats.norm.logpdf(truth, 5, 3) + stats.norm.logpdf(4.5, truth) + times * log_past)
    mean = np.average(truth, weights=weights)
    sd = np.sqrt(np.average((truth - mean) ** 2, weights=weights))
    [belief, other, *_] = study.beliefs()
    assert (belief["mean"], belief["sd"]) == pytest.approx((mean, sd), rel=1e-6 if times == 1 else 0.03)
    assert (belief["count"], belief["observed_mean"], other["mean"], other["sd"]) == (1 + times, 4.5, 5, 3)


def test_a_log_scale_takes_and_gives_the_users_units(api):
    study = _study(api, scale="log", prior={"mean": 100, "sd": 300}, noise_sd=2)
    assert (study.beliefs()[0]["mean"], study.beliefs()[0]["sd"]) == pytest.approx((100, 300))
    study.tell("A", 10)
    precisions = 1 / np.log1p(np.array([3, 2 / 10]) ** 2)
    mean = np.exp(precisions @ np.log([100, 10]) / precisions.sum())
    assert (study.beliefs()[0]["mean"], study.beliefs()[0]["sd"]) == pytest.approx(
        (mean, mean * np.sqrt(np.expm1(1 / precisions.sum())))
    )


def test_what_could_only_show_more_than_the_bound_is_worth_nothing(api):
    alternatives = [{"id": "A", "mean": 100, "sd": 0}, {"id": "B", "mean": 95, "sd": 10}]
    assert _study(api, alternatives=alternatives, noise_sd=1).created["recommendation"]["target"] == "B"
    study = _study(api, alternatives=alternatives, noise_sd=1, bounds=[0, 100])
    assert study.created["stop"]["reason"] == "nothing_to_learn"
    assert _gradients(study) == [0, 0]
    assert study.get("best")["expected_regret"] == 0
