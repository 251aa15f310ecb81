"""Finished firm-months, kept on disk as they arrive so that an interrupted study can resume.

Each is filed under a digest of its own inputs, the settings and the program's source. Work that has gone stale is
therefore never found, and mending one firm's rows costs only that firm's fits.
"""

import hashlib
import json
import pickle
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any

import creditxl_core
import creditxl_udfs
from creditxl_cli.panel.errors import PanelError

Row = dict[str, Any]

_FIRST_LINE = b"creditxl panel: finished firm-months. Delete this file to start afresh.\n"


def digest(job: object) -> str:
    content = BytesIO()
    pickler = pickle.Pickler(content, protocol=4)  # only ever written, to be hashed
    pickler.fast = True  # no memo, so equal values give equal bytes whichever objects they share
    pickler.dump(job)
    return hashlib.sha256(_program_digest() + content.getvalue()).hexdigest()


@cache
def _program_digest() -> bytes:
    folders = (Path(file).parent for file in (creditxl_core.__file__, creditxl_udfs.__file__, __file__))
    sources = (path.read_bytes() for folder in folders for path in sorted(folder.rglob("*.py")))
    return hashlib.sha256(b"".join(sources)).digest()


class Journal:
    def __init__(self, output: Path) -> None:
        self.path = output.with_name(f"{output.name}.resume")
        self.finished: dict[str, list[Row]] = {}
        with self._refusals():
            content = self.path.read_bytes() if self.path.exists() else b""
            if not _FIRST_LINE.startswith(content[: len(_FIRST_LINE)]):
                raise PanelError(f"{self.path} is in the way, and is not this command's; move it or change --output")
            if len(content) < len(_FIRST_LINE):
                self.path.write_bytes(_FIRST_LINE)
        for line in content.splitlines()[1:]:
            check, _, entry = line.partition(b" ")
            if check == _checksum(entry):  # an interruption may have cut a line short
                self.finished.update(json.loads(entry))

    def add(self, key: str, rows: list[Row]) -> None:
        entry = json.dumps({key: rows}).encode()
        with self._refusals(), self.path.open("ab") as file:
            file.write(b"\n" + _checksum(entry) + b" " + entry)

    def discard(self) -> None:
        with suppress(OSError):
            self.path.unlink()

    @contextmanager
    def _refusals(self) -> Iterator[None]:
        try:
            yield
        except OSError as fault:
            raise PanelError(f"cannot keep progress in {self.path} ({fault.strerror})") from fault


def _checksum(entry: bytes) -> bytes:
    return hashlib.sha256(entry).hexdigest()[:16].encode()
