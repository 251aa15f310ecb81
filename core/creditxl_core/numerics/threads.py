"""Keeps a result's last bits from depending on the number of threads."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any


def one_blas_thread() -> AbstractContextManager[object]:
    """For routines such as SLSQP, whose work OpenBLAS shares out however small it is."""
    return _controller().limit(limits=1, user_api="blas")


@cache
def _controller() -> Any:
    import scipy.linalg  # noqa: F401  # only libraries that are loaded already can be controlled
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
