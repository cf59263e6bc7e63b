"""Families of made-up surfaces over ranges. Each seed draws a new member, and a level of noise.

True means are scaled to sd 10 over the space, so a regret of 10 is one sd of the surface.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from app.engine.factors.kinds import Categories, Factor, Range
from app.engine.factors.rules import Constraint, Sum
from app.engine.lazy import lazy
from app.engine.types import Floats, Ints
from benchmarks.decisions.synthetic import TRUTH_SD

# From places between 0 and 1, (rows, ranges), and each row's category, to true means.
Shape = Callable[[Floats, Ints], Floats]
NOISE_SDS = (0.5, 1.0, 2.0, 3.0)
_ENDS = ((20.0, 120.0, False), (0.0, 1.0, False), (1.0, 1000.0, True), (-5.0, 10.0, False))


@dataclass(frozen=True)
class Surface:
    """Larger is better. Values are rows of the ranges' numbers, followed by the category if there is one."""

    shape: Shape
    ranges: int
    levels: int
    noise_sd: float
    # Whether the ranges are parts that sum to 100.
    is_mixture: bool

    @lazy
    def factors(self) -> list[Factor]:
        ends = [(0.0, 100.0, False) if self.is_mixture else _ENDS[each % 4] for each in range(self.ranges)]
        ranges = [Range(f"x{each}", low, high, log=log) for each, (low, high, log) in enumerate(ends)]
        return [*ranges, Categories("kind", "abcdefgh"[: self.levels])] if self.levels > 1 else [*ranges]

    @property
    def constraints(self) -> list[Constraint]:
        return [Sum(dict.fromkeys(range(self.ranges), 1.0), 100, 100)] if self.is_mixture else []

    def _height(self, places: Floats, kinds: Ints) -> Floats:
        if self.is_mixture:
            places = (places + 1e-12) / (places + 1e-12).sum(axis=1, keepdims=True)
        return self.shape(places, kinds)

    @lazy
    def _top_and_sd(self) -> tuple[float, float]:
        rng = np.random.default_rng(0)
        places, kinds = rng.random((10_000, self.ranges)), rng.integers(self.levels, size=10_000)
        heights = self._height(places, kinds)

        def depth(place: Floats, kind: Ints) -> float:
            return -float(self._height(place[None], kind)[0])

        # The highest samples, and others from all over, since a top may hide in a corner.
        bounds, starts = [(0, 1)] * self.ranges, [*np.argsort(-heights)[:300:10], *range(30)]
        peaks = [-minimize(depth, places[row], (kinds[[row]],), bounds=bounds).fun for row in starts]
        # Some shapes have their peak, 0, among many lesser ones.
        return max(*peaks, getattr(self.shape, "top", -np.inf)), float(heights.std())

    def regret(self, values: Floats) -> float:
        places = np.array([factor.units(values[[column]]) for column, factor in enumerate(self.factors)]).T
        kinds = values[-1:].astype(np.int64) if self.levels > 1 else np.zeros(1, np.int64)
        top, sd = self._top_and_sd
        return TRUTH_SD * (top - float(self._height(places[:, : self.ranges], kinds)[0])) / sd

    def measure(self, values: Floats, rng: np.random.Generator) -> float:
        return 80 - self.regret(values) + self.noise_sd * float(rng.standard_normal())


def _bumps(rng: np.random.Generator, active: int, levels: int) -> Shape:
    """Three hills of unlike height and width. Each category scales them and adds an offset."""
    centres, widths = rng.uniform(0.1, 0.9, (3, active)), rng.uniform(0.15, 0.4, (3, active))
    heights = np.array([1.0, 0.7, 0.5]) * rng.uniform(0.6, 1, (levels, 1))
    offsets = rng.normal(0, 0.08, levels)

    def shape(places: Floats, kinds: Ints) -> Floats:
        hills = np.exp(-0.5 * (((places[:, None] - centres) / widths) ** 2).sum(axis=2))
        return np.asarray((hills * heights[kinds]).sum(axis=1) + offsets[kinds])

    return shape


def _waves(rng: np.random.Generator, active: int, levels: int) -> Shape:
    """A draw from a Gaussian process. Each category adds a smaller draw of its own."""
    frequencies = rng.standard_normal((active, 100)) / rng.uniform(0.25, 0.8, (active, 1))
    phases, weights = rng.uniform(0, 2 * np.pi, 100), rng.standard_normal(100)
    weights = weights + 0.5 * rng.standard_normal((levels, 100))
    return lambda places, kinds: (np.cos(places @ frequencies + phases) * weights[kinds]).sum(axis=1)


def _bowl(rng: np.random.Generator, active: int, levels: int) -> Shape:
    """A tilted quadratic. Each category moves its top, and adds an offset."""
    centres = rng.uniform(0.15, 0.85, active) + rng.normal(0, 0.08, (levels, active))
    axes = (np.eye(active) + rng.normal(0, 0.3, (active, active))) * rng.lognormal(0, 0.4, active)
    offsets = rng.normal(0, 0.3, levels)
    return lambda places, kinds: offsets[kinds] - (((places - centres[kinds]) @ axes) ** 2).sum(axis=1)


def _slope(rng: np.random.Generator, active: int, levels: int) -> Shape:
    """Effects that level off, so that the top lies on the boundary in all ranges but one."""
    rates, sizes = rng.uniform(0.5, 4, active), rng.lognormal(0, 0.5, active)
    centre, offsets = rng.uniform(0.2, 0.8), rng.normal(0, 0.3, levels)

    def shape(places: Floats, kinds: Ints) -> Floats:
        rises = (1 - np.exp(-rates * places))[:, 1:] @ sizes[1:]
        return np.asarray(rises * (1 - 1.5 * (places[:, 0] - centre) ** 2) + offsets[kinds])

    return shape


def _reaction(rng: np.random.Generator, active: int, levels: int) -> Shape:
    """The yield of B in A -> B -> C, by heat and time, times a window in each further range."""
    speeds, ceilings = rng.normal(0, 0.7, levels), rng.uniform(0.4, 1, levels)
    centres, widths = rng.uniform(0.1, 0.9, active - 2), rng.uniform(0.25, 0.6, active - 2)

    def shape(places: Floats, kinds: Ints) -> Floats:
        heat, time = places[:, 0], np.exp(4 * places[:, 1] - 2)
        forms, decays = np.exp(3 * heat - 2 + speeds[kinds]), np.exp(6 * heat - 5.5)
        windows = np.exp(-0.5 * (((places[:, 2:] - centres) / widths) ** 2).sum(axis=1))
        return np.asarray((1 - np.exp(-forms * time)) * np.exp(-decays * time) * windows * ceilings[kinds])

    return shape


def _branin(rng: np.random.Generator, active: int, levels: int) -> Shape:
    offsets = rng.normal(0, 15, levels)

    def shape(places: Floats, kinds: Ints) -> Floats:
        x, y = 15 * places[:, 0] - 5, 15 * places[:, 1]
        valley = (y - 5.1 * x**2 / (4 * np.pi**2) + 5 * x / np.pi - 6) ** 2
        return np.asarray(offsets[kinds] - valley - 10 * (1 - 1 / (8 * np.pi)) * np.cos(x))

    return shape


_HARTMANN = {
    3: (
        [[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]],
        [[3689, 1170, 2673], [4699, 4387, 7470], [1091, 8732, 5547], [381, 5743, 8828]],
    ),
    6: (
        [
            [10, 3, 17, 3.5, 1.7, 8],
            [0.05, 10, 17, 0.1, 8, 14],
            [3, 3.5, 1.7, 10, 17, 8],
            [17, 8, 0.05, 10, 0.1, 14],
        ],
        [
            [1312, 1696, 5569, 124, 8283, 5886],
            [2329, 4135, 8307, 3736, 1004, 9991],
            [2348, 1451, 3522, 2883, 3047, 6650],
            [4047, 8828, 8732, 5743, 1091, 381],
        ],
    ),
}


def _hartmann(rng: np.random.Generator, active: int, levels: int) -> Shape:
    falls, centres = map(np.array, _HARTMANN[active])
    heights = np.array([1, 1.2, 3, 3.2])
    return lambda places, _: np.exp(-(falls * (places[:, None] - centres / 1e4) ** 2).sum(axis=2)) @ heights


def _ackley(rng: np.random.Generator, active: int, levels: int) -> Shape:
    centre = rng.uniform(0.2, 0.8, active)

    def shape(places: Floats, kinds: Ints) -> Floats:
        x = 10 * (places - centre)
        funnel, ripples = np.sqrt((x**2).mean(axis=1)), np.cos(2 * np.pi * x).mean(axis=1)
        return np.asarray(20 * np.exp(-0.2 * funnel) + np.exp(ripples) - 20 - np.e)

    return shape


def _levy(rng: np.random.Generator, active: int, levels: int) -> Shape:
    centre = rng.uniform(0.3, 0.7, active)

    def shape(places: Floats, kinds: Ints) -> Floats:
        w = 1 + 5 * (places - centre)
        inner = ((w[:, :-1] - 1) ** 2 * (1 + 10 * np.sin(np.pi * w[:, :-1] + 1) ** 2)).sum(axis=1)
        last = (w[:, -1] - 1) ** 2 * (1 + np.sin(2 * np.pi * w[:, -1]) ** 2)
        return np.asarray(-(np.sin(np.pi * w[:, 0]) ** 2) - inner - last)

    return shape


def _rosenbrock(rng: np.random.Generator, active: int, levels: int) -> Shape:
    def shape(places: Floats, kinds: Ints) -> Floats:
        x = 4 * places - 2
        return np.asarray(-(100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (1 - x[:, :-1]) ** 2).sum(axis=1))

    return shape


def _blend(rng: np.random.Generator, active: int, levels: int) -> Shape:
    """Scheffe's quadratic: each part's own worth, and what pairs of parts add."""
    own, pairs = rng.standard_normal(active), np.triu(rng.normal(1.5, 3, (active, active)), 1)
    return lambda places, _: places @ own + ((places @ pairs) * places).sum(axis=1)


@dataclass(frozen=True)
class _Hidden:
    """A shape over some of the ranges, each of them perhaps reversed. The others are idle."""

    shape: Shape
    columns: Ints
    is_reversed: Floats
    top: float

    def __call__(self, places: Floats, kinds: Ints) -> Floats:
        return self.shape(np.abs(self.is_reversed - places[:, self.columns]), kinds)


@dataclass(frozen=True)
class SurfaceFamily:
    shape: Callable[[np.random.Generator, int, int], Shape]
    # A member has one of each: how many ranges matter, how many are idle, and the levels of its category.
    active: tuple[int, ...]
    idle: tuple[int, ...] = (0, 1, 2)
    levels: tuple[int, ...] = (1,)
    # The height of the peak, where a local search would miss it.
    top: float = -np.inf
    is_mixture: bool = False

    def draw(self, seed: int) -> Surface:
        rng = np.random.default_rng(seed)
        active, idle, levels = (int(rng.choice(each)) for each in (self.active, self.idle, self.levels))
        columns = rng.permutation(active + idle)[:active]
        is_reversed = rng.integers(2, size=active) * float(not self.is_mixture)
        shape = _Hidden(self.shape(rng, active, levels), columns, is_reversed, self.top)
        return Surface(shape, active + idle, levels, NOISE_SDS[seed % 4], self.is_mixture)


SURFACES = {
    "bumps": SurfaceFamily(_bumps, (3, 4, 5), levels=(1, 1, 3, 4)),
    "waves": SurfaceFamily(_waves, (3, 4, 5, 6), levels=(1, 1, 3)),
    "bowl": SurfaceFamily(_bowl, (3, 4, 5, 6), levels=(1, 3, 5)),
    "branin": SurfaceFamily(_branin, (2,), idle=(1, 2, 4), levels=(1, 3)),
    "hartmann": SurfaceFamily(_hartmann, (3, 6)),
    "ackley": SurfaceFamily(_ackley, (3, 4, 5), top=0.0),
    # These had no part in choosing the defaults.
    "reaction": SurfaceFamily(_reaction, (3, 4, 5), levels=(1, 4)),
    "slope": SurfaceFamily(_slope, (3, 4, 5, 6), levels=(1, 3)),
    "levy": SurfaceFamily(_levy, (3, 4), top=0.0),
    "rosenbrock": SurfaceFamily(_rosenbrock, (3, 4), top=0.0),
    "blend": SurfaceFamily(_blend, (4, 5, 6), idle=(0,), is_mixture=True),
}
