"""Pasted tables: a title, blank rows, other words for the headers, and columns in any order."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field
from fnmatch import fnmatchcase
from typing import Any

from creditxl_core.errors import DomainError, ModelError, TooLittleDataError
from creditxl_udfs.cells import Rows, UnreadableError, error_in, is_blank, propagate, show, transposed, word
from creditxl_udfs.kinds import PER_UNIT, Element, Number, Unit, Whole
from creditxl_udfs.ranges import is_label
from creditxl_udfs.typed_numbers import has_unit, read_number

_HEADER_SEARCH_ROWS = 30
_UNIT_IN_HEADER: dict[Unit, re.Pattern[str]] = {
    "%": re.compile(r"(\bin\s+)?(%|(?<![a-z])(pct|percent)(?![a-z]))"),
    "bp": re.compile(r"(\bin\s+)?(?<![a-z])(bps?|basis points)(?![a-z])"),
}
# Under a header that says % or bp, a column wholly below this may be decimals that are only formatted that way.
_MAY_BE_DECIMALS: dict[Unit, float] = {"%": 0.2, "bp": 1.0}


@dataclass(frozen=True)
class Column:
    """A column that a table may have. `synonyms` are other headers, best first; "*" in one stands for anything."""

    name: str
    kind: Element
    synonyms: tuple[str, ...] = ()
    required: bool = True
    needs_header: bool = False  # it is never recognised by its position alone

    def find(self, header: Sequence[Any]) -> list[int]:
        """The places in `header` that bear this column's best name."""
        words = [_header_word(cell) for cell in header]
        for spelling in (self.name, *self.synonyms):
            pattern = "*".join(map(word, spelling.split("*")))
            if places := [place for place, text in enumerate(words) if text and fnmatchcase(text, pattern)]:
                return places
        return []


@dataclass
class Records:
    """A table's rows. `records["strike"]` is a column; an optional one holds None where it is blank or absent."""

    columns: dict[str, list[Any]]
    row_numbers: list[int] = field(default_factory=list)  # counted from the top of the range
    dropped: list[tuple[int, str]] = field(default_factory=list)  # row number and reason
    has_header: bool = False

    def __getitem__(self, name: str) -> list[Any]:
        return self.columns[name]

    def __len__(self) -> int:
        return len(self.row_numbers)

    def has(self, name: str) -> bool:
        return any(value is not None for value in self.columns[name])


@dataclass(frozen=True, eq=False)
class Table(Whole):
    """A table with a header, or without one and in the order of `columns`. It may lie on its side.

    A bad row refuses the whole table, unless `drop_bad_rows`: then the function must report `Records.dropped`.
    """

    columns: tuple[Column, ...]
    _: KW_ONLY
    drop_bad_rows: bool = False
    max_rows: int = 20_000

    @property
    def allowed(self) -> str:
        names = (column.name if column.required else f"[{column.name}]" for column in self.columns)
        return f"a table of {', '.join(names)}"

    def read(self, name: str, rows: Rows) -> Any:
        return self.records(name, rows)

    def records(self, name: str, rows: Rows) -> Records:
        layout = self._under_header(name, rows) or self._under_header(name, transposed(rows))
        layout = layout or self._without_header(name, rows)
        body = layout.body()
        if len(body) > self.max_rows:
            raise DomainError(f"{name} has {len(body):,} rows, and the limit is {self.max_rows:,}")
        units = {column: layout.unit(name, column) for column in layout.places}
        records = Records({column.name: [] for column in self.columns}, has_header=layout.header is not None)
        for number, cells in body:
            try:
                values = [_value(column, cells.get(column), units.get(column)) for column in self.columns]
            except ModelError as error:
                if not self.drop_bad_rows:
                    error.args = (f"{name}, row {number}: {error}",)
                    raise
                records.dropped.append((number, str(error)))
                continue
            records.row_numbers.append(number)
            for column, value in zip(self.columns, values, strict=True):
                records[column.name].append(value)
        if not records:
            first = "".join(f"; row {number}: {reason}" for number, reason in records.dropped[:1])
            raise TooLittleDataError(f"{name} has no usable rows{first}")
        return records

    def _under_header(self, name: str, rows: Rows) -> "_Layout | None":
        filled_rows = (index for index, row in enumerate(rows) if not all(map(is_blank, row)))
        for index, _ in zip(filled_rows, range(_HEADER_SEARCH_ROWS), strict=False):
            found = {column: places for column in self.columns if (places := column.find(rows[index]))}
            if len(found) < min(2, len(self.columns)) or any(c.required and c not in found for c in self.columns):
                continue
            for column, places in found.items():
                if len(places) > 1:
                    headers = " and ".join(show(rows[index][place]) for place in places[:2])
                    raise UnreadableError(f"{name} has two columns for {column.name}, {headers}: keep one")
            return _Layout(rows, index + 1, {column: places[0] for column, places in found.items()}, rows[index])
        return None

    def _without_header(self, name: str, rows: Rows) -> "_Layout":
        columns = [column for column in self.columns if not column.needs_header]
        widths = range(max(sum(column.required for column in columns), min(2, len(columns))), len(columns) + 1)
        # Only a range too wide to be upright is tried on its side.
        for grid in (rows, transposed(rows))[: 1 + (len(rows[0]) > len(columns))]:
            start = next((index for index, row in enumerate(grid) if not self._is_title(row)), len(grid))
            places = [place for place, cells in enumerate(transposed(grid[start:])) if not all(map(is_blank, cells))]
            if places and all(is_label(grid[start][place]) for place in places):
                break  # a header, but not one of ours: its columns could mean anything
            if len(places) in widths:
                return _Layout(grid, start, dict(zip(columns, places, strict=False)))
        propagate(name, next((cell for row in rows for cell in row if error_in(cell)), None))
        raise UnreadableError(f"{name} must be {self.allowed}, with those headers or with none and in that order")

    def _is_title(self, row: Sequence[Any]) -> bool:
        cells = [cell for cell in row if not is_blank(cell)]
        if len(cells) != 1 or not isinstance(cells[0], str) or not cells[0].strip()[0].isalpha():
            return not cells
        try:
            self.columns[0].kind.parse(cells[0])
        except ModelError:
            return True
        return len(self.columns) > 1 and is_label(cells[0])


@dataclass(frozen=True)
class _Layout:
    """Where a table's data starts, and where each column stands."""

    rows: Rows
    start: int
    places: dict[Column, int]
    header: Sequence[Any] | None = None

    def body(self) -> list[tuple[int, dict[Column, Any]]]:
        """The numbered rows that hold something, without repeats of the header."""
        return [
            (number, {column: row[place] for column, place in self.places.items()})
            for number, row in enumerate(self.rows[self.start :], self.start + 1)
            if row != self.header and not all(is_blank(row[place]) for place in self.places.values())
        ]

    def unit(self, name: str, column: Column) -> Unit | None:
        """The % or bp that the column's header promises."""
        if self.header is None or not isinstance(column.kind, Number):
            return None
        heading = self.header[self.places[column]]
        unit = next((unit for unit, mark in _UNIT_IN_HEADER.items() if mark.search(heading.lower())), None)
        sizes = [abs(x) for row in self.rows[self.start :] if isinstance(x := row[self.places[column]], int | float)]
        if unit and 0 < (largest := max(sizes, default=0)) < _MAY_BE_DECIMALS[unit]:
            raise UnreadableError(
                f"{name}: under {show(heading)}, {largest:g} could mean {largest:g}{unit} or "
                f"{largest * PER_UNIT[unit]:g}{unit}; give decimals, under a header without {unit}"
            )
        return unit


def _header_word(cell: object) -> str:
    if not isinstance(cell, str):
        return ""
    text = re.sub(r"[(\[][^()\[\]]*[)\]]", "", cell[:100].lower())
    for mark in _UNIT_IN_HEADER.values():
        text = mark.sub("", text)
    return word(text)


def _value(column: Column, cell: object, unit: Unit | None) -> Any:
    if is_blank(cell) and not column.required:
        return None
    if unit:
        with suppress(ModelError):  # reading the cell as it stands gives the better message
            cell = cell if has_unit(cell) else read_number(f"{read_number(cell)!r}{unit}")
    return column.kind.read(column.name, cell)
