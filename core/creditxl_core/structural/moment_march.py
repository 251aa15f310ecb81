"""Time stepping for the moment equations of `two_factor`. The state has a row a moment and a column a node.

Each step is taken in 1, 2, … 6 Euler substeps and extrapolated to sixth order. Diffusion, mean reversion and the drift
at the start of the step are implicit, and need banded solves only. Moments are solved in rising order, so that the pull
of the one below through ρ is implicit too. Jumps and the rest of the coupling are explicit.
"""

import math
from typing import NamedTuple

import numpy as np

from creditxl_core.arrays import Floats
from creditxl_core.numerics.jit import kernel

_ORDER = 6
SUBSTEPS = _ORDER * (_ORDER + 1) // 2
_EXTRAPOLATION = tuple(
    math.prod(count / (count - other) for other in range(1, _ORDER + 1) if other != count)
    for count in range(1, _ORDER + 1)
)


class System(NamedTuple):
    slope: Floats  # banded, as is `diffusion`
    diffusion: Floats
    jumps: Floats  # a row for each node that they leave; empty if there are none
    drift: float  # of ln X at a short rate of 0
    rate: float
    kappa: float
    theta: float
    rate_vol: float
    covariance: float  # ρση


def march(system: System, state: Floats, grid: Floats, times: Floats) -> Floats:
    """Moment 0 at the barrier at each of the ascending `times`, which are reached by side steps off the `grid`."""
    values, place = np.empty(times.size), 0
    for index, time in enumerate(times):
        while grid[place + 1] < time:
            state = _step(system, state, grid[place], grid[place + 1] - grid[place])
            place += 1
        values[index] = _step(system, state, grid[place], time - grid[place])[0, 0]
    return values


@kernel
def _step(system: System, state: Floats, time: float, length: float) -> Floats:
    moments, nodes = state.shape
    result, factors = np.zeros((moments, nodes)), np.empty((moments, nodes, system.slope.shape[1]))
    first_slopes = np.empty((moments, nodes))
    for n in range(moments):
        _multiply(system.slope, state[n], first_slopes[n])
    implicit_rate, _ = _rate_moments(system, time)
    widening = _widening(system.kappa, time + 0.5 * length)
    for count in range(1, _ORDER + 1):
        substep, current, slopes = length / count, state.copy(), first_slopes.copy()
        _factorise(system, system.drift + implicit_rate, system.kappa + widening, substep, factors)
        for done in range(count):
            forward_rate, variance = _rate_moments(system, time + done * substep)
            unit = math.exp(widening * done * substep)
            _add_explicit(system.jumps, current, slopes, forward_rate - implicit_rate, variance, unit, substep)
            for n in range(moments):
                if n > 0:
                    pull = substep * n * system.covariance / unit / math.exp(widening * substep)
                    for j in range(nodes):
                        current[n, j] += pull * slopes[n - 1, j]
                _substitute(factors[n], current[n])
                _multiply(system.slope, current[n], slopes[n])
        for n in range(moments):
            weight = _EXTRAPOLATION[count - 1] * math.exp(n * widening * length)
            for j in range(nodes):
                result[n, j] += weight * current[n, j]
    return result


@kernel
def _widening(kappa: float, time: float) -> float:
    """How fast the short rate's standard deviation grows, in proportion to itself.

    Within a step, moment n is counted in the nth power of a unit that grows as fast. That adds the implicit damping
    which offsets the pull of the moment below; without it, high moments explode at a correlation near ±1.
    """
    decay = 2.0 * kappa * time
    return (decay / math.expm1(min(decay, 700.0)) if decay > 0.0 else 1.0) / (2.0 * time)


@kernel
def _rate_moments(system: System, time: float) -> tuple[float, float]:
    """The mean and the variance of the short rate at `time`, under that time's forward measure."""
    decay = system.kappa * time
    loading = time * (-math.expm1(-decay) / decay) if decay > 0.0 else time
    mean = system.rate + (system.theta - system.rate) * system.kappa * loading - 0.5 * (system.rate_vol * loading) ** 2
    return mean, system.rate_vol**2 * loading * (1.0 - 0.5 * system.kappa * loading)


@kernel
def _add_explicit(
    jumps: Floats, state: Floats, slopes: Floats, drift: float, variance: float, unit: float, substep: float
) -> None:
    moments, nodes = state.shape
    flows = np.empty(nodes)
    for n in range(moments):
        for j in range(nodes):
            flows[j] = drift * slopes[n, j]
        if n > 0:
            from_below = n * variance / unit
            for j in range(nodes):
                flows[j] += from_below * slopes[n - 1, j]
        if n + 1 < moments:
            for j in range(nodes):
                flows[j] += unit * (slopes[n + 1, j] - state[n + 1, j])
        for i in range(jumps.shape[0]):
            mass = state[n, i]
            for j in range(nodes):
                flows[j] += jumps[i, j] * mass
        for j in range(nodes):
            state[n, j] += substep * flows[j]


@kernel
def _multiply(band: Floats, vector: Floats, product: Floats) -> None:
    degree = band.shape[1] // 2
    for j in range(vector.size):
        product[j] = 0.0
    for start in range(0, vector.size - 1, degree):
        for j in range(start, start + degree + 1):
            total = 0.0
            for i in range(start + (j == start and start > 0), start + degree + 1):  # a shared node counts once
                total += band[j, degree + i - j] * vector[i]
            product[j] += total


@kernel
def _factorise(system: System, drift: float, damping: float, substep: float, factors: Floats) -> None:
    """LU factors of 1 − substep·(implicit part), with the diagonal inverted. It is dissipative, so needs no pivots."""
    moments, nodes, width = factors.shape
    degree = width // 2
    for n in range(moments):
        band = factors[n]
        for j in range(nodes):
            for k in range(width):
                band[j, k] = -substep * (system.diffusion[j, k] + drift * system.slope[j, k])
            band[j, degree] += 1.0 + substep * n * damping
        for start in range(0, nodes - 1, degree):  # elimination never reaches beyond an element
            for i in range(start, start + degree):
                band[i, degree] = 1.0 / band[i, degree]
                for below in range(1, start + degree + 1 - i):
                    multiplier = band[i + below, degree - below] * band[i, degree]
                    band[i + below, degree - below] = multiplier
                    for k in range(1, start + degree + 1 - i):
                        band[i + below, degree - below + k] -= multiplier * band[i, degree + k]
        band[-1, degree] = 1.0 / band[-1, degree]


@kernel
def _substitute(band: Floats, vector: Floats) -> None:
    """Solve in place, given the factors."""
    degree, last = band.shape[1] // 2, vector.size - 1
    for start in range(0, last, degree):
        for j in range(start + 1, start + degree + 1):
            total = vector[j]
            for i in range(start, j):
                total -= band[j, degree + i - j] * vector[i]
            vector[j] = total
    vector[last] *= band[last, degree]
    for end in range(last, 0, -degree):
        for j in range(end - 1, end - degree - 1, -1):
            total = vector[j]
            for i in range(end, j, -1):
                total -= band[j, degree + i - j] * vector[i]
            vector[j] = total * band[j, degree]
