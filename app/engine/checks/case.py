"""One outcome of a study under review: its readings, and what the belief makes of its targets."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from app.engine.aims.outcome import Outcome
from app.engine.checks import rows as r
from app.engine.checks.sample import Noise, Sample
from app.engine.checks.stated import stated_noise, unwrapped
from app.engine.evidence.readings import Modelled, Runs, entries_of
from app.engine.evidence.tallies import Tallies
from app.engine.evidence.trail import Trail
from app.engine.lazy import lazy
from app.engine.models.base import Knowledge, Model
from app.engine.models.outcomes import auto_scale
from app.engine.models.outcomes.worth import WorthBelief
from app.engine.types import Bools, Floats, Ints

# A target is out of reach if it lies this many sds behind the choice, even by its best reading.
_HOPELESS = 4.0
# A reading may have slipped if it is this many times all its replicates.
_SLIPPED = 4.0


@dataclass(frozen=True)
class Case:
    # The leading outcome's own model.
    model: Model
    tallies: Tallies
    knowledge: Knowledge
    outcome: Outcome
    is_leading: bool
    # With the stated noise filled in.
    rows: r.Rows
    is_log: bool = False
    # Whether the rows are the readings as they were given, though the belief is about their logarithms.
    is_unscaled: bool = False

    @property
    def matters(self) -> bool:
        """False for an outcome that is only tracked."""
        return self.outcome.goal is not None or self.outcome.is_required

    @lazy
    def positions(self) -> Ints:
        """Of the measured targets; -1 for one that the knowledge does not cover."""
        targets = self.tallies.targets
        if type(self.knowledge).positions_of is not Knowledge.positions_of:
            return self.knowledge.positions_of(targets)
        if isinstance(targets[-1], int):
            return self.tallies.positions
        return np.array([target if isinstance(target, int) else -1 for target in targets], np.int64)

    @lazy
    def worth(self) -> Floats:
        """Ranks the measured targets, the leaders first. An edge leads if it is near the best route."""
        knowledge = self.knowledge
        if self.model.traits.paths:
            return -knowledge.decision.margins[self.positions]
        return np.where(self.positions < 0, -np.inf, knowledge.belief.mean[self.positions])

    @lazy
    def believed_noise(self) -> Floats:
        """The variance that the belief takes one reading of each measured target to have, as modelled."""
        belief = self.knowledge.belief
        noise = belief.noise_variance
        if isinstance(belief, WorthBelief):
            name = self.outcome.name
            noise = next(one.noise_variance for one in belief.strands if one.scaling.outcome.name == name)
        return np.where(self.positions < 0, noise[self.positions.max()], noise[self.positions])

    def samples(self) -> Iterator[Sample]:
        """The readings with stated noise, and those without. Exact ones cannot disagree: they are refused."""
        rows, count, traits = self._without_idle_limits(), len(self.tallies), self.model.traits
        if self.outcome.binary:
            yield Sample.of(rows, count, "binary")
            return
        is_stated = rows.table[r.NOISE] > 0
        if is_stated.all():
            yield Sample.of(rows, count, "stated")
            return
        if is_stated.any():
            yield Sample.of(rows.only(is_stated), count, "stated")
        if (is_learned := np.isnan(rows.table[r.NOISE])).any():
            noise: Noise = (
                "per_target" if self.is_leading and traits.learned_noise == "per_target" else "shared"
            )
            has_long_tails = traits.learned_prior and not traits.independent
            yield Sample.of(rows.only(is_learned), count, noise, has_long_tails=has_long_tails)

    @lazy
    def has_limits(self) -> bool:
        return self.tallies.log is not None and bool(self.rows.table[r.SIDE].any())

    def _without_idle_limits(self) -> r.Rows:
        """A limit counts as a reading of its value only where the target's numbers lie on its other side."""
        if not self.has_limits:
            return self.rows
        cells, (values, sides) = self.rows.cells, self.rows.table[[r.VALUE, r.SIDE]]
        counts, totals = (np.bincount(cells, one * (sides == 0))[cells] for one in (1.0 + 0 * values, values))
        return self.rows.only((sides == 0) | (sides * (values * counts - totals) > 0))

    def is_in_reach(self, sample: Sample, cell: int) -> bool:
        """Whether what is wrong with one target's readings could change the choice."""
        knowledge, belief = self.knowledge, self.knowledge.belief
        # Otherwise its readings also move the noise, or the beliefs about other targets.
        is_apart = self.model.traits.independent and not self.model.traits.learned_prior
        if (
            sample.is_learned
            or not is_apart
            or isinstance(belief, WorthBelief)
            or self.rows.table[r.BLOCK].any()
            or sample.may_have_moved(cell)
        ):
            return True
        position, choice = int(self.positions[cell]), knowledge.decision.choice
        if choice is None or position in choice:
            return True
        rows = sample.members(cell)
        best = (self.outcome.sign * sample.values[rows]).max()
        doubt = (0.25 if sample.noise == "binary" else 1.0) / sample.weights[rows].min()
        doubt = math.sqrt(doubt + belief.variance_at(choice).sum())
        return not knowledge.decision.margins[position] > best - belief.mean[position] + _HOPELESS * doubt


def cases_of(whole: Model, tallies: Tallies, knowledge: Knowledge) -> Iterator[Case]:
    outer, model = unwrapped(whole)
    if outer is not None:
        outcomes = outer.outcomes
    else:
        # A model on its own gets its readings with the sign of its tallies.
        outcomes = (Outcome(goal="maximize" if whole.sign > 0 else "minimize", binary=model.traits.binary),)
    lead = next(one for one in outcomes if one.goal)
    if tallies.log is None or not knowledge.modelled:
        if tallies.log is not None:
            rows = r.of_readings(Runs(tallies).readings(lead.name), tallies.log)
        else:
            rows = r.of_trail(tallies.trail or Trail().plus(entries_of(tallies, whole.sign)), tallies)
        noise = rows.table[r.NOISE]
        np.copyto(noise, stated_noise(model, tallies)[rows.cells], where=np.isnan(noise))
        yield Case(model, tallies, knowledge, lead, True, rows)
        return
    for one in outcomes:
        if (modelled := knowledge.modelled.get(one.name)) is None or not len(modelled.readings):
            continue
        readings = modelled.readings
        if is_unscaled := modelled.is_log and _is_log_by_one_reading(one, modelled):
            values = np.exp(readings.values)
            noise = np.expm1(readings.noise_variance) * values**2
            readings = replace(readings, values=values, noise_variance=noise)
        if modelled.is_ignored is not None and _read_nothing(modelled):
            readings = readings.only(~modelled.is_ignored)
        rows = r.of_readings(readings, tallies.log)
        is_log = modelled.is_log and not is_unscaled
        yield Case(model, tallies, knowledge, one, one is lead, rows, is_log, is_unscaled)


def _read_nothing(modelled: Modelled) -> bool:
    """Whether what is ignored as botched is plainly so. One low reading may be a control on another plate."""
    readings = modelled.readings.only(cast(Bools, modelled.is_ignored))
    return len(np.unique(readings.rows)) > 1 or not readings.values.any() or modelled.readings.spans_blocks


def _is_log_by_one_reading(outcome: Outcome, modelled: Modelled) -> bool:
    """A slipped decimal point can bring `auto` to a log scale, on which it looks less odd than it is."""
    readings = modelled.readings
    is_rest = np.arange(len(readings)) != (top := int(readings.values.argmax()))
    own = readings.values[is_rest & (readings.rows == readings.rows[top])]
    if outcome.scale != "auto" or not len(own) or readings.values[top] - own.max() < math.log(_SLIPPED):
        return False
    rest = replace(readings, values=np.exp(readings.values)).only(is_rest)
    return not auto_scale.is_log(outcome, rest, np.zeros(len(readings.targets), np.uint64))
