"""A study's settings: all of its definition but the list of targets."""

from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Discriminator, Field, Tag

from app.schemas import limits
from app.schemas.entries import Entries
from app.schemas.factors import Constraints
from app.schemas.fields import (
    Count,
    CountFromZero,
    Id,
    Many,
    Metadata,
    NonNegative,
    Number,
    Positive,
    Request,
    Sd,
    Seed,
    Share,
    Text,
    where_present,
)
from app.schemas.outcomes import Bounds, Goal, OutcomeDefinitions, Scale


class Prior(Request):
    """Defaults for entries that give none."""

    mean: Number | None = where_present()
    """Prior mean."""
    sd: Sd | None = where_present()
    """Prior standard deviation."""
    alpha: Positive | None = where_present()
    """Binary outcomes: prior successes."""
    beta: Positive | None = where_present()
    """Binary outcomes: prior failures."""


class Kernel(Request):
    """Fixes parts of a Gaussian-process prior. The rest is learned."""

    type: Literal["squared_exponential", "matern52"] | None = where_present()
    """How correlation falls with distance."""
    sd: Sd | None = where_present()
    """Prior standard deviation of every alternative."""
    length_scales: dict[Id, Positive] | None = where_present()
    """For each named feature, the distance over which values stay alike, in its own units."""


class StopWhen(Request):
    """Rules that end a study early. Any one of them is enough."""

    probability_best: Annotated[float, Field(allow_inf_nan=False, gt=0, le=1)] | None = where_present()
    """Stop once the best choice is truly best with this probability."""
    expected_regret: NonNegative | None = where_present()
    """Stop once the best choice is expected to lose at most this much, in the outcome's units."""
    value_per_unit: Positive | None = where_present()
    """Money per unit of the outcome. Stop once no measuring repays its `measurement_cost`."""


class SizeRange(Request):
    """The fewest and the most items in a portfolio."""

    min: Count | None = where_present()
    """1 by default."""
    max: Count | None = where_present()
    """All items by default."""


class PolicyWithParameters(Request):
    """A policy with parameters, such as {"name": "mckg", "samples": 30}. GET /v1/policies lists them."""

    model_config = ConfigDict(extra="allow")

    name: Text
    """The policy's name."""


def _shape(value: Any) -> str:
    return "<object>" if isinstance(value, dict | Request) else "<plain>"


PolicyChoice = Annotated[
    Annotated[Text, Tag("<plain>")] | Annotated[PolicyWithParameters, Tag("<object>")], Discriminator(_shape)
]
PriorChoice = Annotated[
    Annotated[Literal["learned"], Tag("<plain>")] | Annotated[Prior, Tag("<object>")], Discriminator(_shape)
]
Size = Annotated[
    Annotated[Count, Tag("<plain>")] | Annotated[SizeRange, Tag("<object>")], Discriminator(_shape)
]
_ItemIds = Annotated[Many[Id], Field(max_length=limits.ITEMS)]
Kind = Literal["alternatives", "graph", "portfolio"]


class StudyChanges(Request):
    """The settings that may change mid-study. A field that is left out stays; null clears it."""

    name: Text | None = None
    """For people. Names need not be unique."""
    budget: CountFromZero | None = None
    """Number of measurements. Observations past it are still stored and used."""
    policy: PolicyChoice | None = "auto"
    """How to choose what to measure: a name, or an object with a name and parameters."""
    stop_when: StopWhen | None = None
    """Rules that end the study early."""
    metadata: Metadata | None = None
    """Your own notes, returned as they are."""
    unit: Text | None = None
    """The outcome's unit, for people."""
    goal: Goal | None = None
    """`minimize` by default for a graph, else `maximize`. Values keep your own sign."""
    match: Number | None = where_present()
    """The value that the goal `match` comes as close to as possible."""
    bounds: Bounds | None = where_present()
    """[low, high]: what the true value cannot pass, though a noisy reading may. Either may be null."""
    scale: Scale | None = where_present()
    """The scale on which the outcome is modelled: `auto` by default where the prior is learned, else
    `linear`. Numbers go in and come out in your units."""
    outcomes: OutcomeDefinitions | None = where_present()
    """Alternatives and portfolios: several outcomes by name, in place of one."""
    noise_sd: Sd | None = None
    """Standard deviation of one measurement; 0 means exact. Learned when absent."""
    noise_model: Literal["shared", "per_target"] = "shared"
    """How noise is learned when `noise_sd` is absent: shared between targets, or for each on its own."""
    prior: PriorChoice | None = None
    """Defaults for entries that give none; or `learned`, to fit one prior to the targets' own results."""
    constraints: Constraints | None = where_present()
    """Factors or features: rules that every recommendation, and the best, must meet."""


class StudySettings(StudyChanges):
    """All of a definition but its list of targets."""

    kind: Kind
    """What is chosen in the end: one alternative, a path, or a set of items."""
    objective: Literal["final", "cumulative"] = "final"
    """`final`: only the last choice pays. `cumulative`: every trial pays; needs `budget` or `discount`."""
    discount: Share | None = None
    """Cumulative objective: what the next trial's result is worth against this one's."""
    outcome: Literal["numeric", "binary"] = "numeric"
    """`binary` is success or failure, for alternatives."""
    measurement_cost: Positive | None = None
    """What one measurement costs, for entries that give no cost; 1 by default."""
    seed: Seed | None = None
    """For ties and sampling. Drawn and stored when absent."""
    kernel: Kernel | None = where_present()
    """Alternatives with features: fixes what it names."""
    source: Id | None = where_present()
    """Graph: the node where paths start."""
    destination: Id | None = where_present()
    """Graph: the node where paths end."""
    steps: Count | None = where_present()
    """Graph: paths have exactly this many edges."""
    directed: bool | None = where_present()
    """Graph: whether edges are one-way; true by default."""
    size: Size | None = where_present()
    """Generated portfolios: how many items each holds, as a number or as {min, max}."""
    max_price: NonNegative | None = where_present()
    """Generated portfolios: the most that the items' prices may add up to."""
    required: _ItemIds | None = where_present()
    """Generated portfolios: items that each must hold."""
    exclusive: Annotated[Many[_ItemIds], Field(max_length=10_000)] | None = where_present()
    """Generated portfolios: each holds at most one item of every list."""
    interaction_sd: Sd | None = where_present()
    """Generated portfolios: prior sd of each pair's joint effect. Learned if an item has no prior."""


class StudyDefinition(Entries, StudySettings):
    """Settings, and the targets in the form that the kind takes."""
