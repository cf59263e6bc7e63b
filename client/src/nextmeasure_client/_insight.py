"""What a study has learned: predictions, effects and diagnostics."""

from dataclasses import dataclass, field
from typing import Any

from nextmeasure_client._answers import Estimate, Json, _Estimated


@dataclass(frozen=True)
class Prediction(_Estimated):
    """What is believed of one target's true value. The numbers are None while nothing is known."""

    target: str | list[str]
    features: dict[str, Any]
    mean: float | None
    sd: float | None
    interval: tuple[float, float] | None
    """It holds the true value with probability 0.95."""
    raw: Json = field(repr=False)


@dataclass(frozen=True)
class FactorEffect:
    """What one factor, feature or item does to the outcome."""

    name: str
    share: float | None
    """Its part of the variation that the study explains."""
    levels: dict[Any, Estimate]
    """The outcome at each level, averaged over the other factors."""
    gain: Estimate | None
    """For an item: what including it adds."""
    raw: Json = field(repr=False)


@dataclass(frozen=True)
class LeftOut:
    """One reading, and what all the others predict of it."""

    observation_id: str
    value: float
    predicted: float | None
    sd: float | None
    suspect: bool
    raw: Json = field(repr=False)


@dataclass(frozen=True)
class Diagnostics:
    """How well the study predicts each reading from all the others."""

    coverage: float | None
    """The share of readings that lie within their 95% intervals."""
    rank_correlation: float | None
    noise_sd: float | None
    points: list[LeftOut] = field(repr=False)
    raw: Json = field(repr=False)


def prediction_from(raw: Json) -> Prediction:
    interval = raw["interval"] and (raw["interval"][0], raw["interval"][1])
    return Prediction(raw["target"], raw.get("features") or {}, raw["mean"], raw["sd"], interval, raw)


def effect_from(raw: Json) -> FactorEffect:
    levels = {one["level"]: Estimate(one["mean"], one["sd"]) for one in raw["levels"]}
    gain = Estimate(raw["gain"]["mean"], raw["gain"]["sd"]) if raw.get("gain") else None
    return FactorEffect(raw["name"], raw["share"], levels, gain, raw)


def diagnostics_from(raw: Json) -> Diagnostics:
    points = [
        LeftOut(one["observation_id"], one["value"], one["predicted"], one["sd"], one["suspect"], one)
        for one in raw["points"]
    ]
    return Diagnostics(raw["coverage"], raw["rank_correlation"], raw["noise_sd"], points, raw)
