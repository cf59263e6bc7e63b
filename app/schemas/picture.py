"""What it takes to draw a study. Every list is bounded, whatever the study's size."""

from pydantic import Field

from app.schemas.fields import Answer, TargetName


class DrawnNode(Answer):
    """A node, and where it stands."""

    id: str
    """Its name."""
    x: float
    """Position to the right."""
    y: float
    """Position upward."""


class DrawnEdge(Answer):
    """An edge, and what is known of it."""

    id: str
    """Its id."""
    from_: str = Field(serialization_alias="from")
    """The node where it starts."""
    to: str
    """The node where it ends."""
    mean: float | None
    """Posterior mean; null while nothing is known."""
    sd: float | None
    """Posterior standard deviation; null while nothing is known."""
    count: int
    """Its measurements that count."""
    best: bool
    """Whether it lies on the best path."""
    next: bool
    """Whether it is the recommendation."""
    retired: bool
    """Whether it is withdrawn."""


class GraphPicture(Answer):
    """The whole graph, or else the recommended edge, the best path and the routes that come closest."""

    nodes: list[DrawnNode]
    """The ends of `edges`."""
    edges: list[DrawnEdge]
    """At most 2,000 with the study's own coordinates, and else 300."""
    own_coordinates: bool
    """True when the study places all these nodes. Otherwise they are laid out from left to right."""


class ItemEffect(Answer):
    """What one item does for a portfolio."""

    id: str
    """The item's id."""
    mean: float | None
    """Generated portfolios: the posterior mean of what it adds. Listed ones: the average posterior mean
    of those with it, less that of those without it. Null where that is unknown."""
    sd: float | None
    """Generated portfolios: the posterior standard deviation of what it adds."""


class Feature(Answer):
    """One feature of the alternatives."""

    name: str
    """Its name."""
    levels: list[bool | int | float | str]
    """Up to 50 of its values."""


class MapAxis(Answer):
    """One side of the map."""

    feature: str
    """The feature that it shows."""
    labels: list[str]
    """Its levels. Past 30, numbers are grouped in ranges, and categories cut to the most promising."""


class MapCell(Answer):
    """The alternatives that share a place on both axes."""

    x: int
    """Index into the labels of `x`."""
    y: int
    """Index into the labels of `y`; 0 when there is one feature."""
    target: str
    """The one with the best posterior mean."""
    mean: float | None
    """Its posterior mean; null while nothing is known."""
    sd: float | None
    """Its posterior standard deviation."""
    count: int
    """Measurements of all the cell's alternatives."""
    best: bool
    """Whether the cell holds the best choice."""
    next: bool
    """Whether the cell holds the recommendation."""


class FeatureMap(Answer):
    """Beliefs over two features, with the others at their best."""

    features: list[Feature]
    """All the features that an axis may show."""
    x: MapAxis
    """The horizontal axis."""
    y: MapAxis | None
    """The vertical axis; null when there is one feature."""
    cells: list[MapCell]
    """The cells that hold an alternative that is not retired."""


class Picture(Answer):
    """The part that fits the study is set. Plain alternatives have none: their beliefs say it all."""

    revision: int
    """The revision that it shows."""
    graph: GraphPicture | None = None
    """For a graph."""
    items: list[ItemEffect] | None = None
    """For portfolios: up to 500 items, the most helpful first."""
    map: FeatureMap | None = None
    """For alternatives with features."""


class ProgressPoint(Answer):
    """The best choice after some measurements."""

    measurements: int
    """How many measurements had been made, of those that count today."""
    target: TargetName | None
    """The best choice then; null for a path."""
    mean: float | None
    """Its posterior mean then."""
    sd: float | None
    """Its posterior standard deviation then."""


class Progress(Answer):
    """How the best choice moved as the results came in."""

    revision: int
    """The revision that it shows."""
    points: list[ProgressPoint]
    """Up to 65 moments, the last being the present. Moments with no best choice are left out."""
