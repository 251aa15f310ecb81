"""The `creditxl` command. Each command imports what it needs, so that help and the version come at once."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

CELLS_FAILED = 1
CANNOT_RUN = 2

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"creditxl {version('creditxl')}")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Credit risk models as worksheet formulas, with or without Excel."""


@app.command()
def demo(
    output: Annotated[
        Path, typer.Option("--output", "-o", help="Where to write it. If the name is taken, a number is added.")
    ] = Path("creditxl-demo.xlsx"),
) -> None:
    """Write a quick-start workbook, calculate it and print the results."""
    from creditxl_cli import report
    from creditxl_workbooks import package, quick_start, recalculation

    with _one_line_errors():
        package.check_writable(output, ".xlsx")
        results = recalculation.build(quick_start.lay_out)
        written = package.create_file(output, results.to_bytes())
    report.print_quick_start(results)
    report.say(f"The workbook is {written.resolve()}")
    if report.print_failures(results):
        raise typer.Exit(CELLS_FAILED)


@app.command("eval", context_settings={"ignore_unknown_options": True})  # a formula may start with a minus
def evaluate(
    formula: Annotated[str, typer.Argument(help='For example "=MERTON_SPREAD(0.7,0.25,{1;5;10})".')],
) -> None:
    """Print the value of one formula."""
    from creditxl_cli import report
    from creditxl_workbooks import recalculation

    with _one_line_errors():
        results = recalculation.evaluate(formula)
    report.print_value(results)
    if results.failures:
        raise typer.Exit(CELLS_FAILED)


@app.command()
def calc(
    book: Annotated[Path, typer.Argument(help="An .xlsx or .xlsm workbook. It is never changed.", readable=False)],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write a copy with the fresh values here.", readable=False)
    ] = None,
    show_all: Annotated[bool, typer.Option("--all", help="Print every result, however many there are.")] = False,
) -> None:
    """Recalculate a workbook, print the results and list each failing cell with its reason."""
    from creditxl_cli import report
    from creditxl_workbooks import package, recalculation

    with _one_line_errors(f"{book}: "):
        content = package.read_file(book)
    with _one_line_errors():
        if output:
            package.check_destination(book, output)
    with _one_line_errors(f"{book}: "):
        results = recalculation.recalculate(content)
    with _one_line_errors():
        if output:  # before printing, which a closed pipe would cut short
            package.replace_file(output, results.to_bytes())
    report.print_results(results, show_all)
    if output:
        report.say(f"Wrote {output}")
    if report.print_failures(results):
        raise typer.Exit(CELLS_FAILED)


@contextmanager
def _one_line_errors(prefix: str = "") -> Iterator[None]:
    from creditxl_cli import report
    from creditxl_workbooks.errors import WorkbookError

    try:
        yield
    except WorkbookError as fault:
        report.warn(f"creditxl: {prefix}{fault}")
        raise typer.Exit(CANNOT_RUN) from None


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # Greek letters, redirected on a Windows code page
    app(prog_name="creditxl")
