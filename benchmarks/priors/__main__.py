"""Holds what studies of plain lists claim against the truth, with each remedy and without it."""

import argparse

import numpy as np
from threadpoolctl import threadpool_limits

from app.engine.types import Floats
from benchmarks.decisions.runs import FIRST_FRESH_SEED
from benchmarks.priors.works import FIGURES, WORKS


def _cell(column: Floats) -> str:
    known = column[~np.isnan(column)]
    if len(known) < 2:
        return ""
    return f"{known.mean():.3g} ± {known.std(ddof=1) / np.sqrt(len(known)):.2g}"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.priors", description=__doc__)
    parser.add_argument("--works", nargs="+", choices=list(WORKS), default=list(WORKS))
    parser.add_argument("--tools", nargs="+", help="By default, all that a work compares.")
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=FIRST_FRESH_SEED)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.runs)
    print("| Work | Tool |", " | ".join(FIGURES), "|\n" + "|---" * (2 + len(FIGURES)) + "|")
    for name in arguments.works:
        for tool in (tool for tool in WORKS[name].tools if tool in (arguments.tools or [tool])):
            columns = np.array([WORKS[name].run(tool, seed) for seed in seeds], np.float64).T
            print(f"| {name} | {tool} |", " | ".join(map(_cell, columns)), "|", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
