"""A study as it stood at one revision. States are immutable, and share what did not change."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from app.engine.checks.review import checked
from app.engine.evidence.log import Log
from app.engine.evidence.tallies import Tallies
from app.engine.lazy import lazy
from app.engine.models.base import Knowledge
from app.engine.policies.base import Policy
from app.engine.policies.registry import build_policy
from app.engine.steering.plan import Plan
from app.engine.types import Target
from app.schemas.settings import StudySettings
from app.store.reservations import ReservationRow
from app.store.studies import StudyRow
from app.studies.definition.forms import Form
from app.studies.definition.rules import plan_of


@dataclass(frozen=True)
class Steering:
    """A study's settings, with the plan (budget and stopping rules) and the policy built from them."""

    settings: StudySettings
    plan: Plan
    policy: Policy

    @classmethod
    def of(cls, settings: StudySettings, form: Form) -> "Steering":
        plan, choice = plan_of(settings), settings.policy
        named = "auto" if choice is None else choice if isinstance(choice, str) else choice.model_dump()
        return cls(settings, plan, build_policy(named, form.model.traits, plan))


@dataclass(frozen=True)
class Basis:
    """All that the belief depends on: the definition, the tallies and the retired targets."""

    form: Form
    tallies: Tallies = field(default_factory=Tallies)
    retired: frozenset[int] = frozenset()

    def __post_init__(self) -> None:
        if self.form.model.reads_log and self.tallies.log is None and not len(self.tallies):
            object.__setattr__(self, "tallies", self.tallies.with_log(Log()))

    @lazy
    def knowledge(self) -> Knowledge:
        return checked(self.form.model, self.tallies, self.retired)


@dataclass(frozen=True)
class State:
    """All that advice is computed from."""

    row: StudyRow
    steering: Steering
    basis: Basis
    # Open when they were loaded; leases may have run out since.
    reservations: tuple[ReservationRow, ...] = ()
    # The latest answer of each sort, with the key that it holds for.
    answers: dict[str, tuple[Hashable, Any]] = field(default_factory=dict, init=False, compare=False)

    @property
    def id(self) -> str:
        return self.row.id

    @property
    def form(self) -> Form:
        return self.basis.form

    @property
    def settings(self) -> StudySettings:
        return self.steering.settings

    @property
    def tallies(self) -> Tallies:
        return self.basis.tallies

    @property
    def knowledge(self) -> Knowledge:
        return self.basis.knowledge

    @property
    def spent(self) -> int:
        """How much of the budget its results have used."""
        return self.tallies.measurements - self.tallies.historic

    @lazy
    def plan(self) -> Plan:
        return replace(self.steering.plan, historic=self.tallies.historic)

    def open_reservations(self, now: datetime) -> list[ReservationRow]:
        return [row for row in self.reservations if row.expires_at > now]

    def pending(self, now: datetime) -> Counter[Target]:
        """How many measurements of each target are under way, in an order that the requests do not affect."""
        return Counter(sorted(self.form.from_text(row.target) for row in self.open_reservations(now)))

    @property
    def nbytes(self) -> int:
        """Roughly the memory held, with the belief if it has been computed."""
        knowledge = vars(self.basis).get("knowledge")
        belief = 0 if knowledge is None else int(knowledge.belief.nbytes)
        small_parts = 8000 + 4 * len(self.row.settings) + 1000 * len(self.reservations)
        return self.form.nbytes + self.tallies.nbytes + belief + small_parts + 100 * len(self.basis.retired)
