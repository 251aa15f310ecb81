"""The short credit spread (Fan, Haubrich, Ritchken and Thomson 2002, eq. 12) and its joint model with rates.

    s(t+1) = α₀ + α₁s(t) + α₂(ε − α₃)²,    ε the short rate's own shock

A risky claim is discounted at r + s. Under a forward measure each ε is still a unit normal, with its mean moved, so
every expectation is a product over steps of E[exp(−g(w − c)²)] = exp(−gc²/(1 + 2g))/√(1 + 2g).
"""

from dataclasses import dataclass

import numpy as np

from creditxl_core.arrays import Floats
from creditxl_core.market.curves import DiscountCurve
from creditxl_core.subordinated.rates import TwoFactorRates, geometric_sums


@dataclass(frozen=True)
class SpreadProcess:
    """Today's short spread and the coefficients of one step, which mean nothing without the step's length."""

    s0: float
    alpha0: float
    alpha1: float
    alpha2: float
    alpha3: float

    def floors(self, steps: int) -> Floats:
        """The lowest that the spread can be after 0 to `steps` steps: its path without the squared shocks."""
        return self.s0 * self.alpha1 ** np.arange(steps + 1) + self.alpha0 * geometric_sums(self.alpha1, steps)

    def mean_excesses(self, steps: int) -> Floats:
        """The risk-neutral mean of the spread above its floor, after 0 to `steps` steps."""
        return self.alpha2 * (1 + self.alpha3**2) * geometric_sums(self.alpha1, steps)

    def deviations(self, steps: int) -> Floats:
        """The spread's standard deviation after 0 to `steps` steps."""
        return self.alpha2 * np.sqrt((2 + 4 * self.alpha3**2) * geometric_sums(self.alpha1**2, steps))

    def durations(self, step: float, steps: int) -> Floats:
        """Entry n is −∂ ln G/∂s for a risky zero with n steps to run: DₙΔt of eq. 11."""
        return step * geometric_sums(self.alpha1, steps)


@dataclass(frozen=True)
class RiskyModel:
    """Today's curve, the rates that move it and an issuer's spread, on a clock that ticks every `step` years."""

    curve: DiscountCurve
    rates: TwoFactorRates
    spread: SpreadProcess
    step: float = 0.125

    @property
    def shock_correlations(self) -> Floats:
        """The correlations of the spread's shock with (Z₁, Z₂)."""
        return self.rates.short_rate_shock(self.step)

    def shock_centres(self, steps: int) -> Floats:
        """Entry n is c, where ε − α₃ = w − c under the measure of a riskless zero with n steps left after the shock."""
        exposures = (self.rates.loadings(self.step) * self.shock_correlations).sum(axis=1)
        centres: Floats = self.spread.alpha3 + (self.rates.durations(self.step, steps) * exposures).sum(axis=1)
        return centres

    def shock_weights(self, steps: int) -> Floats:
        """Entry n is g, the discount exponent per unit of squared shock, with n steps left after the shock."""
        return self.spread.alpha2 * self.spread.durations(self.step, steps)

    def credit_discount(self, centres: Floats) -> float:
        """E[exp(−ΣsΔt)] over as many steps as there are `centres`, which run from the last shock back to the first."""
        steps = len(centres)
        weights = self.shock_weights(steps - 1)
        shocks = weights * centres**2 / (1 + 2 * weights) + 0.5 * np.log1p(2 * weights)
        return float(np.exp(-self.step * self.spread.floors(steps - 1).sum() - shocks.sum()))

    def risky_zero(self, steps: int) -> float:
        """G(0, n) of eq. 11: today's price of 1 promised after `steps` steps."""
        return float(self.curve.discount(steps * self.step)) * self.credit_discount(self.shock_centres(steps - 1))
