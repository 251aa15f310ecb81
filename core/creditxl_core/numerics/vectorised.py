"""exp and log in plain arithmetic, within two units in the last place, for use inside kernels.

A loop that calls the C library's takes one number at a time. A loop over these works on several at once.
"""

import math

import numpy as np

from creditxl_core.numerics.jit import kernel

_LN2_HEAD, _LN2_TAIL = 0.6931471803691238, 1.9082149292705877e-10  # the head times a whole exponent is exact
_FRACTION_BITS, _EXPONENT_BIAS = 52, 1023
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_LIFT = 64  # times 2 to this power, a subnormal number is a normal one
_UNDERFLOW = -750.0
_EXP_SERIES = np.array([1.0 / math.factorial(n) for n in range(13, -1, -1)])
_ARTANH_SERIES = np.array([2.0 / n for n in range(21, 1, -2)])


@kernel
def exp(x: float) -> float:
    """e^x for x ≤ 0, as 2^n times the Taylor series of what is left."""
    x = _UNDERFLOW if x < _UNDERFLOW else x
    n = np.rint(x * (1.0 / math.log(2.0)))
    rest, series = x - n * _LN2_HEAD - n * _LN2_TAIL, 0.0
    for i in range(_EXP_SERIES.size):
        series = series * rest + _EXP_SERIES[i]
    lifted_power = np.int64((np.int32(n) + _LIFT + _EXPONENT_BIAS) << _FRACTION_BITS).view(np.float64)
    return series * lifted_power * 0.5**_LIFT


@kernel
def log(x: float) -> float:
    """ln x. With x = 2^n·(1 + f), what is left is ln(1 + f) = 2 artanh(f/(2 + f))."""
    if not 0.0 < x < math.inf:
        return -math.inf if x == 0.0 else math.nan if x < 0.0 else x
    bits = np.float64(x * 2.0**_LIFT if x < 1.0 else x).view(np.int64)
    power = (bits - _SQRT_HALF_BITS) >> _FRACTION_BITS
    f = np.int64(bits - (power << _FRACTION_BITS)).view(np.float64) - 1.0
    n = float(np.int32(power - _LIFT if x < 1.0 else power))
    s, series = f / (2.0 + f), 0.0
    for i in range(_ARTANH_SERIES.size):
        series = (series + _ARTANH_SERIES[i]) * (s * s)
    return n * _LN2_HEAD + (f - s * (f - series) + n * _LN2_TAIL)
