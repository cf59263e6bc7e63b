"""Made-up surfaces over ranges, against Optuna's samplers: python -m benchmarks.decisions.ranges."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from app.engine.types import Floats
from benchmarks.decisions.ours import nextmeasure_on_surface
from benchmarks.decisions.peers import optuna_on_surface
from benchmarks.decisions.runs import FIRST_FRESH_SEED, Runs
from benchmarks.decisions.surfaces import SURFACES, Surface

TOOLS: dict[str, Callable[[Surface, int, int], Floats]] = {
    "nextmeasure": nextmeasure_on_surface,
    "optuna-gp": partial(optuna_on_surface, "GPSampler"),
    "optuna-tpe": partial(optuna_on_surface, "TPESampler"),
}
_RESAMPLES = 1000


def _regret(tool: str, surface: Surface, budget: int, seed: int) -> float:
    return surface.regret(TOOLS[tool](surface, budget, seed))


def ratio(regrets: Floats) -> tuple[float, float]:
    """Of our mean regret to the better peer's, and its bootstrap error. Over families, the geometric mean.

    `regrets` is (families, tools, runs).
    """
    count = regrets.shape[2]
    resamples = np.vstack(
        [np.arange(count), np.random.default_rng(0).integers(count, size=(_RESAMPLES, count))]
    )
    means = regrets[:, :, resamples].mean(axis=3)
    ratios = np.exp(np.log(means[:, 0] / means[:, 1:].min(axis=1)).mean(axis=0))
    return float(ratios[0]), float(ratios[1:].std())


def _row(name: str, regrets: Floats) -> str:
    by_run = regrets.mean(axis=0)
    figures = [(one.mean(), one.std(ddof=1) / np.sqrt(len(one))) for one in by_run] + [ratio(regrets)]
    return f"| {name} | {' | '.join(f'{mean:.2f} ± {error:.2f}' for mean, error in figures)} |"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.decisions.ranges", description=__doc__)
    parser.add_argument("--surfaces", nargs="+", choices=SURFACES, default=list(SURFACES))
    parser.add_argument("--runs", type=int, default=40, help="For each tool on each family.")
    parser.add_argument("--budget", type=int, default=40)
    parser.add_argument("--first-seed", type=int, default=FIRST_FRESH_SEED)
    parser.add_argument("--cache", type=Path, help="A file of finished runs, to go on from.")
    given = parser.parse_args()
    runs, regrets = Runs(given.cache), np.empty((len(given.surfaces), len(TOOLS), given.runs))
    print("| Family | Nextmeasure | Optuna GP | Optuna TPE | Ratio to the better |\n|---|---|---|---|---|")
    for name, own in zip(given.surfaces, regrets, strict=True):
        for run in tqdm(range(given.runs), name, leave=False, disable=None):
            seed = given.first_seed + run
            surface = SURFACES[name].draw(seed)
            for row, tool in zip(own, TOOLS, strict=True):
                work = partial(_regret, tool, surface, given.budget, seed)
                row[run] = runs.result((tool, name, given.budget, seed), work)[0]
        print(_row(f"`{name}`", own[None]), flush=True)
    print(_row("All", regrets))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
