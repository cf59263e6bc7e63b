"""What the service answers about a study."""

from datetime import datetime
from typing import Any, Literal

from pydantic import ConfigDict, Field

from app.schemas.fields import Answer, Features, TargetName, where_present
from app.schemas.outcomes import Goal, OutcomeEstimate
from app.schemas.settings import Kind, StudySettings


class AboutTarget(Answer):
    target: TargetName
    """An alternative's or edge's id, or a portfolio's item ids. It posts back unchanged."""
    features: Features | None = where_present()
    """The alternative's features, where it has them."""
    from_: str | None = where_present(alias="from")
    """The node where the edge starts."""
    to: str | None = where_present()
    """The node where the edge ends."""


class Estimate(AboutTarget):
    metadata: dict[str, Any] | None = where_present()
    """The entry's own notes, where it has any."""
    mean: float | None
    """Posterior mean; null while nothing is known."""
    sd: float | None
    """Posterior standard deviation; null while nothing is known."""
    outcomes: dict[str, OutcomeEstimate] | None = where_present()
    """Where the study names its outcomes. `mean` and `sd` are those of the first with a goal."""
    probability_feasible: float | None = where_present()
    """That a run succeeds and meets the requirements. Present where there are any, or a run has failed."""
    knowledge_gradient: float | None
    """Expected gain in the best choice from one measurement, in the study's units."""
    log_knowledge_gradient: float | None
    """Its natural logarithm, which keeps its digits where the gain underflows; null for a gain of 0."""


class Recommendation(Estimate):
    """What to measure next."""

    policy: str
    """The policy that really ran, never `auto`."""
    exact: bool
    """False when the knowledge gradient, or the search for its maximum, is approximate."""
    reason: str
    """One sentence for a person."""


class Belief(Estimate):
    """What is known of one target."""

    count: int
    """Its measurements that count."""
    observed_mean: float | None
    """The plain average of those that gave a number; of the first outcome with a goal."""
    retired: bool
    """Whether it is withdrawn from recommendation and choice."""
    offered: Literal[False] | None = where_present()
    """Present where a result lies between levels or outside the space. It is never recommended or chosen."""


class Choice(Answer):
    """Something to implement: a target, or for a graph a path."""

    target: TargetName | None = where_present()
    """The alternative's id, or the portfolio's item ids."""
    features: Features | None = where_present()
    """The alternative's features, where it has them."""
    edges: list[str] | None = where_present()
    """The path's edge ids, in order."""
    nodes: list[str] | None = where_present()
    """The path's nodes, in order."""
    mean: float | None
    """Posterior mean of its value."""
    sd: float | None
    """Posterior standard deviation of its value."""
    outcomes: dict[str, OutcomeEstimate] | None = where_present()
    """Where the study names its outcomes. `mean` and `sd` are those of the first with a goal."""
    probability_feasible: float | None = where_present()
    """That a run succeeds and meets the requirements. Present where there are any, or a run has failed."""


class BestMeasured(AboutTarget):
    """Of the targets really measured, the one that is believed best."""

    observed_mean: float | None
    """The plain average of its readings that gave a number; of the first outcome with a goal."""
    count: int
    """Its measurements that count."""
    mean: float | None
    """Posterior mean of its value."""
    sd: float | None
    """Posterior standard deviation of its value."""
    outcomes: dict[str, OutcomeEstimate] | None = where_present()
    """Where the study names its outcomes. `mean` and `sd` are those of the first with a goal."""
    probability_feasible: float | None = where_present()
    """That a run succeeds and meets the requirements. Present where there are any, or a run has failed."""


class Stop(Answer):
    """Why nothing is recommended."""

    reason: Literal[
        "budget_spent", "awaiting_results", "nothing_to_learn", "no_route", "confident", "not_worth_cost"
    ]
    """For programs."""
    detail: str
    """For people: what to do about it."""


class Notice(Answer):
    """Something that deserves a look."""

    code: str
    """For programs, such as `wild_value`, `negative_edge` or `stand_in_noise`."""
    message: str
    """For people."""
    observation_ids: list[str] | None = where_present()
    """The observations that it names, where results contradict the model."""


class Advice(Answer):
    """The best choice so far, and what to measure next."""

    revision: int
    """Rises with every change to the study."""
    observation_count: int
    """Measurements that count: replicates and historic ones do, retracted ones do not."""
    remaining: int | None
    """`budget` less measurements that are not historic and open reservations, never below 0; null without
    a budget."""
    best: Choice | None
    """What to implement now, by posterior mean; null while nothing is known or no route exists."""
    best_measured: BestMeasured | None = None
    """Of the open targets that have a result, the one believed best; null if none is likely to be feasible,
    and for a graph."""
    recommendation: Recommendation | None
    """What to measure next; null exactly when `stop` is not."""
    stop: Stop | None
    """Why nothing is recommended."""
    warnings: list[Notice]
    """Things that deserve a look."""


class Recorded(Advice):
    """Advice after the observations were stored."""

    observation_ids: list[str]
    """One id for each stored value, in order; each of `values` gets its own."""


class Study(Advice, StudySettings):
    """A study's settings, and its advice."""

    model_config = ConfigDict(extra="ignore")

    id: str
    """The study's id."""
    created_at: datetime
    """When it was created."""
    target_count: int
    """Entries in its list: alternatives within the constraints, edges, portfolios or items. 0 for factors
    that are searched."""


class StudySummary(Answer):
    """A study in a list, with nothing computed."""

    id: str
    """The study's id."""
    name: str | None
    """Its name."""
    kind: Kind
    """Its kind."""
    unit: str | None
    """The outcome's unit."""
    goal: Goal
    """Its goal."""
    budget: int | None
    """Its budget."""
    metadata: dict[str, Any] | None
    """Your own notes."""
    revision: int
    """Rises with every change to the study."""
    observation_count: int
    """Measurements that count."""
    target_count: int
    """Entries in its list."""
    created_at: datetime
    """When it was created."""


class BestReport(Answer):
    """The best choice so far, and how sure it is."""

    best: Choice | None
    """What to implement now; null while nothing is known or no route exists."""
    probability_best: float | None = None
    """The probability that it is truly the best; null while a target is wholly unknown."""
    probability_best_standard_error: float | None = None
    """The sampling error of that figure, where it was sampled."""
    expected_regret: float | None = None
    """How much it is expected to lose to the true best, in the study's units."""
    expected_regret_standard_error: float | None = None
    """The sampling error of that figure, where it was sampled."""
    best_measured: BestMeasured | None = None
    """Of the open targets that have a result, the one believed best; null if none is likely to be feasible,
    and for a graph."""
    runners_up: list[Choice] = Field(default_factory=list)
    """The next best choices, from the second down."""
    warnings: list[Notice] = Field(default_factory=list)
    """Where results contradict the model in a way that bears on this choice. Doubt the figures then."""


class TradeOff(AboutTarget):
    """A target that no other is believed to beat in every goal."""

    outcomes: dict[str, OutcomeEstimate]
    """What is believed of each outcome."""
    probability_feasible: float | None = where_present()
    """That a run succeeds and meets the requirements. Present where there are any, or a run has failed."""
    count: int
    """Its runs that count. With 0, its outcomes are predicted from other targets."""


class Front(Answer):
    """The trade-offs between a study's goals."""

    items: list[TradeOff]
    """At most 50 that are likely to be feasible, from the best in the first goal down."""
