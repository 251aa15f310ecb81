"""Run in the add-in's own Python: calls every function's example, which fills numba's cache.

With --check it compiles nothing, and stops at the first function that would have to.
"""

import os
import sys

PROGRESS = "creditxl-progress"
NOT_COMPILED = 4


def _stop_at_compilation() -> None:
    from numba.core import event

    class Stop(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            os._exit(NOT_COMPILED)  # `call` would turn an exception into a cell error

        def on_end(self, _: object) -> None:
            pass

    event.register("numba:compile", Stop())


def main(check_only: bool) -> None:
    from creditxl_udfs import CellError, call, functions

    if sys.platform == "win32":
        import creditxl_addin.excel.udfs  # noqa: F401  (proves xlwings and pywin32)
    if check_only:
        _stop_at_compilation()
    for done, (name, declaration) in enumerate(functions().items()):
        print(PROGRESS, done, len(functions()), name, flush=True)
        result = call(name, *declaration.example)
        for row in result if isinstance(result, list) else [[result]]:
            for cell in row:
                if isinstance(cell, CellError):
                    sys.exit(f"{name} gave {cell.code} on its own example: {cell.reason}")


if __name__ == "__main__":
    main(check_only="--check" in sys.argv)
