"""Averages of an outcome over many targets, and the effects that are made of them, in the user's units."""

import math
from typing import NamedTuple

import numpy as np

from app.engine.models.outcomes.strands import Strand
from app.engine.types import Floats, Ints


class Effect(NamedTuple):
    """Of one factor or item. NaN stands for what is not known."""

    # The factor's values; for an item, 0 without it and 1 with it.
    values: Floats
    means: Floats
    sds: Floats
    # In proportion to the variation that it explains.
    weight: float = math.nan
    # For an item: the mean and the sd of the difference between its levels.
    gain: tuple[float, float] | None = None


def shares_of(effects: list[Effect]) -> Floats:
    """They sum to 1. All are 0 if the means are level but for rounding, and NaN if nothing is known."""
    weights = np.array([one.weight for one in effects])
    if np.isnan(weights).all():
        return weights
    weights = np.fmax(weights, 0.0)
    size = max(float(np.fmax.reduce(np.abs(one.means), initial=0.0)) for one in effects)
    return weights / total if (total := weights.sum()) > (1e-12 * size) ** 2 else np.zeros(len(weights))


def means_of(strand: Strand, count: int | None = None) -> Floats:
    """At its first `count` positions, or at all."""
    return strand.shown(np.arange(len(strand.mean) if count is None else count))[0]


def covariance_of(strand: Strand, positions: Ints) -> Floats:
    """The correlations of the modelled scale, with the sds that predictions show."""
    sd, modelled = strand.shown(positions)[1], np.sqrt(strand.variance[positions])
    if not np.isfinite(sd).all():
        return np.full((len(positions), len(positions)), np.nan)
    if strand.source is None or len(positions) == 1:
        return np.diag(sd**2)
    slope = sd / np.where(modelled > 0, modelled, np.inf)
    covariance: Floats = strand.source.covariance(positions) * slope * slope[:, None]
    return covariance


def sds_along(weights: Floats, covariance: Floats) -> Floats:
    """Of the sum that each row of weights makes."""
    sds: Floats = np.sqrt(np.maximum(((weights @ covariance) * weights).sum(axis=1), 0.0))
    return sds


def effort(columns: float, measured: int) -> float:
    """About how many times longer a covariance takes than in a small study. Samples shrink by it."""
    return 1 + columns / 15 + measured / 300
