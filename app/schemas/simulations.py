"""Trying policies on simulated measurements, before spending real ones."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import Field

from app.schemas.advice import Notice
from app.schemas.fields import WHOLE, Answer, Many, Request, Sd, Seed
from app.schemas.observations import NewObservations
from app.schemas.settings import PolicyChoice

MOST_POLICIES = 16
MOST_BUDGET = 10_000
MOST_REPLICATIONS = 100_000
# For a server's jobs: policies x budget x replications, and that times the number of targets.
MOST_STEPS = 10_000_000
MOST_TARGET_STEPS = 10_000_000_000
MOST_UNFINISHED_PER_STUDY = 20

SimulationState = Literal["queued", "running", "done", "failed", "cancelled"]


class ReplayTable(Request):
    """A table that stands for the truth. Targets that it leaves out are left out of the simulation."""

    observations: NewObservations
    """Its readings. A target's true value is their mean, and a measurement is one of them at random."""
    noise_sd: Sd = 0
    """Standard deviation of normal noise that is added to each measurement."""


class NewSimulation(Request):
    """Ask how policies would fare on this study."""

    policies: Annotated[Many[PolicyChoice], Field(min_length=1, max_length=MOST_POLICIES)] | None = None
    """The policies to compare; the study's own by default."""
    budget: Annotated[int, Field(ge=1, le=MOST_BUDGET), WHOLE] | None = None
    """Further measurements in each replication; what is left of the study's budget by default."""
    replications: Annotated[int, Field(ge=1, le=MOST_REPLICATIONS), WHOLE] = 200
    """How many truths each policy meets."""
    seed: Seed | None = None
    """Fixes the figures; the study's seed by default."""
    replay: ReplayTable | None = None
    """A table to use as the truth, in place of draws from the study's belief."""


class CurvePoint(Answer):
    """How a policy stands part of the way through the budget."""

    measurements: int
    """How much of the budget has been offered."""
    opportunity_cost: float | None
    """Mean opportunity cost if the study ended here; null while some replication has no choice."""
    standard_error: float | None
    """Its standard error."""
    probability_correct: float
    """The share of replications whose choice is truly best."""


class Difference(Answer):
    """Two policies on the same truths and the same noise."""

    against: str
    """The other policy's label."""
    difference: float | None
    """This policy's opportunity cost less the other's: below 0, this one is better."""
    standard_error: float | None
    """The standard error of the paired difference."""


class PolicyResult(Answer):
    """How one policy fared, as means over the replications."""

    policy: str
    """Its name."""
    label: str
    """Its name with the parameters that differ from the defaults, such as `mckg(samples=10)`."""
    opportunity_cost: float | None
    """What the final choice loses to the truly best one, in the outcome's units. With the cumulative
    objective, the mean loss of the trials and the final choice."""
    standard_error: float | None
    """Its standard error; null with one replication."""
    probability_correct: float
    """The share of replications whose final choice is truly best."""
    probability_correct_standard_error: float | None
    """Its standard error."""
    chosen_value: float | None
    """The true value of the final choice; with several outcomes, that of the first with a goal."""
    distinct_targets: float
    """How many different targets were measured."""
    measurements: float
    """How many measurements were made: fewer than the budget where the study stopped first."""
    measurement_cost: float
    """What they cost together."""
    differences: list[Difference]
    """Against each other policy."""
    curve: list[CurvePoint]
    """From 0 measurements to the budget, in at most 200 steps."""


class SimulationSummary(Answer):
    """A simulation job, without its results."""

    id: str
    """The simulation's id."""
    study_id: str
    """The study that it simulates."""
    revision: int
    """The study's revision when the job was made. Later changes do not affect it."""
    state: SimulationState
    """`done`, `failed` and `cancelled` are final."""
    progress: float
    """The share of replications that are finished, from 0 to 1."""
    policies: list[str]
    """The policies' labels."""
    budget: int
    """Further measurements in each replication."""
    replications: int
    """How many truths each policy meets."""
    seed: int
    """The seed that fixes the figures."""
    truths: Literal["belief", "table"]
    """Where the truths come from."""
    warnings: list[Notice]
    """What to bear in mind when reading the results."""
    error: str | None
    """Why it failed."""
    created_at: datetime
    """When it was made."""
    finished_at: datetime | None
    """When it reached a final state."""


class Simulation(SimulationSummary):
    """A simulation job."""

    results: list[PolicyResult]
    """One for each policy, in the order given; empty until the state is `done`."""
