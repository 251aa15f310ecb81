"""Rewrites a saved formula so that formualizer gives the answer Excel would.

Names, tables and shared formulas become plain references, Excel's implicit intersection is spelled out, and calls that
need help are sent to the functions in `bindings`.
"""

import difflib
from dataclasses import dataclass, field, replace

from creditxl_udfs import functions
from creditxl_workbooks import excel_functions as excel
from creditxl_workbooks.book import Book, Kind
from creditxl_workbooks.errors import UnsupportedFormulaError
from creditxl_workbooks.grid import LAST_COLUMN, LAST_ROW, Area, Cell
from creditxl_workbooks.references import a1_area, split_sheet, table_area
from creditxl_workbooks.syntax import MAX_NESTING, Atom, Call, Expression, bare_name, parse
from creditxl_workbooks.values import quoted

MAX_NAME_USES = 2000  # names that use other names can multiply without end


@dataclass(frozen=True)
class CallSite:
    function: str
    areas: tuple[Area | None, ...]  # for each argument that is nothing but a reference


@dataclass
class Lessons:
    """What only calculating shows, and the next translation takes into account."""

    unspilled: set[Cell] = field(default_factory=set)  # formulas that give one value; formualizer refuses their `A1#`
    by_element: set[str] = field(default_factory=set)  # calls that were given an array in place of a single value


@dataclass
class Translation:
    text: str = ""
    sites: list[CallSite] = field(default_factory=list)
    our_calls: list[str] = field(default_factory=list)
    reads: list[Area] = field(default_factory=list)
    spills_read: set[Cell] = field(default_factory=set)
    builtins: set[str] = field(default_factory=set)
    undefined_names: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Piece:
    text: str
    area: Area | None = None
    may_be_array: bool = False


@dataclass(frozen=True)
class _Scope:
    origin: Cell  # the cell that relative references were written for
    intersects: bool
    variables: frozenset[str] = frozenset()
    inside_names: tuple[str, ...] = ()


def translate(book: Book, cell: Cell, lessons: Lessons) -> Translation:
    return _Translator(book, cell, lessons).run()


def fitted(text: str, area: Area) -> str:
    return f"CREDITXL.FIT({area.height},{area.width},{text})"


class _Translator:
    def __init__(self, book: Book, cell: Cell, lessons: Lessons) -> None:
        self.book, self.cell, self.lessons = book, cell, lessons
        self.result = Translation()
        self.name_uses = 0

    def run(self) -> Translation:
        formula = self.book.formulas[self.cell]
        if formula.kind is Kind.DATA_TABLE:
            raise UnsupportedFormulaError("the engine cannot calculate what-if data tables")
        piece = self._expression(parse(formula.text), _Scope(formula.written_for, formula.kind is Kind.PLAIN))
        sheets = {area.sheet for area in self.result.reads}
        if self.result.builtins & excel.SKIP_HIDDEN_ROWS and sheets & self.book.sheets_with_hidden_rows:
            raise UnsupportedFormulaError("the engine cannot leave hidden or filtered rows out of a subtotal")
        self.result.text = piece.text
        if formula.kind is Kind.PLAIN:
            self.result.text = _single(piece).text
        elif formula.kind is Kind.ARRAY:
            self.result.text = fitted(piece.text, formula.saved_area)
        return self.result

    def _expression(self, expression: Expression, scope: _Scope) -> _Piece:
        pieces: list[_Piece] = []
        for node in expression:
            if isinstance(node, Call):
                pieces.append(self._call(node, scope))
            elif node.is_reference:
                pieces.append(self._reference(node.text, scope))
            elif node.text == "#" and pieces:
                pieces[-1] = self._spill(pieces[-1])
            elif node.text == "," or node.text.isspace():
                raise UnsupportedFormulaError("the engine cannot unite or intersect ranges")
            else:
                pieces.append(_Piece(node.text, may_be_array=node.text.startswith("{") or node.text == ":"))
        if len(pieces) == 1:
            return pieces[0]
        if Atom(":") in expression and any(piece.text.startswith("XLOOKUP(") for piece in pieces):
            raise UnsupportedFormulaError("the engine cannot use XLOOKUP as the end of a range; use INDEX")
        if scope.intersects and Atom(":") not in expression:
            pieces = [_single(piece) if piece.area else piece for piece in pieces]
        return _Piece("".join(piece.text for piece in pieces), may_be_array=any(p.may_be_array for p in pieces))

    def _call(self, call: Call, scope: _Scope) -> _Piece:
        name = call.name
        if name in ("LET", "LAMBDA"):
            declared = call.arguments[:-1:2] if name == "LET" else call.arguments[:-1]
            variables = {bare_name(node.text) for argument in declared for node in argument if isinstance(node, Atom)}
            scope = replace(scope, variables=scope.variables | variables)
        ours = name in functions()
        keeps_intersecting = ours or not name or name in excel.NO_ARRAY_ARITHMETIC
        pieces = []
        for position, argument in enumerate(() if call.arguments == ((),) else call.arguments):
            single = excel.wants_single_value(name, position) or (name in excel.CONDITIONALS and position == 0)
            intersects = scope.intersects and (single or keeps_intersecting)
            piece = self._expression(argument, replace(scope, intersects=intersects))
            pieces.append(_single(piece) if intersects and single and piece.area else piece)
        if ours:
            return self._our_call(name, pieces)
        if name in scope.variables:
            return _Piece(f"_xlpm.{name}({_listed(pieces)})", may_be_array=True)
        if len(pieces) == 1 and name in ("", "SINGLE", "ANCHORARRAY"):
            (piece,) = pieces
            if name:
                return _single(piece) if name == "SINGLE" else self._spill(piece)
            return replace(piece, text=f"({piece.text})")
        if name in ("ROW", "COLUMN") and len(pieces) == 1 and pieces[0].may_be_array and not scope.intersects:
            return _positions(name, pieces[0].text)
        return self._builtin_call(name, pieces)

    def _new_site(self, name: str, pieces: list[_Piece]) -> str:
        """A label by which a binding finds out which call it serves."""
        self.result.sites.append(CallSite(name, tuple(piece.area for piece in pieces)))
        return f"{len(self.result.sites) - 1}|{self.cell.row}|{self.cell.column}|{self.cell.sheet}"

    def _our_call(self, name: str, pieces: list[_Piece]) -> _Piece:
        self.result.our_calls.append(name)
        site = quoted(self._new_site(name, pieces))
        arguments = [piece.text or "CREDITXL.BLANK()" for piece in pieces]  # a skipped argument would arrive as 0
        return _Piece(f"CREDITXL.CALL({','.join([site, *arguments])})", may_be_array=True)

    def _builtin_call(self, name: str, pieces: list[_Piece]) -> _Piece:
        if not name:
            raise UnsupportedFormulaError("the formula cannot be read; check its brackets")
        if not excel.engine_has(name):
            similar = difflib.get_close_matches(name, functions(), n=1, cutoff=0.8)
            hint = f"; did you mean {similar[0]}?" if similar else ""
            raise UnsupportedFormulaError(f"neither creditxl nor its formula engine has a function {name}{hint}")
        self.result.builtins.add(name)
        site = self._new_site(name, pieces)
        given_a_range = any(  # known without calculating, which saves the engine a pass
            piece.area and piece.area.size > 1 and excel.wants_single_value(name, position)
            for position, piece in enumerate(pieces)
        )
        if given_a_range or site in self.lessons.by_element:
            return _Piece(f"CREDITXL.EACH({quoted(site)},{_listed(pieces)})", may_be_array=True)
        arguments = [
            f"CREDITXL.ONE({quoted(site)},{piece.text})"
            if piece.may_be_array and excel.wants_single_value(name, position)
            else piece.text
            for position, piece in enumerate(pieces)
        ]
        if name == "INDIRECT" and arguments:
            arguments[0] = f"CREDITXL.ADDRESS({quoted(self.cell.sheet)},{arguments[0]})"
        may_be_array = name not in excel.ELEMENTWISE or any(piece.may_be_array for piece in pieces)
        return _Piece(f"{name}({','.join(arguments)})", may_be_array=may_be_array)

    def _reference(self, text: str, scope: _Scope) -> _Piece:
        qualifier, local = split_sheet(text)
        if qualifier is None and bare_name(local) in scope.variables:
            return _Piece(f"_xlpm.{bare_name(local)}", may_be_array=True)
        sheet = self.cell.sheet if qualifier in (None, "[0]") else self._sheet(str(qualifier))
        down, across = self.cell.row - scope.origin.row, self.cell.column - scope.origin.column
        if area := a1_area(sheet, local, down, across):
            return self._area(area)
        for key in ((sheet, local.upper()), (None, local.upper())):
            if key in self.book.names:
                return self._defined_name(f"{key[0] or ''}!{key[1]}", self.book.names[key], scope)
        if area := table_area(self.book, local, self.cell):
            return self._area(area)
        if ":" in local and "[" not in local:
            ends = [self._reference(end, scope) for end in text.split(":")]
            return _Piece(":".join(end.text for end in ends), may_be_array=True)
        self.result.undefined_names.append(text)
        return _Piece("#NAME?")

    def _sheet(self, qualifier: str) -> str:
        for sheet in self.book.sheets:
            if sheet.upper() == qualifier.upper():
                return sheet
        if "[" in qualifier or ".xls" in qualifier.lower():
            raise UnsupportedFormulaError("it reads another workbook, whose saved values may be out of date")
        if ":" in qualifier:
            raise UnsupportedFormulaError(f"the engine cannot read a range across the sheets {qualifier}")
        raise UnsupportedFormulaError(f"there is no sheet {qualifier}")

    def _defined_name(self, name: str, definition: str, scope: _Scope) -> _Piece:
        self.name_uses += 1
        if name in scope.inside_names:
            raise UnsupportedFormulaError(f"the name {name.lstrip('!')} is defined in terms of itself")
        if self.name_uses > MAX_NAME_USES or len(scope.inside_names) > MAX_NESTING:
            raise UnsupportedFormulaError("its defined names are nested too deeply")
        # A name is saved relative to A1 and is always calculated as an array formula.
        inner = _Scope(Cell(self.cell.sheet, 1, 1), intersects=False, inside_names=(*scope.inside_names, name))
        piece = self._expression(parse(definition), inner)
        return piece if piece.area else replace(piece, text=f"({piece.text})")

    def _area(self, area: Area) -> _Piece:
        self.result.reads.append(area)
        if area.height == LAST_ROW:
            name = ":".join(Cell("", 1, column).name[:-1] for column in (area.left, area.right))
        else:
            name = f"{area.top}:{area.bottom}" if area.width == LAST_COLUMN else area.name
        return _Piece(quoted(area.sheet, "'") + f"!{name}", area, area.size > 1)

    def _spill(self, anchor: _Piece) -> _Piece:
        if anchor.area is None or anchor.area.first not in self.book.formulas:
            return _Piece("#REF!")
        self.result.spills_read.add(anchor.area.first)
        if anchor.area.first in self.lessons.unspilled:
            return anchor
        return _Piece(f"{anchor.text}#", may_be_array=True)


def _single(piece: _Piece) -> _Piece:
    return _Piece(f"(@({piece.text}))") if piece.may_be_array else piece


def _positions(name: str, reference: str) -> _Piece:
    """ROW or COLUMN of every cell of a range; formualizer gives that of the first alone."""
    shape = f"ROWS({reference}),1" if name == "ROW" else f"1,COLUMNS({reference})"
    return _Piece(f"SEQUENCE({shape},{name}({reference}))", may_be_array=True)


def _listed(pieces: list[_Piece]) -> str:
    return ",".join(piece.text for piece in pieces)
