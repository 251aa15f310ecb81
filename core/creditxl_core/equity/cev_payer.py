"""Default probability, the CDS spread at full loss and their ranges, for a CEV firm that pays dividends.

A yield q only lowers the share's drift, so survival is the closed form at the rate r − q. Cash needs the lattice.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, partial

from creditxl_core.equity import lattice_prices
from creditxl_core.equity.cev import JumpToDefaultCev
from creditxl_core.equity.cev_calibration import Calibration
from creditxl_core.equity.cev_calibration_ranges import HorizonRange, Interval, rmse_limit
from creditxl_core.equity.cev_calibration_region import Quantity, Region
from creditxl_core.equity.lattice import Premium
from creditxl_core.equity.lattice_model import Dividends, LatticeFirm
from creditxl_core.market.cds_legs import SMALLEST_LEG, cds_legs


def default_probability(firm: JumpToDefaultCev, dividends: Dividends, horizon: float) -> float:
    if dividends.cash_by(horizon):
        return 1.0 - lattice_prices.survival(LatticeFirm.from_cev(firm, dividends), horizon)
    return float(_net_of_yield(firm, dividends).default_probability(horizon))


def full_loss_spread(firm: JumpToDefaultCev, dividends: Dividends, horizon: float, *, accrued: bool = False) -> float:
    if dividends.cash_by(horizon):
        premium = Premium.ACCRUED if accrued else Premium.QUARTERLY
        legs = lattice_prices.cds_legs(LatticeFirm.from_cev(firm, dividends), horizon, 1.0, 0.0, premium)
    else:
        legs = cds_legs(_net_of_yield(firm, dividends).log_survival, firm.rate, horizon, accrued=accrued)
    return legs.protection / max(legs.annuity, SMALLEST_LEG)  # a trial point may default at once


def as_good_ranges(
    calibration: Calibration,
    dividends: Dividends,
    horizons: Iterable[float],
    *,
    tolerance: float | None = None,
    accrued: bool = False,
) -> list[HorizonRange]:
    """As `cev_calibration_ranges.as_good_ranges`, with the dividends.

    The ends are sought with cash spread into a yield, which is quick and smooth, and then valued with the cash itself.
    """
    horizons = list(horizons)
    spot = calibration.quotes.spot
    region = Region(calibration, max(rmse_limit(calibration, tolerance=tolerance), 1e-8 * spot))
    measures: tuple[Callable[..., float], ...] = (default_probability, partial(full_loss_spread, accrued=accrued))
    guides: dict[tuple[float, Callable[..., float]], Quantity] = {}
    for horizon in horizons:
        smooth = Dividends(dividends.annual_yield + sum(dividends.cash_by(horizon).values()) / (spot * horizon))
        for measure in measures:
            guides[horizon, measure] = cache(partial(measure, dividends=smooth, horizon=horizon))
            region.explore(guides[horizon, measure])
    firms = region.firms()

    def interval(horizon: float, measure: Callable[..., float]) -> Interval:
        guide = guides[horizon, measure]
        values = [
            measure(firm, dividends, horizon) for firm in (firms[0], min(firms, key=guide), max(firms, key=guide))
        ]
        return Interval(min(values), values[0], max(values))

    return [HorizonRange(horizon, *(interval(horizon, measure) for measure in measures)) for horizon in horizons]


def _net_of_yield(firm: JumpToDefaultCev, dividends: Dividends) -> JumpToDefaultCev:
    return replace(firm, rate=firm.rate - dividends.annual_yield)
