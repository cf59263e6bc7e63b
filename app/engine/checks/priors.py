"""Readings that lie far from a stated normal prior, taken together.

The evidence is a likelihood ratio: of the prior with a shift, a factor or more width, against the prior as it
is. It does not depend on why targets were measured, and by Ville's inequality a right prior sees it pass
1 / r with a chance of at most r, however long the study runs.
"""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from scipy.linalg import lapack

from app.engine.checks.stated import Normal
from app.engine.numerics.compiled import compiled
from app.engine.types import Floats, Ints

Fault = Literal["shift", "factor", "width"]
# The log likelihood, its ratio for each fault, and the sizes of the shift and the factor.
_Fits = tuple[float, float, float, float, float, float]
_FAULTS: tuple[Fault, ...] = ("shift", "factor", "width")

_EVIDENCE = math.log(400)
# A shared shift is expected to be this many of the prior's sds, and is far from so many on.
_USUAL_SHIFT, _FAR = 2.0, 0.75
# Multiples of the prior's variance.
_WIDER = (6.0, 100.0)
# Under a correlated prior, each target may also stray from the others by this share of its variance.
_ROUGHER = 0.5
# Multiples of a learned noise's variance, which may explain what the prior does not.
_NOISIER = np.array([1.0, 2.0, 4.0, 10.0, 30.0, 100.0, 1e4])
# The joint test is cubic in its targets, so it takes those that were measured first.
_MOST_JOINT = 96


class Means(NamedTuple):
    """The readings of the targets that have a prior, pooled."""

    cells: Ints
    values: Floats
    noise_variance: Floats
    # Where the noise is learned, and the degrees of freedom of that estimate.
    is_learned: Floats
    freedom: float
    # When each was first measured.
    times: Floats


class Astray(NamedTuple):
    fault: Fault
    # Of the shift or the factor.
    size: float
    # From the furthest in.
    cells: Ints


@compiled("UniTuple(f8, 2)(f8, f8, f8)")
def _along(score: float, information: float, unit: float) -> tuple[float, float]:
    """The log likelihood ratio for a shift along a direction, and its size.

    `unit` is the shift that moves a typical target by one of its prior sds.
    """
    if not (information > 0 and abs(score) > _FAR * unit * information):
        return -math.inf, 0.0
    weight = information * (_USUAL_SHIFT * unit) ** 2
    return (score**2 / information * weight / (1 + weight) - math.log1p(weight)) / 2, score / information


@compiled("UniTuple(f8, 6)(f8[::1], f8[::1], f8[::1], f8[::1])")
def _independent(residuals: Floats, mean: Floats, variance: Floats, noise: Floats) -> _Fits:
    fit, wide, wider, sds, sizes = 0.0, 0.0, 0.0, 0.0, 1e-150
    shift, shift_weight, factor, factor_weight = 0.0, 0.0, 0.0, 0.0
    for place in range(len(mean)):
        gap, own, level = residuals[place], variance[place], mean[place]
        total, more, most = own + noise[place], _WIDER[0] * own + noise[place], _WIDER[1] * own + noise[place]
        fit -= (math.log(total) + gap * gap / total) / 2
        wide -= (math.log(more) + gap * gap / more) / 2
        wider -= (math.log(most) + gap * gap / most) / 2
        shift, shift_weight = shift + gap / total, shift_weight + 1 / total
        factor, factor_weight = factor + level * gap / total, factor_weight + level * level / total
        sds, sizes = sds + math.sqrt(own), sizes + abs(level)
    by_shift, size = _along(shift, shift_weight, sds / len(mean))
    by_factor, multiple = _along(factor, factor_weight, sds / sizes)
    return fit, by_shift, by_factor, max(wide, wider) - fit, size, multiple


def _correlated(residuals: Floats, mean: Floats, covariance: Floats, noise: Floats) -> _Fits:
    variance = covariance.diagonal()
    columns = np.array([residuals, np.ones(len(mean)), mean]).T

    def whitened(multiple: float, own: float) -> tuple[float, Floats]:
        joint = multiple * covariance
        joint.flat[:: len(joint) + 1] += noise + own * variance
        lower, failed = lapack.dpotrf(joint.T, lower=1, overwrite_a=1, clean=0)
        if failed:
            return math.nan, columns.T.copy()
        white = lapack.dtrtrs(lower, columns, lower=1)[0].T
        return float(-np.log(lower.diagonal()).sum() - white[0] @ white[0] / 2), white

    # Exact readings can make the covariance singular.
    (fit, white), typical = whitened(1.0, 1e-6), float(np.sqrt(variance).mean())
    products = white @ white.T
    shift, size = _along(products[0, 1], products[1, 1], typical)
    factor, multiple = _along(
        products[0, 2], products[2, 2], typical / max(float(np.abs(mean).mean()), 1e-150)
    )
    width = -math.inf
    # A wider prior is only the likelier where the readings are wide.
    if products[0, 0] > len(mean) + 2 * _EVIDENCE:
        width = (
            max(whitened(*other)[0] for other in [(1.0, _ROUGHER), *((one, 1e-6) for one in _WIDER)]) - fit
        )
    return fit, shift, factor, width, size, multiple


def astray(prior: Normal, means: Means) -> Astray | None:
    mean, variance = prior.mean[means.cells], prior.variance[means.cells]
    residuals = means.values - mean
    squares = residuals**2 / (variance + means.noise_variance)
    found = _together(prior, means, residuals, mean, variance)
    if found is None:
        # One among many: the chance that any of n lies so far out falls as n ** -1.25.
        worst = int(squares.argmax())
        gain = squares[worst]
        if means.is_learned[worst]:
            gain = max(means.freedom - 0.5, 0.25) * math.log1p(gain / max(means.freedom, 1))
        if not gain > 15 + 2.5 * math.log(len(squares)):
            return None
    fault, size = found or (_FAULTS[2], 0.0)
    order = np.argsort(-squares, kind="stable")
    # If the others fit, the fault is that of a few readings, and only those are named.
    is_far = squares > 9
    if is_far.any() and squares[~is_far].sum() <= 2.5 * np.count_nonzero(~is_far) and not is_far.all():
        order = order[: np.count_nonzero(is_far)]
    return Astray(fault, size, means.cells[order])


def _together(
    prior: Normal, means: Means, residuals: Floats, mean: Floats, variance: Floats
) -> tuple[Fault, float] | None:
    noise, is_learned, spread = means.noise_variance, means.is_learned, variance
    fits: Callable[[Floats, Floats, Floats, Floats], _Fits] = _independent
    if prior.covariance is not None and prior.keys is not None:
        some = np.arange(len(mean))
        if len(some) > _MOST_JOINT:
            some = np.lexsort((prior.keys[means.cells], means.times))[:_MOST_JOINT]
            residuals, mean, noise, is_learned = residuals[some], mean[some], noise[some], is_learned[some]
        spread, fits = prior.covariance(means.cells[some]), _correlated
    found = fits(residuals, mean, spread, noise)
    if not max(found[1:4]) > _EVIDENCE:
        return None
    ratios = np.array(found[1:4])
    if is_learned.any():
        each = np.array(
            [fits(residuals, mean, spread, noise * np.where(is_learned, one, 1)) for one in _NOISIER]
        )
        # What the replicates say of each multiple, and a prior that favours the smaller.
        fit = each[:, 0] - means.freedom / 2 * (np.log(_NOISIER) + 1 / _NOISIER - 1) - np.log(_NOISIER) / 4
        ratios = (fit[:, None] + each[:, 1:4]).max(axis=0) - fit.max()
    if not ratios.max() > _EVIDENCE:
        return None
    # A wider prior explains any shift too, and says less.
    best = int(ratios[:2].argmax()) if ratios[:2].max() > max(ratios[2] - 3, _EVIDENCE) else 2
    return _FAULTS[best], (found[4], 1 + found[5], 0.0)[best]
