"""The modified Bessel function Iᵥ for use inside kernels, in the scaling that makes it a probability:

    B(ν, z) = √(2πz) · e^(−z) · Iᵥ(z),      which for ν ≥ ½ rises from 0 to 1 with z.

SciPy's `ive` cannot be called from a cached kernel, gives NaN beyond z = 1e9, and loses the digits of 1 − B.
"""

import math

import numpy as np
from numpy.polynomial import polynomial

from creditxl_core.arrays import Floats, as_floats
from creditxl_core.numerics.jit import kernel

_DEBYE_FROM = 30.0  # in √(ν² + z²); the first term left out is then below 1e-16
_DEBYE_TERMS = 15
_NEGLIGIBLE = 1e-17


def _debye_coefficients() -> Floats:
    """Row k holds Debye's Uₖ(p)/pᵏ as a polynomial in p², from the recurrence that defines Uₖ."""
    rows, u = np.zeros((_DEBYE_TERMS, _DEBYE_TERMS)), as_floats([1.0])
    for k in range(_DEBYE_TERMS):
        rows[k, : k + 1] = u[k::2]
        derived = polynomial.polymul([0.0, 0.0, 0.5, 0.0, -0.5], polynomial.polyder(u))
        u = as_floats(polynomial.polyadd(derived, polynomial.polyint(polynomial.polymul([0.125, 0.0, -0.625], u))))
    return rows


_DEBYE = _debye_coefficients()


@kernel
def log_scaled_bessel(order: float, z: float) -> float:
    """ln B(ν, z) for ν ≥ 0 and z > 0."""
    radius = math.sqrt(order * order + z * z)
    return _power_series(order, z) if radius < _DEBYE_FROM else _debye(order, z, radius)


@kernel
def _power_series(order: float, z: float) -> float:
    term = total = n = 1.0
    while term > _NEGLIGIBLE * total:
        term *= 0.25 * z * z / (n * (n + order))
        total += term
        n += 1.0
    scale = 2.0 * math.sqrt(math.pi) * math.exp(-z) * total
    return math.log(scale) + (order + 0.5) * math.log(0.5 * z) - math.lgamma(order + 1.0)


@kernel
def _debye(order: float, z: float, radius: float) -> float:
    """The uniform expansion, written in powers of 1/radius so that it serves small orders too."""
    p_squared, power, series = (order / radius) ** 2, 1.0, 0.0
    for k in range(1, _DEBYE_TERMS):
        power /= radius
        if _DEBYE[k, 0] * power * radius < _NEGLIGIBLE:
            break
        value = 0.0
        for j in range(k, -1, -1):
            value = value * p_squared + _DEBYE[k, j]
        series += value * power
    excess = order * order / (radius + z)  # radius − z
    return excess - order * math.log1p((order + excess) / z) - 0.5 * math.log1p(excess / z) + math.log1p(series)
