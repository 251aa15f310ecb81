"""One fit to several days' options, as in the monthly estimates of Le (2007), section 5.

σ, β, b and c hold throughout, and each option is priced at its own day's share price and rate.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from creditxl_core.arrays import Floats, as_floats
from creditxl_core.equity.cev import JumpToDefaultCev
from creditxl_core.equity.cev_calibration import Pricer, Quotes, closed_form
from creditxl_core.equity.cev_options import prices_of_one_firm
from creditxl_core.numerics.jit import kernel


def pooled(days: Sequence[Quotes], spot: float, rate: float) -> tuple[Quotes, Pricer]:
    """What `calibrate` needs to fit all the days at once. The fitted firm stands at `spot` and `rate`."""
    arrays = zip(*((day.maturity, day.strike, day.price, day.is_call) for day in days), strict=True)
    quotes = Quotes(spot, rate, *map(np.concatenate, arrays))
    if all((day.spot, day.rate) == (spot, rate) for day in days):
        return quotes, closed_form
    options = (as_floats(quotes.strike), as_floats(quotes.maturity), as_floats(quotes.is_call))
    spots, rates = as_floats([day.spot for day in days]), as_floats([day.rate for day in days])
    starts = np.cumsum([0, *(day.price.size for day in days)], dtype=np.int64)

    def pricer(firm: JumpToDefaultCev, _: Quotes) -> Floats:
        return _prices_by_day(*options, starts, spots, rates, firm.sigma, firm.beta, firm.b, firm.c)

    return quotes, pricer


@kernel
def _prices_by_day(
    strikes: Floats,
    maturities: Floats,
    is_call: Floats,
    starts: NDArray[np.int64],
    spots: Floats,
    rates: Floats,
    sigma: float,
    beta: float,
    b: float,
    c: float,
) -> Floats:
    prices = np.empty(strikes.size)
    for day in range(spots.size):
        rows, spot = slice(starts[day], starts[day + 1]), spots[day]
        found = prices_of_one_firm(
            strikes[rows], maturities[rows], is_call[rows], spot, sigma / spot**beta, beta, b, c, rates[day]
        )
        for place in range(found.size):  # assigning to a slice would take seconds to compile
            prices[starts[day] + place] = found[place]
    return prices
