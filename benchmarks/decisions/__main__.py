"""Replay screens with each tool, and print the mean regret: python -m benchmarks.decisions --data FOLDER."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from benchmarks.decisions import synthetic, tables
from benchmarks.decisions.ours import nextmeasure
from benchmarks.decisions.peers import optuna_gp, optuna_tpe, random_choice
from benchmarks.decisions.portfolios import SET_FAMILIES, SET_TABLES, Pyoverdine, SetFamily
from benchmarks.decisions.runs import FIRST_FRESH_SEED, Runs
from benchmarks.decisions.screens import Screen

TABLES: dict[str, tables.Table | Pyoverdine] = {**tables.TABLES, **SET_TABLES}
FAMILIES: dict[str, synthetic.Family | SetFamily] = {**synthetic.FAMILIES, **SET_FAMILIES}
TOOLS: dict[str, Callable[[Screen, int, int], int]] = {
    "nextmeasure": nextmeasure,
    "nextmeasure-no-budget": partial(nextmeasure, told=False),
    "nextmeasure-kg": partial(nextmeasure, policy="kg"),
    "random": random_choice,
    "optuna-tpe": optuna_tpe,
    "optuna-gp": optuna_gp,
}


def _regret(tool: str, screen: Screen, budget: int, seed: int) -> float:
    return screen.regret(TOOLS[tool](screen, budget, seed))


def _tool_and_runs(text: str) -> tuple[str, int]:
    tool, _, runs = text.partition(":")
    if tool not in TOOLS or not runs.isdigit() or int(runs) < 2:
        raise argparse.ArgumentTypeError(f"{text!r} is not TOOL:RUNS with 2 runs or more of {list(TOOLS)}.")
    return tool, int(runs)


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.decisions", description=__doc__)
    files = ", ".join(dict.fromkeys(table.file for table in TABLES.values()))
    parser.add_argument("--data", type=Path, help=f"The folder that holds {files}.")
    parser.add_argument("--screens", nargs="+", choices=[*TABLES, *FAMILIES], help="By default, all at hand.")
    parser.add_argument("--budgets", nargs="+", type=int, default=[50])
    parser.add_argument(
        "--tools",
        nargs="+",
        type=_tool_and_runs,
        metavar="TOOL:RUNS",
        default=[("nextmeasure", 200), ("random", 200), ("optuna-tpe", 200), ("optuna-gp", 50)],
    )
    parser.add_argument("--first-seed", type=int, default=FIRST_FRESH_SEED)
    parser.add_argument("--cache", type=Path, help="A file of finished runs, to go on from.")
    arguments = parser.parse_args()
    at_hand = [name for name in TABLES if arguments.data and (arguments.data / TABLES[name].file).is_file()]
    if arguments.data and not at_hand:
        parser.error(f"--data must name a folder that holds some of {files}.")
    arguments.screens = arguments.screens or [*at_hand, *FAMILIES]
    for name in set(arguments.screens) & set(TABLES) - set(at_hand):
        parser.error(f"{name} needs --data to name a folder that holds {TABLES[name].file}.")
    return arguments


def main() -> None:
    arguments = _arguments()
    runs = Runs(arguments.cache)
    print("| Screen | Budget | Tool | Runs | Mean regret | Standard error | ms per step |")
    print("|---|---|---|---|---|---|---|")
    for name in arguments.screens:
        table = TABLES[name].read(arguments.data) if name in TABLES else None
        for budget in arguments.budgets:
            for tool, count in arguments.tools:
                seeds = range(arguments.first_seed, arguments.first_seed + count)
                regrets, seconds = np.transpose(
                    [
                        runs.result(
                            (tool, name, budget, seed),
                            partial(_regret, tool, table or FAMILIES[name].draw(seed), budget, seed),
                        )
                        for seed in tqdm(seeds, f"{name}, {tool}", leave=False, disable=None)
                    ]
                )
                error, step = regrets.std(ddof=1) / np.sqrt(count), 1000 * seconds.mean() / budget
                figures = f"{regrets.mean():.2f} | {error:.2f} | {step:.1f}"
                print(f"| {name} | {budget} | {tool} | {count} | {figures} |", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
