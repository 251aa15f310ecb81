"""A formula as a tree of calls and brackets, over formualizer's tokens."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import formualizer as fz

from creditxl_workbooks.errors import UnsupportedFormulaError

MAX_NESTING = 100  # Excel allows 64 levels of functions
_FILE_PREFIXES = re.compile(r"^(_xl(fn|ws|udf|l|pm)\.)+", re.IGNORECASE)


@dataclass(frozen=True)
class Atom:
    """A token other than a bracket or a separator; an array constant counts as one."""

    text: str
    is_reference: bool = False


@dataclass(frozen=True)
class Call:
    """A function call or, with no name, a pair of brackets."""

    name: str
    arguments: tuple["Expression", ...]


Expression = tuple[Atom | Call, ...]


def bare_name(saved: str) -> str:
    """`[1]!NAME`, `'C:\\x\\creditxl.xlam'!NAME`, `_xludf.NAME` and `name` are all NAME."""
    return _FILE_PREFIXES.sub("", saved.rpartition("!")[2]).upper()


@lru_cache(maxsize=1024)
def parse(formula: str) -> Expression:
    try:
        tokens = iter(fz.tokenize(f"={formula}").tokens())
    except fz.TokenizerError as fault:
        raise UnsupportedFormulaError("the formula cannot be read; check its brackets and quotes") from fault
    return _arguments(tokens, depth=0)[0]


def _arguments(tokens: Iterator[fz.Token], depth: int) -> tuple[Expression, ...]:
    if depth > MAX_NESTING:
        raise UnsupportedFormulaError(f"the formula is nested more than {MAX_NESTING} deep")
    arguments: list[list[Atom | Call]] = [[]]
    after_value = False
    for token in tokens:
        kind, subtype = str(token.token_type), str(token.subtype)
        if kind == "Whitespace":
            continue
        is_value = kind == "Operand" or subtype == "Open"
        if after_value and is_value:
            raise UnsupportedFormulaError(f"the engine expects a comma or an operator before {token.value}")
        after_value = is_value
        match kind, subtype:
            case _, "Close":
                break
            case "Array", "Open":
                arguments[-1].append(_array_constant(tokens))
            case _, "Open":
                arguments[-1].append(Call(bare_name(token.value[:-1]), _arguments(tokens, depth + 1)))
            case "Sep", "Arg" if depth and token.value == ",":
                arguments.append([])
            case _ if token.value == ";":
                raise UnsupportedFormulaError("separate arguments with commas, and write decimals with a point")
            case _:
                arguments[-1].append(Atom(token.value, is_reference=subtype == "Range"))
    return tuple(map(tuple, arguments))


def _array_constant(tokens: Iterator[fz.Token]) -> Atom:
    text = "{"
    for token in tokens:
        text += token.value
        if token.value == "}":
            break
    return Atom(text)
