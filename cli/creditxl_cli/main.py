"""The `creditxl` command. Each command imports what it needs, so that help and the version come at once."""

import io
import sys
from typing import Annotated

import typer

from creditxl_cli import calculation, installation
from creditxl_cli.panel.command import panel
from creditxl_cli.templates import templates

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


app.command()(calculation.demo)
app.command("eval", context_settings={"ignore_unknown_options": True})(calculation.evaluate)  # "-1" is a formula
app.command()(calculation.calc)
app.command()(templates)
app.command()(panel)
app.command()(installation.install)
app.command()(installation.uninstall)
app.command()(installation.doctor)
app.command()(installation.self_test)
app.command()(installation.build_addin)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # Greek letters, redirected on a Windows code page
    app(prog_name="creditxl")
