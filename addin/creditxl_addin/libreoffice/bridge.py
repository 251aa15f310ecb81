"""Runs in LibreOffice's own Python: reads a formula's arguments and has creditxl's worker calculate it.

It is copied into the profile, so it may import only the standard library and `uno`, and must suit Python 3.8.
"""

from __future__ import annotations

import contextlib
import importlib
import json
import os
import select
import struct
import subprocess
import tempfile
import time
from typing import Any

PYTHON = "<set on installation>"
START_SECONDS = 60
RETRY_SECONDS = 10  # after a failed start, so that a thousand cells do not each try again
MAX_CELLS = 1_048_576
MAX_DEPTH = 60  # reading a cell calculates it first, and some hundreds of such calls within calls crash Calc

_ERROR_NUMBERS = {
    "#NUM!": 503,
    "#VALUE!": 519,
    "#NULL!": 521,
    "#REF!": 524,
    "#NAME?": 525,
    "#DIV/0!": 532,
    "#N/A": 32767,
}
_ERROR_CODES = {number: code for code, number in _ERROR_NUMBERS.items()}
_QUIET_NAN = 0x7FF8 << 48
_LOGICAL_FORMAT = 1024  # com.sun.star.util.NumberFormat.LOGICAL
_OFFICE_VARIABLES = ("PYTHONPATH", "PYTHONHOME", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH")


class HostError(Exception):
    """A formula could not be calculated, for a reason that has nothing to do with its model."""


class Worker:
    """The one process that calculates for every workbook. It is started on demand, and again if it has died."""

    def __init__(self) -> None:
        self._process: Any = None
        self._failure = ""
        self._retry_at = 0.0

    def ask(self, request: dict[str, Any]) -> Any:
        for _ in range(2):  # functions are pure, so asking twice is safe
            if self._process is None:
                self._start()
            with contextlib.suppress(OSError, ValueError):
                self._process.stdin.write(json.dumps(request).encode() + b"\n")
                self._process.stdin.flush()
                return json.loads(self._process.stdout.readline())
            self._stop()
        raise HostError("creditxl's Python stopped twice while calculating this formula")

    def _start(self) -> None:
        if time.monotonic() < self._retry_at:
            raise HostError(self._failure)
        cause = self._launch()
        if cause:
            self._failure = f"creditxl could not start {PYTHON} ({cause}). Run creditxl doctor."
            self._retry_at = time.monotonic() + RETRY_SECONDS
            _announce(self._failure)
            raise HostError(self._failure)

    def _launch(self) -> str:
        """Start the process, and return what went wrong if anything did."""
        command = [PYTHON, "-I", "-m", "creditxl_addin.libreoffice.worker"]
        environment = {name: value for name, value in os.environ.items() if name not in _OFFICE_VARIABLES}
        with tempfile.TemporaryFile() as log:
            try:
                self._process = subprocess.Popen(
                    command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, env=environment
                )
            except OSError as error:
                return str(error.strerror)
            output = self._process.stdout
            if select.select([output], [], [], START_SECONDS)[0] and output.readline().endswith(b"ready\n"):
                return ""
            self._stop()
            log.seek(0)
            return log.read().decode(errors="replace").strip().rpartition("\n")[2] or "it did not answer"

    def _stop(self) -> None:
        process, self._process = self._process, None
        with contextlib.suppress(OSError), process:
            process.kill()


_worker = Worker()
_under_way: list[str] = []


def calculate(name: str, given: tuple[Any, ...]) -> Any:
    """The value of the formula `name(*given)`: one cell, or a tuple of rows."""
    _under_way.append(name)
    try:
        if len(_under_way) > MAX_DEPTH:
            raise HostError(f"more than {MAX_DEPTH} creditxl formulas wait on one another: put inputs above results")
        ranges = [value for value in given if _is_range(value)]
        # A range has no property for its document, but the forms of its sheet do.
        books = [ranges[0].Spreadsheet.DrawPage.Forms.Parent] if ranges else _open_books()
        arguments = [_read(value, books[0]) if _is_range(value) else value for value in given]
        null_dates = sorted({(date.Year, date.Month, date.Day) for date in (book.NullDate for book in books)})
        result = _worker.ask({"name": name, "arguments": arguments, "null_dates": null_dates})
    except Exception as error:  # Basic would open a dialog for every cell
        return str(error) if name == "CREDIT_WHY" else _error("#VALUE!")
    finally:
        _under_way.pop()
    if isinstance(result, list):
        return tuple(tuple(map(_to_calc, row)) for row in result)
    return _to_calc(result)


def _is_range(value: Any) -> bool:
    return hasattr(value, "getDataArray")


def _singleton(name: str) -> Any:
    return importlib.import_module("uno").getComponentContext().getValueByName(f"/singletons/com.sun.star.{name}")


def _open_books() -> list[Any]:
    documents = _singleton("frame.theGlobalEventBroadcaster").createEnumeration()
    return [document for document in documents if hasattr(document, "calculateAll")]


def _read(area: Any, book: Any) -> list[list[Any]]:
    area = _trimmed(area)
    rows = [
        [
            _error_at(area, row, column) if cell is None else None if cell == "" else cell
            for column, cell in enumerate(cells)
        ]
        for row, cells in enumerate(area.getDataArray())
    ]
    if any(cell in (0, 1) for cells in rows for cell in cells):
        _restore_booleans(rows, area, book.NumberFormats)
    return rows


def _trimmed(area: Any) -> Any:
    """A range, or the part in use of whole rows or columns."""
    at = area.RangeAddress
    height, width = at.EndRow - at.StartRow + 1, at.EndColumn - at.StartColumn + 1
    if height * width < 1024:  # smaller than any whole row
        return area
    sheet = area.Spreadsheet
    cursor = sheet.createCursor()
    cursor.gotoEndOfUsedArea(False)
    if height == sheet.Rows.Count:
        height = cursor.RangeAddress.EndRow + 1
    if width == sheet.Columns.Count:
        width = cursor.RangeAddress.EndColumn + 1
    if height * width > MAX_CELLS:
        raise HostError(f"a range has {height * width:,} cells, and the limit is {MAX_CELLS:,}")
    return area.getCellRangeByPosition(0, 0, width - 1, height - 1)


def _error_at(area: Any, row: int, column: int) -> dict[str, str]:
    return {"error": _ERROR_CODES.get(area.getCellByPosition(column, row).getError(), "#VALUE!")}


def _restore_booleans(rows: list[list[Any]], area: Any, formats: Any) -> None:
    """Calc keeps TRUE as the number 1 in a logical format."""
    corner = area.RangeAddress
    for alike in area.getUniqueCellFormatRanges():
        if formats.getByKey(alike.NumberFormat).Type & _LOGICAL_FORMAT:
            for at in alike.RangeAddresses:
                columns = slice(at.StartColumn - corner.StartColumn, at.EndColumn - corner.StartColumn + 1)
                for cells in rows[at.StartRow - corner.StartRow : at.EndRow - corner.StartRow + 1]:
                    cells[columns] = [bool(cell) if isinstance(cell, float) else cell for cell in cells[columns]]


def _to_calc(cell: Any) -> Any:
    if isinstance(cell, dict):
        return _error(cell["error"])
    return float(cell) if isinstance(cell, bool) else cell  # Basic's True would show as −1


def _error(code: str) -> float:
    """Calc keeps an error as a NaN with the error's number in its low bits, and Basic passes that on untouched."""
    return struct.unpack("<d", struct.pack("<Q", _QUIET_NAN | _ERROR_NUMBERS.get(code, _ERROR_NUMBERS["#VALUE!"])))[0]


def _announce(message: str) -> None:
    """Show a bar above each open workbook. A dialog would stall the calculation."""
    for book in _open_books():
        with contextlib.suppress(Exception):  # it has no window yet, or has the bar already
            book.CurrentController.appendInfobar("creditxl", "", message, 3, (), True)


g_exportedScripts = (calculate,)
