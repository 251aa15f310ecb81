"""Gamma-function ratios for use inside kernels, arranged so that huge or tiny arguments lose no digits."""

import math

from creditxl_core.numerics.jit import kernel

# ln Γ(x) = (x − ½) ln x − x + ½ ln 2π + S(x). These are the coefficients of S, from x^−13 down to x^−1.
_STIRLING = (1 / 156, -691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12)
_STIRLING_FROM = 12.0  # the first term left out is then 2e-18
_ROUNDING = 2.0**-52


@kernel
def log_poisson(count: float, mean: float, excess: float) -> float:
    """ln[e^(−mean)·mean^count / Γ(count + 1)] for a real count.

    `excess` is count − mean, which a caller may know to more digits than the subtraction would leave.
    """
    if count < _STIRLING_FROM:
        return count * math.log(mean) - mean - math.lgamma(count + 1.0)
    return -_deviance(count, mean, excess) - 0.5 * math.log(2.0 * math.pi * count) - _stirling(count)


@kernel
def log_gamma_cross_ratio(x: float, a: float, k: float) -> float:
    """ln[Γ(x + a)·Γ(x + k) / (Γ(x)·Γ(x + a + k))], which is near −ak/x, to full relative precision for a ≥ ½."""
    growth = 0.0  # Π(1 + …) − 1, which takes one logarithm for all the factors
    while x < _STIRLING_FROM:
        growth += (1.0 + growth) * (a * k / (x * (x + a + k)))
        x += 1.0
    leading = (x - 0.5) * math.log1p(a * k / (x * (x + a + k)))
    leading -= k * math.log1p(a / (x + k)) + a * math.log1p(k / (x + a))
    return leading + _stirling_rise(x, k) - _stirling_rise(x + a, k) - math.log1p(growth)


@kernel
def upper_tail(a: float, x: float) -> float:
    """Γ(a, x) / Γ(a)."""
    weight = math.exp(log_poisson(a, x, a - x))
    if x < a:
        return 1.0 - weight * lower_series(a, x)
    return 0.0 if weight == 0.0 else a * weight / upper_fraction(a, x)


@kernel
def upper_fraction(a: float, x: float) -> float:
    """e^(−x)·x^a / Γ(a, x) for x ≥ a, by Legendre's continued fraction and Lentz's recurrence."""
    denominator = x + 1.0 - a
    fraction, forward, backward = denominator, denominator, 0.0
    n, change = 0.0, 0.0
    while abs(change - 1.0) > 2.0 * _ROUNDING:
        n += 1.0
        denominator += 2.0
        backward = 1.0 / (denominator + n * (a - n) * backward)
        forward = denominator + n * (a - n) / forward
        change = forward * backward
        fraction *= change
    return fraction


@kernel
def lower_series(a: float, x: float) -> float:
    """a·γ(a, x) / (e^(−x)·x^a) for x ≤ a."""
    term = total = 1.0
    while term > 0.1 * _ROUNDING * total:
        a += 1.0
        term *= x / a
        total += term
    return total


@kernel
def _deviance(count: float, mean: float, excess: float) -> float:
    """count·ln(count/mean) − excess. Near the mean the two cancel, so the logarithm is expanded as an artanh."""
    gap = excess / (count + mean)
    if abs(gap) > 0.2:
        return count * math.log(count / mean) - excess
    total, power, order = excess * gap, 2.0 * count * gap, 1.0
    while abs(power) > _ROUNDING * total:
        power *= gap * gap
        order += 2.0
        total += power / order
    return total


@kernel
def _stirling(x: float) -> float:
    inverse, total = 1.0 / x, 0.0
    for coefficient in _STIRLING:
        total = total * inverse * inverse + coefficient
    return total * inverse


@kernel
def _stirling_rise(x: float, step: float) -> float:
    """S(x + step) − S(x), by Horner's rule on divided differences, so that a tiny step keeps its digits."""
    near, far = 1.0 / x, 1.0 / (x + step)
    value, slope = 0.0, 0.0
    for coefficient in _STIRLING:
        slope = slope * far * far + value * (near + far)
        value = value * near * near + coefficient
    return -step * near * far * (value + slope * far)
