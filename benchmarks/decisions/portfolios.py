"""Screens of portfolios: one published, and families of made-up ones. Each item is a feature of 0 or 1."""

import csv
import itertools
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.decisions.screens import Form, Screen

Floats = NDArray[np.float64]
TRUTH_SD, NOISE_SD = 10.0, 3.0


def _every_set(items: int, fewest: int, most: int) -> Floats:
    sets = np.array(list(itertools.product((0.0, 1.0), repeat=items)))
    return np.asarray(sets[(fewest <= sets.sum(axis=1)) & (sets.sum(axis=1) <= most)])


def _screen(sets: Floats, readings: Floats, noise_sd: float, form: Form) -> Screen:
    features = {f"item {place}": column.tolist() for place, column in enumerate(sets.T)}
    return Screen(features, readings, noise_sd, form)


def _items_and_pairs(sets: Floats) -> Floats:
    first, second = np.triu_indices(sets.shape[1])
    return np.column_stack([np.ones(len(sets)), sets[:, first] * sets[:, second]])


@dataclass(frozen=True)
class Pyoverdine:
    """Communities of up to 8 bacterial strains. The generated form also allows those that were not grown.

    Item and pair effects fitted to the table answer for these, give or take the replicates' sd.
    """

    form: Form
    file = "pyoverdine/pyoverdine_training_set.csv"
    _files = (file, "pyoverdine/pyoverdine_test_set.csv")

    def read(self, folder: Path) -> Screen:
        found: dict[tuple[float, ...], list[float]] = defaultdict(list)
        for file in self._files:
            with (folder / file).open(newline="") as lines:
                for row in csv.DictReader(lines):
                    held = tuple(float(cell) for name, cell in row.items() if name.startswith("sp_"))
                    found[held] += [float(cell) for name, cell in row.items() if name.startswith("function")]
        tabled = {held: values for held, values in found.items() if any(held)}
        if self.form == "generated":
            tabled = _fitted(tabled) | tabled
        # Repeated to a common length, which leaves the chance of each replicate as it was.
        length = np.lcm.reduce([len(values) for values in tabled.values()])
        readings = np.array([np.resize(values, length) for values in tabled.values()])
        return _screen(np.array(list(tabled)), readings, 0.0, self.form)


def _fitted(tabled: dict[tuple[float, ...], list[float]]) -> dict[tuple[float, ...], list[float]]:
    known, means = np.array(list(tabled)), [np.mean(values) for values in tabled.values()]
    sets = _every_set(known.shape[1], 1, known.shape[1])
    fitted = _items_and_pairs(sets) @ np.linalg.lstsq(_items_and_pairs(known), means)[0]
    sd = np.sqrt(np.mean([np.var(values, ddof=1) for values in tabled.values()]))
    return {tuple(held): [mean - sd, mean + sd] for held, mean in zip(sets.tolist(), fitted, strict=True)}


def _standard(values: Floats) -> Floats:
    return np.asarray((values - values.mean()) / values.std())


def _sums(sets: Floats, rng: np.random.Generator) -> Floats:
    return _standard(sets @ rng.standard_normal(sets.shape[1]))


def _pairs(sets: Floats, rng: np.random.Generator) -> Floats:
    centred, effects = sets - sets.mean(), np.triu(rng.standard_normal((sets.shape[1],) * 2), 1)
    return _sums(sets, rng) + 0.8 * _standard(((centred @ effects) * centred).sum(axis=1))


def _saturating(sets: Floats, rng: np.random.Generator) -> Floats:
    """Each item helps less as the others already do, and each has a price."""
    strength, price = rng.lognormal(-1, 0.8, sets.shape[1]), rng.uniform(0, 0.12, sets.shape[1])
    return np.asarray(1 - np.exp(-sets @ strength) - sets @ price)


def _rugged(sets: Floats, rng: np.random.Generator) -> Floats:
    """Kauffman's NK landscape: each item's part depends freely on whether it and two others are held."""
    count, total = sets.shape[1], np.zeros(len(sets))
    for item in range(count):
        linked = [item, *rng.choice(np.delete(np.arange(count), item), 2, replace=False)]
        total += rng.standard_normal(8)[(sets[:, linked] @ [1, 2, 4]).astype(int)]
    return total


def _blends(sets: Floats, rng: np.random.Generator) -> Floats:
    shares = sets / sets.sum(axis=1, keepdims=True)
    return _standard(shares @ rng.standard_normal(sets.shape[1])) + 0.3 * _pairs(sets, rng)


@dataclass(frozen=True)
class SetFamily:
    items: int
    fewest: int
    most: int
    shape: Callable[[Floats, np.random.Generator], Floats]
    # How many of the sets are listed, at random. By default all are generated.
    listed: int | None = None

    def draw(self, seed: int) -> Screen:
        rng, sets = np.random.default_rng(seed), _every_set(self.items, self.fewest, self.most)
        if self.listed is not None:
            sets = rng.choice(sets, self.listed, replace=False)
        truth = TRUTH_SD * _standard(self.shape(sets, rng))
        return _screen(sets, truth[:, None], NOISE_SD, "generated" if self.listed is None else "listed")


SET_TABLES = {"pyoverdine": Pyoverdine("generated"), "pyoverdine-listed": Pyoverdine("listed")}
SET_FAMILIES = {
    "sums": SetFamily(12, 4, 4, _sums),
    "sums-any-size": SetFamily(9, 1, 9, _sums),
    "pairs": SetFamily(12, 4, 4, _pairs),
    "saturating": SetFamily(9, 1, 9, _saturating),
    "rugged": SetFamily(9, 1, 9, _rugged),
    "blends": SetFamily(9, 1, 9, _blends),
    "pairs-listed": SetFamily(15, 2, 6, _pairs, listed=300),
    # 12,870 sets, which are searched and not listed.
    "pairs-searched": SetFamily(16, 8, 8, _pairs),
}
