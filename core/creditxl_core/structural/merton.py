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

_BLOCK = 256  # firms worked on at once, to stay in the processor's cache


def spread(leverage: ArrayLike, asset_vol: ArrayLike, maturity: ArrayLike, rate: ArrayLike = 0.0) -> Floats:
    """The bond's continuously compounded yield above the riskless rate. `leverage` is F/V."""
    return elementwise(_spreads, leverage, asset_vol, maturity, rate)


@kernel
def _spreads(leverage: Floats, asset_vol: Floats, maturity: Floats, rate: Floats) -> Floats:
    spreads = np.empty(leverage.size)
    for first in range(0, spreads.size, _BLOCK):
        block = slice(first, first + _BLOCK)
        _fill(spreads[block], leverage[block], asset_vol[block], maturity[block], rate[block])
    return spreads


@kernel
def _fill(spreads: Floats, leverage: Floats, asset_vol: Floats, maturity: Floats, rate: Floats) -> None:
    """One step to a loop: the processor then overlaps the firms, and the arithmetic is vectorised."""
    firms = range(spreads.size)
    work = np.empty((5, spreads.size))
    log_d, near, tails, loss, kept = work[0], work[1], work[2], work[3], work[4]
    for i in firms:
        log_d[i] = math.log(leverage[i]) - rate[i] * maturity[i]
    for i in firms:
        total_vol = asset_vol[i] * math.sqrt(maturity[i])
        near[i] = abs(log_d[i]) / total_vol - 0.5 * total_vol
        far_tail = normal.upper_mills_ratio(near[i] + total_vol)
        tails[i] = normal.upper_mills_ratio(abs(near[i])) + (far_tail if near[i] < 0.0 else -far_tail)
    for i in firms:
        loss[i] = normal.pdf(near[i]) * tails[i]
    for i in firms:
        kept[i] = tails[i] if near[i] < 0.0 else 1.0 - loss[i]
    for i in firms:
        spreads[i] = -math.log(kept[i])
    for i in firms:
        rounded_away = (kept[i] - 1.0 + loss[i]) / kept[i]  # from 1 − loss; log1p is twice as slow
        rest = 0.5 * near[i] ** 2 + normal.LOG_SQRT_TWO_PI if near[i] < 0.0 else rounded_away
        spreads[i] = (max(log_d[i], 0.0) + max(spreads[i] + rest, 0.0)) / maturity[i]
