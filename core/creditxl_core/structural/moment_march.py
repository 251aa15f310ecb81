"""Time stepping for the moment equations of `two_factor`. The state has a row for each node and a column a moment.

Each step is taken in 1, 2, … 6 Euler substeps and extrapolated to sixth order. Diffusion, mean reversion and the drift
at the start of the step are implicit, and so need banded solves only. Jumps and the coupling of moments are explicit.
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
    jumps: Floats  # full, or empty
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
    nodes, moments = state.shape
    result, current, flows = np.zeros((nodes, moments)), np.empty((nodes, moments)), np.empty((nodes, moments))
    factors = np.empty((nodes, system.slope.shape[1], moments))
    forward_rate, _ = _rate_moments(system, time)
    for count in range(1, _ORDER + 1):
        substep = length / count
        _factorise(system, system.drift + forward_rate, substep, factors)
        for j in range(nodes):
            for n in range(moments):
                current[j, n] = state[j, n]
        for done in range(count):
            _explicit_flows(system, current, time + done * substep, forward_rate, flows)
            _substitute(factors, flows, substep, current)
        for j in range(nodes):
            for n in range(moments):
                result[j, n] += _EXTRAPOLATION[count - 1] * current[j, n]
    return result


@kernel
def _rate_moments(system: System, time: float) -> tuple[float, float]:
    """The mean and the variance of the short rate at `time`, under that time's forward measure."""
    decay = system.kappa * time
    loading = time * (-math.expm1(-decay) / decay) if decay > 0.0 else time
    mean = system.rate + (system.theta - system.rate) * system.kappa * loading - 0.5 * (system.rate_vol * loading) ** 2
    return mean, system.rate_vol**2 * loading * (1.0 - 0.5 * system.kappa * loading)


@kernel
def _neighbours(node: int, nodes: int, degree: int) -> tuple[int, int]:
    """The range of nodes that share an element with `node`."""
    return max((node - 1) // degree * degree, 0), min((node // degree + 1) * degree + 1, nodes)


@kernel
def _explicit_flows(system: System, state: Floats, time: float, implicit_rate: float, flows: Floats) -> None:
    nodes, moments = state.shape
    degree = system.slope.shape[1] // 2
    forward_rate, variance = _rate_moments(system, time)
    slopes = np.empty(moments)
    for j in range(nodes):
        first, end = _neighbours(j, nodes, degree)
        for n in range(moments):
            slopes[n] = 0.0
        for i in range(first, end):
            entry = system.slope[j, degree + i - j]
            for n in range(moments):
                slopes[n] += entry * state[i, n]
        for n in range(moments):
            flows[j, n] = (forward_rate - implicit_rate) * slopes[n]
        for n in range(1, moments):
            flows[j, n - 1] += slopes[n] - state[j, n]
            flows[j, n] += n * (variance + system.covariance) * slopes[n - 1]
        for i in range(system.jumps.shape[0]):
            entry = system.jumps[j, i]
            if entry != 0.0:
                for n in range(moments):
                    flows[j, n] += entry * state[i, n]


@kernel
def _factorise(system: System, drift: float, substep: float, factors: Floats) -> None:
    """LU factors of 1 − substep·(implicit part), with the diagonal inverted. It is dissipative, so needs no pivots."""
    nodes, width, moments = factors.shape
    degree = width // 2
    for j in range(nodes):
        first, end = _neighbours(j, nodes, degree)
        for band in range(degree + first - j, degree + end - j):
            entry = -substep * (system.diffusion[j, band] + drift * system.slope[j, band])
            for n in range(moments):
                factors[j, band, n] = entry
        for n in range(moments):
            factors[j, degree, n] += 1.0 + substep * n * system.kappa
        for i in range(first, j):
            for n in range(moments):
                factors[j, degree + i - j, n] *= factors[i, degree, n]
            for k in range(i + 1, _neighbours(i, nodes, degree)[1]):
                for n in range(moments):
                    factors[j, degree + k - j, n] -= factors[j, degree + i - j, n] * factors[i, degree + k - i, n]
        for n in range(moments):
            factors[j, degree, n] = 1.0 / factors[j, degree, n]


@kernel
def _substitute(factors: Floats, flows: Floats, substep: float, state: Floats) -> None:
    """Add the explicit `flows` to `state`, then solve for the implicit part, in place."""
    nodes, width, moments = factors.shape
    degree = width // 2
    for j in range(nodes):
        for n in range(moments):
            state[j, n] += substep * flows[j, n]
        for i in range(_neighbours(j, nodes, degree)[0], j):
            for n in range(moments):
                state[j, n] -= factors[j, degree + i - j, n] * state[i, n]
    for j in range(nodes - 1, -1, -1):
        for i in range(j + 1, _neighbours(j, nodes, degree)[1]):
            for n in range(moments):
                state[j, n] -= factors[j, degree + i - j, n] * state[i, n]
        for n in range(moments):
            state[j, n] *= factors[j, degree, n]
