"""Studies whose model is right: the truth is drawn from the prior, and the noise is as the study takes it."""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np

from app.engine.evidence.log import BELOW, Entry
from app.engine.types import Combination, Floats, Target
from benchmarks.checks.studies import Result

Rng = np.random.Generator


class World(NamedTuple):
    definition: dict[str, Any]
    measure: Callable[[Any], Result]
    batch: int = 1


def listed(count: int, **more: Any) -> dict[str, Any]:
    return {"alternatives": [{"id": f"a{place}"} for place in range(count)], **more}


def noisy(truth: Floats, sd: float | Floats, rng: Rng) -> Callable[[int], float]:
    sds = np.broadcast_to(sd, len(truth))
    return lambda place: float(rng.normal(truth[place], sds[place]))


def independent(rng: Rng, count: int = 10, spread: float = 1.0, batch: int = 1, **more: Any) -> World:
    return World(
        listed(count, **{"budget": 100} | more), noisy(rng.normal(0, spread, count), 1.0, rng), batch
    )


def stated(rng: Rng, count: int = 30, **more: Any) -> World:
    mean, sd = rng.normal(10, 1, count), rng.uniform(0.5, 2, count)
    entries = [{"id": f"a{place}", "mean": mean[place], "sd": sd[place]} for place in range(count)]
    return World({"alternatives": entries, "budget": 100} | more, noisy(rng.normal(mean, sd), 1.0, rng))


def own_noise(rng: Rng) -> World:
    definition = listed(8, noise_model="per_target", budget=100)
    return World(definition, noisy(rng.normal(0, 1.5, 8), np.exp(rng.normal(0, 0.7, 8)), rng))


def rounded(rng: Rng, **more: Any) -> World:
    measure = noisy(rng.normal(0, 2, 10), 0.3, rng)
    return World(listed(10, budget=100, **more), lambda place: round(measure(place)))


def _smooth(places: Floats, length: float) -> Floats:
    return np.exp(-((places[:, None] - places) ** 2).sum(axis=-1) / (2 * length**2))


def _drawn(covariance: Floats, rng: Rng) -> Floats:
    return np.linalg.cholesky(covariance + 1e-9 * np.eye(len(covariance))) @ rng.normal(size=len(covariance))


def covariance(rng: Rng, **more: Any) -> World:
    matrix = 4 * _smooth(rng.uniform(0, 10, (40, 2)), 2.0)
    definition = listed(40, prior={"mean": 5}, covariance=matrix.tolist(), budget=80, **more)
    return World(definition, noisy(5 + _drawn(matrix, rng), 1.0, rng))


def kernel(rng: Rng, **more: Any) -> World:
    places = np.array(list(itertools.product(range(7), repeat=2)), np.float64)
    entries = [{"id": f"a{at}", "features": {"x": x, "y": y}} for at, (x, y) in enumerate(places.tolist())]
    truth = 5 + _drawn(4 * _smooth(places, 2.0), rng)
    return World({"alternatives": entries, "budget": 40} | more, noisy(truth, 0.5, rng))


def ranges(rng: Rng) -> World:
    peak = rng.uniform(0.2, 0.8, 2)

    def measure(target: Combination) -> float:
        return float(10 * np.exp(-8 * ((np.array(target.levels) - peak) ** 2).sum()) + 0.3 * rng.normal())

    factors = {name: {"min": 0, "max": 1} for name in "xy"}
    return World({"factors": factors, "budget": 25, "stop_when": {"expected_regret": 0.2}}, measure)


def binary(
    rng: Rng, count: int = 5, trials: int = 1, alpha: float = 1, beta: float = 1, **more: Any
) -> World:
    rates = rng.beta(alpha, beta, count)
    prior = {} if alpha == beta == 1 else {"prior": {"alpha": alpha, "beta": beta}}
    definition = listed(
        count, outcome="binary", **{"budget": 200 if trials == 1 else 40 * trials} | prior | more
    )
    return World(
        definition, lambda place: [Entry(place, rng.binomial(trials, rates[place]) / trials, trials)]
    )


def roads(rng: Rng, side: int = 4) -> tuple[dict[str, Any], Floats, Floats]:
    """A grid that is crossed from corner to corner, and the means and sds of its edges."""
    nodes = list(itertools.product(range(side), repeat=2))
    ends = [(a, b) for a in nodes for b in ((a[0] + 1, a[1]), (a[0], a[1] + 1)) if max(b) < side]
    mean = rng.uniform(8, 14, len(ends))
    edges = [
        {"from": str(a), "to": str(b), "mean": one, "sd": one / 5}
        for (a, b), one in zip(ends, mean, strict=True)
    ]
    definition = {"kind": "graph", "goal": "minimize", "edges": edges, "noise_sd": 1, "budget": 60}
    return definition | {"source": str(nodes[0]), "destination": str(nodes[-1])}, mean, mean / 5


def graph(rng: Rng) -> World:
    definition, mean, sd = roads(rng)
    return World(definition, noisy(rng.normal(mean, sd), 1.0, rng))


def portfolios(rng: Rng, *, is_listed: bool, is_stated: bool) -> World:
    effects, sets = rng.normal(0, 1, 8), list(itertools.combinations(range(8), 3))
    definition: dict[str, Any] = {"kind": "portfolio", "budget": 60 if is_stated else 30}
    if is_listed:
        definition["portfolios"] = [{"items": [f"i{item}" for item in one]} for one in sets]
    else:
        definition |= {"items": [{"id": f"i{item}"} for item in range(8)], "size": 3, "interaction_sd": 0}
    if is_stated:
        definition |= {"prior": {"mean": 0, "sd": 3**0.5 if is_listed else 1}, "noise_sd": 0.7}

    def measure(target: Target) -> float:
        items = sets[target] if isinstance(target, int) else cast(tuple[int, ...], target)
        return float(effects[list(items)].sum() + 0.7 * rng.normal())

    return World(definition, measure)


def outcomes(rng: Rng) -> World:
    first, second = noisy(rng.normal(0, 2, 8), 1.0, rng), noisy(rng.normal(0, 2, 8), 1.0, rng)
    named = {"yield": {"goal": "maximize", "noise_sd": 1}, "purity": {"at_least": -2}}

    def measure(place: int) -> list[Entry]:
        return [Entry(place, first(place), outcome="yield"), Entry(place, second(place), outcome="purity")]

    return World(listed(8, outcomes=named, budget=50), measure)


def log_scale(rng: Rng) -> World:
    measure = noisy(rng.normal(0, 1, 10), 0.5, rng)
    return World(listed(10, scale="log", budget=60), lambda place: float(np.exp(measure(place))))


def limits(rng: Rng) -> World:
    measure = noisy(rng.normal(0, 1.5, 12), 1.0, rng)

    def read(place: int) -> Result:
        return value if (value := measure(place)) > 0 else [Entry(place, 0.0, side=BELOW)]

    return World(listed(12, prior={"mean": 0, "sd": 1.5}, noise_sd=1, budget=60), read)


def blocks(rng: Rng) -> World:
    measure, offsets, wells = noisy(rng.normal(0, 1, 10), 1.0, rng), rng.normal(0, 2, 10), itertools.count()

    def read(place: int) -> list[Entry]:
        plate = next(wells) // 16
        return [Entry(place, measure(place) + offsets[plate], block=f"p{plate}")]

    return World(listed(10, noise_sd=1, budget=96), read, 16)


_KERNEL = {"type": "squared_exponential", "length_scales": {"x": 2, "y": 2}}

# Each with about how many times slower it runs than the first.
KINDS: dict[str, tuple[Callable[[Rng], World], int]] = {
    "Flat prior": (partial(independent, noise_sd=1), 1),
    "Flat prior, in batches of 8": (partial(independent, noise_sd=1, batch=8), 2),
    "Flat prior, 300 nearly equal": (partial(independent, count=300, spread=0.2, noise_sd=1, budget=500), 8),
    "Flat prior, rounded": (partial(rounded, noise_sd=0.3), 1),
    "Stated prior": (partial(stated, noise_sd=1), 1),
    "Stated prior, 2,000 steps": (partial(stated, noise_sd=1, budget=2000, stop_when={}), 20),
    "Unknown noise, flat prior": (independent, 2),
    "Unknown noise, stated prior": (stated, 1),
    "Unknown noise, rounded": (rounded, 2),
    "Unknown noise per target": (own_noise, 2),
    "Learned prior on a list": (partial(independent, prior="learned", budget=40), 10),
    "Covariance": (partial(covariance, noise_sd=1), 2),
    "Covariance, unknown noise": (covariance, 6),
    "Stated kernel": (partial(kernel, prior={"mean": 5, "sd": 2}, kernel=_KERNEL, noise_sd=0.5), 2),
    "Learned Gaussian process": (kernel, 10),
    "Searched ranges": (ranges, 15),
    "Binary arms": (binary, 4),
    "Binary arms, 50 of them": (partial(binary, count=50), 8),
    "Binary arms, 200 trials at a time": (partial(binary, trials=200), 1),
    "Binary arms near 2%, stated": (partial(binary, trials=500, alpha=4, beta=196), 1),
    "Binary arms, learned prior": (partial(binary, trials=200, prior="learned", budget=4000), 10),
    "Graph": (graph, 2),
    "Listed portfolios, stated": (partial(portfolios, is_listed=True, is_stated=True), 3),
    "Generated portfolios, stated": (partial(portfolios, is_listed=False, is_stated=True), 3),
    "Listed portfolios, learned": (partial(portfolios, is_listed=True, is_stated=False), 10),
    "Generated portfolios, learned": (partial(portfolios, is_listed=False, is_stated=False), 10),
    "Two outcomes": (outcomes, 6),
    "Log scale": (log_scale, 5),
    "Limits": (limits, 5),
    "Blocks": (blocks, 6),
}
