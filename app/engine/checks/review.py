"""Runs the checks, so that one cause gives one warning: the most specific that explains it."""

from bisect import bisect_left
from copy import copy

import numpy as np

from app.engine.checks import wording
from app.engine.checks.against_prior import beta_misfit, normal_misfit
from app.engine.checks.case import Case, cases_of
from app.engine.checks.odd import Odd, odd_ones
from app.engine.checks.sample import Sample
from app.engine.checks.scans import FREEDOM
from app.engine.checks.scatter import too_narrow, too_wide
from app.engine.checks.shifts import Shift, shift_in
from app.engine.evidence.tallies import Tallies
from app.engine.models.base import Knowledge, Model
from app.engine.types import Misfit

_MOST_OF_A_CODE = 3
# A shift accounts for odd readings if it gains this share of what leaving them out would.
_ACCOUNTS = 0.9
# Replicates scatter far more than a learned noise from this multiple of its variance on; on screens, from
# this.
_FAR_ABOVE, _FAR_ABOVE_ON_SCREENS = 2.0, 6.0


def checked(model: Model, tallies: Tallies, retired: frozenset[int] = frozenset()) -> Knowledge:
    """The model's knowledge, with a `Misfit` among its notices for each way that results contradict it."""
    knowledge = model.learn(tallies, retired)
    if not len(tallies):
        return knowledge
    # Readings may be so far out that their squares overflow. A test that gives no number finds nothing.
    with np.errstate(all="ignore"):
        found = [misfit for case in cases_of(model, tallies, knowledge) for misfit in _of_outcome(case)]
    if not found:
        return knowledge
    kept: list[Misfit] = []
    for misfit in sorted(found, key=lambda one: not one.holds_back):
        if sum(one.code == misfit.code for one in kept) < _MOST_OF_A_CODE:
            kept.append(misfit)
    # A copy keeps what the knowledge has computed, such as its decision, which `replace` would lose.
    warned = copy(knowledge)
    object.__setattr__(warned, "notices", (*kept, *knowledge.notices))
    return warned


def _of_outcome(case: Case) -> list[Misfit]:
    found: list[Misfit] = []
    noise_multiple = 1.0
    for sample in (sample for sample in case.samples() if sample.scatter > 0):
        odd, shift = _odd_or_moved(case, sample)
        rest = sample.without([one.row for one in odd])
        found += _about_odd_ones(case, sample, rest, odd)
        if shift is not None:
            # A shift widens the scatter too, and takes the readings away from their prior.
            return [*found, wording.moved(case, sample, shift)]
        about_scatter, multiple = _about_scatter(case, rest)
        found, noise_multiple = found + about_scatter, max(noise_multiple, multiple)
    rows = case.rows
    if doubted := {one.targets[0] for one in found if one.code == "replicates_disagree"}:
        rows = rows.only(~np.isin(rows.cells, [bisect_left(case.tallies.targets, one) for one in doubted]))
    misfit = beta_misfit(case, rows) if case.outcome.binary else normal_misfit(case, rows, noise_multiple)
    return found if misfit is None else [*found, misfit]


def _about_scatter(case: Case, sample: Sample) -> tuple[list[Misfit], float]:
    """Also how many times the variance that the belief uses the noise has, where that is a misfit."""
    found: list[Misfit] = []
    while len(found) < _MOST_OF_A_CODE and (wide := too_wide(sample, case.worth)) is not None:
        used, far, cell = 1.0, 1.0, wide.cells[0]
        if sample.is_learned:
            used = float(
                np.average(case.believed_noise[wide.cells], weights=sample.sums[FREEDOM, wide.cells])
            )
            far = _FAR_ABOVE_ON_SCREENS if sample.has_long_tails else _FAR_ABOVE
        if not wide.variance > far * used or (case.is_unscaled and sample.is_learned):
            break
        holds_back = len(wide.cells) > 1 or case.is_in_reach(sample, cell)
        # Beside replicates that are mostly equal, any that differ look wide.
        others_vary = not sample.is_learned or 2 * sample.pooled()[1] > sample.freedom + wide.freedom
        if len(wide.cells) == 1 and wide.freedom <= 2 and others_vary:
            found.append(wording.disagreeing(case, sample, sample.members(cell), holds_back))
        else:
            found.append(wording.too_wide(case, sample, wide, used, holds_back))
        if holds_back:
            return found, wide.variance / used if found[-1].code == "noise_misfit" else 1.0
        # A dud that scatters wildly must not hide leaders that scatter too widely.
        sample = sample.without(sample.cells == cell)
    if not case.has_limits and (narrow := too_narrow(sample)) is not None:
        found.append(wording.too_narrow(case, sample, narrow))
    return found, 1.0


def _odd_or_moved(case: Case, sample: Sample) -> tuple[list[Odd], Shift | None]:
    """The readings that are odd, and the shift of the others. Readings that moved together are not odd."""
    odd = odd_ones(sample, case.worth)
    for count in range(len(odd) + 1):
        shift = shift_in(sample.without([one.row for one in odd[:count]]))
        if shift is not None and shift.gain >= _ACCOUNTS * sum(one.gain for one in odd[count:]):
            return odd[:count], shift
    return odd, None


def _about_odd_ones(case: Case, sample: Sample, rest: Sample, odd: list[Odd]) -> list[Misfit]:
    found = []
    for cell in dict.fromkeys(int(sample.cells[one.row]) for one in odd):
        holds_back = case.is_in_reach(sample, cell)
        if rest.sums[FREEDOM, cell]:
            own = np.array([one.row for one in odd if sample.cells[one.row] == cell])
            found.append(wording.odd_ones_out(case, sample, own, rest.members(cell), holds_back))
        else:
            found.append(wording.disagreeing(case, sample, sample.members(cell), holds_back))
    return found
