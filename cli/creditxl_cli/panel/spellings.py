"""What 03/04/2024, 1,250 and a bare 1.2 mean. A whole column is evidence where one cell is not."""

import datetime as dt
import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from creditxl_cli.panel.choices import DateOrder, DecimalMark, QuoteUnit
from creditxl_cli.panel.errors import PanelError
from creditxl_core.arrays import Floats
from creditxl_core.errors import ModelError
from creditxl_udfs.cells import UnreadableError, show
from creditxl_udfs.typed_dates import read_date

_NUMERIC_DATE = re.compile(r"'?(\d{1,2})([-/. ]) ?(\d{1,2})\2 ?(\d{4}|\d{2})(?!\d).*")
_MONTH_ALONE = re.compile(r"((?:19|20)\d\d)[-/.m]?(\d\d)|([^\W\d]{3,}|\d\d?)[-/. ]+(\d{4})", re.IGNORECASE)
_DIGITS = re.compile(r"[0-9.,]*[0-9]")
_EITHER_READING = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_MARKS = {".": DecimalMark.POINT, ",": DecimalMark.COMMA}
_UNIT_IN_HEADING = {
    QuoteUnit.BP: re.compile(r"(?<![a-z])(bps?|basis points)(?![a-z])"),
    QuoteUnit.PERCENT: re.compile(r"%|(?<![a-z])(pct|percent)(?![a-z])"),
}
# A column that says % or bp and stays below this holds decimals that were only formatted that way.
_SMALLEST_LIKELY = {QuoteUnit.PERCENT: 0.2, QuoteUnit.BP: 1.0}


def date_orders(texts: Iterable[str], where: str) -> set[DateOrder]:
    """The orders of day, month and year that fit every date among `texts`."""
    fitting, witness = set(DateOrder), ""
    for text in texts:
        if not (orders := set(_readings(text))):
            continue
        if not fitting & orders:
            raise PanelError(f"{where} mixes orders of day and month, as in {show(witness)} and {show(text)}")
        if not fitting <= orders:
            fitting, witness = fitting & orders, text
    return fitting


def require_one_reading(texts: Iterable[str], orders: set[DateOrder], where: str) -> None:
    for text in texts:
        readings = {date: order for order, date in _readings(text).items() if order in orders}
        if len(readings) > 1:
            either = " or ".join(f"{date} (--date-order {order})" for date, order in readings.items())
            raise PanelError(f"{where} is ambiguous: {show(text)} could mean {either}")


def year_first(text: str, order: DateOrder) -> str:
    """A date such as 03/04/2024, respelled to have one reading. Any other text is left alone."""
    if not (readings := _readings(text)):
        return text
    if order not in readings:
        raise UnreadableError(f"there is no such date in the order {order}")
    return readings[order].isoformat()


def first_of_month(text: str) -> str:
    """A month such as 2019-10 or Oct 2019 as its first day. Any other text is left alone."""
    month = _MONTH_ALONE.fullmatch(text)
    return f"{month[1] or month[4]}-{month[2] or month[3]}-01" if month else text


def _readings(text: str) -> dict[DateOrder, dt.date]:
    """Of a date in digits that does not start with a four-digit year."""
    if not (parts := _NUMERIC_DATE.fullmatch(text)):
        return {}
    first, mark, second, third = parts.groups()
    spelled = {DateOrder.DMY: (third, second, first), DateOrder.MDY: (third, first, second)}
    if len(first) == len(third) == 2 and mark == "-":
        spelled[DateOrder.YMD] = (first, second, third)
    readings = {}
    for order, (year, month, day) in spelled.items():
        century = "" if len(year) == 4 else "20" if int(year) < 70 else "19"
        with suppress(ModelError):
            readings[order] = read_date(f"{century}{year}-{month}-{day}")
    return readings


def decimal_marks(texts: Iterable[str]) -> set[DecimalMark]:
    """The decimal marks that `texts` use beyond doubt."""
    marks = set()
    for digits in map(_digits, texts):
        last = digits.rstrip("0123456789")[-1:]
        if last and digits.count(last) == 1 and not _EITHER_READING.fullmatch(digits):
            marks.add(_MARKS[last])
    return marks


def with_decimal_point(text: str, marks: set[DecimalMark]) -> str:
    """Settle a 1,250 or a 1.250 by the decimal marks in use around it. With none in use, 1.250 is what it seems."""
    digits = _digits(text)
    if not _EITHER_READING.fullmatch(digits):
        return text
    whole, mark, rest = digits[:-4], _MARKS[digits[-4]], digits[-3:]
    if len(marks) > 1 or (not marks and mark is DecimalMark.COMMA):
        raise PanelError(f"{show(text)} could mean {whole}{rest} or {whole}.{rest}; add --decimal point or comma")
    return text.replace(digits, f"{whole}.{rest}" if marks <= {mark} else whole + rest)


def _digits(text: str) -> str:
    found = _DIGITS.search(text)
    return found[0] if found else ""


def quote_unit(heading: str, bare: Floats, stated: QuoteUnit | None, option: str, usual_below: float) -> QuoteUnit:
    """The unit of a column's `bare` numbers, those with no % or bp of their own. NaN is ignored.

    With no word from the heading or from `option` they are decimals, if their median is below `usual_below`.
    """
    headed = next((unit for unit, mark in _UNIT_IN_HEADING.items() if mark.search(heading.lower())), None)
    if stated and headed and stated != headed:
        raise PanelError(f"the heading says {headed} and {option} says {stated}; change one")
    sizes = np.abs(bare[np.abs(bare) > 0])
    if stated or not sizes.size:
        return stated or headed or QuoteUnit.DECIMAL
    if headed and sizes.max() < _SMALLEST_LIKELY[headed]:
        raise PanelError(
            f"its largest value is {sizes.max():g}, which looks like a decimal; "
            f"take the unit out of the heading, or confirm it with {option} {headed}"
        )
    if not headed and (typical := np.median(sizes)) >= usual_below:
        raise PanelError(f"the unit of values such as {typical:g} is not stated; add {option} bp, percent or decimal")
    return headed or QuoteUnit.DECIMAL
