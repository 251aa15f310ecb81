"""The fit to the paper's 30 swaptions, beside QuantLib's calibration of the equivalent G2++ model."""

import csv
from collections.abc import Iterator
from pathlib import Path

import QuantLib as ql

from creditxl_udfs import call
from harness import Result, best_time

REFERENCE = Path(__file__).resolve().parents[1] / "tests" / "reference"


def rows(name: str) -> list[list[str]]:
    with (REFERENCE / f"{name}.csv").open(newline="") as file:
        return list(csv.reader(file))[1:]


QUOTES = [(expiry, tenor, float(vol) / 100) for expiry, tenor, vol, *_ in rows("fhrt_table1_swaptions")]
CURVE = [(float(years), float(rate)) for years, rate in rows("fhrt_curve_1999-09-30")]


def our_rmse(nudge: float) -> float:
    spill = call("SWAPTION_FIT", [[expiry, tenor, vol + nudge] for expiry, tenor, vol in QUOTES], "black", CURVE)
    assert isinstance(spill, list), spill
    return next(float(str(row[1])) for row in spill if row[0] == "rmse")


def quantlib_rmse(nudge: float) -> float:
    """Levenberg-Marquardt on relative price errors, from G2's default start."""
    today, count, calendar, half_year = ql.Date(15, 9, 1999), ql.SimpleDayCounter(), ql.NullCalendar(), ql.Period("6M")
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = today
        dates = [today, *(today + ql.Period(round(12 * years), ql.Months) for years, _ in CURVE)]
        curve = ql.YieldTermStructureHandle(ql.ZeroCurve(dates, [CURVE[0][1], *(rate for _, rate in CURVE)], count))
        index = ql.IborIndex("", half_year, 0, ql.USDCurrency(), calendar, ql.Unadjusted, False, count, curve)
        model, helpers = ql.G2(curve), []
        for expiry, tenor, vol in QUOTES:
            terms = ql.Period(expiry), ql.Period(tenor), ql.QuoteHandle(ql.SimpleQuote(vol + nudge))
            helpers.append(ql.SwaptionHelper(*terms, index, half_year, count, count, curve))
            helpers[-1].setPricingEngine(ql.G2SwaptionEngine(model, 6, 16))
        model.calibrate(helpers, ql.LevenbergMarquardt(), ql.EndCriteria(400, 100, 1e-8, 1e-8, 1e-8))
        return float((sum(helper.calibrationError() ** 2 for helper in helpers) / len(helpers)) ** 0.5)


def run() -> Iterator[Result]:
    yield Result(
        f"SWAPTION_FIT, 30 swaptions, RMSE {our_rmse(0):.2%}",
        best_time(our_rmse),
        f"QuantLib G2 calibration, RMSE {quantlib_rmse(0):.2%}",
        best_time(quantlib_rmse),
        "about 200 ms",
    )
