"""The one way that hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from creditxl_core.numerics.kernel_cache import KernelCache

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use and cache it on disk.

    There is no fast-math and no threading, so the same inputs give the same bits. Division by zero gives an infinity,
    as in numpy, which the caller refuses.
    """
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    compiled._cache = KernelCache(function)  # what numba's own cache=True does, with its own class
    return cast(_Function, compiled)
