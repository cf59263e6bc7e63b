"""The published screens and the made-up families. Credits are in docs/decisions.md."""

import csv
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

import numpy as np

from app.engine.types import Floats
from benchmarks.calibration.trials import ScreenTrial, SurfaceTrial, Trial
from benchmarks.decisions import synthetic
from benchmarks.decisions.portfolios import SET_FAMILIES, Pyoverdine, SetFamily
from benchmarks.decisions.screens import Screen
from benchmarks.decisions.surfaces import SURFACES

_YIELD_NOISE_SD = 5.0


@dataclass(frozen=True)
class Published:
    file: str
    outcome: str
    categories: tuple[str, ...] = ()
    numbers: tuple[str, ...] = ()
    # The column that tells the members of a family apart. Runs take them in turn.
    member: str = ""
    # What a user would state. A yield also gets noise.
    bounds: tuple[float | None, float | None] | None = None
    # The sd of the added noise, as a share of the outcomes' sd.
    noise_share: float = 0.0
    sign: float = 1.0

    def trial(self, folder: Path, seed: int) -> Trial:
        screens = _screens(self, folder)
        settings = {} if self.bounds is None else {"bounds": list(self.bounds)}
        return ScreenTrial(screens[seed % len(screens)], seed, **settings)


@cache
def _screens(table: Published, folder: Path) -> list[Screen]:
    members: dict[str, dict[tuple[str | float, ...], list[float]]] = defaultdict(lambda: defaultdict(list))
    with (folder / table.file).open(newline="", encoding="utf-8-sig") as lines:
        for row in csv.DictReader(lines):
            levels = (
                *(row[name] for name in table.categories),
                *(float(row[name]) for name in table.numbers),
            )
            members[row.get(table.member, "")][levels].append(table.sign * float(row[table.outcome] or "nan"))
    screens = []
    for found in members.values():
        length = np.lcm.reduce(list(map(len, found.values())))
        readings = np.array([np.resize(values, length) for values in found.values()])
        features = dict(
            zip(table.categories + table.numbers, map(list, zip(*found, strict=True)), strict=True)
        )
        is_yield = table.outcome == "yield"
        screens.append(
            Screen(
                features, readings, _YIELD_NOISE_SD if is_yield else table.noise_share * np.nanstd(readings)
            )
        )
    return screens


@dataclass(frozen=True)
class Communities:
    table: Pyoverdine
    file = Pyoverdine.file

    def trial(self, folder: Path, seed: int) -> Trial:
        return ScreenTrial(_communities(self.table, folder), seed)


@cache
def _communities(table: Pyoverdine, folder: Path) -> Screen:
    return table.read(folder)


_PERCENT = (0.0, 100.0)
_YIELDS = {
    "direct-arylation": Published(
        "direct-arylation/experiment_index.csv",
        "yield",
        ("Base_SMILES", "Ligand_SMILES", "Solvent_SMILES"),
        ("Concentration", "Temp_C"),
    ),
    "aryl-halides": Published(
        "aryl-halides/yields.csv", "yield", ("ligand", "base", "additive"), member="aryl_halide"
    ),
    "amidation": Published(
        "amidation/yields.csv", "yield", ("activator", "base", "solvent"), member="nucleophile"
    ),
    "flow-suzuki": Published(
        "flow-suzuki/runs.csv", "yield", ("ligand",), ("res_time", "temperature", "catalyst_loading"), "case"
    ),
}
_HPLC = ("sample_loop", "additional_volume", "tubing_volume", "sample_flow", "push_speed", "wait_time")
PUBLISHED: dict[str, Published | Communities] = {
    **{name: replace(table, bounds=_PERCENT) for name, table in _YIELDS.items()},
    **{f"{name}-unbounded": table for name, table in _YIELDS.items()},
    "crossed-barrel": Published(
        "crossed-barrel/toughness.csv", "toughness", numbers=("n", "theta", "r", "t")
    ),
    "hplc": Published("hplc/peak_areas.csv", "peak_area", numbers=_HPLC, noise_share=0.1),
    "polymer-blends": Published(
        "polymer-blends/degradation.csv",
        "degradation",
        numbers=("mat_1", "mat_2", "mat_3", "mat_4"),
        noise_share=0.1,
        sign=-1.0,
    ),
    "kinase-inhibitors": Published("kinase-inhibitors/syntheses.csv", "abl1_pIC50", ("template", "alkyne")),
    "pyoverdine": Communities(Pyoverdine("generated")),
    "pyoverdine-listed": Communities(Pyoverdine("listed")),
}


def _hits(grid: synthetic.Grid, rng: np.random.Generator) -> Floats:
    """Weak main effects, and one target in twenty far above them, anywhere."""
    ground = sum(grid.effect(factor, rng) for factor in range(len(grid.sizes)))
    return np.asarray(
        0.5 * ground + rng.exponential(4, len(grid.levels)) * (rng.random(len(grid.levels)) < 0.05)
    )


def _duds(grid: synthetic.Grid, rng: np.random.Generator) -> Floats:
    """Nothing at all, but for one target in ten, anywhere."""
    size = len(grid.levels)
    return np.asarray(rng.uniform(0.3, 1, size) * (rng.permutation(size) < size / 10))


def _islands(grid: synthetic.Grid, rng: np.random.Generator) -> Floats:
    """Nothing at all, but for the sixth of the targets that the factors favour most."""
    effects = [grid.effect(factor, rng) for factor in range(len(grid.sizes))]
    ground = sum(effects) + effects[0] * effects[1] + 0.5 * rng.standard_normal(len(grid.levels))
    return np.asarray(np.maximum(ground - np.quantile(ground, 5 / 6), 0))


def _drawn(family: synthetic.Family | SetFamily, seed: int) -> Trial:
    return ScreenTrial(family.draw(seed), seed)


def _surface(name: str, seed: int) -> Trial:
    return SurfaceTrial(SURFACES[name].draw(seed), seed)


_SPARSE = {
    "hits": synthetic.Family((6, 5, 4), (), _hits, noise_sd=2.0),
    "duds": synthetic.Family((6, 4), (4,), _duds, noise_sd=2.0),
    "islands": synthetic.Family((8, 4), (4, 3), _islands, noise_sd=2.0),
}
MADE_UP: dict[str, Callable[[int], Trial]] = {
    **{name: partial(_drawn, one) for name, one in (synthetic.FAMILIES | _SPARSE | SET_FAMILIES).items()},
    **{name: partial(_surface, name) for name in SURFACES},
}
