"""Subordinated bank debt (Fan, Haubrich, Ritchken and Thomson)."""

from creditxl_core.subordinated.notes import Schedule
from creditxl_core.subordinated.putable import putable_floating_margin
from creditxl_core.subordinated.spread import RiskyModel
from creditxl_udfs.curves import Curve
from creditxl_udfs.registry import worksheet_function
from creditxl_udfs.subordinated_arguments import CHASE, PAPER_RATES, NoteMaturity, RateParams, SpreadParams, Step


@worksheet_function(example=(5, 0.06, PAPER_RATES, CHASE), costly=True, max_cells=200)
def putable_frn_spread(
    maturity: NoteMaturity, curve: Curve, rate_params: RateParams, spread_params: SpreadParams, step: Step = 0.125
) -> float:
    """Par margin over the six-month riskless rate of a floating-rate note that may be put at par on any coupon date.

    Coupons are semiannual and set in advance. The put is exercised optimally, after the coupon, and default voids it.
    """
    schedule = Schedule.semiannual(maturity, step)
    return putable_floating_margin(RiskyModel(curve, rate_params, spread_params, schedule.step), schedule)
