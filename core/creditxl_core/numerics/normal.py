"""The standard normal distribution, for use inside kernels, with its tails kept to full relative precision."""

import math

from creditxl_core.numerics.jit import kernel

_SQRT_HALF = math.sqrt(0.5)
_LOG_SQRT_TWO_PI = 0.5 * math.log(2.0 * math.pi)
_FAR_TAIL = 20.0  # from here on, twelve terms of the continued fraction are exact to rounding


@kernel
def pdf(x: float) -> float:
    return math.exp(-0.5 * x * x - _LOG_SQRT_TWO_PI)


@kernel
def cdf(x: float) -> float:
    return 0.5 * math.erfc(-x * _SQRT_HALF)


@kernel
def mills_ratio(x: float) -> float:
    """N(−x) / n(x), which stays near 1/x long after both have underflowed."""
    if x < _FAR_TAIL:
        return cdf(-x) / pdf(x)
    fraction = x
    for k in range(12, 0, -1):
        fraction = x + k / fraction
    return 1.0 / fraction


@kernel
def log_cdf(x: float) -> float:
    if x > 0.0:
        return math.log1p(-cdf(-x))
    if x > -_FAR_TAIL:
        return math.log(cdf(x))
    return math.log(mills_ratio(-x)) - 0.5 * x * x - _LOG_SQRT_TWO_PI
