"""An eight-tenor CDS bootstrap, against the same job in bare QuantLib."""

from collections.abc import Iterator

import QuantLib as ql

from creditxl_udfs import call
from harness import Result, best_time

MONTHS = (6, 12, 24, 36, 48, 60, 84, 120)
SPREADS = (0.0063, 0.0073, 0.0091, 0.011, 0.0136, 0.016, 0.0183, 0.0199)
RECOVERY, RATE = 0.4, 0.03


def our_bootstrap(bump: float) -> object:
    return call("CDS_BOOTSTRAP", 45672.0, [f"{months}M" for months in MONTHS], SPREADS, RECOVERY + bump, RATE)


def quantlib_bootstrap(bump: float) -> object:
    today = ql.Settings.instance().evaluationDate = ql.Date(45672)
    discount = ql.YieldTermStructureHandle(ql.FlatForward(today, RATE, ql.Actual365Fixed()))
    terms = (0, ql.WeekendsOnly(), ql.Quarterly, ql.Following, ql.DateGeneration.CDS2015, ql.Actual360())
    model = (True, True, ql.Date(), ql.Actual360(True), True, ql.CreditDefaultSwap.ISDA)
    helpers = [
        ql.SpreadCdsHelper(spread, ql.Period(months, ql.Months), *terms, RECOVERY + bump, discount, *model)
        for months, spread in zip(MONTHS, SPREADS, strict=True)
    ]
    return ql.PiecewiseFlatHazardRate(today, helpers, ql.Actual365Fixed()).nodes()


def run() -> Iterator[Result]:
    yield Result(
        "CDS_BOOTSTRAP, eight tenors through `call`",
        best_time(our_bootstrap),
        "bare QuantLib, ISDA engine",
        best_time(quantlib_bootstrap),
        "within 1.5×",
    )
