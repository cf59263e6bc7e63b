"""The service's answers. Each keeps its whole JSON in `raw`, so a newer service needs no newer client."""

from dataclasses import dataclass, field
from typing import Any

Json = dict[str, Any]


@dataclass(frozen=True)
class Estimate:
    """What is believed of one outcome. Both are None while nothing is known."""

    mean: float | None
    sd: float | None


class _Estimated:
    raw: Json

    @property
    def outcomes(self) -> dict[str, Estimate]:
        """By name; empty where the study names none."""
        return {
            name: Estimate(one["mean"], one["sd"]) for name, one in (self.raw.get("outcomes") or {}).items()
        }

    @property
    def probability_feasible(self) -> float | None:
        """That a run succeeds and meets the requirements; None with no requirement and no failed run."""
        return self.raw.get("probability_feasible")


@dataclass(frozen=True)
class Recommendation(_Estimated):
    """What to measure next."""

    target: str | list[str]
    """An alternative's or edge's id, or a portfolio's item ids."""
    features: dict[str, Any]
    """Empty where the target has none."""
    reason: str
    reservation_id: str | None
    raw: Json = field(repr=False)


@dataclass(frozen=True)
class Best(_Estimated):
    """What to implement now: a target, or for a graph the `edges` and `nodes` of a path."""

    target: str | list[str] | None
    features: dict[str, Any]
    edges: list[str]
    nodes: list[str]
    mean: float | None
    sd: float | None
    raw: Json = field(repr=False)


@dataclass(frozen=True)
class BestMeasured(_Estimated):
    """Of the targets really measured, the one that is believed best."""

    target: str | list[str]
    features: dict[str, Any]
    observed_mean: float | None
    count: int
    raw: Json = field(repr=False)


@dataclass(frozen=True)
class TradeOff(_Estimated):
    """A target on the front."""

    target: str | list[str]
    features: dict[str, Any]
    count: int
    """How often it was measured."""
    raw: Json = field(repr=False)


@dataclass(frozen=True)
class Advice:
    """How a study stands."""

    best: Best | None
    recommendation: Recommendation | None
    stop: str | None
    """Why nothing is recommended, such as `budget_spent`."""
    observation_count: int
    remaining: int | None
    warnings: list[str]
    observation_ids: list[str]
    """The ids of the values that this call stored."""
    raw: Json = field(repr=False)

    @property
    def best_measured(self) -> BestMeasured | None:
        """None before any result, and for a graph."""
        if not (raw := self.raw.get("best_measured")):
            return None
        return BestMeasured(raw["target"], raw.get("features") or {}, raw["observed_mean"], raw["count"], raw)


def recommendation_from(raw: Json) -> Recommendation:
    return Recommendation(raw["target"], raw.get("features") or {}, raw["reason"], raw.get("id"), raw)


def trade_off_from(raw: Json) -> TradeOff:
    return TradeOff(raw["target"], raw.get("features") or {}, raw["count"], raw)


def _best_from(raw: Json) -> Best:
    edges, nodes = raw.get("edges") or [], raw.get("nodes") or []
    return Best(raw.get("target"), raw.get("features") or {}, edges, nodes, raw["mean"], raw["sd"], raw)


def advice_from(raw: Json) -> Advice:
    return Advice(
        best=raw["best"] and _best_from(raw["best"]),
        recommendation=raw["recommendation"] and recommendation_from(raw["recommendation"]),
        stop=raw["stop"] and raw["stop"]["reason"],
        observation_count=raw["observation_count"],
        remaining=raw["remaining"],
        warnings=[warning["message"] for warning in raw["warnings"]],
        observation_ids=raw.get("observation_ids", []),
        raw=raw,
    )
