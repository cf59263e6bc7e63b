"""A study held in memory: the service's own advice, with no storage around it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from app.engine.advice import Recommendation, advise
from app.engine.checks.review import checked
from app.engine.evidence.log import Entry, Log
from app.engine.evidence.readings import entries_of
from app.engine.evidence.tallies import Tallies, Tally
from app.engine.evidence.trail import Trail
from app.engine.models.base import Knowledge, Model
from app.engine.policies.base import Policy
from app.engine.steering.plan import Plan
from app.engine.types import Stop, Target


@dataclass
class Campaign:
    model: Model
    plan: Plan
    policy: Policy
    tallies: Tallies = field(default_factory=Tallies)
    retired: frozenset[int] = frozenset()
    # Whether the knowledge carries the checks' warnings. By default, only if a stopping rule would heed them.
    checks: bool | None = None
    _knowledge: Knowledge | None = field(default=None, init=False)
    _clock: float | None = field(default=None, init=False)

    @property
    def knowledge(self) -> Knowledge:
        if self._knowledge is None:
            learn = partial(checked, self.model) if self._is_checked else self.model.learn
            self._knowledge = learn(self.tallies, self.retired)
        return self._knowledge

    @property
    def _is_checked(self) -> bool:
        return self.plan.stop_when.asks_confidence if self.checks is None else self.checks

    def ask(self, pending: dict[Target, int] | None = None) -> Recommendation | Stop:
        measured = self.tallies.measurements
        return advise(self.knowledge, self.model.traits, self.plan, self.policy, measured, pending or {})

    def tell(self, target: Target, value: float, count: int = 1, noise_variance: float | None = None) -> None:
        """Record the mean of `count` replicates, with the model's own noise unless another is given."""
        self._add_number(Entry(target, self.model.sign * value, count, noise_variance))

    def record(self, entries: Sequence[Entry]) -> None:
        """Record one run, which may have failed, read past a limit, read named outcomes, or be in a block.

        Without a time, it comes after all others, in a request of its own.
        """
        first = entries[0]
        if not (first.outcome or first.side or first.block or math.isnan(first.value)):
            self._add_number(first)
            return
        tally, runs = self.tallies[target := first.target], first.replicates if first.block else 1
        self._add(
            target,
            tally._replace(measurements=tally.measurements + runs, unsummed=tally.unsummed + runs),
            entries,
            needs_log=True,
        )

    def _add_number(self, entry: Entry) -> None:
        target, noise_variance = entry.target, entry.noise_variance
        if noise_variance is None:
            noise_variance = self.model.stated_noise_variance(target)
        tally = self.tallies[target].plus(self.model.sign * entry.value, entry.replicates, noise_variance)
        self._add(target, tally, [entry])

    def _add(
        self, target: Target, tally: Tally, entries: Sequence[Entry], *, needs_log: bool = False
    ) -> None:
        before, after = self.tallies, self.tallies.updated({target: tally})
        if before.log is not None:
            after = after.with_log(before.log.plus(self._timed(entries)))
        elif needs_log or self.model.reads_log:
            after = after.with_log(Log().plus([*self._so_far(), *self._timed(entries)]))
        elif self._is_checked:
            after = after.with_trail(
                (before.trail or Trail().plus(self._so_far())).plus(self._timed(entries))
            )
        elif before.trail is not None:
            after = after.with_trail(None)
        self.tallies, self._knowledge = after, None

    def _so_far(self) -> Iterable[Entry]:
        trail = self.tallies.trail
        return entries_of(self.tallies, self.model.sign) if trail is None else trail.entries()

    def _timed(self, entries: Sequence[Entry]) -> list[Entry]:
        if self._clock is None:
            held = self.tallies.log or self.tallies.trail
            self._clock = float(np.nanmax([0.0, *(entry.time for entry in (held.entries() if held else ()))]))
        given = entries[0].time
        self._clock = self._clock + 1 if math.isnan(given) else max(self._clock, given)
        return [entry._replace(time=self._clock) if math.isnan(entry.time) else entry for entry in entries]
