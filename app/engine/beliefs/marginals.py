"""The distribution of each true value on its own, for quadrature over independent beliefs."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import special

from app.engine.beliefs.base import Belief
from app.engine.beliefs.beta import BetaBelief
from app.engine.beliefs.student import StudentBelief
from app.engine.types import Floats, Ints

# A Beta distribution with both parameters above this is normal to the quadrature's accuracy.
_BETA_IS_NORMAL = 1e9


@dataclass(frozen=True)
class Marginals(ABC):
    """The distributions of K true values, numbered as rows. An sd of 0 means that the value is known."""

    mean: Floats
    sd: Floats

    @abstractmethod
    def tails(self, rows: Ints, values: Floats) -> Floats:
        """P(true value > value), (rows, values), for rows that are not known."""

    @abstractmethod
    def landmarks(self, scores: Floats) -> Floats:
        """Roughly each row's quantiles at the probabilities of these standard normal scores, (K, scores)."""


@dataclass(frozen=True)
class _Normals(Marginals):
    def tails(self, rows: Ints, values: Floats) -> Floats:
        tails: Floats = special.ndtr((self.mean[rows, None] - values) / self.sd[rows, None])
        return tails

    def landmarks(self, scores: Floats) -> Floats:
        return self.mean[:, None] + self.sd[:, None] * scores


@dataclass(frozen=True)
class _Mixtures(Marginals):
    """Each row is a mixture of normals with one mean, whose `sds` and `weights` are (cases, K).

    That is Student's t, except that a prior on the value keeps its tails shorter.
    """

    sds: Floats
    weights: Floats
    freedom: Floats

    def tails(self, rows: Ints, values: Floats) -> Floats:
        leads = self.mean[rows, None] - values
        tails = np.zeros(leads.shape)
        for sd, weight in zip(self.sds[:, rows, None], self.weights[:, rows, None], strict=True):
            tails += weight * special.ndtr(leads / sd)
        return tails

    def landmarks(self, scores: Floats) -> Floats:
        freedom = self.freedom[:, None]
        student = np.sqrt(freedom * np.expm1(scores**2 / (freedom - 0.5)))
        # The far quantiles of a heavy tail lie too far apart to bound panels.
        student = self.sd[:, None] * np.minimum(student, np.sinh(1.5 * np.abs(scores)) / 1.5)
        distances: Floats = np.minimum(student, self.sds.max(axis=0)[:, None] * np.abs(scores))
        return self.mean[:, None] + np.copysign(distances, scores)


@dataclass(frozen=True)
class _Betas(Marginals):
    wins: Floats
    losses: Floats

    def tails(self, rows: Ints, values: Floats) -> Floats:
        tails: Floats = special.ndtr((self.mean[rows, None] - values) / self.sd[rows, None])
        skewed = np.minimum(self.wins, self.losses)[rows] < _BETA_IS_NORMAL
        wins, losses = self.wins[rows[skewed], None], self.losses[rows[skewed], None]
        tails[skewed] = 1 - special.betainc(wins, losses, values.clip(0, 1))
        return tails

    def landmarks(self, scores: Floats) -> Floats:
        marks = (self.mean[:, None] + self.sd[:, None] * scores).clip(0, 1)
        skewed = np.minimum(self.wins, self.losses) < 1e3
        exact = special.betaincinv(self.wins[skewed, None], self.losses[skewed, None], special.ndtr(scores))
        marks[skewed] = np.where(np.isnan(exact), marks[skewed], exact)
        return marks


def independent_cases(belief: Belief, positions: Ints) -> list[tuple[float, Marginals]]:
    """The belief about these positions, as a mixture of cases in each of which the values are independent.

    Returns each case's weight and distributions, whose means may all be shifted alike. There is one case,
    unless the targets share an estimated noise level. Then there is one for each level that it may have.
    """
    sd = np.sqrt(belief.variance[positions])
    if isinstance(belief, BetaBelief):
        wins, losses = belief.wins[positions], belief.losses[positions]
        return [(1.0, _Betas(wins / (wins + losses), sd, wins, losses))]
    mean = belief.mean[positions] - belief.mean[positions].max()
    if not isinstance(belief, StudentBelief) or not belief.estimated_share[positions].any():
        return [(1.0, _Normals(mean, sd))]
    shared = isinstance(belief.noise_freedom, float)
    freedom = np.atleast_1d(belief.noise_freedom)[[0] if shared else positions]
    ratios, weights = _precision_ratios(freedom)
    sds = np.sqrt(belief.variance_under(ratios, positions))
    if shared:
        return [(weight, _Normals(mean, row)) for (weight,), row in zip(weights, sds, strict=True)]
    return [(1.0, _Mixtures(mean, sd, sds, weights, freedom))]


def _precision_ratios(freedom: Floats) -> tuple[Floats, Floats]:
    """Values and weights, (cases, K), to average over the true noise precision divided by its estimate.

    That ratio is chi-square / d, with d degrees of freedom. The rule is the trapezoid rule on its logarithm.
    """
    logarithms = np.arange(-24, 6)[:, None] * np.minimum(np.sqrt(2 / freedom), 0.9)
    weights = np.exp(0.5 * freedom * (logarithms - np.expm1(logarithms)))
    # Regret grows with the noise's sd, so the rare large ones count for more.
    kept = (weights * np.exp(-0.5 * logarithms) > 1e-4).any(axis=1)
    return np.exp(logarithms[kept]), weights[kept] / weights[kept].sum(axis=0)
