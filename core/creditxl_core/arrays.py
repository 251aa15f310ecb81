"""Array types, and the step from broadcast arguments to the flat arrays that kernels loop over."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]


def as_floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64)


def elementwise(loop: Callable[..., Floats], *arguments: ArrayLike) -> Floats:
    """Broadcast `arguments`, hand them to `loop` as flat arrays of one length, and give its result their shape."""
    arrays = [as_floats(argument) for argument in arguments]
    shape = arrays[0].shape
    if any(array.shape != shape for array in arrays):
        shape = np.broadcast_shapes(*(array.shape for array in arrays))
    return loop(*(_flat(array, shape) for array in arrays)).reshape(shape)


def _flat(array: Floats, shape: tuple[int, ...]) -> Floats:
    # Always contiguous and writable, so that numba compiles each loop for one signature only.
    if array.shape == shape and array.flags.writeable:
        return array.ravel()
    return np.broadcast_to(array, shape).flatten()
