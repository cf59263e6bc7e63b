"""The lists in a definition. Entries are plain dicts, since a study may have a million."""

from typing import Annotated, Required

from pydantic import Field, with_config
from typing_extensions import TypedDict

from app.schemas import limits
from app.schemas.factors import Factors, LevelByFactor
from app.schemas.fields import (
    STRICT,
    Id,
    Many,
    Metadata,
    NonNegative,
    Number,
    Positive,
    Request,
    Sd,
)


# Pydantic reads no docstrings from a TypedDict's bases.
class _Entry(TypedDict, total=False):
    mean: Annotated[Number | None, Field(description="Prior mean of its true value.")]
    sd: Annotated[Sd | None, Field(description="Prior standard deviation; 0 means known.")]
    measurement_cost: Annotated[
        Positive | None, Field(description="What one measurement costs, 1 by default. Items' costs add up.")
    ]
    metadata: Annotated[Metadata | None, Field(description="Your own notes, returned as they are.")]


class _Measurable(_Entry, total=False):
    noise_sd: Annotated[Sd | None, Field(description="The sd of one measurement, in place of the study's.")]


@with_config(STRICT)
class Alternative(_Measurable, total=False):
    """One thing that can be measured and chosen."""

    id: Id | None
    """Its name. With `features` it defaults to their values, joined by `|`."""
    features: LevelByFactor | None
    """Numbers and categories that describe it. Similar alternatives then inform each other."""
    alpha: Positive | None
    """Binary outcomes: prior successes, 1 by default."""
    beta: Positive | None
    """Binary outcomes: prior failures, 1 by default."""
    known: Annotated[dict[Id, Number], Field(max_length=limits.OUTCOMES)] | None
    """Outcomes that need no measuring, such as its price."""


_Start = TypedDict("_Start", {"from": Annotated[Id, Field(description="The node where it starts.")]})


@with_config(STRICT)
class Edge(_Start, _Measurable, total=False):
    """One edge of a graph."""

    to: Required[Id]
    """The node where it ends."""
    id: Id | None
    """Its name, `from->to` by default. Parallel edges need their own."""


@with_config(STRICT)
class Node(TypedDict):
    """Where a node is drawn. Coordinates have no effect on advice."""

    id: Id
    """The node, as edges name it."""
    x: Number
    """Position to the right, such as longitude."""
    y: Number
    """Position upward, such as latitude."""


@with_config(STRICT)
class Portfolio(_Measurable, total=False):
    """One listed set of items."""

    items: Required[Annotated[Many[Id], Field(min_length=1, max_length=limits.ITEMS)]]
    """Its items' ids, in any order."""


@with_config(STRICT)
class PortfolioItem(_Entry, total=False):
    """One item that generated portfolios may hold."""

    id: Required[Id]
    """Its name."""
    price: NonNegative | None
    """What it adds toward `max_price`, 0 by default."""


_Row = Annotated[Many[Number], Field(max_length=limits.COVARIANCE_ROWS)]


class Entries(Request):
    """A study's targets, in the form that its kind takes."""

    alternatives: (
        Annotated[Many[Alternative], Field(min_length=1, max_length=limits.INDEPENDENT_TARGETS)] | None
    ) = None
    """Kind `alternatives`: the things to choose among."""
    factors: Factors | None = None
    """In place of `alternatives`: all combinations of levels, ranges, or categories with descriptors. When
    adding, a factor left out takes all its levels."""
    was: LevelByFactor | None = None
    """For a factor that is added midway: its level so far. A target that leaves it out has that level."""
    covariance: Annotated[Many[_Row], Field(max_length=limits.COVARIANCE_ROWS)] | None = None
    """Prior covariance in list order, in place of `sd`. When adding, send the new rows, or all."""
    edges: Annotated[Many[Edge], Field(min_length=1, max_length=limits.INDEPENDENT_TARGETS)] | None = None
    """Kind `graph`: the edges."""
    nodes: Annotated[Many[Node], Field(max_length=limits.NODES)] | None = None
    """Kind `graph`: optional coordinates for the picture."""
    portfolios: (
        Annotated[Many[Portfolio], Field(min_length=1, max_length=limits.CORRELATED_TARGETS)] | None
    ) = None
    """Kind `portfolio`: the portfolios, listed."""
    items: Annotated[Many[PortfolioItem], Field(min_length=1, max_length=limits.ITEMS)] | None = None
    """Kind `portfolio`: the items from which portfolios of `size` are generated."""
