"""Compiles the models ahead of the first formula, in a Python started as the add-in starts it."""

import os
import subprocess
from collections.abc import Callable
from pathlib import Path

from creditxl_installer import examples
from creditxl_installer.errors import InstallError

Progress = Callable[[int, int, str], None]  # functions done, functions in all, the one now running


def compile_models(python: Path, progress: Progress) -> None:
    _run_examples(python, [], progress)


def is_compiled(python: Path) -> bool:
    """Raises InstallError if the interpreter cannot calculate at all."""
    return _run_examples(python, ["--check"], lambda *_: None) != examples.NOT_COMPILED


def _run_examples(python: Path, options: list[str], progress: Progress) -> int:
    # Isolated mode does not cover numba's settings, and a spreadsheet will not inherit this shell's.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    try:
        child = subprocess.Popen(
            [python, "-I", "-X", "utf8", "-m", examples.__name__, *options],
            env=environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as fault:
        raise InstallError(f"{python} will not start ({fault.strerror})") from fault
    last_words = ""
    with child:
        try:
            for line in child.stdout or ():
                if line.startswith(examples.PROGRESS):
                    _, done, total, name = line.split()
                    progress(int(done), int(total), name)
                    last_words = f"it stopped in {name}"
                elif line.strip():
                    last_words = line.strip()
        except BaseException:
            child.kill()
            raise
    if child.returncode not in (0, examples.NOT_COMPILED):
        raise InstallError(f"{python} cannot calculate (exit status {child.returncode}): {last_words}")
    return child.returncode
