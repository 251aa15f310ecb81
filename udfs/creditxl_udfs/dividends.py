"""The `dividends` argument: one yield, or a range of ex-dividend times or dates with cash amounts per share."""

import datetime as dt
from dataclasses import dataclass
from typing import Annotated

from creditxl_core.equity.lattice_model import LARGEST_PAYOUT, Dividends
from creditxl_core.errors import DomainError
from creditxl_udfs.cells import Rows, UnreadableError, is_blank, show
from creditxl_udfs.curves import DAYS_A_YEAR, TIME_HEADERS, Point
from creditxl_udfs.kinds import DateOrYears, Number, Whole
from creditxl_udfs.tables import Column, Table

# A lone 0.5 is far likelier to be cash per share than a yield of 50%.
_YIELD = Number("", at_least=0, at_most=0.2, quoted_in=("%",))
_EX_DATE_HEADERS = ("ex date", "ex*div*date", "ex*eff*date", "ex dividend", "ex div", "ex dt", *TIME_HEADERS)
_AMOUNT_HEADERS = ("cash amount", "dividend", "dividends", "div*amount", "div*amt", "dividend per share", "cash", "dps")
_PAYMENTS = Table(
    "",
    (
        Column("ex-dividend date", DateOrYears(""), _EX_DATE_HEADERS),
        Column("amount", Number("", at_least=0), _AMOUNT_HEADERS, required=False),
    ),
    max_rows=500,
)


@dataclass(frozen=True)
class PastedDividends:
    """Dividends as they were given. Dates become times, actual/365, once today is known."""

    name: str = "dividends"
    annual_yield: float = 0.0
    payments: tuple[Point, ...] = ()
    valuation_date: dt.date | None = None

    def seen_from(self, today: dt.date | None, spot: float) -> Dividends:
        """What is still to be paid. A share that went ex-dividend today or earlier has already dropped."""
        if today and self.valuation_date and today != self.valuation_date:
            raise DomainError(f"{self.name} is dated {self.valuation_date}, but is used on {today}")
        cash: dict[float, float] = {}
        for when, amount, row in self.payments:
            if (time := self._years(when, today or self.valuation_date)) <= 0:
                continue
            if time in cash:
                raise UnreadableError(f"{self.name} has two rows for {show(when)}: keep one, holding their total")
            if amount >= LARGEST_PAYOUT * spot:
                raise DomainError(
                    f"{self.name}, row {row}: the amount is {amount:g}, and must be below half the share price of "
                    f"{spot:g}; give cash per share, in the share price's unit"
                )
            cash[time] = amount
        if self.payments and not cash:
            raise DomainError(f"{self.name} has no ex-dividend date after today: list the dividends still expected")
        times = tuple(sorted(cash))
        return Dividends(self.annual_yield, times, tuple(cash[time] for time in times))

    def _years(self, when: dt.date | float, today: dt.date | None) -> float:
        if not isinstance(when, dt.date):
            return when
        if today is None:
            raise UnreadableError(
                f"{self.name} has dates, but no today to count from: give times in years, "
                "or add a row with the valuation date and a blank beside it"
            )
        return (when - today).days / DAYS_A_YEAR


class DividendsKind(Whole):
    @property
    def allowed(self) -> str:
        return "one yield, or a table of ex-dividend date (or time) and cash per share"

    def read(self, name: str, rows: Rows) -> PastedDividends | None:
        cells = [cell for row in rows for cell in row if not is_blank(cell)]
        if len(cells) == 1:
            try:
                annual_yield = _YIELD.read(name, cells[0])
            except DomainError as error:
                raise DomainError(f"{error}; one cell is a yield, so give cash as rows of date and amount") from None
            return PastedDividends(name, annual_yield) if annual_yield else None  # a skipped argument may arrive as 0
        records = _PAYMENTS.records(name, rows)
        given = list(zip(records["ex-dividend date"], records["amount"], records.row_numbers, strict=True))
        first = min((when for when, _, _ in given if isinstance(when, dt.date)), default=None)
        today = first if any(when == first and amount is None for when, amount, _ in given) else None
        for when, amount, row in given:
            if amount is None and when not in (today, 0.0):
                raise UnreadableError(
                    f"{name}, row {row}: the amount is blank; only a valuation date, the earliest, may be"
                )
        return PastedDividends(name, 0.0, tuple(Point(*row) for row in given if row[1] is not None), today)


NONE_PAID = PastedDividends()  # what a blank argument stands for

_HELP = "One continuous yield (0.03 is 3%), or rows of ex-dividend date (or years) and cash per share"
DividendsArgument = Annotated[PastedDividends, DividendsKind(_HELP)]
