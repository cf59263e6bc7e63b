"""Randomness from the seed alone, and ties broken by it, never by input order."""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.engine.numerics.compiled import compiled
from app.engine.types import Floats, Ints, Keys

# Scores this close, relative, are tied, so that a cached and a rebuilt belief agree.
TOLERANCE = 1e-9


def generator(seed: int, purpose: str, *counts: int) -> np.random.Generator:
    """A random stream fixed by the study's seed, what it is for, and how far the study has come."""
    return np.random.default_rng([seed % 2**64, zlib.crc32(purpose.encode()), *counts])


def keys_for(ids: Sequence[str]) -> Keys:
    """A hash of each id. Ties are broken by these, so that the order of the list changes nothing."""
    return np.fromiter(map(zlib.crc32, map(str.encode, ids)), np.uint64, len(ids))


def keys_of_rows(rows: Floats) -> Keys:
    """A hash of each row of numbers."""
    return _hashed(np.ascontiguousarray(rows + 0.0).view(np.uint64))


def priorities(keys: Keys, seed: int, step: int = 0) -> Keys:
    """A random rank for each key."""
    return _ranks(np.require(keys, np.uint64, ["C", "W"]), _salt(seed, step))


def _salt(seed: int, step: int) -> np.uint64:
    return np.uint64(zlib.crc32(f"{seed}/{step}".encode()) * 0x9E3779B97F4A7C15 % 2**64)


@compiled("u8[::1](u8[::1], u8)")
def _ranks(keys: Keys, salt: np.uint64) -> Keys:
    """Scrambles the keys, by the last step of the SplitMix64 generator."""
    ranks = np.empty_like(keys)
    for index in range(len(keys)):
        mixed = keys[index] + salt
        mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        ranks[index] = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return ranks


@compiled("u8[::1](u8[:, ::1])")
def _hashed(rows: Keys) -> Keys:
    keys = np.zeros(len(rows), np.uint64)
    for column in range(rows.shape[1]):
        keys = _ranks(keys ^ rows[:, column], np.uint64(0x9E3779B97F4A7C15))
    return keys


def tied_for_top(scores: Floats, *, logarithms: bool = False) -> Ints:
    """The places of the largest score, which is not NaN, and of those that equal it but for rounding."""
    top = float(scores.max())
    scale = max(abs(top), 1.0) if logarithms else abs(top)
    return np.flatnonzero(scores >= top - (TOLERANCE * scale if math.isfinite(top) else 0.0))


@dataclass(frozen=True)
class Ties:
    """Picks among positions whose scores are equal."""

    keys: Keys
    seed: int
    step: int = 0

    def any_of(self, positions: Ints) -> int:
        if len(positions) == 1:
            return int(positions[0])
        return int(positions[priorities(self.keys[positions], self.seed, self.step).argmin()])

    def largest(self, scores: Floats, positions: Ints | None = None, *, logarithms: bool = False) -> int:
        """The position with the largest score. `scores[i]` is not NaN, and belongs to `positions[i]` or i."""
        tied = tied_for_top(scores, logarithms=logarithms)
        return self.any_of(tied if positions is None else positions[tied])


def largest(scores: Floats, ranks: Keys, count: int) -> Ints:
    """The places of the `count` largest scores, with ties going to the lowest rank."""
    places = np.flatnonzero(scores >= np.partition(scores, -count)[-count])
    return places[np.lexsort((ranks[places], -scores[places]))[:count]]
