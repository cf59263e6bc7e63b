"""Published screens, read from a folder that the user names. Credits are in docs/decisions.md."""

import csv
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.decisions.screens import Screen


@dataclass(frozen=True)
class Table:
    file: str
    categories: tuple[str, ...]
    numbers: tuple[str, ...]
    outcome: str
    added_noise_sd: float

    def read(self, folder: Path) -> Screen:
        """Rows that agree in every factor are replicates of one condition."""
        readings: dict[tuple[float | str, ...], list[float]] = defaultdict(list)
        with (folder / self.file).open(newline="", encoding="utf-8-sig") as lines:
            for row in csv.DictReader(lines):
                levels: list[float | str] = [row[name] for name in self.categories]
                levels += [float(row[name]) for name in self.numbers]
                readings[tuple(levels)].append(float(row[self.outcome]))
        names = self.categories + self.numbers
        features = {name: [levels[i] for levels in readings] for i, name in enumerate(names)}
        return Screen(features, np.array(list(readings.values())), self.added_noise_sd)


TABLES = {
    "direct-arylation": Table(
        file="direct-arylation/experiment_index.csv",
        categories=("Base_SMILES", "Ligand_SMILES", "Solvent_SMILES"),
        numbers=("Concentration", "Temp_C"),
        outcome="yield",
        added_noise_sd=5.0,
    ),
    "crossed-barrel": Table(
        file="crossed-barrel/toughness.csv",
        categories=(),
        numbers=("n", "theta", "r", "t"),
        outcome="toughness",
        added_noise_sd=0.0,
    ),
}
