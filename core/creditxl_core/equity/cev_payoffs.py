"""The expectations behind Le's eq. 26, each summed to rounding error from positive terms.

With the share as numeraire, S_T = S·e^((r+b)T)·(Y/z)^a, where Y ~ Gamma(a + k + 1 + N) and N ~ Poisson(z); a, k and z
are those of the survival formula. If the strike lies at Y = y, then per unit of spot

    call = E[(1 − (y/Y)^a)⁺]        live put = E[((y/Y)^a − 1)⁺],

the live put being the one that pays nothing after a default. Only the one that is out of the money is computed, so a
tiny price keeps its digits. The Poisson series needs about 17√z terms, and z grows like 1/β². So for a large z the same
expectation is integrated against Y's density instead, at a cost that does not depend on z.
"""

import math

import numpy as np

from creditxl_core.numerics.gamma import log_poisson, lower_series, upper_fraction, upper_tail
from creditxl_core.numerics.jit import kernel

_LONG_SERIES = 500.0  # the z from which integrating is the quicker way
_NEGLIGIBLE = 1e-17  # a term's share of the sum
_CLEARANCE = 8.7  # standard deviations of N from the largest term to the first one summed
_DEPTH = 36.0  # the integral stops where the log density has fallen by this much
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


@kernel
def out_of_the_money(a: float, k: float, z: float, log_moneyness: float) -> tuple[bool, float]:
    """Whether the call was computed rather than the live put, and its value. `log_moneyness` is a·ln(y/z)."""
    if z > _LONG_SERIES:
        return _integral(a, k, z, math.sqrt(z) * math.expm1(0.5 * log_moneyness / a))
    y = z * math.exp(log_moneyness / a)
    if y < z + k + 1.0:
        return False, _put_series(a, k, z, y)
    return True, _call_series(a, k, z, y)


@kernel
def _call_series(a: float, k: float, z: float, y: float) -> float:
    """Upwards in n. Given N = n, `strike_leg` is E[(y/Y)^a; Y > y] and `value` is the call."""
    n = max(z - _CLEARANCE * math.sqrt(z), 0.0) // 1.0
    shape = a + k + 1.0 + n
    weight = math.exp(log_poisson(n, z, n - z))
    step = math.exp(log_poisson(shape, y, shape - y))  # what P(Y > y) gains from one more in the shape
    strike_leg = step * shape / upper_fraction(k + 1.0 + n, y) if step > 0.0 else 0.0
    value = upper_tail(shape, y) - strike_leg
    total, inverse = weight * value, 1.0 / shape
    while weight * value > _NEGLIGIBLE * total:
        gain = strike_leg * (a * inverse)
        value, strike_leg = value + gain, strike_leg - gain + step
        n, shape = n + 1.0, shape + 1.0
        inverse = 1.0 / shape
        weight, step = weight * (z / n), step * (y * inverse)
        total += weight * value
    return total


@kernel
def _put_series(a: float, k: float, z: float, y: float) -> float:
    """Downwards in n. Given N = n, `strike_leg` is E[(y/Y)^a; Y < y] and `value` is the live put."""
    peak = math.sqrt(0.25 * k * k + z * y) - 0.5 * k
    n = (peak + _CLEARANCE * math.sqrt(peak) + 14.0) // 1.0
    shape = a + k + 1.0 + n
    weight = math.exp(log_poisson(n, z, n - z))
    step = math.exp(log_poisson(shape, y, shape - y))
    strike_leg = step * shape / (k + 1.0 + n) * lower_series(k + 1.0 + n, y)
    value = strike_leg - step * lower_series(shape, y)
    total, per_y, per_z = weight * value, 1.0 / y, 1.0 / z
    while n > 0.0 and weight * value > _NEGLIGIBLE * total:
        weight, step = weight * (n * per_z), step * (shape * per_y)
        gain = (strike_leg + step) * (a / (k + n))
        value, strike_leg = value + gain, strike_leg + step + gain
        n, shape = n - 1.0, shape - 1.0
        total += weight * value
    return total


@kernel
def _integral(a: float, k: float, z: float, strike: float) -> tuple[bool, float]:
    """In s = √Y − √z the density is a bell whose logarithm bends by about −2. `strike` is the s of Y = y."""
    order, root = a + k, math.sqrt(z)
    level = root + strike
    if level <= 0.0:  # the strike is lost in rounding beside the share, and P(Y < y) is below e^(−z)
        return False, 0.0
    argument = 2.0 * root * level
    slope = (order + order * order / (math.hypot(order, argument) + argument)) / level - 2.0 * strike
    put_slope = slope - 2.0 * a / level
    if put_slope > 0.0:
        return False, -_panel(a, order, root, strike, max(strike - _reach(put_slope), 0.5 * (strike - root)), strike)
    if slope <= 0.0:
        return True, _panel(a, order, root, strike, strike, strike + _reach(-slope))
    peak, reach = order / (math.sqrt(z + order) + root), _reach(0.0)
    rising = _panel(a, order, root, strike, max(strike, peak - reach), peak)
    return True, rising + _panel(a, order, root, strike, peak, peak + reach)


@kernel
def _reach(slope: float) -> float:
    """The distance d at which slope·d + d² is `_DEPTH`."""
    return 2.0 * _DEPTH / (slope + math.hypot(slope, 2.0 * math.sqrt(_DEPTH)))


@kernel
def _panel(a: float, order: float, root: float, strike: float, start: float, end: float) -> float:
    """∫ (1 − (y/Y)^a)·density ds by Gauss-Legendre."""
    half, total = 0.5 * (end - start), 0.0
    for i in range(_NODES.size):
        s = start + half * (1.0 + _NODES[i])
        density = _density(order, root, s)
        if density > 1e-280:  # below this, the payoff may overflow
            total -= _WEIGHTS[i] * density * math.expm1(-2.0 * a * math.log1p((s - strike) / (root + strike)))
    return half * total


@kernel
def _density(order: float, root: float, s: float) -> float:
    """2√Y·e^(−z−Y)·(Y/z)^(ν/2)·I_ν(x) at x = 2√(zY), ν = `order`, arranged so that nothing of the size of z cancels.

    I_ν is Debye's expansion in 1/√(ν² + x²). Across the bell x is above 700, so the first term left out is below 1e-17.
    """
    level = root + s
    x = 2.0 * root * level
    radius = math.sqrt(order * order + x * x)
    excess = order * order / (radius + x)
    exponent = excess - s * s + order * math.log1p((2.0 * s * level - order - excess) / (order + radius))
    t = 1.0 / radius
    q = (order * t) ** 2
    u1 = (3.0 - 5.0 * q) / 24.0
    u2 = (81.0 + q * (-462.0 + q * 385.0)) * (1.0 / 1152.0)
    u3 = (30375.0 + q * (-369603.0 + q * (765765.0 - q * 425425.0))) * (1.0 / 414720.0)
    u4 = (4465125.0 + q * (-94121676.0 + q * (349922430.0 + q * (-446185740.0 + q * 185910725.0)))) * (1.0 / 39813120.0)
    u5 = 1519035525.0 + q * (
        -49286948607.0 + q * (284499769554.0 + q * (-614135872350.0 + q * (566098157625.0 - q * 188699385875.0)))
    )
    series = 1.0 + t * (u1 + t * (u2 + t * (u3 + t * (u4 + t * u5 * (1.0 / 6688604160.0)))))
    return level * math.sqrt(t * (2.0 / math.pi)) * math.exp(exponent) * series
