"""What steps are set against. Each function prepares the work, and returns it to be timed."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist
from scipy.special import ndtr

from benchmarks.decisions.screens import Replay, Screen
from benchmarks.speed.studies import Definition, points

Work = Callable[[], object]


def _optuna() -> Any:
    import optuna  # An extra, which the other rows run without.

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    return optuna


def optuna_default(database_url: str, definition: Definition) -> Work:
    study = _optuna().create_study(storage=database_url, direction="maximize")
    means = {entry["id"]: entry["mean"] for entry in definition["alternatives"]}
    rng = np.random.default_rng(0)

    def ask_and_tell() -> None:
        trial = study.ask()
        study.tell(trial, rng.normal(means[trial.suggest_categorical("alternative", list(means))]))

    return ask_and_tell


def optuna_gp(screen: Screen, rows: dict[str, int]) -> Work:
    """In memory, with no storage to wait for."""
    optuna = _optuna()
    study = optuna.create_study(direction="maximize", sampler=optuna.samplers.GPSampler(seed=0))
    factors, replay = (
        {name: sorted(set(column)) for name, column in screen.features.items()},
        Replay(screen, 0),
    )

    def ask_and_tell() -> None:
        trial = study.ask()
        chosen = [
            trial.suggest_categorical(name, levels)
            if isinstance(levels[0], str)
            else levels[trial.suggest_int(name, 0, len(levels) - 1)]
            for name, levels in factors.items()
        ]
        study.tell(trial, replay.measure(rows["|".join(map(str, chosen))]))

    return ask_and_tell


def _kernel_matrix(size: int) -> np.ndarray:
    return np.exp(-cdist(points(size), points(size), "sqeuclidean") / 2)


def row_maximum(size: int) -> Work:
    matrix = _kernel_matrix(size)
    return lambda: matrix.max(axis=1)


def _loss(distance: np.ndarray) -> np.ndarray:
    return np.exp(-(distance**2) / 2) / np.sqrt(2 * np.pi) - distance * ndtr(-distance)


def _sorted_gain(means: np.ndarray, slopes: np.ndarray) -> float:
    """Algorithms 1 and 2 of Frazier, Powell and Dayanik: sort by slope, and drop the hidden lines."""
    order = np.lexsort((means, slopes))
    order = order[np.append(np.diff(slopes[order]) > 0, True)]
    hull: list[tuple[float, float, float]] = []
    for slope, mean in zip(slopes[order].tolist(), means[order].tolist(), strict=True):
        while hull and (corner := (hull[-1][1] - mean) / (slope - hull[-1][0])) <= hull[-1][2]:
            hull.pop()
        hull.append((slope, mean, corner if hull else -np.inf))
    kept, _, corners = np.array(hull).T
    return float(np.diff(kept) @ _loss(np.minimum(np.abs(corners[1:]), 40)))


def textbook_correlated(means: list[float], noise_sd: float) -> Work:
    slopes = _kernel_matrix(len(means)) / np.sqrt(1 + noise_sd**2)
    lines = np.array(means)
    return lambda: np.argmax([_sorted_gain(lines, row) for row in slopes])


def one_dijkstra(definition: Definition) -> Work:
    starts, ends, means = ([edge[name] for edge in definition["edges"]] for name in ("from", "to", "mean"))
    graph = csr_array((means, (np.array(starts, np.int32), np.array(ends, np.int32))))
    return lambda: dijkstra(graph, indices=definition["source"])


def vectorised_kg(definition: Definition) -> Work:
    mean, sd = (np.array([entry[name] for entry in definition["alternatives"]]) for name in ("mean", "sd"))
    variance, noise_variance = sd**2, definition["noise_sd"] ** 2

    def best_to_measure() -> int:
        leader = mean.argmax()
        margin = mean[leader] - mean
        margin[leader] = np.inf
        margin[leader] = margin.min()
        shift_sd = variance / np.sqrt(variance + noise_variance)
        return int((shift_sd * _loss(margin / shift_sd)).argmax())

    return best_to_measure
