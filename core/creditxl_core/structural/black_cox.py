"""Black and Cox (1976): default the first time that the firm's value falls to a threshold, at a constant rate.

X is the firm's value over a threshold that grows at the rate γ, so d ln X = μ dt + σ dW with μ = r − γ − σ²/2. By the
reflection principle the firm defaults by T with probability

    N(−(ln X + μT)/σ√T) + X^(−2μ/σ²)·N(−(ln X − μT)/σ√T).

As in Longstaff and Schwartz, a defaulted bond pays 1 − w at maturity.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from creditxl_core.arrays import Floats, as_floats
from creditxl_core.errors import DomainError

_LEAST_WORTH = 1e-9  # of the riskless bond: any less, and rounding in 1 − loss shows in the spread


@dataclass(frozen=True)
class BlackCox:
    value_ratio: float  # X
    asset_vol: float  # σ
    rate: float  # r
    barrier_growth: float = 0.0  # γ

    def default_probability(self, maturity: ArrayLike) -> Floats:
        time = as_floats(maturity)
        if self.value_ratio <= 1.0:
            return np.ones_like(time)
        drift = self.rate - self.barrier_growth - 0.5 * self.asset_vol**2
        return passage_probability(math.log(self.value_ratio), drift, self.asset_vol, time)

    def survival(self, maturity: ArrayLike) -> Floats:
        return 1.0 - self.default_probability(maturity)

    def bond_price(self, writedown: float, maturity: ArrayLike) -> Floats:
        return np.exp(-self.rate * as_floats(maturity)) * (1.0 - writedown * self.default_probability(maturity))

    def spread(self, writedown: float, maturity: ArrayLike) -> Floats:
        return spread_of_loss(writedown * self.default_probability(maturity), maturity, _LEAST_WORTH)


def passage_probability(start: float, drift: float, vol: float, time: Floats) -> Floats:
    """The chance that a Brownian motion from `start`, above 0, has reached 0 by each time."""
    with np.errstate(over="ignore", divide="ignore"):  # a tiny σ sends the scores to infinity, harmlessly
        deviation = vol * np.sqrt(time)
        direct, mirrored = (start + drift * time) / deviation, (start - drift * time) / deviation
        if drift >= 0.0:
            reflected = math.exp(-2.0 * drift * start / vol / vol) * scipy.special.ndtr(-mirrored)
        else:  # the power of X could overflow, so it is merged with the normal tail
            reflected = 0.5 * np.exp(-0.5 * direct**2) * scipy.special.erfcx(mirrored / math.sqrt(2.0))
    return np.minimum(scipy.special.ndtr(-direct) + reflected, 1.0)


def spread_of_loss(loss: Floats, maturity: ArrayLike, least_worth: float) -> Floats:
    """The spread of a bond worth 1 − `loss` of its riskless twin, which must be `least_worth` or more."""
    if np.any(1.0 - loss < least_worth):
        raise DomainError(
            f"the bond is worth {1.0 - loss.max():.3g} of a riskless one, and below {least_worth:g} it has no "
            "reliable spread; use its price, or a smaller writedown"
        )
    return -np.log1p(-loss) / as_floats(maturity)
