"""The xlwings UDF module: one function for each declaration in the registry.

Python cannot return an Excel error through xlwings, so an error leaves as `ERROR_MARK` and its `CVErr` number, for the
VBA wrapper to turn into the real thing.
"""

import datetime as dt
import inspect
from collections.abc import Callable
from typing import Any

import xlwings

from creditxl_udfs import CellError, call, functions
from creditxl_udfs.cells import Cell
from creditxl_udfs.registry import Argument, Declaration
from creditxl_udfs.typed_dates import serial

ERROR_MARK = "#creditxl:"
ERROR_NUMBERS = {
    "#NULL!": 2000,
    "#DIV/0!": 2007,
    "#VALUE!": 2015,
    "#REF!": 2023,
    "#NAME?": 2029,
    "#NUM!": 2036,
    "#N/A": 2042,
    "#SPILL!": 2045,
    "#CALC!": 2050,
}
_COM_ERROR_BASE = -2146828288  # COM delivers CVErr(n) as this integer plus n


def _from_excel(cell: Any) -> Any:
    # xlwings names only the seven oldest errors; #SPILL! and the rest would pass for numbers.
    if type(cell) is int and 2000 <= (number := cell - _COM_ERROR_BASE) < 2100:
        return CellError(next((code for code, known in ERROR_NUMBERS.items() if known == number), "#VALUE!"))
    return cell


def _to_excel(cell: Cell) -> float | str | bool:
    if isinstance(cell, CellError):
        return f"{ERROR_MARK}{ERROR_NUMBERS[cell.code]}"
    return serial(cell) if isinstance(cell, dt.date) else cell


def _parameter(argument: Argument) -> inspect.Parameter:
    if argument.variadic:
        return inspect.Parameter(argument.name, inspect.Parameter.VAR_POSITIONAL)
    default = inspect.Parameter.empty if argument.required else None
    return inspect.Parameter(argument.name, inspect.Parameter.POSITIONAL_OR_KEYWORD, default=default)


def _udf(declaration: Declaration) -> Callable[..., Any]:
    def udf(*ranges):  # type: ignore[no-untyped-def]  # xlwings would take annotations for converters
        cells = [rows and [[_from_excel(cell) for cell in row] for row in rows] for rows in ranges]
        result = call(declaration.name, *cells)
        return [[_to_excel(cell) for cell in row] for row in (result if isinstance(result, list) else [[result]])]

    udf.__name__ = udf.__qualname__ = declaration.name
    udf.__doc__ = declaration.summary
    udf.__dict__["__signature__"] = inspect.Signature([_parameter(argument) for argument in declaration.arguments])
    for argument in declaration.arguments:
        # Left to its defaults, xlwings would flatten rows and columns, and turn errors into blanks.
        xlwings.arg(argument.name, ndim=2, err_to_str=True, doc=argument.help)(udf)
    return xlwings.func(udf, category="creditxl", call_in_wizard=not declaration.costly)


globals().update({name: _udf(declaration) for name, declaration in functions().items()})
