"""From the Laplace transform of a measure in time to its cumulative value, with an estimate of the error.

The Bromwich integral is summed by the trapezoid rule under a smooth window, which converges geometrically wherever the
function is smooth. One known front, a step or a kink, is allowed for: the high frequencies of the term that carries it
are integrated separately, on panels that grow geometrically, so the cost barely depends on how close the front is.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import scipy
from numpy.typing import NDArray

from creditxl_core.arrays import Floats

Complexes: TypeAlias = NDArray[np.inexact[Any]]  # real values are complex ones too

_DAMPING = 10.0  # aliasing is e^(−20) = 2e-9, and rounding errors grow by e^10
_FIRST_TERMS = 48
_CUTS = np.array([1.0, 0.85, 0.7])  # the window in use, then two narrower ones that measure its error
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_PANELS_PER_WINDOW = 8  # three cycles a panel
_FRONT_WIDTHS = 4.0


class Transform(NamedTuple):
    """A transform in two parts that add up to it, each with a row for each function and a column for each q."""

    smooth: Complexes
    sharp: Complexes  # carries the front


class Front(NamedTuple):
    """The time of a step or kink, and the standard deviation by which it is smoothed."""

    time: float
    width: float

    def distance(self, time: float) -> float:
        return max(abs(time - self.time), _FRONT_WIDTHS * self.width)


class Estimate(NamedTuple):
    values: Floats  # a row for each function, a column for each time
    error: float


def cumulative(
    transform: Callable[[Complexes], Transform],
    times: Floats,
    front: Front | None,
    ripple: float,
    tolerance: float,
    max_terms: int,
) -> Estimate:
    """The inverse of transform(q)/q at `times`, doubling the terms until within `tolerance` or at `max_terms`.

    All the times share one set of terms, whose number grows with the ratio of the longest time to the shortest.
    `ripple` is the frequency of any oscillation, or 0. The terms must reach it, or the estimate could not see it.
    """
    longest = float(times.max())
    damping, step = _DAMPING / longest, math.pi / longest
    terms = math.ceil(max(_FIRST_TERMS * longest / times.min(), 2.0 * ripple / step))
    blocks: list[Complexes] = []
    known = 0
    while True:
        q = damping + 1j * step * np.arange(terms)
        blocks.append(np.add(*transform(q[known:])))
        known = terms
        series = np.concatenate(blocks, axis=-1) * (step / q)
        series[:, 0] *= 0.5
        windows = _windows(q.imag, step * terms)
        sums = np.stack([_bromwich(series, q, windows, time) for time in times], axis=-1)
        if front is not None:
            for column, time in enumerate(times):
                sums[..., column] += _front_correction(transform, damping, step * terms, front, time)
        error = float(np.max(np.abs(sums[1:] - sums[0])))
        if error <= tolerance or 2 * terms > max_terms:
            return Estimate(sums[0], error)
        terms *= 2


def _windows(frequencies: Floats, band: float) -> Floats:
    """For each cut, weights that fall from 1 at frequency 0 to nothing at that share of `band`, both within 1e-12."""
    return 0.5 * scipy.special.erfc(10.0 * (frequencies / (band * _CUTS[:, None]) - 0.5))


def _bromwich(series: Complexes, q: Complexes, windows: Floats, time: float) -> Floats:
    return np.sum(windows[:, None, :] * (series * np.exp(q * time)).real, axis=-1) / math.pi


def _front_correction(
    transform: Callable[[Complexes], Transform], damping: float, band: float, front: Front, time: float
) -> Floats | float:
    """What the sharp term holds between `band` and the frequency that tells `time` apart from the front."""
    needed = _FIRST_TERMS * math.pi / front.distance(time)
    if needed <= band:
        return 0.0
    edges = [0.0]
    while edges[-1] < needed:
        width = band / _PANELS_PER_WINDOW if edges[-1] < band else edges[-1]
        edges.append(edges[-1] + min(width, needed / _PANELS_PER_WINDOW))
    half_widths = 0.5 * np.diff(edges)[:, None]
    frequencies = (np.array(edges[:-1])[:, None] + half_widths * (1.0 + _NODES)).ravel()
    q = damping + 1j * frequencies
    series = transform(q).sharp * ((half_widths * _WEIGHTS).ravel() / q)
    return _bromwich(series, q, _windows(frequencies, needed) - _windows(frequencies, band), time)
