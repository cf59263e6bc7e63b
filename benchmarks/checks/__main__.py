"""Print the tables of docs/checks.md."""

import argparse
import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.calibration.families import PUBLISHED, Communities, Published
from benchmarks.checks.faults import FAULTS
from benchmarks.checks.sound import KINDS, Rng, World
from benchmarks.checks.studies import Watched


def share(hits: int, count: int) -> str:
    """With a standard error that allows for one unseen hit and miss."""
    smoothed = (hits + 1) / (count + 2)
    return f"{100 * hits / count:.1f} ± {100 * math.sqrt(smoothed * (1 - smoothed) / count):.1f}"


def warnings_in(world_of: Callable[[Rng], World], seeds: Sequence[int]) -> list[set[str]]:
    """The codes that each run ever sees. It has no stopping rule, so it is tested to its budget's end."""
    seen = []
    for seed in seeds:
        world = world_of(np.random.default_rng(seed))
        study = Watched(world.definition | {"stop_when": {}}, seed)
        study.run(world.measure, world.batch)
        seen.append(study.seen)
    return seen


def stops_in(world_of: Callable[[Rng], World], seeds: Sequence[int]) -> str:
    """How many runs stop as confident with the checks, how many without, and how many there are."""
    stops = np.zeros(2, int)
    for seed in seeds:
        for place, checks in enumerate((True, False)):
            world = world_of(np.random.default_rng(seed))
            study = Watched(world.definition, seed, checks=checks)
            if not study.campaign.plan.stop_when.asks_confidence:
                return ""
            is_confident = study.run(world.measure, world.batch).reason == "confident"
            stops[place:] += is_confident
            if not study.seen:
                break  # without the checks it would go the same way
            stops[1] -= is_confident
    return f"{stops[0]} ({stops[1]}) of {len(seeds)}"


def sound_row(name: str, seen: Sequence[set[str]], stops: str) -> str:
    counts = Counter(code for codes in seen for code in codes)
    codes = ", ".join(f"`{code}` {times}" for code, times in sorted(counts.items()))
    return f"| {name} | {len(seen):,} | {share(sum(map(bool, seen)), len(seen))} | {codes} | {stops} |"


def replayed(screen: Published | Communities, folder: Path, rng: Rng) -> World:
    trial = screen.trial(folder, int(rng.integers(2**31)))
    definition = trial.definition | {"budget": 50, "stop_when": {}}
    name_of = Watched(definition, 0).form.name
    return World(definition, lambda target: trial.measure(name_of(target)))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.checks", description=__doc__)
    parser.add_argument("words", nargs="*", metavar="WORD", help="run only the rows that hold one of these")
    parser.add_argument("--runs", type=int, default=300, help="of the quickest kinds; slower ones get fewer")
    parser.add_argument("--seed", type=int, default=400_000, help="the first seed")
    parser.add_argument("--data", type=Path, help="the folder that holds the published screens")
    parser.add_argument("--only", choices=["sound", "faults"], help="print one of the two tables")
    given = parser.parse_args()

    def is_wanted(name: str, table: str) -> bool:
        is_named = not given.words or any(word.lower() in name.lower() for word in given.words)
        return is_named and given.only in (None, table)

    def seeds(slowness: int) -> range:
        return range(given.seed, given.seed + max(given.runs // slowness, min(given.runs, 5)))

    kinds, everything = dict(KINDS), []
    for name, screen in PUBLISHED.items() if given.data else ():
        if not name.endswith(("-unbounded", "-listed")):
            kinds[f"Screen: {name}"] = (partial(replayed, screen, given.data), 30)
    print(
        "| Study | Runs | Ever warned, % | Codes | Confident stops (without checks) |\n|---|--:|--:|---|--:|"
    )
    for name, (world_of, slowness) in kinds.items():
        if is_wanted(name, "sound"):
            everything += (seen := warnings_in(world_of, seeds(slowness)))
            print(sound_row(name, seen, stops_in(world_of, seeds(15 * slowness))), flush=True)
    if everything:
        print(sound_row("All of these", everything, ""))
    print("\n| Fault | Runs | The right warning alone, % |\n|---|--:|--:|")
    for name, fault in FAULTS.items():
        if is_wanted(name, "faults"):
            found = [fault(np.random.default_rng(seed), seed) for seed in seeds(3)]
            print(f"| {name} | {len(found):,} | {share(sum(found), len(found))} |", flush=True)


if __name__ == "__main__":
    main()
