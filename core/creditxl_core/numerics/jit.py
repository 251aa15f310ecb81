"""The one way that hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use and cache it on disk.

    There is no fast-math and no threading, so the same inputs give the same bits. Division by zero gives an infinity,
    as in numpy, which the caller refuses. numba notices edits to a kernel's own file only: after changing a kernel
    that another module calls, delete that module's `__pycache__`.
    """
    return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
