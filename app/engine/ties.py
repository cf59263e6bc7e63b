"""Randomness from the seed alone, and ties broken by it, never by input order."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.engine.types import Floats, Ints, Keys

# Scores this close, relative, are tied, so that a cached and a rebuilt belief agree.
TOLERANCE = 1e-9


def generator(seed: int, purpose: str, *counts: int) -> np.random.Generator:
    """A random stream fixed by the study's seed, what it is for, and how far the study has come."""
    return np.random.default_rng([seed % 2**64, zlib.crc32(purpose.encode()), *counts])


def keys_for(ids: Sequence[str]) -> Keys:
    """A hash of each id. It follows the target wherever it stands in the list."""
    return np.fromiter(map(zlib.crc32, map(str.encode, ids)), np.uint64, len(ids))


def priorities(keys: Keys, seed: int, step: int = 0) -> Keys:
    """A random rank for each key (the SplitMix64 finaliser)."""
    salt = zlib.crc32(f"{seed}/{step}".encode()) * 0x9E3779B97F4A7C15 % 2**64
    mixed = keys + np.uint64(salt)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed ^= mixed >> np.uint64(shift)
        mixed *= np.uint64(factor)
    return mixed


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
        top = float(scores.max())
        scale = max(abs(top), 1.0) if logarithms else abs(top)
        slack = TOLERANCE * scale if np.isfinite(top) else 0.0
        tied = np.flatnonzero(scores >= top - slack)
        return self.any_of(tied if positions is None else positions[tied])
