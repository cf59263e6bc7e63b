"""The optimal policy of a small binary study, by backward induction (Frazier's tutorial of 2012).

A state is the count of wins and of losses of each alternative, and a table holds the value of every state.
With c_i the running sums of those counts, a state's place in the table is the sum of the binomial
coefficients C(c_i + i, i + 1). So states with more trials come later, and the table is filled from its end.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from app.engine.numerics.compiled import compiled
from app.engine.types import Floats, Ints

# States times alternatives.
MOST_WORK = 10_000_000


def is_solvable(alternatives: int, trials: int) -> bool:
    if min(trials, 2 * alternatives) > 30:
        return False
    return alternatives * math.comb(trials + 2 * alternatives, trials) <= MOST_WORK


@compiled("f8(f8[::1], i8[:, ::1], f8[::1], i8[::1], i8, f8, f8, f8[::1])")
def _back_up(
    values: Floats,
    steps: Ints,
    prior: Floats,
    sums: Ints,
    place: int,
    reward: float,
    discount: float,
    options: Floats,
) -> float:
    """The value of a state, from those of the states that one more trial leads to.

    It also fills `options` with the value of trying each alternative next.
    """
    is_last, best = sums[-1] == len(steps) - 1, -math.inf
    for arm in range(len(options) - 1, -1, -1):
        wins = prior[2 * arm] + (sums[2 * arm] - (sums[2 * arm - 1] if arm else 0))
        chance = wins / (wins + (prior[2 * arm + 1] + (sums[2 * arm + 1] - sums[2 * arm])))
        options[arm] = chance
        if not is_last:
            after_loss = place + steps[sums[2 * arm + 1], 2 * arm + 1]
            place = after_loss + steps[sums[2 * arm], 2 * arm]
            later = chance * values[place] + (1 - chance) * values[after_loss]
            options[arm] = reward * chance + discount * later
        best = max(best, options[arm])
    return best


@compiled("void(f8[::1], i8[:, ::1], f8[::1], f8, f8)")
def _fill(values: Floats, steps: Ints, prior: Floats, reward: float, discount: float) -> None:
    sums, options = np.full(len(prior), len(steps) - 1), np.empty(len(prior) // 2)
    for place in range(len(values) - 1, -1, -1):
        values[place] = _back_up(values, steps, prior, sums, place, reward, discount, options)
        first = 0
        while first < len(sums) - 1 and sums[first] == 0:
            first += 1
        lowered = sums[first] - 1
        for index in range(first + 1):
            sums[index] = lowered


@dataclass(frozen=True)
class Solution:
    _values: Floats
    # steps[c, i] = C(c + i, i): how far a state moves when its i-th running sum rises from c.
    _steps: Ints
    _prior: Floats
    _reward: float
    _discount: float

    def options(self, counts: Ints) -> Floats:
        """The expected reward from trying each alternative next, and acting optimally afterwards."""
        sums, options = np.cumsum(counts), np.empty(len(counts) // 2)
        columns = np.arange(len(sums))
        place = int((self._steps[sums, columns] * sums // (columns + 1)).sum())
        _back_up(self._values, self._steps, self._prior, sums, place, self._reward, self._discount, options)
        return options


@lru_cache(maxsize=3)
def solve(prior: tuple[float, ...], trials: int, cumulative: bool, discount: float) -> Solution:
    """The values of all states within `trials` trials.

    `prior` holds the Beta parameters: wins and losses of the first alternative, then of the second, and so
    on. The reward is the final choice's chance of a win, plus each trial's if `cumulative`.
    """
    steps = np.ones((trials + 1, len(prior)), np.int64)
    for column in range(1, len(prior)):
        steps[:, column] = np.cumsum(steps[:, column - 1])
    values = np.empty(math.comb(trials + len(prior), trials))
    parts = (values, steps, np.array(prior), float(cumulative), discount)
    _fill(*parts)
    return Solution(*parts)
