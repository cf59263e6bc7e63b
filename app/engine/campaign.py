"""A study held in memory: the service's own advice, with no storage around it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from app.engine.advice import Recommendation, advise
from app.engine.evidence.log import Entry, Log
from app.engine.evidence.readings import entries_of
from app.engine.evidence.tallies import Tallies, Tally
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
    _knowledge: Knowledge | None = field(default=None, init=False)

    @property
    def knowledge(self) -> Knowledge:
        if self._knowledge is None:
            self._knowledge = self.model.learn(self.tallies, self.retired)
        return self._knowledge

    def ask(self, pending: dict[Target, int] | None = None) -> Recommendation | Stop:
        measured = self.tallies.measurements
        return advise(self.knowledge, self.model.traits, self.plan, self.policy, measured, pending or {})

    def tell(self, target: Target, value: float, count: int = 1, noise_variance: float | None = None) -> None:
        """Record the mean of `count` replicates, with the model's own noise unless another is given."""
        entries = [Entry(target, self.model.sign * value, count, noise_variance)]
        if noise_variance is None:
            noise_variance = self.model.stated_noise_variance(target)
        self._add(target, self.tallies[target].plus(value, count, noise_variance), entries)

    def record(self, entries: Sequence[Entry]) -> None:
        """Record one run, which may have failed, read past a limit, read named outcomes, or be in a block."""
        first = entries[0]
        if not (first.outcome or first.side or first.block or math.isnan(first.value)):
            self.tell(first.target, self.model.sign * first.value, first.replicates, first.noise_variance)
            return
        tally, runs = self.tallies[target := first.target], first.replicates if first.block else 1
        self._add(
            target,
            tally._replace(measurements=tally.measurements + runs, unsummed=tally.unsummed + runs),
            entries,
            needs_log=True,
        )

    def _add(
        self, target: Target, tally: Tally, entries: Sequence[Entry], *, needs_log: bool = False
    ) -> None:
        log = self.tallies.log
        if log is None and (needs_log or self.model.reads_log):
            log = Log().plus(entries_of(self.tallies, self.model.sign))
        self.tallies = self.tallies.updated({target: tally}).with_log(
            None if log is None else log.plus(entries)
        )
        self._knowledge = None
