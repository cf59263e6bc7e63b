"""Single readings that the other replicates of their target deny. This is Rosner's (1983) test for outliers.

The oddest are taken out in turn, and then judged from the last back, so that two cannot hide each other.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from app.engine.checks.sample import Sample, allowed
from app.engine.checks.scans import FREEDOM, MEAN, SCATTER
from app.engine.checks.scatter import too_wide
from app.engine.types import Floats

_RISK = 0.002
# Where each target has its own noise, its own readings must also deny the odd one with this risk.
_RISK_OF_OWN = 0.02
_MOST = 8
# Where the other replicates scatter too widely as well, an odd one lies this many of their variances out.
_APART = 50.0
# Two readings alone say so little of the noise that a third must lie this many of their variances out, and
# have at most this chance among all readings.
_APART_FROM_PAIR, _WIDE_AMONG_ALL = 150.0**2, 0.15
# Or the chances of it must be under these: by its own replicates, and by all readings of any target.
_UNLIKE_OWN, _UNLIKE_ALL = 0.05, 0.04
# On a screen, noise grows with the level. A gap that has this chance among all readings is never odd.
_WITHIN_SCREEN = 0.3
# More targets than this with no majority among their readings are noisy, and have no odd ones out.
_MOST_PAIRS = 2


class Odd(NamedTuple):
    row: int
    gain: float


def odd_ones(sample: Sample, worth: Floats) -> list[Odd]:
    if not _may_be_odd(sample, sample.oddest[1]):
        return []
    rest, taken = sample.beyond_rounding, list[tuple[Odd, Sample]]()
    for _ in range(int(min(_MOST, max(rest.freedom // 2, 1)))):
        if (odd := Odd(*rest.oddest)).row < 0 or not _may_be_odd(rest, odd.gain):
            break
        rest = rest.without([odd.row])
        taken.append((odd, rest))
    while taken:
        odd, rest = taken[-1]
        found = [one for one, _ in taken]
        if _is_far(odd, rest, len(found)) and _are_few(found, rest) and _stands_out(odd, rest, worth):
            return found
        taken.pop()
    return []


def _may_be_odd(sample: Sample, gain: float) -> bool:
    if sample.is_learned:
        # A few odd readings make up much of the scatter, however far out they lie.
        usual_most = 8 + 3 * math.log(max(sample.freedom, 1))
        return gain > 0 and gain * max(_MOST, sample.freedom / usual_most) >= sample.scatter
    return sample.chance(gain) < allowed(_RISK / 2, sample.freedom + sample.cell_count)


def _are_few(found: list[Odd], rest: Sample) -> bool:
    taken = Counter(int(rest.cells[one.row]) for one in found)
    outvoted = [count for cell, count in taken.items() if rest.sums[FREEDOM, cell] < count]
    return len(outvoted) <= _MOST_PAIRS and max(outvoted, default=1) == 1


def _is_far(odd: Odd, rest: Sample, count: int) -> bool:
    if not rest.is_learned:
        return True
    cell, (variance, freedom) = rest.cells[odd.row], rest.pooled()
    own_scatter, own_freedom = rest.sums[SCATTER:, cell]
    if not own_scatter:
        variance, freedom = rest.scatter / max(freedom + own_freedom, 1), freedom + own_freedom
    variance, least = max(variance, rest.least_variance), rest.least_variance
    # Taking several out narrows what is left, so each further one needs more evidence.
    limit = allowed(_RISK, 2 * (rest.freedom + count)) / count**2
    by_replicates, by_all = rest.chance(odd.gain, variance, freedom), _chance_among_all(odd, rest)
    # That any of the target's readings lies so far from its others, by those alone.
    by_own = (own_freedom + 2) * rest.chance(
        odd.gain, max(own_scatter / max(own_freedom, 1), least), own_freedom
    )
    if rest.noise == "per_target" and own_freedom and by_own > _RISK_OF_OWN / own_freedom**2:
        return False
    if by_all < limit:
        return True
    if (rest.noise == "per_target" and not own_freedom) or (rest.has_long_tails and by_all > _WITHIN_SCREEN):
        return False
    is_unlike_own = count == 1 and by_own * own_freedom**2 < _UNLIKE_OWN and own_freedom > 0
    if by_replicates < limit or (is_unlike_own and by_replicates < 5 * limit):
        return True
    if count > 1 or not 1 <= freedom <= 2:
        return False
    # With hardly any other replicates, it must also be wide among all readings, if there are any.
    if odd.gain > _APART_FROM_PAIR * variance:
        return by_all < _WIDE_AMONG_ALL or np.count_nonzero(rest.weights) == 2
    return is_unlike_own and by_all < _UNLIKE_ALL


def _chance_among_all(odd: Odd, rest: Sample) -> float:
    """Noise is at most as wide as all the other readings are, whatever their targets."""
    kept = rest.weights > 0
    values, sizes = rest.values[kept], rest.table[2, kept]
    if (freedom := float(sizes.sum()) - 1) < 2:
        return 1.0
    counts = rest.weights[kept]
    spread = counts @ (values - np.average(values, weights=counts)) ** 2 + rest.table[3, kept].sum()
    variance = max(float(spread) / freedom, rest.least_variance)
    # Where most targets give nothing, all readings together are narrow and the few hits may still be noisy.
    if odd.gain < (rest.sums[MEAN, rest.cells[odd.row]] - np.median(values)) ** 2:
        variance = max(variance, float(np.ptp(values)) ** 2 / 4)
    return rest.chance(odd.gain, variance, freedom)


def _stands_out(odd: Odd, rest: Sample, worth: Floats) -> bool:
    """False if it is only the widest of readings that all scatter too widely."""
    if rest.noise == "binary" or not rest.freedom:
        return True
    own_scatter, own_freedom = rest.sums[SCATTER:, rest.cells[odd.row]]
    usual, widths = rest.scatter / rest.freedom, [0.0]
    if own_freedom and own_scatter / own_freedom > 4 * (usual if rest.is_learned else 1.0):
        widths.append(own_scatter / own_freedom)
    if not rest.is_learned and usual > 1 + 2 * math.sqrt(2 / rest.freedom):
        widths.append(usual)
    if (wide := too_wide(rest, worth)) is not None and (
        len(wide.cells) > 1 or rest.cells[odd.row] in wide.cells
    ):
        widths.append(wide.variance)
    return bool(odd.gain > _APART * max(widths))
