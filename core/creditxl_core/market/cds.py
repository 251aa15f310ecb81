"""Standard CDS quotes: the flat hazard behind a quoted spread, its upfront and its risks.

A quoted spread s is a way of stating an upfront. It names the flat hazard at which a contract with coupon s is worth
nothing, and at that hazard the clean upfront for the real coupon c is (s − c) × risky annuity.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace

import scipy

from creditxl_core.errors import ConvergenceError
from creditxl_core.market.cds_contract import Contract
from creditxl_core.market.cds_engine import MAX_HAZARD, Pricer
from creditxl_core.market.curves import DiscountCurve

BASIS_POINT = 1e-4
RECOVERY_POINT = 0.01
_ROUNDING = 2e-15  # in an upfront: closer than this, a search would only chase noise
_REPRICED = 1e-12  # an upfront this close at the end of the hazard's range is still a fit


@dataclass(frozen=True)
class QuotedCds:
    """A contract at a quoted spread. Values and risks are the protection buyer's, per unit of notional."""

    contract: Contract
    spread: float
    recovery: float
    curve: DiscountCurve

    @functools.cached_property
    def _pricer(self) -> Pricer:
        return Pricer(self.contract, self.curve)

    @functools.cached_property
    def hazard(self) -> float:
        hazard = hazard_where(
            lambda hazard: self._pricer.flat_legs(hazard).upfront(self.spread, self.recovery),
            guess=self.spread / (1 - self.recovery),
        )
        if hazard is None:
            raise ConvergenceError(
                f"a spread of {self.spread:.6g} with recovery {self.recovery:.6g} needs a hazard above "
                f"{MAX_HAZARD:g} a year: lower the recovery"
            )
        return hazard

    @property
    def annuity(self) -> float:
        return self._pricer.flat_legs(self.hazard).annuity

    def upfront(self, coupon: float) -> float:
        return (self.spread - coupon) * self.annuity

    def cash_amount(self, coupon: float) -> float:
        return self.upfront(coupon) - coupon * self.contract.accrued

    def cs01(self, coupon: float) -> float:
        return replace(self, spread=self.spread + BASIS_POINT).upfront(coupon) - self.upfront(coupon)

    def recovery01(self, coupon: float) -> float:
        """The slope in recovery, per point, as Bloomberg shows it. A whole point's move differs by up to 2%."""
        step = 1e-4 * (1 - self.recovery)
        up, down = (replace(self, recovery=self.recovery + move).upfront(coupon) for move in (step, -step))
        return RECOVERY_POINT * (up - down) / (2 * step)

    def ir01(self, coupon: float) -> float:
        raised = replace(self.curve, zero_rates=tuple(rate + BASIS_POINT for rate in self.curve.zero_rates))
        return replace(self, curve=raised).upfront(coupon) - self.upfront(coupon)


def quoted_spread(contract: Contract, upfront: float, coupon: float, recovery: float, curve: DiscountCurve) -> float:
    """The quoted spread that gives this clean upfront."""
    legs = Pricer(contract, curve).flat_legs
    guess = max(coupon + upfront / contract.years, BASIS_POINT) / (1 - recovery)
    hazard = hazard_where(lambda hazard: legs(hazard).upfront(coupon, recovery) - upfront, min(guess, 1.0))
    if hazard is None:
        low, high = (legs(hazard).upfront(coupon, recovery) + 0.0 for hazard in (0.0, MAX_HAZARD))
        raise ConvergenceError(
            f"upfront is {upfront:.6g}: with this coupon and recovery it must lie between {low:.6g}, for no default, "
            f"and {high:.6g}, for default at once"
        )
    return legs(hazard).par_spread(recovery)


def hazard_where(excess: Callable[[float], float], guess: float) -> float | None:
    """The hazard at which `excess`, which rises with it, is 0. None if there is none from 0 to `MAX_HAZARD`."""
    gaps: dict[float, float] = {}

    def gap(hazard: float) -> float:
        if hazard not in gaps:
            value = excess(hazard)
            gaps[hazard] = value if abs(value) > _ROUNDING else 0.0
        return gaps[hazard]

    near, factor = min(guess, MAX_HAZARD), 1.1
    while gap(near) != 0:
        if gap(near) < 0:
            far = min(max(near * factor, BASIS_POINT), MAX_HAZARD)
        else:
            far = near / factor if near > BASIS_POINT else 0.0
        if far == near:
            return near if abs(gap(near)) < _REPRICED else None
        if gap(near) * gap(far) < 0:
            return scipy.optimize.brentq(gap, near, far, xtol=1e-16, rtol=1e-14)
        near, factor = far, min(factor**2, 2.0)
    return near
