"""The `curve` argument: one flat rate, or a range of times or dates with zero rates."""

import datetime as dt
import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any

from creditxl_core.errors import DomainError, TooLittleDataError
from creditxl_core.market.curves import DiscountCurve
from creditxl_udfs.arguments import RATE
from creditxl_udfs.cells import Rows, UnreadableError, is_blank, show
from creditxl_udfs.kinds import DateOrYears, Number, Whole
from creditxl_udfs.tables import Column, Table

DAYS_A_YEAR = 365.0
TIME_HEADERS = (
    "years",
    "year",
    "t",
    "date",
    "maturity",
    "maturity date",
    "tenor",
    "term",
    "expiry",
    "pillar*",
    "time*",
)

_RATE_HEADERS = ("*zero*", "spot rate", "spot", "rate", "rates", "yield", "r")
_FACTOR_HEADERS = ("discount", "df", "discount factors")
_POINTS = Table(
    "",
    (
        Column("time", DateOrYears(""), TIME_HEADERS),
        Column("zero rate", RATE, _RATE_HEADERS, required=False),
        Column("discount factor", Number("", above=0, at_most=2), _FACTOR_HEADERS, required=False, needs_header=True),
    ),
)


@dataclass(frozen=True)
class PastedCurve:
    """A curve as it was given. Dates become times, actual/365, once today is known."""

    name: str
    points: tuple[tuple[dt.date | float, float], ...]
    holds_discount_factors: bool = False
    valuation_date: dt.date | None = None

    def seen_from(self, today: dt.date | None = None) -> DiscountCurve:
        if today and self.valuation_date and today != self.valuation_date:
            raise DomainError(f"{self.name} is dated {self.valuation_date}, but is used on {today}")
        rates: dict[float, float] = {}
        for when, value in self.points:
            if (time := self._years(when, today or self.valuation_date)) == 0:
                continue
            rate = -math.log(value) / time if self.holds_discount_factors else value
            if not RATE.admits(rate):
                raise DomainError(f"{self.name} implies a zero rate of {rate:.4g} at {show(when)}, not {RATE.allowed}")
            if rates.setdefault(time, rate) != rate:
                raise UnreadableError(f"{self.name} has two different values at {show(when)}: keep one")
        if not rates:
            raise TooLittleDataError(f"{self.name} has no point after today")
        times = sorted(rates)
        if times[-1] < 1 / 12:  # most likely a range of rates, with the times left out
            raise DomainError(f"{self.name} ends at {times[-1]:.4g} years: its first column must hold the times")
        if not self.holds_discount_factors:
            self._refuse_discount_factors([rates[time] for time in times])
        return DiscountCurve(tuple(times), tuple(rates[time] for time in times))

    def _years(self, when: dt.date | float, today: dt.date | None) -> float:
        if not isinstance(when, dt.date):
            return when
        if today is None:
            raise UnreadableError(
                f"{self.name} has dates, but no today to count from: give times in years, "
                "or add a row with the valuation date and a blank rate"
            )
        if when < today:
            raise DomainError(f"{self.name} has the date {when}, which is before today, {today}")
        return (when - today).days / DAYS_A_YEAR

    def _refuse_discount_factors(self, rates: list[float]) -> None:
        if len(rates) > 1 and rates[0] > 0.8 and all(early > late for early, late in pairwise(rates)):
            raise DomainError(f'{self.name} looks like discount factors: if so, head their column "discount factor"')


class DatedCurveKind(Whole):
    """A curve for a function that has a trade date to count from."""

    @property
    def allowed(self) -> str:
        return "one flat rate, or a table of time (or date) and zero rate"

    def read(self, name: str, rows: Rows) -> Any:
        cells = [cell for row in rows for cell in row if not is_blank(cell)]
        if len(cells) == 1:
            return PastedCurve(name, ((1.0, RATE.read(name, cells[0])),))
        records = _POINTS.records(name, rows)
        discount_factors = not records.has("zero rate")
        points = list(
            zip(records["time"], records["discount factor" if discount_factors else "zero rate"], strict=True)
        )
        dates = [when for when, _ in points if isinstance(when, dt.date)]
        first = min(dates, default=None)
        today = first if (first, None) in points or (discount_factors and (first, 1.0) in points) else None
        for number, (when, value) in zip(records.row_numbers, points, strict=True):
            if value is None and when not in (today, 0.0):
                raise UnreadableError(f"{name}, row {number}: the zero rate is blank")
        return PastedCurve(name, tuple(point for point in points if point[1] is not None), discount_factors, today)


class CurveKind(DatedCurveKind):
    def read(self, name: str, rows: Rows) -> DiscountCurve:
        return super().read(name, rows).seen_from()


_HELP = "Riskless curve: one flat rate, or rows of time (or date) and zero rate, continuously compounded"
Curve = Annotated[DiscountCurve, CurveKind(_HELP)]
DatedCurve = Annotated[PastedCurve, DatedCurveKind(_HELP)]
