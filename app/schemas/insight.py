"""What a study has learned: predictions, the effects of its factors, and how well it predicts its results."""

from typing import Annotated, Literal

from pydantic import Field

from app.schemas import limits
from app.schemas.advice import AboutTarget
from app.schemas.fields import Answer, GivenTarget, Many, Request, TargetName, where_present
from app.schemas.outcomes import OutcomeEstimate


class PredictionRequest(Request):
    """The targets to predict."""

    targets: Annotated[Many[GivenTarget], Field(max_length=limits.PREDICTIONS)]
    """Up to 10,000, named as in observations. They may lie between levels, or outside the space."""


class Prediction(AboutTarget):
    """What is believed of one target's true value."""

    mean: float | None
    """Posterior mean, as in `beliefs`; null while nothing is known."""
    sd: float | None
    """Posterior standard deviation, without the noise of a measurement; null while nothing is known."""
    interval: Annotated[list[float], Field(min_length=2, max_length=2)] | None
    """`[low, high]`, which holds the true value with probability 0.95; null while nothing is known."""
    outcomes: dict[str, OutcomeEstimate] | None = where_present()
    """Where the study names its outcomes."""
    probability_feasible: float | None = where_present()
    """That a run succeeds and meets the requirements. Present where there are any, or a run has failed."""
    offered: Literal[False] | None = where_present()
    """Present where it lies between levels, outside the space or off the list. Check it for a misspelling."""


class Predictions(Answer):
    """One prediction for each target."""

    items: list[Prediction]
    """In the request's order."""


class LevelEffect(Answer):
    """The outcome at one level of a factor, averaged over the other factors."""

    level: bool | int | float | str
    """The level. For an item, false without it and true with it."""
    mean: float | None
    """The average of the predicted means; null while nothing is known."""
    sd: float | None
    """Posterior standard deviation of that average."""


class FactorEffect(Answer):
    """What one factor, feature or item does to the outcome."""

    name: str
    """The factor's name, or the item's id."""
    share: float | None
    """Its part of the variation that the study explains, with interactions split equally. Shares sum to 1.
    All are 0 while no variation is explained, and null while nothing is known."""
    levels: list[LevelEffect]
    """Each level; for a range, or for many numbers, a handful."""
    gain: OutcomeEstimate | None = where_present()
    """For an item: what including it adds, which is the difference between its levels."""


class Effects(Answer):
    """Which factors and levels matter."""

    factors: list[FactorEffect]
    """In the definition's order. The items of listed portfolios stand in the order of their ids."""


class LeftOut(Answer):
    """One reading, and what all the others predict of it."""

    observation_id: str
    """The observation's id."""
    target: TargetName
    """What was measured."""
    value: float
    """The reading. For trials, the share of successes."""
    predicted: float | None
    """Its mean, given all the other readings; null where those say nothing of it."""
    sd: float | None
    """Its standard deviation, given all the other readings, with the noise."""
    suspect: bool
    """Whether it lies far beyond chance, is named by a warning, or is ignored as botched."""


class BlockOffset(Answer):
    """How much higher one block reads than an average block."""

    name: str | None
    """The block's name; null for the results that give none."""
    offset: float | None
    """In the outcome's units. On a log scale, and for trials, at a typical reading."""
    sd: float | None
    """Posterior standard deviation of the offset."""


class SourceSimilarity(Answer):
    """How far results from a related system are trusted."""

    name: str
    """The source's name."""
    similarity: float
    """How alike it is to this study."""


class Diagnostics(Answer):
    """How well the study predicts each reading from all the others. The figures are of all pages."""

    coverage: float | None
    """The share of predicted readings that lie within their 95% intervals; null if none is predicted."""
    rank_correlation: float | None
    """Spearman's, of readings and their predictions; null with under three, or if either never varies."""
    noise_sd: float | None
    """Of a typical single reading, stated or learned; null for trials, and before any reading."""
    sources: list[SourceSimilarity]
    """Results from related systems. No study has any, so it is empty."""
    blocks: list[BlockOffset] | None = where_present()
    """Present where results have blocks."""
    suspect_count: int
    """How many readings are suspect."""
    points: list[LeftOut]
    """One for each observation that counts and has a number, oldest first."""
    next_cursor: str | None
    """Send it as `cursor` for the next page of points; null on the last one."""
