"""The slow forms of the knowledge gradient, as the papers print them, and the stored reference cases."""

import json
from itertools import combinations, pairwise
from pathlib import Path

import mpmath
import numpy as np
from scipy.integrate import quad

REFERENCE = {
    case["name"]: case
    for case in json.loads((Path(__file__).parents[1] / "reference-values.json").read_text())
}


def loss(distance):
    """f(-s), to as many digits as the caller's precision leaves."""
    distance = mpmath.mpf(distance)
    return mpmath.npdf(distance) - distance * mpmath.ncdf(-distance)


@mpmath.workdps(60)
def log_independent(margin, variance, noise_variance):
    if variance == 0 or margin == np.inf:
        return -np.inf
    shift_sd = mpmath.mpf(variance) / mpmath.sqrt(mpmath.mpf(variance) + noise_variance)
    return float(mpmath.log(shift_sd * loss(margin / shift_sd)))


@mpmath.workdps(40)
def log_sorted_gain(means, slopes):
    """Algorithms 1 and 2 of Frazier, Powell and Dayanik: sort by slope, and drop the hidden lines."""
    highest = dict(sorted(zip(slopes.tolist(), means.tolist(), strict=True)))
    hull = []
    for slope, mean in highest.items():
        while hull and (corner := (hull[-1][1] - mean) / (slope - hull[-1][0])) <= hull[-1][2]:
            hull.pop()
        hull.append((slope, mean, corner if hull else -np.inf))
    return float(
        mpmath.log(sum((right[0] - left[0]) * loss(abs(right[2])) for left, right in pairwise(hull)))
    )


def log_correlated(mean, covariance, noise_variance):
    spread = np.sqrt(np.maximum(covariance.diagonal() + noise_variance, 1e-300))
    return np.array([log_sorted_gain(mean, row) for row in covariance / spread[:, None]])


def integrated_gain(means, slopes):
    crossings = [
        (means[one] - means[other]) / (slopes[other] - slopes[one])
        for one, other in combinations(range(len(means)), 2)
    ]
    area, _ = quad(
        lambda z: ((means + slopes * z).max() - means.max()) * np.exp(-z * z / 2),
        -12,
        12,
        points=[z for z in crossings if abs(z) < 12],
        epsabs=1e-13,
    )
    return area / np.sqrt(2 * np.pi)


def updated(mean, covariance, position, value, noise_variance):
    """One measurement's rank-one update. It also works on arrays of fractions."""
    row = covariance[position]
    if (total := row[position] + noise_variance) == 0:
        return mean, covariance
    return mean + row * ((value - mean[position]) / total), covariance - np.outer(row, row) / total


def assert_matches_reference(case, campaign, ids):
    """Record the case's observations, and compare every belief."""
    sign = (
        -1 if case["study"].get("goal", "minimize" if "edges" in case["study"] else "") == "minimize" else 1
    )
    for reading in case["observations"]:
        noise_variance = reading["noise_sd"] ** 2 if "noise_sd" in reading else None
        campaign.tell(
            ids.index(reading["target"]), sign * reading["value"], reading.get("count", 1), noise_variance
        )
    belief, decision = campaign.knowledge.belief, campaign.knowledge.decision
    positions = np.array([ids.index(entry["target"]) for entry in case["beliefs"]])
    expected = np.array(
        [[entry[name] for entry in case["beliefs"]] for name in ("mean", "sd", "log_knowledge_gradient")],
        dtype=float,
    )
    expected[np.isnan(expected)] = -np.inf
    log_gains = belief.log_knowledge_gradient(decision, positions)
    found = [sign * belief.mean[positions], np.sqrt(belief.variance[positions]), log_gains]
    np.testing.assert_allclose(found, expected, rtol=1e-11, atol=1e-9)
    np.testing.assert_allclose(sign * belief.mean[decision.choice].sum(), case["best_mean"], rtol=1e-12)
    recommendation = campaign.ask()
    assert recommendation.target == positions[expected[2].argmax()]
    assert recommendation.exact
