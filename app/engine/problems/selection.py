"""Choose one position: an alternative or a portfolio."""

import numpy as np

from app.engine.lazy import lazy
from app.engine.numerics.ties import TOLERANCE, Ties, tied_for_top
from app.engine.problems.base import Decision, Problem, VarianceAt
from app.engine.types import Bools, Floats, Ints

_LAST_DIGITS = 1e-12


class Selection(Problem):
    def __init__(self, ties: Ties, retired: Bools | None = None) -> None:
        self._ties = ties
        self._retired = retired
        self.candidates = np.arange(len(ties.keys)) if retired is None else np.flatnonzero(~retired)

    def without(self, retired: Bools) -> "Selection":
        return Selection(self._ties, retired)

    def _open_means(self, mean: Floats) -> Floats:
        """A copy in which whatever cannot be chosen is -inf."""
        means = np.fmax(mean, -np.inf)
        if self._retired is not None:
            means[self._retired] = -np.inf
        return means

    def decide(self, mean: Floats, variance: VarianceAt | None = None) -> Decision:
        return _Selected(self._open_means(mean), variance, self.candidates, self._ties)

    def solve(self, values: Floats) -> list[Ints]:
        open_values = values if self._retired is None else values[:, self.candidates]
        return list(self.candidates[open_values.argmax(axis=1)][:, None])

    def ranked(self, mean: Floats, count: int, variance: VarianceAt | None = None) -> list[Ints]:
        means = self._open_means(mean)
        choices: list[Ints] = []
        while (
            len(choices) < count
            and (choice := _Selected(means, variance, self.candidates, self._ties).choice) is not None
        ):
            choices.append(choice)
            means[choice] = -np.inf
        return choices


class _Selected(Decision):
    def __init__(self, means: Floats, variance: VarianceAt | None, candidates: Ints, ties: Ties) -> None:
        self._means = means
        self._leader = int(means.argmax()) if len(means) else 0
        self.candidates = candidates
        self.choice = None
        if len(means) and means[self._leader] > -np.inf:
            tied = _level_with(means[self._leader], means)
            if variance is not None and len(tied) > 1:
                tied = tied[tied_for_top(-variance(tied))]
            self.choice = np.array([ties.any_of(tied)])

    @lazy
    def margins(self) -> Floats:
        if self.choice is None:
            return np.full(len(self._means), np.inf)
        margins: Floats = self._means[self._leader] - self._means
        margins[self._leader] = np.inf
        margins[self._leader] = margins.min()
        return margins


def _level_with(top: float, means: Floats) -> Ints:
    """The means that equal the top one but for rounding, on the scale on which the means differ."""
    tied = np.flatnonzero(means >= top - TOLERANCE * abs(top))
    if len(tied) == 1:
        return tied
    # On a large offset, such as a frequency, real differences lie far down the digits.
    spread = top - means.min(where=means > -np.inf, initial=top)
    level: Ints = tied[means[tied] >= top - _LAST_DIGITS * abs(top) - TOLERANCE * spread]
    return level
