"""Numba, set up once for the few loops that cannot be vectorised."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(signature: str) -> Callable[[Function], Function]:
    """Compile at import for one signature, such as "f8(f8[::1], i8)", so that no request ever waits for it.

    The code is cached on disk and runs without the GIL. Arrays must be writable and of the stated layout.
    """

    def compile_now(function: Function) -> Function:
        options = {"nogil": True, "error_model": "numpy"}
        try:
            return cast(Function, numba.njit(signature, cache=True, **options)(function))
        except (RuntimeError, OSError):  # nowhere to write the cache
            return cast(Function, numba.njit(signature, **options)(function))

    return compile_now
