"""A whole study as one document."""

from typing import Annotated, Literal

from pydantic import Field

from app.schemas import limits
from app.schemas.factors import Where
from app.schemas.fields import (
    WHOLE,
    Count,
    GivenTarget,
    Id,
    Many,
    Metadata,
    Number,
    Request,
    Sd,
    Text,
    Time,
    where_present,
)
from app.schemas.outcomes import OutcomeReadings
from app.schemas.settings import StudyDefinition

FORMAT_VERSION = 4

OwnId = Annotated[str, Field(pattern=r"^[0-9a-z-]{1,64}$")]


class ExportedObservation(Request):
    """One entry of the log."""

    id: Text | None = None
    """Its id, which an import keeps."""
    target: GivenTarget
    """What was measured."""
    value: Number | None
    """The measurement, or the mean of `count` replicates; null where there is no single number."""
    failed: bool | None = where_present()
    """True if the run gave no result."""
    below: Number | None = where_present()
    """The limit that the reading was less than."""
    above: Number | None = where_present()
    """The limit that the reading was more than."""
    outcomes: OutcomeReadings | None = where_present()
    """By name: a number, {"below": x} or {"above": x}."""
    count: Count = 1
    """How many replicates it stands for."""
    noise_sd: Sd | None = None
    """The noise of one replicate, where the observation stated its own."""
    observed_at: Time
    """When it was measured."""
    recorded_at: Time
    """When it was stored."""
    metadata: Metadata | None = None
    """Your own notes."""
    reservation_id: OwnId | None = None
    """The reservation that it answered."""
    historic: bool | None = where_present()
    """True if it was made before the study."""
    block: Id | None = where_present()
    """The plate, day or lot."""
    replaces: Text | None = where_present()
    """The id of the earlier entry that it replaced."""
    retracted_at: Time | None = None
    """When it was taken back."""


class OutcomeGrounds(Request):
    """What was believed of one outcome."""

    mean: Annotated[float, Field(allow_inf_nan=False)] | None
    """Its posterior mean."""
    sd: Annotated[float, Field(allow_inf_nan=False)] | None
    """Its posterior standard deviation."""


class Grounds(Request):
    """Why a reservation's target was chosen, as things stood then."""

    policy: Text
    """The policy that ran."""
    exact: bool
    """Whether its search was exact."""
    reason: Annotated[str, Field(max_length=2000)]
    """One sentence for a person."""
    mean: Annotated[float, Field(allow_inf_nan=False)] | None
    """The target's posterior mean."""
    sd: Annotated[float, Field(allow_inf_nan=False)] | None
    """The target's posterior standard deviation."""
    knowledge_gradient: Annotated[float, Field(allow_inf_nan=False)] | None
    """The value of one measurement."""
    log_knowledge_gradient: Annotated[float, Field(allow_inf_nan=False)] | None
    """Its natural logarithm."""
    outcomes: Annotated[dict[Id, OutcomeGrounds], Field(max_length=limits.OUTCOMES)] | None = where_present()
    """Where the study names its outcomes."""
    probability_feasible: Annotated[float, Field(allow_inf_nan=False)] | None = where_present()
    """That the run would succeed and meet the requirements."""


class ExportedReservation(Request):
    """One reservation, open or not, so that a late result still counts once."""

    id: OwnId
    """Its id, which an import keeps."""
    target: GivenTarget
    """What was reserved."""
    state: Literal["open", "answered", "released"]
    """An open one holds budget until `expires_at`."""
    worker: Id | None = None
    """Who reserved it."""
    grounds: Grounds
    """Why it was chosen."""
    created_at: Time
    """When it was made."""
    expires_at: Time
    """When its lease runs out."""


class RetiringRule(Request):
    """One request that retired or restored by `where`."""

    where: Where
    """The targets that it matches."""
    retired: bool
    """False if it restored them."""


class StudyExport(Request):
    """A study's definition, log, retired targets and reservations. Tokens are not exported."""

    format_version: Literal[1, 2, 3, 4]
    """The lowest version of this format that holds the study. Every release reads all earlier ones."""
    created_at: Time
    """When the study was created."""
    revision: Annotated[int, Field(ge=1, le=2**53), WHOLE]
    """The study's revision."""
    definition: StudyDefinition
    """The definition as it stands, with added targets and changed settings."""
    retired: Many[GivenTarget]
    """The retired targets. For factors that are searched, those that no rule retires."""
    retired_where: Annotated[Many[RetiringRule], Field(max_length=limits.RETIRING_RULES)] | None = (
        where_present()
    )
    """What was retired or restored by `where`, in order. The last rule that matches holds."""
    restored: Many[GivenTarget] | None = where_present()
    """For factors that are searched: the targets that are open though a rule retires them."""
    observations: Many[ExportedObservation]
    """The whole log, in order."""
    reservations: Many[ExportedReservation]
    """Every reservation, in order."""
