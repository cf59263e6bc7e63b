"""Factors, the constraints on them, and ways to say which targets are meant."""

from typing import Annotated, Any, Literal, Required

from pydantic import Discriminator, Field, Tag, with_config
from typing_extensions import TypedDict

from app.schemas import limits
from app.schemas.fields import STRICT, Id, Level, Many, Number, Positive, Request, where_present


@with_config(STRICT)
class FactorRange(TypedDict, total=False):
    """Any number from `min` to `max`."""

    min: Required[Number]
    """The lowest."""
    max: Required[Number]
    """The highest."""
    step: Positive | None
    """Only whole steps from `min`. Without it, recommendations have three or four digits."""
    scale: Literal["linear", "log"] | None
    """With `log`, equal ratios count as equal distances. It needs a `min` above 0."""


_Descriptors = Annotated[dict[Id, Number | None], Field(max_length=limits.DESCRIPTORS)]
_BY_LEVEL = Field(min_length=1, max_length=limits.CORRELATED_TARGETS)


@with_config(STRICT)
class DescribedLevels(TypedDict, total=False):
    """Categories with descriptors, so that a result also informs similar levels."""

    levels: Annotated[dict[Id, _Descriptors], _BY_LEVEL]
    """Each level with its descriptors. Any may be missing or null."""
    smiles: Annotated[dict[Id, Annotated[str, Field(min_length=1, max_length=10_000)]], _BY_LEVEL]
    """Each level with its SMILES. RDKit describes those that `levels` does not."""


def _factor_shape(value: Any) -> str:
    if not isinstance(value, dict):
        return "<plain>"
    return "<described>" if "levels" in value or "smiles" in value else "<object>"


LevelList = Annotated[Many[Level], Field(min_length=1, max_length=limits.CORRELATED_TARGETS)]
FactorDefinition = Annotated[
    Annotated[LevelList, Tag("<plain>")]
    | Annotated[FactorRange, Tag("<object>")]
    | Annotated[DescribedLevels, Tag("<described>")],
    Discriminator(_factor_shape),
]
_BY_FACTOR = Field(min_length=1, max_length=limits.FEATURES)
Factors = Annotated[dict[Id, FactorDefinition], _BY_FACTOR]
LevelByFactor = Annotated[dict[Id, Level], _BY_FACTOR]


@with_config(STRICT)
class Span(TypedDict, total=False):
    """The numbers from `min` to `max`, both included. Either may be left out."""

    min: Number | None
    """The lowest."""
    max: Number | None
    """The highest."""


def _shape(value: Any) -> str:
    return "<object>" if isinstance(value, dict) else "<list>" if isinstance(value, list) else "<plain>"


_Match = Annotated[
    Annotated[Level, Tag("<plain>")] | Annotated[LevelList, Tag("<list>")] | Annotated[Span, Tag("<object>")],
    Discriminator(_shape),
]
# For some factors: a level, a list of levels, or a span. All of its parts must hold.
Where = Annotated[dict[Id, _Match], _BY_FACTOR]

_Names = Annotated[Many[Id], _BY_FACTOR]
_Terms = Annotated[
    Annotated[_Names, Tag("<list>")] | Annotated[Annotated[dict[Id, Number], _BY_FACTOR], Tag("<object>")],
    Discriminator(lambda value: "<object>" if isinstance(value, dict) else "<list>"),
]


class Constraint(Request):
    """A rule that every recommendation meets. Give one of `sum`, `nonzero` and `forbid`."""

    sum: _Terms | None = where_present()
    """Factors to add up, or each with its coefficient. Needs `min`, `max` or `equals`."""
    nonzero: _Names | None = where_present()
    """Factors, of which from `min` to `max` may differ from 0."""
    forbid: Where | None = where_present()
    """No target that matches all of these: for each factor a level, a list of levels, or {min, max}."""
    min: Number | None = where_present()
    """The least that the sum or the count may be."""
    max: Number | None = where_present()
    """The most that it may be."""
    equals: Number | None = where_present()
    """What it must be."""


Constraints = Annotated[Many[Constraint], Field(max_length=limits.CONSTRAINTS)]
