"""Coupon dates, and the straight floating-rate note (Fan, Haubrich, Ritchken and Thomson 2002, section 5.2).

Each coupon is the riskless simple rate for its period, set in advance, plus a margin.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from creditxl_core.arrays import Floats
from creditxl_core.errors import DomainError
from creditxl_core.subordinated.spread import RiskyModel

COUPON_PERIOD = 0.5
_STEP_ROUNDING = 1e-3  # relative: reads 0.0833 as a month, yet tells 1/365 from 1/364
_MATURITY_ROUNDING = 1e-6  # years


@dataclass(frozen=True)
class Schedule:
    """Equal coupon periods from today, each a whole number of the model's steps."""

    periods: int
    steps_per_period: int

    @classmethod
    def semiannual(cls, maturity: float, step: float) -> Self:
        """Refuses to round: the spread's coefficients are per step, and a stub would change the note."""
        periods, steps = round(maturity / COUPON_PERIOD), max(round(COUPON_PERIOD / step), 1)
        if periods < 1 or abs(periods * COUPON_PERIOD - maturity) > _MATURITY_ROUNDING:
            below = max(maturity // COUPON_PERIOD, 1) * COUPON_PERIOD
            raise DomainError(
                f"maturity is {maturity:.10g}, but coupons are semiannual, so it must be a whole number of half "
                f"years, such as {below:g} or {below + COUPON_PERIOD:g}"
            )
        if abs(steps * step / COUPON_PERIOD - 1) > _STEP_ROUNDING:
            raise DomainError(
                f"step is {step:.10g}, but it must divide the half year between coupons; "
                f"the nearest that does is 1/{2 * steps}"
            )
        return cls(periods, steps)

    @property
    def step(self) -> float:
        return COUPON_PERIOD / self.steps_per_period

    @property
    def steps(self) -> int:
        return self.periods * self.steps_per_period


def floating_margins(model: RiskyModel, schedule: Schedule) -> Floats:
    """The par margin of a straight floater that matures on each coupon date in turn."""
    stride = schedule.steps_per_period
    ends = range(stride, schedule.steps + 1, stride)
    centres = model.shock_centres(schedule.steps)
    riskless = model.curve.discount(COUPON_PERIOD * np.arange(schedule.periods + 1))
    zeros = riskless[1:] * [model.credit_discount(centres[:end]) for end in ends]
    # 1 plus a period's interest is worth a riskless 1 at its reset, so earlier shocks take the reset date's measure.
    rolled = riskless[:-1] * [
        model.credit_discount(np.concatenate((centres[:stride], centres[: end - stride]))) for end in ends
    ]
    margins: Floats = (1 - zeros - np.cumsum(rolled - zeros)) / (COUPON_PERIOD * np.cumsum(zeros))
    return margins


def floating_margin(model: RiskyModel, schedule: Schedule) -> float:
    """The margin at which the straight floater is worth par."""
    return float(floating_margins(model, schedule)[-1])
