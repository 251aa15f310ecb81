"""How far default probability and LGD can move among fits that are as good as the best one.

A fit is *as good* if the F test cannot tell it from the best at the chosen confidence:

    SSE ≤ best SSE × (1 + F(confidence; 1, n − p) / (n − p)),

for n options and p fitted parameters. The least and greatest value of a quantity over those fits is its
profile-likelihood confidence interval. That reading takes the pricing errors to be independent and of one size. Errors
that run in a pattern across strikes make it too narrow, and it says nothing of the model being wrong. `tolerance`
replaces the test with a plain rule: an RMSE within that fraction of the best.

Each end is found by its own constrained search over all of the model's parameters, and is the value of a fit that
was priced and met the criterion.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import scipy

from creditxl_core.arrays import Floats, as_floats
from creditxl_core.equity.cev import JumpToDefaultCev
from creditxl_core.equity.cev_calibration import Calibration, firm_at
from creditxl_core.errors import DomainError, TooLittleDataError


@dataclass(frozen=True)
class Interval:
    """A quantity's least value among the fits that are as good, its value at the best fit, and its greatest."""

    low: float
    best: float
    high: float


@dataclass(frozen=True)
class HorizonRange:
    horizon: float
    default_probability: Interval
    full_loss_spread: Interval

    def lgd(self, cds_spread: float) -> Interval:
        """The losses that explain a quote. They are not capped at 1, and are infinite where default is impossible."""
        spreads = self.full_loss_spread
        return Interval(*(cds_spread / s if s > 0.0 else math.inf for s in (spreads.high, spreads.best, spreads.low)))


def rmse_limit(calibration: Calibration, *, confidence: float = 0.95, tolerance: float | None = None) -> float:
    """The largest RMSE of a fit that is as good."""
    best = calibration.fit
    if tolerance is not None:
        if not 0.0 <= tolerance < math.inf:
            raise DomainError(f"tolerance is {tolerance:g} and must be at least 0")
        return best.rmse * (1.0 + tolerance)
    if not 0.0 < confidence < 1.0:
        raise DomainError(f"confidence is {confidence:g} and must lie between 0 and 1")
    options, unknowns = best.jacobian.shape
    if options <= unknowns:
        raise TooLittleDataError(f"a range needs more options than the {unknowns} parameters; there are {options}")
    spare = options - unknowns
    return best.rmse * math.sqrt(1.0 + scipy.special.fdtri(1, spare, confidence) / spare)


def as_good_ranges(
    calibration: Calibration,
    horizons: Iterable[float],
    *,
    confidence: float = 0.95,
    tolerance: float | None = None,
    accrued: bool = False,
) -> list[HorizonRange]:
    """The ranges at each horizon, over the parameters that the calibration's model leaves free."""
    region = _Region(calibration, rmse_limit(calibration, confidence=confidence, tolerance=tolerance))

    def at(horizon: float) -> HorizonRange:
        probability = region.interval(lambda firm: float(firm.default_probability(horizon)))
        spread = region.interval(lambda firm: firm.cds_legs(horizon, accrued=accrued).full_loss_spread)
        return HorizonRange(horizon, probability, spread)

    return [at(float(horizon)) for horizon in horizons]


class _Region:
    def __init__(self, calibration: Calibration, rmse: float) -> None:
        self._calibration, self._rmse = calibration, rmse

    def interval(self, quantity: Callable[[JumpToDefaultCev], float]) -> Interval:
        c = self._calibration
        best = quantity(c.firm)
        scale = as_floats([p.scale for p in c.fit.parameters])
        bounds = [(p.lower / p.scale, p.upper / p.scale) if p.free else (0.0, 0.0) for p in c.fit.parameters]

        def room(x: Floats) -> float:
            errors = c.pricer(firm_at(c.quotes, x * scale), c.quotes) - c.quotes.price
            return float(1.0 - np.mean(errors**2) / self._rmse**2)

        ends = [best]
        for sign in (1.0, -1.0):
            x = scipy.optimize.minimize(
                lambda x, sign=sign: sign * quantity(firm_at(c.quotes, x * scale)) / max(best, 1e-6),
                c.fit.values / scale,
                method="SLSQP",
                bounds=bounds,
                constraints={"type": "ineq", "fun": room},
            ).x
            if room(x) > -1e-5:
                ends.append(quantity(firm_at(c.quotes, x * scale)))
        return Interval(min(ends), best, max(ends))
