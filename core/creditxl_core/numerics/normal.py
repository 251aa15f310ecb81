"""The standard normal distribution, for use inside kernels, with its tails kept to full relative precision."""

import math

import numpy as np

from creditxl_core.numerics.jit import kernel

_SQRT_HALF = math.sqrt(0.5)
LOG_SQRT_TWO_PI = 0.5 * math.log(2.0 * math.pi)
_FAR_TAIL = 20.0  # beyond this, N(−x) nears underflow

# (x + 5)·N(−x)/n(x) for x ≥ 0, within 5e-17, in falling powers of t = (x − 5)/(x + 5). From mpmath's chebyfit.
_MILLS = np.array([
    -3.5573872689803867e-10, -1.9658975117262993e-09, 3.314020668482012e-09, 2.3233082810126316e-08,
    -1.7716963082651302e-08, -1.6895078588786814e-07, 9.714014063729512e-08, 1.0865133209531299e-06,
    -8.364769829555506e-07, -6.940506858753588e-06, 9.975019887056722e-06, 4.1812674011026156e-05,
    -0.00012473575030704642, -0.00014883252059344195, 0.0013658591836822514, -0.001999962068763271,
    -0.007503282824110726, 0.05212550242204108, -0.17325473408686237, 0.4136447157321585,
    -0.7859110755465564, 1.2415470615738775, -1.66786659518896, 1.9280810471531575,
])  # fmt: skip


@kernel
def pdf(x: float) -> float:
    return math.exp(-0.5 * x * x - LOG_SQRT_TWO_PI)


@kernel
def cdf(x: float) -> float:
    return 0.5 * math.erfc(-x * _SQRT_HALF)


@kernel
def mills_ratio(x: float) -> float:
    """N(−x) / n(x), which stays near 1/x long after both have underflowed."""
    return cdf(-x) / pdf(x) if x < 0.0 else upper_mills_ratio(x)


@kernel
def upper_mills_ratio(x: float) -> float:
    """The same for x ≥ 0 alone. It is plain arithmetic, so a loop over it works on several numbers at once."""
    scale = 1.0 / (x + 5.0)
    t = 1.0 - 10.0 * scale
    odd, even = 0.0, 0.0
    for i in range(0, _MILLS.size, 2):
        odd, even = odd * (t * t) + _MILLS[i], even * (t * t) + _MILLS[i + 1]
    return (odd * t + even) * scale


@kernel
def log_cdf(x: float) -> float:
    if x > 0.0:
        return math.log1p(-cdf(-x))
    if x > -_FAR_TAIL:
        return math.log(cdf(x))
    return math.log(mills_ratio(-x)) - 0.5 * x * x - LOG_SQRT_TWO_PI
