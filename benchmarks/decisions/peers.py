"""Other ways to spend the budget. Each returns its own final choice: its best single reading."""

from typing import Any

import numpy as np

from app.engine.factors.kinds import Factor, Range
from app.engine.types import Floats
from benchmarks.decisions.screens import Replay, Screen
from benchmarks.decisions.surfaces import Surface


def random_choice(screen: Screen, budget: int, seed: int) -> int:
    replay = Replay(screen, seed)
    targets = np.random.default_rng(seed).permutation(screen.size)[:budget]
    return max((int(target) for target in targets), key=replay.measure)


def optuna_tpe(screen: Screen, budget: int, seed: int) -> int:
    return _optuna("TPESampler", screen, budget, seed)


def optuna_gp(screen: Screen, budget: int, seed: int) -> int:
    return _optuna("GPSampler", screen, budget, seed)


def _study(sampler: str, seed: int) -> Any:
    import optuna  # An extra, which the other tools run without.

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    return optuna.create_study(direction="maximize", sampler=getattr(optuna.samplers, sampler)(seed=seed))


def optuna_on_surface(sampler: str, surface: Surface, budget: int, seed: int) -> Floats:
    """It takes no sums, so the parts of a mixture are read as shares of their total."""
    study, noise, tried = _study(sampler, seed), np.random.default_rng([seed, 1]), []
    for _ in range(budget):
        trial = study.ask()
        tried.append(np.array([_suggested(trial, factor) for factor in surface.factors]))
        study.tell(trial, surface.measure(tried[-1], noise))
    return tried[int(study.best_trial.number)]


def _suggested(trial: Any, factor: Factor) -> float:
    if isinstance(factor, Range):
        return float(trial.suggest_float(factor.name, factor.low, factor.high, log=factor.is_log))
    return float(trial.suggest_categorical(factor.name, factor.every_value().tolist()))


def _optuna(sampler: str, screen: Screen, budget: int, seed: int) -> int:
    study, space, replay = _study(sampler, seed), _SearchSpace(screen), Replay(screen, seed)
    targets = []
    for _ in range(budget):
        trial = study.ask()
        targets.append(space.suggest(trial))
        study.tell(trial, replay.measure(targets[-1]))
    return targets[int(study.best_trial.number)]


class _SearchSpace:
    """Text is categorical and a number is the rank of its level. Where the screen is not a
    full grid, a suggestion is answered by the nearest condition that exists."""

    def __init__(self, screen: Screen) -> None:
        self._levels = {name: sorted(set(column)) for name, column in screen.features.items()}
        self._ranks = {
            name: np.array([self._levels[name].index(level) for level in column])
            for name, column in screen.features.items()
        }
        self._size = screen.size

    def suggest(self, trial: Any) -> int:
        distance = np.zeros(self._size)
        for name, levels in self._levels.items():
            ranks = self._ranks[name]
            if isinstance(levels[0], str):
                distance += ranks != levels.index(trial.suggest_categorical(name, levels))
            else:
                rank = trial.suggest_int(name, 0, len(levels) - 1)
                distance += ((ranks - rank) / len(levels)) ** 2
        return int(np.argmin(distance))
