"""Print the tables of docs/checks.md."""

import argparse
import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.checks.faults import FAULTS
from benchmarks.checks.sound import KINDS, Rng, World
from benchmarks.checks.studies import Watched
from benchmarks.decisions.screens import Replay, Screen
from benchmarks.decisions.tables import TABLES


def share(hits: int, count: int) -> str:
    """With a standard error that allows for one unseen hit and miss."""
    smoothed = (hits + 1) / (count + 2)
    return f"{100 * hits / count:.1f} ± {100 * math.sqrt(smoothed * (1 - smoothed) / count):.1f}"


def sound_row(name: str, world_of: Callable[[Rng], World], seeds: Sequence[int]) -> str:
    warned, stopped, unchecked, codes = 0, 0, 0, Counter[str]()
    for seed in seeds:
        world = world_of(np.random.default_rng(seed))
        study = Watched(world.definition, seed)
        is_confident = study.run(world.measure, world.batch).reason == "confident"
        stopped += is_confident
        if study.seen:
            world = world_of(np.random.default_rng(seed))
            stop = Watched(world.definition, seed, checks=False).run(world.measure, world.batch)
            is_confident, warned = stop.reason == "confident", warned + 1
            codes.update(study.seen)
        unchecked += is_confident
    seen, count = ", ".join(f"{code} {times}" for code, times in sorted(codes.items())), len(seeds)
    stops = f"{100 * stopped / count:.0f} | {100 * unchecked / count:.0f}"
    return f"| {name} | {count:,} | {share(warned, count)} | {stops} | {seen} |"


def replayed(screen: Screen, rng: Rng) -> World:
    rows = zip(*screen.features.values(), strict=True)
    entries = [
        {"id": str(at), "features": dict(zip(screen.features, row, strict=True))}
        for at, row in enumerate(rows)
    ]
    definition = {"alternatives": entries, "budget": 50, "stop_when": {}}
    return World(definition, Replay(screen, int(rng.integers(2**31))).measure)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.checks", description=__doc__)
    parser.add_argument("words", nargs="*", metavar="WORD", help="run only the rows that hold one of these")
    parser.add_argument("--runs", type=int, default=1000, help="of the quickest kinds; slower ones get fewer")
    parser.add_argument("--seed", type=int, default=100_000, help="the first seed")
    parser.add_argument("--data", type=Path, help="the folder that holds the published screens")
    parser.add_argument("--only", choices=["sound", "faults"], help="print one of the two tables")
    given = parser.parse_args()

    def is_wanted(name: str, table: str) -> bool:
        is_named = not given.words or any(word.lower() in name.lower() for word in given.words)
        return is_named and given.only in (None, table)

    def seeds(slowness: int) -> range:
        return range(given.seed, given.seed + max(given.runs // slowness, 1))

    kinds = dict(KINDS)
    for name, table in TABLES.items() if given.data else ():
        kinds[f"Screen: {name}"] = (partial(replayed, table.read(given.data)), 20)
    print("| Study | Runs | Ever warned, % | Confident stops, % | Without checks, % | Codes |")
    print("|---|--:|--:|--:|--:|---|")
    for name, (world_of, slowness) in kinds.items():
        if is_wanted(name, "sound"):
            print(sound_row(name, world_of, seeds(slowness)), flush=True)
    print("\n| Fault | Runs | The right warning alone, % |\n|---|--:|--:|")
    for name, fault in FAULTS.items():
        if is_wanted(name, "faults"):
            found = [fault(np.random.default_rng(seed), seed) for seed in seeds(5)]
            print(f"| {name} | {len(found):,} | {share(sum(found), len(found))} |", flush=True)


if __name__ == "__main__":
    main()
