"""The unit that a heading promises for the bare numbers under it: "Spread (bp)", "Rate %", "Term (months)"."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from creditxl_core.errors import ModelError
from creditxl_udfs.cells import AmbiguousError, show, word
from creditxl_udfs.kinds import PER_UNIT, DateOrYears, Element, Number, Unit, Years
from creditxl_udfs.pasted.layout import filled_cells
from creditxl_udfs.typed_dates import is_serial
from creditxl_udfs.typed_numbers import has_unit, read_number

# Under a heading that says % or bp, numbers wholly below these may be decimals that are only formatted that way.
MAY_BE_DECIMALS: dict[Unit, float] = {"%": 0.2, "bp": 1.0}
UP_TO_ONE = 1.0 + 1e-9  # the same bound under %, for a probability or a share

UNIT_WORDS: dict[Unit, re.Pattern[str]] = {
    "%": re.compile(r"(\bin\s+)?(%|(?<![a-z])(pct|per ?cent(ages?)?)(?![a-z]))"),
    "bp": re.compile(r"(\bin\s+)?(?<![a-z])(bps?|basis points?)(?![a-z])"),
}
_PERIOD_WORDS = {
    "m": re.compile(r"(?<![a-z])(months|mths?|mos)(?![a-z])|[(\[](m|mo|month)[)\]]"),
    "w": re.compile(r"(?<![a-z])(weeks|wks)(?![a-z])|[(\[](w|week)[)\]]"),
    "d": re.compile(r"(?<![a-z])days(?![a-z])|[(\[](d|day)[)\]]"),
}
_FIGURE_WITH_UNIT = re.compile(r"(?<![a-z\d])\d+ ?(%|pct|percent|bps?|basis points?|months|weeks|days)")
_ASIDE = re.compile(r"[(\[][^()\[\]]*[)\]]|\bin\s+(years|months|weeks|days)\b")


def heading_word(cell: object) -> str:
    """A heading without its unit, brackets, case or punctuation."""
    if not isinstance(cell, str):
        return ""
    text = _ASIDE.sub("", cell[:100].lower())
    for words in UNIT_WORDS.values():
        text = words.sub("", text)
    return word(text)


def _plain(heading: object) -> str:
    """The % of "Recovery 40%" belongs to the 40, and not to the table."""
    return _FIGURE_WITH_UNIT.sub("", heading[:300].lower()) if isinstance(heading, str) else ""


def units_named(heading: object) -> list[Unit]:
    text = _plain(heading)
    return [unit for unit, words in UNIT_WORDS.items() if words.search(text)]


def is_row_of_units(row: Sequence[Any]) -> bool:
    """Whether a row, such as "years", "bp", only finishes the header above it."""
    cells = filled_cells([row])
    in_words = all(isinstance(cell, str) and not any(map(str.isdigit, cell)) for cell in cells)
    return in_words and any(units_named(cell) or promised_period(cell) or word(cell) == "years" for cell in cells)


def bare_number(cell: object) -> float | None:
    """The number in a cell that has no unit of its own."""
    if type(cell) is float:
        return cell
    try:
        return None if has_unit(cell) else read_number(cell)
    except ModelError:
        return None


def promised_unit(headings: Iterable[Any], cells: Iterable[Any], decimals_below: float | None = None) -> Unit | None:
    """The % or bp that `headings` give to `cells`. `decimals_below` replaces the usual bound under %."""
    named = {unit: heading for heading in headings for unit in units_named(heading)}
    if len(named) > 1:
        raise AmbiguousError(f"it says both % and bp, in {' and '.join(map(show, dict.fromkeys(named.values())))}")
    if not named:
        return None
    ((unit, heading),) = named.items()
    largest = max((abs(bare_number(cell) or 0.0) for cell in cells), default=0.0)
    if 0 < largest < (decimals_below if decimals_below and unit == "%" else MAY_BE_DECIMALS[unit]):
        raise AmbiguousError(
            f"under {show(heading)}, {largest:g} could mean {largest:g}{unit} or {largest * PER_UNIT[unit]:g}{unit}; "
            f"give decimals, under a heading without {unit}"
        )
    return unit


def promised_period(heading: object) -> str | None:
    """The letter of a heading's months, weeks or days."""
    text = _plain(heading)
    periods = [letter for letter, words in _PERIOD_WORDS.items() if words.search(text)]
    return periods[0] if periods and "year" not in text else None


def unit_for(kind: Element, heading: object, cells: Iterable[Any], decimals_below: float | None = None) -> str | None:
    """What `heading` promises for a column of this kind: a period for times, and % or bp for other numbers."""
    if isinstance(kind, Years | DateOrYears):
        return promised_period(heading)
    return promised_unit([heading], cells, decimals_below) if isinstance(kind, Number) else None


def in_unit(cell: object, unit: str | None) -> Any:
    """A bare number as if `unit` had been typed after it. Any other cell, a date among periods too, is left alone."""
    if not unit or (number := bare_number(cell)) is None:
        return cell
    is_date = unit in _PERIOD_WORDS and (is_serial(number) or number > 10**7)
    return cell if is_date else f"{number!r}".removesuffix(".0") + unit
