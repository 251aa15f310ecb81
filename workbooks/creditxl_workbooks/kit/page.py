"""Writing styled cells to a worksheet, without one part overwriting another."""

import datetime as dt
from collections.abc import Sequence

import xlsxwriter

from creditxl_workbooks.kit import style
from creditxl_workbooks.kit.parts import Constant
from creditxl_workbooks.kit.ranges import Range
from creditxl_workbooks.kit.style import Style

LINE_HEIGHT = 14  # points
_ROW_HEIGHT = 15


class Page:
    def __init__(self, workbook: xlsxwriter.Workbook, name: str, widths: Sequence[float]) -> None:
        self.workbook, self.name, self.widths = workbook, name, widths
        self.worksheet = workbook.add_worksheet(name)
        self.taken: list[Range] = []
        self.heights: dict[int, float] = {}
        self._formats: dict[str, object] = {}
        self.worksheet.hide_gridlines(2)
        self.worksheet.set_landscape()
        self.worksheet.set_margins(0.4, 0.4, 0.5, 0.6)
        self.worksheet.fit_to_pages(1, 0)
        self.worksheet.set_footer("&L&8creditxl: &A&R&8Page &P of &N")
        for column, width in enumerate(widths):
            self.worksheet.set_column(column, column, width)

    def at(self, address: str) -> Range:
        return Range.parse(self.name, address)

    def claim(self, area: Range) -> None:
        if clash := next(filter(area.overlaps, self.taken), None):
            raise ValueError(f"{area} overlaps {clash}")
        self.taken.append(area)

    def format(self, look: Style) -> object:
        key = repr(sorted(look.items()))
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(style.BASE | look)
        return self._formats[key]

    def put(self, area: Range, value: Constant, look: Style) -> None:
        """Write a constant, merging `area` if it is more than a cell."""
        if area.height * area.width > 1:
            self.worksheet.merge_range(*area.corners, "", self.format(look))
        if isinstance(value, dt.date) and look.get("num_format", "General") == "General":
            look = look | {"num_format": style.DATE.number_format}
        write = self.worksheet.write_string if value and isinstance(value, str) else self.worksheet.write
        write(area.top, area.left, value, self.format(look))

    def formula(self, area: Range, formula: str, look: Style) -> None:
        self.put(area, None, look)
        self.worksheet.write_formula(area.top, area.left, f"={formula}", self.format(look))

    def array(self, area: Range, formula: str, look: Style) -> None:
        self.worksheet.write_array_formula(*area.corners, f"{{={formula}}}", self.format(look))

    def dynamic(self, cell: Range, formula: str, look: Style) -> None:
        """A formula of one cell that Excel shows as typed, where it would add "@" to a plain one."""
        self.worksheet.write_dynamic_array_formula(*cell.corners, f"={formula}", self.format(look))

    def band(self, area: Range, title: str) -> None:
        for cell in area.cells():
            self.put(cell, None if cell.left > area.left else title, style.BAND)

    def highlight(self, area: Range, condition: str, look: Style) -> None:
        """Restyle the cells where `condition`, written for the first of them, holds."""
        rule = {"type": "formula", "criteria": f"={condition}", "format": self.workbook.add_format(look)}
        self.worksheet.conditional_format(*area.corners, rule)

    def characters(self, area: Range) -> float:
        """The width of `area`, in digits."""
        return sum(self.widths[c] if c < len(self.widths) else 8.43 for c in range(area.left, area.left + area.width))

    def heighten(self, row: int, points: float) -> None:
        if points > self.heights.get(row, _ROW_HEIGHT):
            self.heights[row] = points
            self.worksheet.set_row(row, points)

    def pixels(self, area: Range) -> tuple[int, int]:
        points = sum(self.heights.get(row, _ROW_HEIGHT) for row in range(area.top, area.top + area.height))
        return round(7 * self.characters(area) + 5 * area.width), round(points * 4 / 3)
