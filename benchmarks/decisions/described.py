"""Screens whose categories have descriptors: published ones, and made-up families."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from app.engine.factors.kinds import Descriptors
from app.studies.definition.molecules import descriptors_of
from benchmarks.decisions.screens import Screen
from benchmarks.decisions.synthetic import TRUTH_SD, Floats, Grid
from benchmarks.decisions.tables import Table

NOISE_DESCRIPTORS = 100


@dataclass(frozen=True)
class Described:
    screen: Screen
    # By factor: the descriptors that come with the screen, and those of its SMILES.
    given: Mapping[str, Descriptors]
    computed: Mapping[str, Descriptors] | None = None

    def noise(self, seed: int) -> dict[str, Descriptors]:
        """Descriptors that say nothing, for the same factors."""
        rng = np.random.default_rng([seed, NOISE_DESCRIPTORS])
        levels = {name: sorted(set(self.screen.features[name])) for name in self.given}
        return {
            name: _named(some, rng.standard_normal((len(some), NOISE_DESCRIPTORS)))
            for name, some in levels.items()
        }


@dataclass(frozen=True)
class DescribedTable:
    """Beside the table lies `FACTOR_descriptors.csv`, with the columns `level`, `smiles` and then numbers."""

    table: Table
    # A category whose levels are not chosen: each is a screen of its own.
    split_by: str | None = None

    def read(self, folder: Path) -> list[Described]:
        screen, given, computed = self.table.read(folder), {}, {}
        for name in self.table.categories:
            if name == self.split_by:
                continue
            file = (folder / self.table.file).with_name(f"{name}_descriptors.csv")
            with file.open(newline="", encoding="utf-8-sig") as lines:
                rows = {row.pop("level"): row for row in csv.DictReader(lines)}
            computed[name] = descriptors_of({level: row.pop("smiles") for level, row in rows.items()}, name)
            given[name] = {
                level: {label: float(cell) if cell else None for label, cell in row.items()}
                for level, row in rows.items()
            }
        return [Described(one, given, computed) for one in self._members(screen)]

    def _members(self, screen: Screen) -> list[Screen]:
        if self.split_by is None:
            return [screen]
        others = {name: np.array(column) for name, column in screen.features.items()}
        member = others.pop(self.split_by)
        return [
            replace(
                screen,
                features={name: column[member == level].tolist() for name, column in others.items()},
                readings=screen.readings[member == level],
            )
            for level in np.unique(member)
        ]


@dataclass(frozen=True)
class Library:
    """Many levels, of which a few descriptors explain most, beside plain categories and numbers."""

    levels: int
    informative: int
    idle: int
    # If set, there are this many descriptors, each a noisy mix of the others, which stay hidden.
    mixes: int = 0
    noise_sd: float = 1.0
    # The levels of each further category, and of each further number.
    others: tuple[tuple[int, ...], tuple[int, ...]] = ((3,), (4,))

    def draw(self, seed: int) -> Described:
        rng, grid = np.random.default_rng(seed), Grid((self.levels, *self.others[0]), self.others[1])
        table = rng.standard_normal((self.levels, self.informative + self.idle))
        causes = table[:, : self.informative]
        effect = _waves(causes, rng) + 0.25 * rng.standard_normal(self.levels)
        conditions = sum(grid.effect(factor, rng) for factor in range(1, grid.levels.shape[1]))
        jointly = _waves(causes, rng)[grid.levels[:, 0]] * grid.effect(2, rng)
        truth = effect[grid.levels[:, 0]] + 0.4 * conditions + 0.3 * jointly
        truth = TRUTH_SD * (truth - truth.mean()) / truth.std()
        if self.mixes:
            table = table @ rng.standard_normal((table.shape[1], self.mixes))
            table += rng.standard_normal(table.shape)
        names = [f"level {level}" for level in range(self.levels)]
        return Described(Screen(grid.features(), truth[:, None], self.noise_sd), {"x0": _named(names, table)})


def _waves(causes: Floats, rng: np.random.Generator) -> Floats:
    """A smooth function with sd 1, whose length scale is about 1.5 sds of each cause."""
    frequencies = rng.standard_normal((causes.shape[1], 40)) / 1.5
    waves = np.cos(causes @ frequencies + rng.uniform(0, 2 * np.pi, 40)).sum(axis=1)
    return np.asarray((waves - waves.mean()) / waves.std())


def _named(levels: list[str], table: Floats) -> Descriptors:
    labels = [f"d{column}" for column in range(table.shape[1])]
    return {
        level: dict(zip(labels, row, strict=True)) for level, row in zip(levels, table.tolist(), strict=True)
    }


_ARYLATION = Table(
    file="direct-arylation/yield_and_cost.csv",
    categories=("base", "ligand", "solvent"),
    numbers=("concentration", "temperature"),
    outcome="yield",
    added_noise_sd=0.0,
)
_HALIDES = Table(
    file="aryl-halides/yields.csv",
    categories=("aryl_halide", "ligand", "base", "additive"),
    numbers=(),
    outcome="yield",
    added_noise_sd=0.0,
)
TABLES = {
    "direct-arylation": DescribedTable(_ARYLATION),
    "aryl-halides": DescribedTable(_HALIDES),
    "each-aryl-halide": DescribedTable(_HALIDES, split_by="aryl_halide"),
}
FAMILIES = {
    "few": Library(levels=60, informative=3, idle=0),
    "among-idle": Library(levels=120, informative=2, idle=20),
    "mixed": Library(levels=200, informative=2, idle=2, mixes=200),
    "many-factors": Library(levels=10, informative=2, idle=4, others=((3, 3), (3, 3, 3))),
}
