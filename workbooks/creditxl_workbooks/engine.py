"""Calculates every formula of a book on formualizer, from its constants alone."""

import datetime
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import groupby

import formualizer as fz

from creditxl_udfs import CellError
from creditxl_workbooks.bindings import Bindings, Outcome
from creditxl_workbooks.book import Book, Kind
from creditxl_workbooks.errors import UnsupportedFormulaError, WorkbookError
from creditxl_workbooks.excel_functions import COMPUTE_REFERENCES, LOOK_UP
from creditxl_workbooks.grid import Area, Cell, Value
from creditxl_workbooks.references import split_sheet
from creditxl_workbooks.translate import Lessons, Translation, fitted, translate
from creditxl_workbooks.values import CIRCULAR, NOT_IMPLEMENTED, from_engine, new_engine, quoted, to_engine

MAX_PASSES = 50
MAX_SPILL_CELLS = 10_000  # formualizer's own limit
_NO_LIMIT = 10**9
_BLOCK_ROWS = 1024
_INDEXED_FROM = 64  # formualizer keeps an index of a range this long that is looked up
_UNSETTLED = f"the results still change after {MAX_PASSES} passes; look for a circular OFFSET, INDIRECT or spill"


@dataclass
class Calculation:
    book: Book
    areas: dict[Cell, Area] = field(default_factory=dict)  # the cells that each formula fills
    values: dict[Cell, Value] = field(default_factory=dict)  # for every one of those cells
    translations: dict[Cell, Translation] = field(default_factory=dict)
    outcomes: dict[Cell, dict[int, Outcome]] = field(default_factory=dict)
    refused: dict[Cell, CellError] = field(default_factory=dict)  # formulas with no trustworthy value, and why


def calculate(book: Book) -> Calculation:
    """Start again whenever a pass shows something that the engine should have been told."""
    refused: dict[Cell, CellError] = {}
    lessons = Lessons()
    for _ in range(MAX_PASSES):
        attempt = _Pass(book, refused, lessons)
        try:
            result = attempt.run()
        except fz.ExcelEvaluationError as fault:
            raise WorkbookError(f"the formula engine cannot calculate this workbook ({fault})") from fault
        if attempt.learned != lessons:
            lessons = attempt.learned  # what this pass refused may only have been a symptom
        elif attempt.must_repeat:
            refused = result.refused
        else:
            return result
    raise WorkbookError(_UNSETTLED)


class _Pass:
    def __init__(self, book: Book, refused: dict[Cell, CellError], lessons: Lessons) -> None:
        self.book, self.lessons, self.learned = book, lessons, lessons
        self.result = Calculation(book, refused=dict(refused))
        self.engine = new_engine(book.date_1904)
        self.must_repeat = False
        self.arrays: dict[tuple[str, int], list[Area]] = defaultdict(list)  # by sheet and each column that they fill
        for area in (formula.saved_area for formula in book.formulas.values() if formula.saved_area.size > 1):
            for column in range(area.left, area.right + 1):
                self.arrays[area.sheet, column].append(area)

    def run(self) -> Calculation:
        bindings = Bindings(self.book, self.result.translations)
        bindings.register(self.engine)
        self.result.outcomes = bindings.outcomes
        now = datetime.datetime.now().astimezone()
        self.engine.set_deterministic_clock(now, now.isoformat(timespec="seconds")[-6:])
        for sheet in self.book.sheets:
            self.engine.add_sheet(_engine_sheet(sheet))
        self._load_constants()
        for cell in self.book.formulas:
            self._set_formula(cell, self._formula(cell))
        self._evaluate()
        anchors = {anchor for translation in self.result.translations.values() for anchor in translation.spills_read}
        unspilled = {anchor for anchor in anchors if self.result.areas[anchor].size == 1}
        self.learned = Lessons(unspilled, self.lessons.by_element | bindings.given_arrays)
        self._refuse_engine_failures()
        self._refuse_blocked_spills()
        self._refuse_dependents()
        return self.result

    def _load_constants(self) -> None:
        """In blocks: the engine takes a hundred times longer over one cell at a time."""
        blocks: dict[tuple[str, int, int], dict[int, Value]] = defaultdict(dict)
        for cell, value in self.book.constants.items():
            blocks[cell.sheet, cell.column, cell.row // _BLOCK_ROWS][cell.row] = value
        for (sheet, column, _), block in blocks.items():
            for _, run in groupby(enumerate(sorted(block)), lambda pair: pair[1] - pair[0]):
                rows = [row for _, row in run]
                values = [[to_engine(block[row])] for row in rows]
                self.engine.set_values_batch(_engine_sheet(sheet), rows[0], column, values)

    def _set_formula(self, cell: Cell, formula: str) -> None:
        self.engine.set_formula(_engine_sheet(cell.sheet), cell.row, cell.column, formula)

    def _formula(self, cell: Cell) -> str:
        if cell not in self.result.refused:
            try:
                translation = translate(self.book, cell, self.lessons)
                fz.parse(f"={translation.text}")
            except UnsupportedFormulaError as fault:
                self.result.refused[cell] = CellError("#NAME?", str(fault))
            except (fz.ParserError, fz.TokenizerError, RecursionError):
                self.result.refused[cell] = CellError(
                    "#NAME?", "the formula cannot be read: it is malformed or too deep"
                )
            else:
                self._wait_for_arrays(cell, translation)
                self.result.translations[cell] = translation
                return f"={translation.text}"
        code = self.result.refused[cell].code
        area = self.book.formulas[cell].saved_area
        return f"={code}" if code == "#SPILL!" or area.size > MAX_SPILL_CELLS else f"={fitted(code, area)}"

    def _wait_for_arrays(self, cell: Cell, translation: Translation) -> None:
        """Mention the first cell of each array that is read only in part, in a branch that is never taken.

        Otherwise formualizer may calculate this formula before the array, and leave its dependents stale.
        """
        anchors = {
            area.first
            for read in set(translation.reads)
            for column in range(read.left, read.right + 1)
            for area in self.arrays.get((read.sheet, column), ())
            if area.top <= read.bottom and read.top <= area.bottom and not read.holds(area.first)
        }
        if names := [_engine_address(anchor) for anchor in sorted(anchors - {cell})]:
            translation.text = f"IF(TRUE,{translation.text},COUNT({','.join(names)}))"

    def _evaluate(self) -> None:
        """OFFSET and INDIRECT can read a cell before a spill fills it, so with them we repeat until nothing moves."""
        result = self.result
        may_lag = any(translation.builtins & COMPUTE_REFERENCES for translation in result.translations.values())
        for _ in range(MAX_PASSES):
            self.engine.evaluate_all()
            self._repeat_lookups()
            previous = result.values
            result.areas = {cell: self._filled_by(cell) for cell in self.book.formulas}
            result.values = {cell: self._value(cell) for area in result.areas.values() for cell in area.cells()}
            if not may_lag or result.values == previous:
                return
        raise WorkbookError(_UNSETTLED)

    def _repeat_lookups(self) -> None:
        """The engine may index a range before the spill that it depends on is filled, and only an edit drops that."""
        lookups = {
            cell: translation.text
            for cell, translation in self.result.translations.items()
            if translation.builtins & LOOK_UP and any(area.size >= _INDEXED_FROM for area in translation.reads)
        }

        def answers() -> list[Value]:
            return [self._value(member) for cell in lookups for member in self._filled_by(cell).cells()]

        for _ in range(MAX_PASSES):
            before = answers()
            for cell, text in lookups.items():
                self._set_formula(cell, f"={text}")
            self.engine.evaluate_all()
            if answers() == before:
                return
        raise WorkbookError(_UNSETTLED)

    def _filled_by(self, cell: Cell) -> Area:
        if self.book.formulas[cell].kind is Kind.PLAIN:
            return cell.area()
        spill = self.engine.inspect_cell(_engine_address(cell)).cell.spill
        return Area.parse(cell.sheet, spill.extent.rpartition("!")[2]) if spill and spill.extent else cell.area()

    def _value(self, cell: Cell) -> Value:
        value = from_engine(self.engine.get_value(_engine_sheet(cell.sheet), cell.row, cell.column))
        return 0.0 if value is None else value

    def _refuse(self, cell: Cell, code: str, reason: str) -> None:
        if cell not in self.result.refused:
            self.result.refused[cell] = CellError(code, reason)
            self.must_repeat = True

    def _refuse_engine_failures(self) -> None:
        for cell, area in self.result.areas.items():
            codes = {value.code for value in map(self.result.values.get, area.cells()) if isinstance(value, CellError)}
            if CIRCULAR in codes:
                self._refuse(cell, "#REF!", "it is part of a circular reference, or depends on one")
            elif NOT_IMPLEMENTED in codes:
                self._refuse(cell, "#NAME?", "the engine cannot calculate this formula, or one that it depends on")
            elif "#SPILL!" in codes and cell in self.result.translations and self._result_size(cell) > MAX_SPILL_CELLS:
                self._refuse(cell, "#NUM!", f"the engine fills at most {MAX_SPILL_CELLS:,} cells from one formula")

    def _result_size(self, cell: Cell) -> float:
        """The engine says #SPILL! both when a spill is blocked and when it is too large."""
        text = self.result.translations[cell].text
        self._set_formula(cell, f"=ROWS({text})*COLUMNS({text})")
        size = self.engine.evaluate_cell(_engine_sheet(cell.sheet), cell.row, cell.column)
        self._set_formula(cell, f"={text}")
        return size if isinstance(size, int | float) else 0

    def _refuse_dependents(self) -> None:
        """Otherwise IFERROR or COUNT further on would turn our lack of an answer into a plausible number."""
        refused = self.result.refused
        sheets = {_engine_sheet(sheet): sheet for sheet in self.book.sheets}
        waiting = [(cell, cell) for cell, error in refused.items() if error.code != "#SPILL!"]
        while waiting:
            source, cause = waiting.pop()
            for member in {*self.result.areas[source].cells(), *self.book.formulas[source].saved_area.cells()}:
                report = self.engine.dependents(_engine_address(member), max_results=_NO_LIMIT, max_work=_NO_LIMIT)
                for dependent in report.dependents:
                    sheet, name = split_sheet(dependent.cell)
                    cell = Cell.parse(sheets[str(sheet)], name)
                    if cell in self.book.formulas and cell not in refused:
                        self._refuse(cell, refused[cause].code, f"it depends on {cause}, which cannot be calculated")
                        waiting.append((cell, cause))

    def _refuse_blocked_spills(self) -> None:
        obstacles = [*self.book.merged, *(table.area for table in self.book.tables.values())]
        for cell, area in self.result.areas.items():
            if area.size > 1 and self.book.formulas[cell].kind is Kind.DYNAMIC and any(map(area.overlaps, obstacles)):
                self._refuse(cell, "#SPILL!", f"its result needs {area.name}, which has merged cells or a table")


def _engine_sheet(sheet: str) -> str:
    """The engine starts with a Sheet1, which would shadow a sheet1."""
    return "Sheet1" if sheet.lower() == "sheet1" else sheet


def _engine_address(cell: Cell) -> str:
    return quoted(_engine_sheet(cell.sheet), "'") + f"!{cell.name}"
