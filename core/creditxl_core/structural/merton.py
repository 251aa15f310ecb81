"""Merton (1974), as in section 3.1 of Madan's survey.

The firm's assets follow dV/V = r dt + σ dW, and its one zero-coupon bond of face F pays min(V, F) at T. With
d = (F/V)·e^(−rT), the bond is worth N(d₂) + N(−d₁)/d of its riskless twin, where d₁,₂ = −ln d/(σ√T) ± σ√T/2.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from creditxl_core.arrays import Floats, elementwise
from creditxl_core.numerics import normal, vectorised
from creditxl_core.numerics.jit import kernel
from creditxl_core.structural.merton_options import log_leg_ratio

_NARROW = 1e-3  # below this σ√T, the two Mills ratios cancel


def spread(leverage: ArrayLike, asset_vol: ArrayLike, maturity: ArrayLike, rate: ArrayLike = 0.0) -> Floats:
    """The bond's continuously compounded yield above the riskless rate. `leverage` is F/V."""
    return elementwise(_spreads, leverage, asset_vol, maturity, rate)


@kernel
def _spreads(leverage: Floats, asset_vol: Floats, maturity: Floats, rate: Floats) -> Floats:
    """Both terms of the bond share the factor n(near), where near is d₂ for d ≤ 1 and −d₁ above that.

    Each is then a Mills ratio, so the tails keep their digits, and the loop is plain arithmetic that is vectorised.
    """
    spreads, narrow = np.empty(leverage.size), 0
    for i in range(spreads.size):
        log_d = vectorised.log(leverage[i]) - rate[i] * maturity[i]
        total_vol = asset_vol[i] * math.sqrt(maturity[i])
        near = abs(log_d) / total_vol - 0.5 * total_vol
        near_tail, far_tail = normal.upper_mills_ratio(abs(near)), normal.upper_mills_ratio(near + total_vol)
        log_density = -0.5 * near * near - normal.LOG_SQRT_TWO_PI
        if near < 0.0:
            kept, log_factor = near_tail + far_tail, log_density
        else:
            loss = vectorised.exp(log_density) * (near_tail - far_tail)
            kept = 1.0 - loss
            log_factor = (1.0 - kept - loss) / kept  # what that subtraction rounded away
        spreads[i] = (max(log_d, 0.0) + max(-vectorised.log(kept) - log_factor, 0.0)) / maturity[i]
        narrow += total_vol < _NARROW
    for i in range(spreads.size if narrow else 0):  # apart, since a call would stop the vectorising
        total_vol = asset_vol[i] * math.sqrt(maturity[i])
        if total_vol < _NARROW:
            spreads[i] = _narrow_shortfall(math.log(leverage[i]) - rate[i] * maturity[i], total_vol) / maturity[i]
    return spreads


@kernel
def _narrow_shortfall(log_d: float, total_vol: float) -> float:
    """Spread × maturity, from the ratio of the put's two legs instead of their difference."""
    near = abs(log_d) / total_vol - 0.5 * total_vol
    loss = normal.cdf(-near) * -math.expm1(-log_leg_ratio(-near - total_vol, total_vol))
    return max(log_d, 0.0) - math.log1p(-loss)
