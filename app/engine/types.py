"""The engine's small shared types."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Keys: TypeAlias = NDArray[np.uint64]

# An entry's place in the definition; for a generated portfolio, its items' places in rising order.
Target: TypeAlias = int | tuple[int, ...]
# Several targets as one array with a row each: places in a list, or for sets of items a flag per item.
Points: TypeAlias = NDArray[Any]


class Notice(NamedTuple):
    """A warning that travels with the advice."""

    code: str
    message: str


class Stop(NamedTuple):
    """Why nothing is recommended."""

    reason: str
    detail: str


class Pick(NamedTuple):
    """A position to measure, one sentence on why, and whether the search for it was exact."""

    position: int
    reason: str
    exact: bool = True
