"""What descriptors gain over plain names: python -m benchmarks.decisions.descriptors --data FOLDER.

Regret is the best true mean less the best one among those measured, as in BayBE's and EDBO's figures.
"""

import argparse
import math
import time
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from app.engine.campaign import Campaign
from app.engine.factors.kinds import Categories, Descriptors, factor_of
from app.engine.models.features import GaussianProcessModel, KernelSettings
from app.engine.policies.registry import POLICIES
from app.engine.steering.plan import Plan
from app.engine.types import Stop
from benchmarks.decisions.described import FAMILIES, TABLES, Described
from benchmarks.decisions.ours import as_served
from benchmarks.decisions.runs import FIRST_FRESH_SEED
from benchmarks.decisions.screens import Replay, Screen

# What a study is told of its levels. None where the screen has no such thing.
INPUTS: dict[str, Callable[[Described, int], Mapping[str, Descriptors] | None]] = {
    "names": lambda described, seed: {},
    "descriptors": lambda described, seed: described.given,
    "smiles": lambda described, seed: described.computed,
    "noise": Described.noise,
}


def regret_of_best_seen(
    screen: Screen, descriptors: Mapping[str, Descriptors], budget: int, seed: int, noise_sd: float = math.nan
) -> float:
    factors = [
        Categories(name, column, descriptors[name]) if name in descriptors else factor_of(name, column)
        for name, column in screen.features.items()
    ]
    not_given = np.full(screen.size, np.nan)
    model = GaussianProcessModel(
        features=screen.features,
        factors=factors,
        kernel=KernelSettings(),
        prior_mean=not_given,
        prior_sd=not_given,
        noise_variance=np.full(screen.size, noise_sd**2),
        keys=None,
        seed=seed,
    )
    campaign = Campaign(as_served(model), Plan(seed=seed, budget=budget), POLICIES["auto"]())
    replay = Replay(screen, seed)
    while not isinstance(advice := campaign.ask(), Stop):
        campaign.tell(advice.target, replay.measure(advice.target))
    return screen.regret(max(campaign.tallies.targets, key=screen.truth.__getitem__))


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.decisions.descriptors", description=__doc__)
    parser.add_argument("--data", type=Path, help="The folder that holds direct-arylation and aryl-halides.")
    parser.add_argument("--screens", nargs="+", choices=[*TABLES, *FAMILIES], help="By default, all at hand.")
    parser.add_argument("--inputs", nargs="+", choices=list(INPUTS), default=list(INPUTS))
    parser.add_argument("--budgets", nargs="+", type=int, default=[20, 30])
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=FIRST_FRESH_SEED)
    parser.add_argument("--noise-sd", type=float, default=math.nan, help="By default, a study is told none.")
    arguments = parser.parse_args()
    files = {name: one.table.file for name, one in TABLES.items()}
    at_hand = [name for name in TABLES if arguments.data and (arguments.data / files[name]).is_file()]
    if arguments.data and not at_hand:
        parser.error(f"--data must name a folder that holds some of {sorted(set(files.values()))}.")
    arguments.screens = arguments.screens or [*at_hand, *FAMILIES]
    for name in set(arguments.screens) & set(TABLES) - set(at_hand):
        parser.error(f"{name} needs --data to name a folder that holds {files[name]}.")
    if arguments.runs < 2 or min(arguments.budgets) < 1:
        parser.error("--runs must be at least 2, and --budgets at least 1.")
    return arguments


def _figures(runs: dict[int, Described], told: str, budget: int, noise_sd: float) -> str | None:
    regrets, began = [], time.process_time()
    for seed, described in tqdm(runs.items(), told, leave=False, disable=None):
        if (descriptors := INPUTS[told](described, seed)) is None:
            return None
        regrets.append(regret_of_best_seen(described.screen, descriptors, budget, seed, noise_sd))
    error = np.std(regrets, ddof=1) / math.sqrt(len(runs))
    step = 1000 * (time.process_time() - began) / (len(runs) * budget)
    return f"{np.mean(regrets):.2f} | {error:.2f} | {step:.1f}"


def main() -> None:
    arguments = _arguments()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.runs)
    print("| Screen | Budget | Levels have | Runs | Mean regret | Standard error | ms per step |")
    print("|---|---|---|---|---|---|---|")
    for name in arguments.screens:
        members = TABLES[name].read(arguments.data) if name in TABLES else []
        runs = {
            seed: members[seed % len(members)] if members else FAMILIES[name].draw(seed) for seed in seeds
        }
        for budget in arguments.budgets:
            for told in arguments.inputs:
                if figures := _figures(runs, told, budget, arguments.noise_sd):
                    print(f"| {name} | {budget} | {told} | {len(runs)} | {figures} |", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
