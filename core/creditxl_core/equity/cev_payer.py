"""Default probability, the CDS spread at full loss and their ranges, for a CEV firm that pays dividends.

A yield q only lowers the share's drift, so survival is the closed form at the rate r − q. Cash needs the lattice.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, partial

from creditxl_core.arrays import Floats, as_floats
from creditxl_core.equity.cev import JumpToDefaultCev
from creditxl_core.equity.cev_calibration import Calibration
from creditxl_core.equity.cev_calibration_ranges import HorizonRange, Interval, rmse_limit
from creditxl_core.equity.cev_calibration_region import Quantity, Region
from creditxl_core.equity.lattice import Lattice, Premium
from creditxl_core.equity.lattice_model import Dividends, LatticeFirm
from creditxl_core.equity.lattice_prices import settled
from creditxl_core.errors import ConvergenceError, DomainError
from creditxl_core.market.cds_legs import SMALLEST_LEG, CdsLegs, cds_legs

# Far finer than options can place a default probability, and reached in a small part of the time full accuracy takes.
_RELATIVE_ERROR, _ABSOLUTE_ERROR = 2e-3, 1e-6
_FINEST_RMSE = 1e-8  # per unit of spot; closer fits than this are not told apart


def default_probability(firm: JumpToDefaultCev, dividends: Dividends, horizon: float) -> float:
    if dividends.cash_by(horizon):
        return min(_with_cash(lambda lattice: 1.0 - lattice.survival(), firm, dividends, horizon), 1.0)
    return float(_net_of_yield(firm, dividends).default_probability(horizon))


def full_loss_spread(firm: JumpToDefaultCev, dividends: Dividends, horizon: float, *, accrued: bool = False) -> float:
    def on_lattice(lattice: Lattice) -> Floats:
        legs = lattice.cds_legs(1.0, 0.0, Premium.ACCRUED if accrued else Premium.QUARTERLY)
        return as_floats([_spread(CdsLegs(*legs))])

    if dividends.cash_by(horizon):
        return _with_cash(on_lattice, firm, dividends, horizon)
    return _spread(cds_legs(_net_of_yield(firm, dividends).log_survival, firm.rate, horizon, accrued=accrued))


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
    region = Region(calibration, max(rmse_limit(calibration, tolerance=tolerance), _FINEST_RMSE * spot))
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


def _spread(legs: CdsLegs) -> float:
    return legs.protection / max(legs.annuity, SMALLEST_LEG)  # a trial point may default at once


def _with_cash(
    value: Callable[[Lattice], Floats], firm: JumpToDefaultCev, dividends: Dividends, horizon: float
) -> float:
    payer = LatticeFirm.from_cev(firm, dividends)
    try:
        found = settled(value, payer, horizon, lambda estimate: _RELATIVE_ERROR * abs(estimate) + _ABSOLUTE_ERROR)
    except (ConvergenceError, DomainError):
        raise ConvergenceError(
            f"with cash dividends, default within {horizon:g} years cannot be valued to {_RELATIVE_ERROR:.1%}: "
            "try a shorter tenor, or give the dividends as a yield"
        ) from None
    return max(float(found.item()), 0.0)
