"""Straight fixed and floating notes, in closed form (Fan, Haubrich, Ritchken and Thomson 2002, sections 5.1 and 5.2).

A floater's `coupon` is its margin over the riskless simple rate for each period, which is set in advance.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from creditxl_core.arrays import Floats
from creditxl_core.market.curves import DiscountCurve
from creditxl_core.subordinated.spread import RiskyModel
from creditxl_core.subordinated.terms import Schedule

COUPON_PERIOD = 0.5  # the paper's


@dataclass(frozen=True)
class StraightNotes:
    """Today's value of each part of a note that is redeemed on each coupon date in turn."""

    zeros: Floats
    annuities: Floats  # of a coupon of 1 a year
    floating_interest: Floats

    @classmethod
    def of(cls, model: RiskyModel, schedule: Schedule, floating: bool) -> Self:
        stride = schedule.steps_per_period
        ends = range(stride, schedule.steps + 1, stride)
        centres = model.shock_centres(schedule.steps)
        riskless = _riskless_zeros(model.curve, schedule)
        zeros = riskless[1:] * [model.credit_discount(centres[:end]) for end in ends]
        if not floating:
            return cls(zeros, schedule.period * np.cumsum(zeros), np.zeros_like(zeros))
        # 1 plus a period's interest is worth a riskless 1 at its reset, so earlier shocks take that date's measure.
        rolled = riskless[:-1] * [
            model.credit_discount(np.concatenate((centres[:stride], centres[: end - stride]))) for end in ends
        ]
        return cls(zeros, schedule.period * np.cumsum(zeros), np.cumsum(rolled - zeros))

    def prices(self, coupon: float, redemption: float = 1.0) -> Floats:
        return redemption * self.zeros + self.floating_interest + coupon * self.annuities

    def par_coupons(self, redemption: float = 1.0) -> Floats:
        return (1 - self.prices(0.0, redemption)) / self.annuities


def riskless_par_coupon(curve: DiscountCurve, schedule: Schedule) -> float:
    """The coupon of a straight riskless bond at par, from which fixed spreads are measured."""
    zeros = _riskless_zeros(curve, schedule)[1:]
    return float((1 - zeros[-1]) / (schedule.period * zeros.sum()))


def _riskless_zeros(curve: DiscountCurve, schedule: Schedule) -> Floats:
    return curve.discount(schedule.period * np.arange(schedule.periods + 1))
