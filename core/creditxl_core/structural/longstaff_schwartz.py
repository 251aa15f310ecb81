"""Longstaff and Schwartz (1995), as in section 3.3 of Madan's survey, and Zhou's (1997) section 6, which adds jumps.

    d ln X = (r − σ²/2 − λν)dt + σ dZ + ln Π dY,    dr = κ(θ − r)dt + η dW,    dZ·dW = ρ dt.

The firm defaults the first time X ≤ 1, and its bond then pays 1 − w at maturity. With P the riskless bond,

    price = P(T)·(1 − E[w; default by T]),

where the expectation is under the T-forward measure. Longstaff and Schwartz have λ = 0 and a constant w. Their integral
equation ignores the level of r at default, so it is not used: `two_factor` solves for both factors.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from creditxl_core.arrays import Floats, as_floats
from creditxl_core.market.vasicek import Vasicek
from creditxl_core.structural import two_factor
from creditxl_core.structural.black_cox import spread_of_loss
from creditxl_core.structural.zhou import Firm, Writedown

_LEAST_WORTH = 1e-3  # of the riskless bond: a spread magnifies the solver's error by the inverse of this


@dataclass(frozen=True)
class LongstaffSchwartz:
    """A firm, with or without jumps, under Vasicek rates. Each method gives a term structure for about one solve."""

    firm: Firm
    rates: Vasicek
    correlation: float  # ρ

    @classmethod
    def without_jumps(
        cls, value_ratio: float, asset_vol: float, rates: Vasicek, correlation: float
    ) -> "LongstaffSchwartz":
        return cls(Firm(value_ratio, asset_vol, 0.0, 0.0, 0.0), rates, correlation)

    def expected_loss(self, writedown: Writedown | float, maturity: ArrayLike) -> Floats:
        """E[w; default by T] under the T-forward measure. A number is a constant writedown."""
        if not isinstance(writedown, Writedown):
            return writedown * self.expected_loss(Writedown(1.0, 0.0), maturity)
        dynamics = two_factor.Dynamics(self.firm.risk_neutral(0.0), self.rates, self.correlation)
        payoff = writedown.payoff()
        loss = two_factor.forward_passage_value(dynamics, payoff, maturity)
        # The solver's last digits must not carry the loss beyond the best or the worst that can happen.
        outcomes = (0.0, *map(float, payoff([0.0, 1.0])))
        return np.clip(loss, min(outcomes), max(outcomes))

    def survival(self, maturity: ArrayLike) -> Floats:
        """The chance of no default by T under the T-forward measure: a zero-recovery bond over a riskless one."""
        return 1.0 - self.expected_loss(1.0, maturity)

    def bond_price(self, writedown: Writedown | float, maturity: ArrayLike) -> Floats:
        return self.rates.discount(maturity) * (1.0 - self.expected_loss(writedown, maturity))

    def spread(self, writedown: Writedown | float, maturity: ArrayLike) -> Floats:
        """The bond's continuously compounded yield above the Vasicek bond's."""
        return spread_of_loss(self.expected_loss(writedown, maturity), as_floats(maturity), _LEAST_WORTH)
