"""From the Laplace transform of a measure in time to its cumulative value or density, with an estimate of the error.

The Bromwich integral is summed by the trapezoid rule under a smooth window, which converges geometrically wherever the
function is smooth. One known front, a step or a kink, is allowed for: the high frequencies of the term that carries it
are integrated separately, on panels that grow geometrically, so the cost barely depends on how close the front is.
"""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import scipy
from numpy.typing import NDArray

from creditxl_core.arrays import Floats

Complexes: TypeAlias = NDArray[np.inexact[Any]]  # real values are complex ones too

_DAMPING = 10.0  # aliasing is e^(−20) = 2e-9, and rounding errors grow by e^10
ALIASING = 3e-9  # times the function's size at up to three horizons
_TERMS_NEEDED = 48  # at the horizon; an earlier time needs more in proportion
_FIRST_TERMS = 52
_DENSITY_SPAN = 0.1  # a density's error is judged by the mass that it puts on this share of the horizon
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


class Reading(NamedTuple):
    """What is read from the measure at a time T: its total so far, or its density, discounted by e^(−discount·t).

    A negative discount would let the result grow without bound, so the result is then divided by e^(−discount·T).
    """

    discount: float = 0.0
    density: bool = False

    def log_divisor(self, times: Floats) -> Floats:
        return max(-self.discount, 0.0) * times

    def unit(self, horizon: float) -> float:
        """The size of result against which tolerances are set."""
        return 1.0 / (_DENSITY_SPAN * horizon) if self.density else 1.0

    def of(self, transform: Callable[[Complexes], Transform], q: Complexes) -> Transform:
        """The transform of the result, from that of the measure."""
        smooth, sharp = transform(q + max(self.discount, 0.0))
        divisor = 1.0 if self.density else q + max(-self.discount, 0.0)
        return Transform(smooth / divisor, sharp / divisor)


TOTAL = Reading()


class Estimate(NamedTuple):
    values: Floats  # a row for each function, a column for each time
    errors: Floats  # for each time

    @property
    def error(self) -> float:
        return float(self.errors.max())


def cumulative(
    transform: Callable[[Complexes], Transform],
    times: Floats,
    front: Front | None,
    ripple: float,
    tolerance: float,
    max_terms: int,
    horizon: float | None = None,
    reading: Reading = TOTAL,
) -> Estimate:
    """The measure's total at `times`, or another `reading`, doubling the terms until within `tolerance` or `max_terms`.

    The times share the values of the transform, which depend on `horizon` (the longest time unless given). Each time
    takes only the terms that it needs, so for a given horizon its result is the same whatever the other times are.
    `ripple` is the frequency of any oscillation, or 0. The terms must reach it, or the estimate could not see it.
    """
    longest = horizon or float(times.max())
    damping, step = _DAMPING / longest, math.pi / longest
    first_terms = math.ceil(max(_FIRST_TERMS, 2.0 * ripple / step))
    wanted = functools.partial(reading.of, transform)

    @functools.cache
    def series(terms: int) -> tuple[Complexes, Complexes, Floats]:
        q = damping + 1j * step * np.arange(terms)
        if terms == first_terms:
            values = step * np.add(*wanted(q))
            values[:, 0] *= 0.5
        else:
            values = np.concatenate((series(terms // 2)[0], step * np.add(*wanted(q[terms // 2 :]))), axis=-1)
        return values, q, _windows(step * np.arange(terms, dtype=np.float64), step * terms)

    def invert(time: float) -> tuple[Floats, float]:
        terms = first_terms
        while terms * time < _TERMS_NEEDED * longest:
            terms *= 2
        while True:
            sums = _bromwich(*series(terms), time)
            if front is not None:
                sums += _front_correction(wanted, damping, step * terms, front, time)
            error = float(np.max(np.abs(sums[1:] - sums[0])))
            if error <= tolerance or 2 * terms > max_terms:
                return sums[0], error
            terms *= 2

    values, errors = zip(*map(invert, times.tolist()), strict=True)
    return Estimate(np.stack(values, axis=-1), np.array(errors))


def _windows(frequencies: Floats, band: float) -> Floats:
    """For each cut, weights that fall from 1 at frequency 0 to nothing at that share of `band`, both within 1e-12."""
    return 0.5 * scipy.special.erfc(10.0 * (frequencies / (band * _CUTS[:, None]) - 0.5))


def _bromwich(series: Complexes, q: Complexes, windows: Floats, time: float) -> Floats:
    return np.sum(windows[:, None, :] * (series * np.exp(q * time)).real, axis=-1) / math.pi


def _front_correction(
    transform: Callable[[Complexes], Transform], damping: float, band: float, front: Front, time: float
) -> Floats | float:
    """What the sharp term holds between `band` and the frequency that tells `time` apart from the front."""
    needed = _TERMS_NEEDED * math.pi / front.distance(time)
    if needed <= band:
        return 0.0
    edges = [0.0]
    while edges[-1] < needed:
        width = band / _PANELS_PER_WINDOW if edges[-1] < band else edges[-1]
        edges.append(edges[-1] + min(width, needed / _PANELS_PER_WINDOW))
    half_widths = 0.5 * np.diff(edges)[:, None]
    frequencies = (np.array(edges[:-1])[:, None] + half_widths * (1.0 + _NODES)).ravel()
    q = damping + 1j * frequencies
    series = transform(q).sharp * (half_widths * _WEIGHTS).ravel()
    return _bromwich(series, q, _windows(frequencies, needed) - _windows(frequencies, band), time)
