"""Replay studies whose outcomes are not one plain number: python -m benchmarks.outcomes --data FOLDER."""

import argparse
import json
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from app.engine.types import Floats
from benchmarks.decisions import tables
from benchmarks.decisions.runs import FIRST_FRESH_SEED
from benchmarks.outcomes import botched, costs, failures


class Work(NamedTuple):
    # From the data's folder, the tool, the budget and the seed, to the figures.
    run: Callable[[Path, str, int, int], Floats]
    budget: int
    tools: tuple[str, ...]
    figures: tuple[str, ...]
    # The file that it needs, if any.
    file: str = ""


_costed, _kinase = cache(costs.CostedScreen), cache(failures.Kinase)
_ARYLATION = tables.TABLES["direct-arylation"]
_arylation = cache(_ARYLATION.read)
_PEERS, _WORST, _CLEAN = (
    ("nextmeasure", "optuna-tpe", "optuna-gp"),
    ("nextmeasure", "worst-value"),
    (*botched.SHARES,),
)
_FAILED = ("regret", "failed runs")


def _family(file: str, categories: tuple[str, ...], budget: int) -> Work:
    """Runs take the screens of its first category in turn."""
    members = cache(partial(botched.members, tables.Table(file, categories, (), "yield", 5.0)))

    def run(folder: Path, tool: str, budget: int, seed: int) -> Floats:
        return botched.regret(members(folder)[seed % len(members(folder))], tool, budget, seed)

    return Work(run, budget, _CLEAN, ("regret",), file)


WORKS = {
    "front": Work(
        lambda folder, *rest: costs.front_missed(_costed(folder), *rest),
        40,
        _PEERS,
        ("% missed by the front", "% missed by all measured"),
        costs.FILE,
    ),
    "limit": Work(
        lambda folder, *rest: costs.limited_regret(_costed(folder), *rest),
        40,
        _PEERS,
        ("regret", "% over the limit"),
        costs.FILE,
    ),
    "edge": Work(
        lambda _, tool, budget, seed: failures.regret_and_failures(failures.Edge(seed), tool, budget, seed),
        40,
        _WORST,
        _FAILED,
    ),
    "kinase": Work(
        lambda folder, *rest: failures.regret_and_failures(_kinase(folder), *rest),
        30,
        _WORST,
        _FAILED,
        failures.KINASE_FILE,
    ),
    "botched-arylation": Work(
        lambda folder, *rest: botched.regret(_arylation(folder), *rest),
        50,
        _CLEAN,
        ("regret",),
        _ARYLATION.file,
    ),
    "botched-arylation-clipped": Work(
        lambda folder, *rest: botched.regret(_arylation(folder), *rest, clipped=True),
        50,
        _CLEAN,
        ("regret",),
        _ARYLATION.file,
    ),
    "botched-aryl-halides": _family(
        "aryl-halides/yields.csv", ("aryl_halide", "ligand", "base", "additive"), 40
    ),
    "botched-amidation": _family("amidation/yields.csv", ("nucleophile", "activator", "base", "solvent"), 30),
}


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.outcomes", description=__doc__)
    files = ", ".join(dict.fromkeys(work.file for work in WORKS.values() if work.file))
    parser.add_argument("--data", type=Path, help=f"The folder that holds {files}.")
    parser.add_argument("--works", nargs="+", choices=list(WORKS), help="By default, all at hand.")
    parser.add_argument("--tools", nargs="+", help="By default, all that a work compares.")
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=FIRST_FRESH_SEED)
    parser.add_argument("--cache", type=Path, help="A file of finished runs, to go on from.")
    arguments = parser.parse_args()
    at_hand = [
        name
        for name, work in WORKS.items()
        if not work.file or (arguments.data and (arguments.data / work.file).is_file())
    ]
    arguments.works = arguments.works or at_hand
    for name in set(arguments.works) - set(at_hand):
        parser.error(f"{name} needs --data to name a folder that holds {WORKS[name].file}.")
    if arguments.runs < 2:
        parser.error("--runs must be at least 2, for a standard error.")
    return arguments


def main() -> None:
    arguments = _arguments()
    lines = arguments.cache.read_text().splitlines() if arguments.cache and arguments.cache.exists() else []
    done = {tuple(key): figures for key, figures in map(json.loads, lines)}
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.runs)
    print("| Work | Tool | Runs | Figure | Mean | Standard error |\n|---|---|---|---|---|---|")
    for name in arguments.works:
        work = WORKS[name]
        for tool in (tool for tool in work.tools if tool in (arguments.tools or work.tools)):
            for seed in tqdm(seeds, f"{name}, {tool}", leave=False, disable=None):
                if (key := (name, tool, seed)) not in done:
                    done[key] = work.run(arguments.data, tool, work.budget, seed).tolist()
                    if arguments.cache:
                        with arguments.cache.open("a") as file:
                            print(json.dumps([key, done[key]]), file=file)
            columns = np.transpose([done[name, tool, seed] for seed in seeds])
            for figure, column in zip(work.figures, columns, strict=True):
                error = column.std(ddof=1) / np.sqrt(len(column))
                print(
                    f"| {name} | {tool} | {len(column)} | {figure} | {column.mean():.2f} | {error:.2f} |",
                    flush=True,
                )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
