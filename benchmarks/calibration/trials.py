"""A trial is a study's definition, with a way to measure its targets and to know their true values."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from app.engine.factors.kinds import Range
from app.engine.types import Floats
from app.studies.definition.forms.base import Given
from benchmarks.decisions.screens import Replay, Screen
from benchmarks.decisions.surfaces import Surface
from benchmarks.decisions.synthetic import TRUTH_SD

_MOST_OTHERS = 200


class Trial(ABC):
    """Larger is better. A target whose runs fail has the true value NaN."""

    definition: dict[str, Any]
    # The largest, the smallest and the sd of the true values.
    best: float
    least: float
    sd: float

    @abstractmethod
    def truth(self, target: Given) -> float: ...

    @abstractmethod
    def measure(self, target: Given) -> float: ...

    @abstractmethod
    def others(self, rng: np.random.Generator) -> Sequence[Given]:
        """Targets at random, on which to try the intervals."""


class ScreenTrial(Trial):
    def __init__(self, screen: Screen, seed: int, **settings: Any) -> None:
        self._truth, self._replay = screen.truth, Replay(screen, seed)
        self.best, self.least, self.sd = (float(of(self._truth)) for of in (np.nanmax, np.nanmin, np.nanstd))
        names = list(screen.features)
        self._names: list[Given] = [str(row) for row in range(screen.size)]
        if screen.form != "features":
            self._names = [sorted(names[item] for item in items) for items in screen.row_of_items]
        self._rows = {str(name): row for row, name in enumerate(self._names)}
        self.definition = self._targets(screen) | settings

    def _targets(self, screen: Screen) -> dict[str, Any]:
        if screen.form == "listed":
            return {"kind": "portfolio", "portfolios": [{"items": items} for items in self._names]}
        if screen.form == "generated":
            sizes = list(map(len, self._names))
            size = {"min": min(sizes), "max": max(sizes)}
            return {"kind": "portfolio", "items": [{"id": name} for name in screen.features], "size": size}
        rows = zip(self._names, *screen.features.values(), strict=True)
        entries = [
            {"id": name, "features": dict(zip(screen.features, row, strict=True))} for name, *row in rows
        ]
        return {"kind": "alternatives", "alternatives": entries}

    def _row(self, target: Given) -> int:
        return self._rows[str(sorted(target) if isinstance(target, list) else target)]

    def truth(self, target: Given) -> float:
        return float(self._truth[self._row(target)])

    def measure(self, target: Given) -> float:
        return self._replay.measure(self._row(target))

    def others(self, rng: np.random.Generator) -> Sequence[Given]:
        return [self._names[row] for row in rng.permutation(len(self._names))[:_MOST_OTHERS]]


class SurfaceTrial(Trial):
    best, least, sd = 80.0, -np.inf, TRUTH_SD

    def __init__(self, surface: Surface, seed: int) -> None:
        self._surface, self._noise = surface, np.random.default_rng([seed, 1])
        self._ranges = cast(list[Range], surface.factors[: surface.ranges])
        self._kinds = list("abcdefgh"[: surface.levels]) if surface.levels > 1 else []
        factors: dict[str, Any] = {
            one.name: {"min": one.low, "max": one.high} | ({"scale": "log"} if one.is_log else {})
            for one in self._ranges
        }
        self.definition = {
            "kind": "alternatives",
            "factors": factors | ({"kind": self._kinds} if self._kinds else {}),
        }
        if surface.is_mixture:
            self.definition["constraints"] = [{"sum": list(factors), "equals": 100}]

    def _values(self, target: Given) -> Floats:
        levels = cast(str, target).split("|")
        kind = [self._kinds.index(levels.pop())] if self._kinds else []
        return np.array([*map(float, levels), *kind])

    def truth(self, target: Given) -> float:
        return self.best - self._surface.regret(self._values(target))

    def measure(self, target: Given) -> float:
        return self._surface.measure(self._values(target), self._noise)

    def others(self, rng: np.random.Generator) -> Sequence[Given]:
        size = _MOST_OTHERS, len(self._ranges)
        places = rng.dirichlet(np.ones(size[1]), size[0]) if self._surface.is_mixture else rng.random(size)
        columns: list[Any] = [
            one.low * (one.high / one.low) ** place if one.is_log else one.low + (one.high - one.low) * place
            for one, place in zip(self._ranges, places.T, strict=True)
        ]
        columns += [rng.choice(self._kinds, size[0])] if self._kinds else []
        return ["|".join(map(str, levels)) for levels in zip(*columns, strict=True)]
