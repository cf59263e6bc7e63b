"""Trials that lie far from their Beta priors, and a lead that rests on the default Beta(1, 1) alone."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc, betaln, xlog1py

from app.engine.types import Bools, Floats, Ints

_EVIDENCE = math.log(400)
# The other priors that the stated one is set against: multiples of its two parameters.
_OTHERS = np.array(
    [(1, 2), (1, 6), (1, 30), (1, 200), (2, 1), (6, 1), (30, 1), (200, 1), (0.1, 0.1), (0.01, 0.01)],
    np.float64,
).T[:, :, None]
# A rate is known from so many trials on, real or in its prior.
_KNOWN = 30
# A target's trials say little of an event while they would hold fewer than this many at the others' rate.
_FEW_EVENTS = 3.0
# The default prior's chance of rates as extreme as all the known ones: with few trials, and with thousands.
_RISK, _RISK_IF_SURE, _RISK_OF_ONE, _SURE = 0.002, 0.011, 0.05, 1000
# Beside so many trials of others, a handful proves an arm only by wins that their rate gives this rarely.
_LONG_RUN, _HANDFUL, _LUCK_OF_NEW = 500, 20, 0.002


class Arms(NamedTuple):
    """For each position, in terms of the outcome that is wanted."""

    prior_wins: Floats
    prior_losses: Floats
    wins: Floats
    losses: Floats

    @property
    def mean(self) -> Floats:
        won = self.prior_wins + self.wins
        return won / (won + self.prior_losses + self.losses)

    @property
    def variance(self) -> Floats:
        return (
            self.mean * (1 - self.mean) / (self.prior_wins + self.prior_losses + self.wins + self.losses + 1)
        )

    @property
    def is_default(self) -> Bools:
        return np.asarray((self.prior_wins == 1) & (self.prior_losses == 1))

    def only(self, kept: Ints) -> "Arms":
        return Arms(*(column[kept] for column in self))

    def mirrored(self) -> "Arms":
        return Arms(self.prior_losses, self.prior_wins, self.losses, self.wins)

    def scaled(self, multiples: tuple[float, float]) -> "Arms":
        return self._replace(
            prior_wins=self.prior_wins * multiples[0], prior_losses=self.prior_losses * multiples[1]
        )


def likelier_prior(tried: Arms) -> tuple[float, float] | None:
    """The multiples of the priors' parameters that the trials favour by far. See `priors` for the method."""
    if not len(tried.wins):
        return None
    fit = (
        betaln(tried.prior_wins + tried.wins, tried.prior_losses + tried.losses) - betaln(*tried[:2])
    ).sum()
    wins, losses = tried.prior_wins * _OTHERS[0], tried.prior_losses * _OTHERS[1]
    fits = (betaln(wins + tried.wins, losses + tried.losses) - betaln(wins, losses)).sum(axis=1)
    best = int(fits.argmax())
    return (float(_OTHERS[0, best, 0]), float(_OTHERS[1, best, 0])) if fits[best] - fit > _EVIDENCE else None


def unproven(arms: Arms, *, leads: bool = True) -> tuple[Ints, Ints] | None:
    """Where wins are rare wherever they are known: the arms that only the default prior rates higher.

    Also the arms that are known. Without `leads`, the wins are the outcome that is not wanted.
    """
    trials = arms.wins + arms.losses
    size = trials + arms.prior_wins + arms.prior_losses
    is_known = size >= _KNOWN
    if not is_known.any():
        return None
    mean = arms.mean
    rate = float((mean + np.sqrt(arms.variance) / 2)[is_known].max())
    is_thin = arms.is_default & (trials * rate < _FEW_EVENTS) & (mean > 2 * rate)
    new = np.flatnonzero(is_thin & (trials > 0) & (trials <= _HANDFUL))
    if leads and len(new) and size[is_known].sum() >= _LONG_RUN:
        # No policy leaves a leader at a handful of trials while poorer arms get hundreds, so it joined late.
        by_luck = bdtrc(arms.wins[new].round() - 1, trials[new].round().astype(np.int64), rate)
        if len(lucky := new[(by_luck > _LUCK_OF_NEW) & (mean[new] == mean.max())]):
            return lucky, np.flatnonzero(is_known)
    if rate > 0.5 or not is_thin.any():
        return None
    if len(won := np.flatnonzero(is_thin & (arms.wins > 0))):
        is_thin[won] = bdtrc(arms.wins[won].round() - 1, trials[won].round().astype(np.int64), rate) > 0.01
    known, is_few = np.flatnonzero(is_known & ~is_thin), ~is_known | is_thin
    risk = _RISK_IF_SURE if size[known].sum() >= _SURE else _RISK
    if len(known) == 1 and size[known[0]] >= 2 * _SURE:
        risk = _RISK_OF_ONE
    # The odds for the default prior, against one by which all rates are that low. Arms are known because they
    # did well, so the few trials of the others count too.
    wins, losses = arms.wins[is_few], arms.losses[is_few]
    of_few = betaln(1 + wins, 1 + losses) - wins * math.log(rate) - xlog1py(losses, -rate)
    odds = len(known) * math.log(rate) + float(of_few.sum())
    return (np.flatnonzero(is_thin), known) if len(known) and odds <= math.log(risk) else None
