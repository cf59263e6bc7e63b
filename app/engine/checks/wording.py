"""What each warning says: the evidence, the observations, and the remedies that this kind of study has."""

import math
from collections.abc import Iterable

import numpy as np

from app.engine.checks import rows as r
from app.engine.checks.case import Case
from app.engine.checks.priors import Astray
from app.engine.checks.sample import Sample
from app.engine.checks.scans import SCATTER
from app.engine.checks.scatter import Scatter
from app.engine.checks.shifts import Shift
from app.engine.models.stated.correlated import CorrelatedModel
from app.engine.types import Ints, Misfit, Target

_MOST_TARGETS, _MOST_READINGS = 3, 6
_CORRECT = "retract it, or post the right value with replaces"


class Draft:
    """Gathers the targets and the observations that a message names."""

    def __init__(self, case: Case, rows: r.Rows) -> None:
        self.case, self.rows = case, rows
        self._targets: list[Target] = []
        self._labels: list[str] = []
        self.of = _escaped(f" of {case.outcome.name!r}") if case.outcome.name else ""

    def target(self, target: Target) -> str:
        if target not in self._targets:
            self._targets.append(target)
        return f"{{{self._targets.index(target)}}}"

    def cell(self, cell: int) -> str:
        return self.target(self.case.tallies.targets[cell])

    def cells(self, cells: Ints) -> str:
        return _listed(map(self.cell, cells[:_MOST_TARGETS]), len(cells))

    def number(self, value: float) -> str:
        return f"{math.exp(min(value, 700)) if self.case.is_log else value:.4g}"

    def reading(self, row: int, *, with_target: bool = False) -> str:
        (label, value, count, side), size = self.rows.posted(row), self.rows.table[r.SIZE, row]
        if size > 1:
            value, count = self.rows.table[: r.SIZE, row]
        text = ("", "above ", "below ")[int(side)] + f"{value:.10g}" if size == 1 else f"{value:.4g}"
        if self.case.outcome.binary:
            text = f"{value * count:,.0f} in {count:,.0f}"
        text += f" for {self.cell(self.rows.cells[row])}" if with_target else ""
        if not label:
            return text
        self._labels.append(label)
        return f"{text} ({_escaped(label)}{f' and {size - 1:,.0f} later, on average' if size > 1 else ''})"

    def readings(self, rows: Ints, most: int = _MOST_READINGS, *, with_target: bool = False) -> str:
        return _listed((self.reading(row, with_target=with_target) for row in rows[:most]), len(rows))

    @property
    def noise_field(self) -> str:
        return _escaped(f"outcomes.{self.case.outcome.name}.noise_sd") if self.of else "noise_sd"

    def done(self, code: str, message: str, holds_back: bool, probe: Target | None = None) -> Misfit:
        holds_back = holds_back and self.case.matters
        misfit = Misfit(code, message + (" While this stands, no stop is confident." if holds_back else ""))
        misfit.observations, misfit.targets = tuple(dict.fromkeys(self._labels)), tuple(self._targets)
        misfit.outcome, misfit.holds_back, misfit.probe = self.case.outcome.name, holds_back, probe
        return misfit


def _escaped(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")


def _listed(some: Iterable[str], count: int) -> str:
    parts = list(some)
    parts += [f"{count - len(parts):,} more"] * (count > len(parts))
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def _allowed(sample: Sample) -> str:
    return {"binary": "chance allows", "stated": "the stated noise allows"}.get(
        sample.noise, "the noise allows"
    )


def odd_ones_out(case: Case, sample: Sample, odd: Ints, others: Ints, holds_back: bool) -> Misfit:
    draft, count = Draft(case, sample.rows), sample.table[2, others].sum()
    usual = draft.number(np.average(sample.values[others], weights=sample.weights[others]))
    message = (
        f"The reading{'s' * (len(odd) > 1)} {draft.readings(odd)}{draft.of} for "
        f"{draft.cell(sample.cells[odd[0]])} {'lie' if len(odd) > 1 else 'lies'} far further from its "
        f"{count:,.0f} other readings, which average {usual}, than {_allowed(sample)}. If a reading is a "
        f"mistake, {_CORRECT}. {_if_real(draft, sample)}{_if_moved(sample, sample.cells[odd[0]])}"
    )
    return draft.done("replicates_disagree", message, holds_back)


def disagreeing(case: Case, sample: Sample, rows: Ints, holds_back: bool) -> Misfit:
    draft, cell = Draft(case, sample.rows), sample.cells[rows[0]]
    message = (
        f"The readings {draft.readings(rows)}{draft.of} for {draft.cell(cell)} differ far more than "
        f"{_allowed(sample)}. Measure it again to tell which is off, and {_CORRECT}. "
        f"{_if_real(draft, sample)}{_if_moved(sample, cell)}"
    )
    return draft.done("replicates_disagree", message, holds_back, case.tallies.targets[cell])


def _if_moved(sample: Sample, cell: int) -> str:
    if sample.noise == "binary" or not sample.may_have_moved(cell):
        return ""
    return " If they are from two plates or days, post the results of each again with replaces and a block."


def _if_real(draft: Draft, sample: Sample) -> str:
    if sample.noise == "binary":
        return (
            "If the batches were run under other conditions, post them again with replaces and a block each."
        )
    return f"If all are real, PATCH {draft.noise_field} to cover them."


def too_wide(case: Case, sample: Sample, found: Scatter, used: float, holds_back: bool) -> Misfit:
    """`used` is the variance that the belief uses, in the sample's weights."""
    draft = Draft(case, sample.rows)
    cells = found.cells[np.argsort(-sample.sums[SCATTER, found.cells], kind="stable")]
    cells = cells[sample.sums[SCATTER, cells] > 0]
    ends = [
        rows[end(sample.values[rows])]
        for rows in map(sample.members, cells[:2])
        for end in (np.argmin, np.argmax)
    ]
    sd = _sd(case, sample, found)
    level = "the noise that the belief takes from all targets" if sample.is_learned else "the stated noise"
    remedy = f"PATCH {draft.noise_field} to {sd:.2g}"
    if not sample.is_learned:
        remedy += ", or to null to have it learned. A noise_sd on an entry or an observation overrides that"
    elif case.model.traits.independent and case.is_leading:
        remedy += ", or give each of these its own with their results"
    message = (
        f"Replicates{draft.of} of {draft.cells(cells)} scatter with an sd of {sd:.2g}, which is "
        f"{math.sqrt(found.variance / used):.2g} times {level}: see {draft.readings(np.array(ends))}. "
        f"Retract any that is a mistake, or {remedy}.{_if_moved(sample, cells[0])}"
    )
    return draft.done("noise_misfit", message, holds_back)


def too_narrow(case: Case, sample: Sample, found: Scatter) -> Misfit:
    draft, sd = Draft(case, sample.rows), _sd(case, sample, found)
    cells = found.cells[np.argsort(-case.worth[found.cells], kind="stable")]
    message = (
        f"Replicates{draft.of} of {draft.cells(cells)} scatter with an sd of {sd:.2g}, which is only "
        f"{math.sqrt(found.variance):.2g} times the stated noise: see "
        f"{draft.readings(sample.members(cells[0]), 3)}. The study measures more than it needs to. PATCH "
        f"{draft.noise_field} to {sd:.2g}, or to null to have it learned."
    )
    return draft.done("noise_misfit", message, False)


def _sd(case: Case, sample: Sample, found: Scatter) -> float:
    """In the user's units."""
    is_its = np.isin(sample.cells, found.cells) & (sample.weights > 0)
    unit = 1.0 if sample.is_learned else sample.rows.table[r.NOISE, is_its]
    sizes = np.exp(2 * np.minimum(sample.values[is_its], 300)) if case.is_log else 1.0
    return math.sqrt(found.variance * float(np.mean(unit * sizes)))


def moved(case: Case, sample: Sample, shift: Shift) -> Misfit:
    draft = Draft(case, sample.rows)
    cells = np.array(list(dict.fromkeys(sample.rows.cells[shift.after].tolist())))
    before = shift.before[np.argsort(sample.rows.cells[shift.before] != cells[0], kind="stable")]
    size = f"{abs(shift.size):.3g} {'higher' if shift.size > 0 else 'lower'}"
    if case.is_log:
        size = f"{math.exp(min(shift.size, 700)):.3g} times as high"
    course = (
        "drift with time, and now read" if shift.is_drift else "shift between requests or dates, and read"
    )
    message = (
        f"The readings{draft.of} of {draft.cells(cells)} {course} {size}: compare "
        f"{draft.readings(shift.after, 3, with_target=True)} with "
        f"{draft.readings(before, 3, with_target=True)}. Other targets that were measured then may be off by "
        "as much. Give the results of each plate, day or lot a block, by posting them again with replaces "
        "and block, so that its offset is learned. Or retract those that are off."
    )
    return draft.done("moved", message, True)


def _latest(rows: r.Rows, cells: Ints) -> Ints:
    return np.array([np.flatnonzero(rows.cells == cell)[-1] for cell in cells[:_MOST_READINGS]], np.int64)


def _or_new_prior(case: Case) -> str:
    """A sentence after a space; or nothing, for an outcome that takes no prior."""
    if not case.is_leading:
        return ""
    if case.outcome.binary:
        return ' Or PATCH prior to "learned", or to an alpha and a beta that fit.'
    if not (case.model.traits.paths or isinstance(case.model, CorrelatedModel)):
        return ' Or PATCH prior to "learned".'
    own = "edges" if case.model.traits.paths else "entries"
    return f" Or PATCH prior to one that fits; if the {own} state their own, start a study with better ones."


def _how_far(case: Case, found: Astray) -> str:
    if found.fault == "width" or (found.fault == "factor" and case.is_log):
        return "scatter about its means more widely than it allows"
    if found.fault == "shift" and not case.is_log:
        return f"lie {abs(found.size):.3g} {'above' if found.size > 0 else 'below'} its means"
    return f"are {math.exp(min(found.size, 700)) if case.is_log else found.size:.3g} times its means"


def far_from_prior(
    case: Case, rows: r.Rows, found: Astray, expected: float, holds_back: bool, probe: Target | None
) -> Misfit:
    """`expected` is the prior mean of the target that lies furthest out."""
    draft = Draft(case, rows)
    if len(found.cells) == 1:
        own = np.flatnonzero(rows.cells == found.cells[0])
        message = (
            f"At {draft.readings(own, 3)}{draft.of}, {draft.cell(found.cells[0])} lies far from its prior "
            f"mean of {draft.number(expected)}. If a reading is a mistake, {_CORRECT}.{_or_new_prior(case)}"
        )
        return draft.done("prior_misfit", message, holds_back, probe)
    message = (
        f"Taken together, the readings{draft.of} of {len(found.cells):,} targets lie far from the prior: "
        f"they {_how_far(case, found)}. See {draft.readings(_latest(rows, found.cells), with_target=True)}; "
        f"the prior mean of the first is {draft.number(expected)}. The prior may be as far off for targets "
        f"that are not measured. Check the units, and measure those too.{_or_new_prior(case)}"
    )
    return draft.done("prior_misfit", message, holds_back, probe)


def rates_far_from_prior(case: Case, cells: Ints, holds_back: bool, probe: Target | None) -> Misfit:
    draft = Draft(case, case.rows)
    message = (
        f"Taken together, the trials{draft.of} of {len(cells):,} target(s) lie far from their Beta priors: "
        f"see {draft.readings(_latest(case.rows, cells), with_target=True)}. Run more "
        f"trials.{_or_new_prior(case)}"
    )
    return draft.done("prior_misfit", message, holds_back, probe)


def rests_on_default(case: Case, thin: Ints, known: Ints, rate: float, *, leads: bool) -> Misfit:
    """`thin` and `known` are places in the list. `rate` is the share of successes among the known."""
    draft = Draft(case, case.rows)
    named = _listed((draft.target(int(one)) for one in thin[:_MOST_TARGETS]), len(thin))
    rivals = _listed((draft.target(int(one)) for one in known[:_MOST_TARGETS]), len(known))
    seen = _latest(case.rows, np.intersect1d(np.flatnonzero(np.isin(case.positions, known)), case.rows.cells))
    message = (
        f"{named} {'lead' if leads else 'trail'}{'s' * (len(thin) == 1)} on the default prior Beta(1, 1) "
        f"alone, with too few trials to tell. That prior expects a rate{draft.of} of 0.5, while that of "
        f"{rivals} is near {rate:.3g}{': see ' + draft.readings(seen, 3) if len(seen) else ''}. Run trials "
        f"of {draft.target(int(thin[0]))}.{_or_new_prior(case)}"
    )
    return draft.done("prior_misfit", message, True, int(thin[0]))
