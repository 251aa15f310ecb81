"""One call of a worksheet function, held in a block of fixed size, and what can go wrong with it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from creditxl_workbooks.kit.ranges import Range
from creditxl_workbooks.kit.style import MISSING


@dataclass(frozen=True)
class Result:
    name: str
    area: Range
    headers: tuple[str, ...]  # empty if the function gives no header row
    problem: Range  # "" or why there is no result
    gaps: Range  # "" or why some elements are missing

    def __str__(self) -> str:
        return self.name

    @property
    def body(self) -> Range:
        """The block without its header row."""
        return self.area.row(1, self.area.height - 1) if self.headers else self.area

    def column(self, header: str) -> Range:
        return self.body.column(self.headers.index(header))

    def value(self, label: str, column: int = 1) -> str:
        """A formula for what stands beside `label`, as in a calibration's table of name, value and note."""
        return f'IFERROR(VLOOKUP({quoted(label)},{self.name},{column + 1},FALSE),"{MISSING}")'

    @property
    def doubts(self) -> str:
        """A formula for a calibration's status, or "" if that is "ok"."""
        return f'IF({self.value("status")}="ok","",{self.value("status")})'


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def first_of(texts: Iterable[object], otherwise: str = '""') -> str:
    """A formula for the first of `texts` that is not empty."""
    formula = otherwise
    for text in reversed(list(texts)):
        formula = f'IF({text}<>"",{text},{formula})'
    return formula


def padded_call(area: Range, function: str, arguments: Sequence[str], obstacles: Sequence[Range]) -> str:
    call = f'IFERROR({function}({",".join(arguments)}),"{MISSING}")'
    if obstacles:
        call = f'IF({"&".join(map(str, obstacles))}="",{call},"{MISSING}")'
    return f"CREDIT_PAD({area.height},{area.width},{call})"


def diagnoses(
    area: Range, function: str, arguments: Sequence[str], obstacles: Sequence[Range], *, may_cut: bool
) -> tuple[str, str]:
    """The formulas of a result's `problem` and `gaps`. Neither asks CREDIT_WHY unless something failed."""
    why = f'IFERROR(CREDIT_WHY({",".join([quoted(function), *arguments])}),"an input of {function} is an error")'
    failed, last = f'AND({area.cell(0)}="{MISSING}",COUNT({area})=0)', area.cell(area.height - 1)
    too_long = f'"the result of {function} does not fit its range "&{last}'
    cut = '""' if may_cut else f'IF(LEFT({last},1)="…",{too_long},"")'
    unloaded = '"the creditxl add-in is not loaded, or not answering"'
    problem = first_of(obstacles, f"IF(ISERROR({area.cell(0)}),{unloaded},IF({failed},{why},{cut}))")
    return problem, f'IFERROR(IF({failed},"",IF(COUNTIF({area},"{MISSING}")>0,{why},"")),"")'
