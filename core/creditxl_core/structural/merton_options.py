"""Calls and puts on a lognormal firm, in logs, so that a claim worth 1e-300 of the debt keeps its digits.

K is the discounted face, x = ln(V/K) and s = σ√T. The call is the difference of two legs, V·N(d₁) − K·N(d₂), which
nearly cancel far from the money and at small s. Everything here is built on the log of their ratio, which does not.
"""

import math

import numpy as np
import scipy
from numpy.typing import ArrayLike

from creditxl_core.arrays import Floats, elementwise
from creditxl_core.numerics import normal
from creditxl_core.numerics.jit import kernel

NARROW = 0.02  # three Gauss points integrate to rounding over this fraction of the integrand's own scale
GAUSS_POINTS = (0.5 - math.sqrt(0.15), 0.5, 0.5 + math.sqrt(0.15))
GAUSS_WEIGHTS = (5 / 18, 8 / 18, 5 / 18)


def log_call(x: Floats, s: Floats | float) -> Floats:
    """ln(call ÷ K)."""
    d2 = x / s - 0.5 * s
    return x + scipy.special.log_ndtr(d2 + s) - np.log(call_elasticity(d2, s))


def log_put(x: Floats, s: Floats | float) -> Floats:
    """ln(put ÷ K). A put is a call with V and K exchanged."""
    return x + log_call(-x, s)


def log_debt(x: Floats, s: Floats | float) -> Floats:
    """ln((K − put) ÷ K)."""
    d2 = x / s - 0.5 * s
    return np.logaddexp(scipy.special.log_ndtr(d2), x + scipy.special.log_ndtr(-d2 - s))


def call_elasticity(d2: ArrayLike, s: ArrayLike) -> Floats:
    """∂ ln call / ∂ ln V."""
    return -1.0 / np.expm1(-log_leg_ratios(d2, s))


def log_leg_ratios(d2: ArrayLike, s: ArrayLike) -> Floats:
    return elementwise(_log_leg_ratios, d2, s)


@kernel
def _log_leg_ratios(d2: Floats, s: Floats) -> Floats:
    ratios = np.empty(d2.size)
    for i in range(ratios.size):
        ratios[i] = log_leg_ratio(d2[i], s[i])
    return ratios


@kernel
def log_leg_ratio(d2: float, s: float) -> float:
    """ln(V·N(d₁) ÷ K·N(d₂)), which is the integral of z + n(z)/N(z) from d₂ to d₁."""
    d1 = d2 + s
    if s < NARROW * max(1.0, -d2):
        mean = 0.0
        for k in range(3):
            mean += GAUSS_WEIGHTS[k] * _mean_shortfall(d2 + GAUSS_POINTS[k] * s)
        return s * mean
    if d1 < 0.0:
        return math.log(normal.mills_ratio(-d1) / normal.mills_ratio(-d2))
    return s * (d2 + 0.5 * s) + normal.log_cdf(d1) - normal.log_cdf(d2)


@kernel
def _mean_shortfall(z: float) -> float:
    """E[z − Z | Z < z] = z + n(z)/N(z)."""
    if z > -8.0:
        return z + normal.pdf(z) / normal.cdf(z)
    fraction = -z  # the two terms cancel here; what is left is the tail of Laplace's continued fraction
    for k in range(24, 1, -1):
        fraction = -z + k / fraction
    return 1.0 / fraction
