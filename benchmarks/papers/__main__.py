"""Rerun the papers' experiments, and write one page of tables for each: python -m benchmarks.papers."""

import argparse
import inspect
import math
from collections.abc import Sequence
from pathlib import Path

from benchmarks.papers import auto, binary, checks, graph, independent, portfolio, tutorial
from benchmarks.papers.lab import Lab
from benchmarks.papers.tables import Table

PAGES = {
    "independent": ("Independent alternatives", independent),
    "graph": ("Graphs", graph),
    "portfolio": ("Portfolios", portfolio),
    "binary": ("Binary outcomes", binary),
    "tutorial": ("The optimal policy, and sampling costs", tutorial),
    "checks": ("Checks on the differences", checks),
    "auto": ("Choosing `auto`", auto),
}


def _arguments(words: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.papers", description=__doc__)
    parser.add_argument("--papers", nargs="+", choices=PAGES, default=list(PAGES), help="By default, all.")
    parser.add_argument("--scale", type=float, default=1.0, help="Multiplies every number of replications.")
    parser.add_argument("--processes", type=int, default=1, help="The figures do not depend on it.")
    parser.add_argument("--quick", action="store_true", help="Fewer problems and replications.")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--output", type=Path, default=Path("results/papers"), help="A folder for the pages.")
    parser.add_argument("--cache", type=Path, help="A folder of finished replications, to go on from.")
    arguments = parser.parse_args(words)
    for name in ("scale", "processes"):
        if not 0 < (value := getattr(arguments, name)) < math.inf:
            parser.error(f"--{name} is {value}. Give a number above 0.")
    return arguments


def _page(name: str, lab: Lab, tables: list[Table]) -> str:
    title, module = PAGES[name]
    options = f"--papers {name}" + " --quick" * lab.quick
    options += f" --scale {lab.scale:g}" * (lab.scale != 1) + f" --seed {lab.seed}" * (lab.seed != 0)
    lead = (
        f"{inspect.getdoc(module)}\n\nWritten by `python -m benchmarks.papers {options}`.\n"
        "A figure after ± is one standard error. [The papers](../papers.md) explains the results."
    )
    return "\n".join([f"# {title}\n\n{lead}\n", *(table.markdown() for table in tables)])


def main(words: Sequence[str] | None = None) -> dict[str, list[Table]]:
    arguments = _arguments(words)
    arguments.output.mkdir(parents=True, exist_ok=True)
    settings = Lab(arguments.scale, arguments.quick, arguments.seed, arguments.processes, arguments.cache)
    results: dict[str, list[Table]] = {}
    with settings.with_workers() as lab:
        for name in arguments.papers:
            results[name] = []
            for table in PAGES[name][1].tables(lab):
                print(table.markdown(), flush=True)
                results[name].append(table)
            (arguments.output / f"{name}.md").write_text(_page(name, lab, results[name]), encoding="utf-8")
    return results


if __name__ == "__main__":
    main()
