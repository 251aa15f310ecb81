"""The Basic modules that give Calc one function for each declaration in the registry."""

from collections.abc import Iterable
from importlib.resources import files
from xml.sax.saxutils import escape

MARK = "Written by creditxl, which replaces this file when it is installed again."
FUNCTIONS_A_MODULE = 200  # keeps each module far below the 64 KB that old versions allow

# A ParamArray has no argument names to clash with Basic's keywords, and lets `call` refuse a wrong count.
_FUNCTION = """
Function {name}(ParamArray given())
    {name} = CreditxlForward("{name}", given)
End Function
"""
_MODULE = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE script:module PUBLIC "-//OpenOffice.org//DTD OfficeDocument 1.0//EN" "module.dtd">
<script:module xmlns:script="http://openoffice.org/2000/script" script:name="{name}" script:language="StarBasic">\
' {mark}
{source}</script:module>
"""


def modules(function_names: Iterable[str]) -> dict[str, bytes]:
    """Each module's .xba file, by the module's name."""
    sources = {"Creditxl": files(__package__).joinpath("forward.bas").read_text("utf-8")}
    wrappers = [_FUNCTION.format(name=name) for name in function_names]
    for number, first in enumerate(range(0, len(wrappers), FUNCTIONS_A_MODULE), 1):
        body = "".join(wrappers[first : first + FUNCTIONS_A_MODULE])
        sources[f"CreditxlFunctions{number}"] = f"Option VBASupport 1\n{body}"
    return {name: _MODULE.format(name=name, mark=MARK, source=escape(text)).encode() for name, text in sources.items()}
