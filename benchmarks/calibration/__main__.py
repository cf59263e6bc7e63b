"""Hold claims against the truth: python -m benchmarks.calibration [claims | stops] --data FOLDER."""

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from app.engine.types import Floats
from benchmarks.calibration.claims import Claims, Run
from benchmarks.calibration.families import MADE_UP, PUBLISHED
from benchmarks.calibration.trials import Trial
from benchmarks.decisions.runs import FIRST_FRESH_SEED

Family = Callable[[int], Trial]
_RESAMPLES = 1_000


def _with_error(values: Floats) -> str:
    values = values[~np.isnan(values)]
    return (
        f"{values.mean():.2f} ± {values.std(ddof=1) / np.sqrt(len(values)):.2f}" if len(values) > 1 else "-"
    )


def _ratio(claimed: Floats, actual: Floats) -> str:
    """Of the means, with an error from resampling the runs."""
    rows = np.random.default_rng(0).integers(len(claimed), size=(_RESAMPLES, len(claimed)))
    if (actual[rows].mean(axis=1) == 0).mean() > 0.05:
        return "-"
    with np.errstate(divide="ignore"):
        low, high = np.quantile(claimed[rows].mean(axis=1) / actual[rows].mean(axis=1), [0.16, 0.84])
    return f"{claimed.mean() / actual.mean():.2f} ± {(high - low) / 2:.2f}"


def claims(family: Family, seeds: range, budgets: list[int]) -> Iterator[str]:
    """Runs take the budgets in turn, and each member of a family meets them all."""
    found = []
    for seed in seeds:
        run = Run(family(seed // len(budgets)), seed, budget=budgets[seed % len(budgets)])
        run.finish()
        found.append(run.claims())
    each = Claims(*np.transpose(found).astype(np.float64))
    yield from (f"{each.claimed_regret.mean():.2f}", f"{each.regret.mean():.2f}")
    yield _ratio(each.claimed_regret, each.regret)
    yield from (f"{each.claimed_best.mean():.2f}", *map(_with_error, each[3:]))


def stops(family: Family, seeds: range, budgets: list[int], asked: float) -> Iterator[str]:
    """`asked` is the regret that a study may stop at, in sds of the true values."""
    regrets, counts = [], []
    for seed in seeds:
        trial = family(seed)
        run = Run(trial, seed, budget=max(budgets), stop_when={"expected_regret": asked * trial.sd})
        if run.finish().reason == "confident":
            regrets.append(run.regret / (asked * trial.sd))
            counts.append(len(run.results))
    yield f"{len(counts)} of {len(seeds)}"
    yield from (f"{np.mean(counts):.0f}" if counts else "-", _with_error(np.array(regrets)))


_HEADINGS = {
    "claims": "Claimed regret | Actual | Ratio | Claimed best | Is best | Best held | Untried held",
    "stops": "Stopped | Measurements | Regret over that asked",
}


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.calibration", description=__doc__)
    files = ", ".join(dict.fromkeys(table.file for table in PUBLISHED.values()))
    parser.add_argument("work", nargs="?", choices=_HEADINGS, default="claims")
    parser.add_argument("--data", type=Path, help=f"The folder that holds {files}.")
    parser.add_argument(
        "--families", nargs="+", choices=[*PUBLISHED, *MADE_UP], help="By default, all at hand."
    )
    parser.add_argument("--budgets", nargs="+", type=int, help="20 and 40 by default, and 60 for stops.")
    parser.add_argument("--runs", type=int, default=60)
    parser.add_argument("--asked", type=float, default=0.3, help="For stops, in sds of the true values.")
    parser.add_argument("--first-seed", type=int, default=2 * FIRST_FRESH_SEED)
    arguments = parser.parse_args()
    at_hand = [
        name for name, one in PUBLISHED.items() if arguments.data and (arguments.data / one.file).is_file()
    ]
    arguments.families = arguments.families or [*at_hand, *MADE_UP]
    for name in set(arguments.families) & set(PUBLISHED) - set(at_hand):
        parser.error(f"{name} needs --data to name a folder that holds {PUBLISHED[name].file}.")
    return arguments


def main() -> None:
    arguments = _arguments()
    seeds, heading = (
        range(arguments.first_seed, arguments.first_seed + arguments.runs),
        _HEADINGS[arguments.work],
    )
    print(f"| Family | {heading} |\n|---|{'--:|' * (heading.count('|') + 1)}")
    for name in arguments.families:
        family = partial(PUBLISHED[name].trial, arguments.data) if name in PUBLISHED else MADE_UP[name]
        if arguments.work == "claims":
            cells = claims(family, seeds, arguments.budgets or [20, 40])
        else:
            cells = stops(family, seeds, arguments.budgets or [60], arguments.asked)
        print(f"| `{name}` | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
