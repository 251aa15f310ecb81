"""Recalculating each template from its file, with the models compiled but no result or fit remembered."""

import sys
from collections.abc import Iterator
from typing import Any
from unittest import mock

from creditxl_udfs import call, dispatch, functions
from creditxl_workbooks import bindings, catalog
from creditxl_workbooks.recalculation import recalculate
from harness import Result, best_time


def _forget() -> None:
    dispatch._memo.clear()
    modules = [module for name, module in sys.modules.items() if name.startswith("creditxl_udfs.")]
    for item in (item for module in modules for item in vars(module).values()):
        if hasattr(item, "cache_clear") and item is not functions:
            item.cache_clear()


def _calls_made(content: bytes) -> list[tuple[Any, ...]]:
    """The book's distinct creditxl calls, as its formulas make them."""
    with mock.patch.object(bindings, "call", wraps=call) as spy:
        assert not recalculate(content).failures
    return list({repr(made.args): made.args for made in spy.call_args_list}.values())


def _measure(name: str, title: str) -> Result:
    content = catalog.content(name)
    calls = _calls_made(content)

    def whole_book(_: float) -> None:
        _forget()
        recalculate(content)

    def models_alone(_: float) -> None:
        _forget()
        for arguments in calls:
            call(*arguments)

    baseline = f"its {len(calls)} creditxl calls made from Python, with no workbook"
    return Result(f"Recalculate {title}", best_time(whole_book), baseline, best_time(models_alone), "under 3 s")


def run() -> Iterator[Result]:
    for name, title in catalog.titles().items():
        yield _measure(name, title)
