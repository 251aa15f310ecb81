"""Cosine series on a box: the expectation of a function after an independent shock, from the shock's transform.

This is the COS method in three dimensions. A series mirrors its function at the faces of the box, so a value that
leaves the box is bounded and no jump is introduced.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from creditxl_core.arrays import Floats
from creditxl_core.numerics.jit import kernel

# Of the change in value across one cell. Narrower lets the nodes show through; wider adds bias.
_KINK_WIDTH = 0.5


@dataclass(frozen=True)
class Axis:
    """The midpoints of `size` equal cells from `low` to `high`."""

    low: float
    high: float
    size: int

    @property
    def nodes(self) -> Floats:
        return self.low + (self.high - self.low) * (np.arange(self.size) + 0.5) / self.size

    @property
    def frequencies(self) -> Floats:
        return np.arange(self.size, dtype=np.float64) * (np.pi / (self.high - self.low))

    def analysis(self) -> Floats:
        """The matrix from values at the nodes to cosine coefficients."""
        matrix: Floats = np.cos(np.outer(self.frequencies, self.nodes - self.low)) * (2 / self.size)
        matrix[0] /= 2
        return matrix

    def synthesis(self, points: Floats) -> Floats:
        """The matrix that sums the series at `points` plus a shock: cos(p + ξ) = cos p·cos ξ − sin p·sin ξ."""
        phases = np.outer(points - self.low, self.frequencies)
        return np.hstack((np.cos(phases), -np.sin(phases)))


def trigonometric_moments(transform: NDArray[np.complex128]) -> Floats:
    """E[cos or sin × cos or sin × cos or sin], indexed by (cos or sin, frequency) for each axis in turn.

    `transform` holds E[exp(iω·ξ)] at the frequencies (ω, then −ω) of the first two axes and ω of the third.
    """
    for axis in (0, 1):
        plus, minus = np.split(transform, 2, axis=axis)
        transform = np.concatenate(((plus + minus) * 0.5, (plus - minus) * -0.5j), axis=axis)
    first, second, third = transform.shape
    return np.concatenate((transform.real, transform.imag), axis=2).reshape(2, first // 2, 2, second // 2, 2, third)


def apply_along_axes(matrices: Sequence[Floats], values: Floats) -> Floats:
    """Multiply the leading axes of `values` by a matrix each. They come out last, behind any axes left alone."""
    for matrix in matrices:
        flat = np.ascontiguousarray(values).reshape(matrix.shape[1], -1)
        values = _transposed_product(np.ascontiguousarray(matrix), flat).reshape(*values.shape[1:], len(matrix))
    return values


def turned(terms: Floats, cosines: Floats, sines: Floats) -> Floats:
    """Move the points at which a series will be summed: its first axis holds the cosine terms, then the sine terms."""
    even, odd = terms[: len(cosines)], terms[len(cosines) :]
    return np.concatenate((even * cosines - odd * sines, even * sines + odd * cosines))


@kernel
def _transposed_product(left: Floats, right: Floats) -> Floats:
    # Not BLAS, whose order of summation may depend on the thread count.
    product = np.empty((right.shape[1], left.shape[0]))
    row = np.empty(right.shape[1])
    for i in range(left.shape[0]):
        for j in range(row.size):
            row[j] = 0.0
        for k in range(0, left.shape[1] - 1, 2):  # two terms a pass halve the loads and stores of `row`
            first, second = left[i, k], left[i, k + 1]
            for j in range(row.size):
                row[j] += first * right[k, j] + second * right[k + 1, j]
        last = left.shape[1] - 1
        odd = left[i, last] if last % 2 == 0 else 0.0
        for j in range(row.size):
            product[j, i] = row[j] + odd * right[last, j]
    return product


def positive_part(values: Floats) -> Floats:
    """max(values, 0), with the kink spread over about a cell so that it does not matter where between nodes it falls.

    The last three axes are the grid's. The smoothing kernel is a Gaussian corrected to have no variance, so its bias
    is of fourth order in the cell.
    """
    return np.array([_smoothed_kink(np.ascontiguousarray(grid), False) for grid in values])


def positive_share(values: Floats) -> Floats:
    """The slope of `positive_part`: about the share of each cell in which `values` is positive."""
    return np.array([_smoothed_kink(np.ascontiguousarray(grid), True) for grid in values])


@kernel
def _smoothed_kink(values: Floats, slope: bool) -> Floats:
    result = np.empty_like(values)
    last_i, last_j, last_k = values.shape[0] - 1, values.shape[1] - 1, values.shape[2] - 1
    for i in range(last_i + 1):
        for j in range(last_j + 1):
            for k in range(last_k + 1):
                across_two_cells = math.sqrt(
                    (values[min(i + 1, last_i), j, k] - values[max(i - 1, 0), j, k]) ** 2
                    + (values[i, min(j + 1, last_j), k] - values[i, max(j - 1, 0), k]) ** 2
                    + (values[i, j, min(k + 1, last_k)] - values[i, j, max(k - 1, 0)]) ** 2
                )
                value, width = values[i, j, k], _KINK_WIDTH * across_two_cells / 2
                if abs(value) >= 7 * width:
                    result[i, j, k] = 0.0 if value < 0 else 1.0 if slope else value
                else:
                    z = value / width
                    below, density = math.erfc(-z / math.sqrt(2)) / 2, math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
                    result[i, j, k] = below + z * density / 2 if slope else value * below + width * density / 2
    return result
