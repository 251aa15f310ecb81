"""Merton (1974), as in section 3.1 of Madan's survey.

The firm's assets follow dV/V = r dt + σ dW, and its one zero-coupon bond of face F pays min(V, F) at T. With
d = (F/V)·e^(−rT), the bond is worth N(d₂) + N(−d₁)/d of its riskless twin, where d₁,₂ = −ln d/(σ√T) ± σ√T/2.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from creditxl_core.arrays import Floats, elementwise
from creditxl_core.numerics import normal
from creditxl_core.numerics.jit import kernel

_TAIL = 20.0  # beyond this, N(−d₁) nears underflow


def spread(leverage: ArrayLike, asset_vol: ArrayLike, maturity: ArrayLike, rate: ArrayLike = 0.0) -> Floats:
    """The bond's continuously compounded yield above the riskless rate. `leverage` is F/V."""
    return elementwise(_spreads, leverage, asset_vol, maturity, rate)


@kernel
def _spreads(leverage: Floats, asset_vol: Floats, maturity: Floats, rate: Floats) -> Floats:
    spreads = np.empty(leverage.size)
    for i in range(spreads.size):
        log_d = math.log(leverage[i]) - rate[i] * maturity[i]
        spreads[i] = _log_discount_for_default(log_d, asset_vol[i] * math.sqrt(maturity[i])) / maturity[i]
    return spreads


@kernel
def _log_discount_for_default(log_d: float, total_vol: float) -> float:
    """−ln(risky bond ÷ riskless bond)."""
    d2 = -log_d / total_vol - 0.5 * total_vol
    d1 = d2 + total_vol
    if d2 < 0.0:  # default is likely, and the bond's two terms are added in logs
        survives, recovers = normal.log_cdf(d2), normal.log_cdf(-d1) - log_d
        return max(-max(survives, recovers) - math.log1p(math.exp(-abs(survives - recovers))), 0.0)
    if d1 < _TAIL:
        loss = normal.cdf(-d2) - normal.cdf(-d1) * math.exp(-log_d)
    else:  # n(d₁)/d = n(d₂), so the two tiny tails share a factor and keep their digits
        loss = normal.pdf(d2) * (normal.mills_ratio(d2) - normal.mills_ratio(d1))
    return -math.log1p(-max(loss, 0.0))
