"""Numba, set up once for the few loops that cannot be vectorised."""

import inspect
import sys
import zlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(signature: str) -> Callable[[Function], Function]:
    """Compile at import for one signature, such as "f8(f8[::1], i8)", so that no request ever waits for it.

    The code is cached on disk and runs without the GIL. Arrays must be writable and of the stated layout.
    """

    def compile_now(function: Function) -> Function:
        function.__qualname__ += _mark_of_callees(function)
        options = {"nogil": True, "error_model": "numpy"}
        try:
            return cast(Function, numba.njit(signature, cache=True, **options)(function))
        except (RuntimeError, OSError):  # nowhere to write the cache
            return cast(Function, numba.njit(signature, **options)(function))

    return compile_now


def _mark_of_callees(function: Callable[..., Any]) -> str:
    """A hash of the other files whose compiled functions this one calls.

    Numba's cache includes those functions, but does not notice when their files change. It finds cached code
    by the function's name, so the hash is added to that name.
    """
    called = (getattr(function.__globals__.get(name), "py_func", None) for name in function.__code__.co_names)
    sources = [
        callee.__qualname__ + inspect.getsource(sys.modules[callee.__module__])
        for callee in called
        if callee is not None
        and (callee.__module__ != function.__module__ or callee.__qualname__ != callee.__name__)
    ]
    return f"_{zlib.crc32(''.join(sources).encode()):08x}" if sources else ""
