"""The packages that only the benchmarks use. `python benchmarks/peers.py` installs them under build/peers.

Their pins conflict with each other's, so each has an environment of its own, and is timed there by `peer_jobs.py`.
"""

import json
import os
import subprocess
import sys
import venv
from pathlib import Path
from typing import Any

import harness

VERSIONS = {"financepy": "1.1.2", "merton": "1.0.2"}
FOLDER = Path(__file__).resolve().parents[1] / "build" / "peers"


def python(peer: str) -> Path | None:
    """The interpreter that has `peer`, if it is installed."""
    return _interpreter(peer) if _receipt(peer).exists() else None


def ask(peer: str, job: str, *arguments: Any) -> tuple[Any, float | None]:
    """The peer's answer to a job of `peer_jobs.py`, and its time. Both are None if it is not installed."""
    if not (interpreter := python(peer)):
        return None, None
    command = [interpreter, Path(__file__).with_name("peer_jobs.py"), job]
    printed = subprocess.check_output(command, input=json.dumps([harness.clock.__name__, *arguments]).encode())
    return tuple(json.loads(printed.splitlines()[-1]))  # FinancePy prints a banner first


def _interpreter(peer: str) -> Path:
    return FOLDER / peer / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def _receipt(peer: str) -> Path:
    return FOLDER / peer / f"installed-{VERSIONS[peer]}"


def install() -> None:
    for peer, version in VERSIONS.items():
        if not python(peer):
            print(f"Installing {peer} {version} in {FOLDER / peer}", file=sys.stderr)
            venv.create(FOLDER / peer, clear=True, with_pip=True, symlinks=os.name != "nt")
            subprocess.check_call([_interpreter(peer), "-m", "pip", "install", "--quiet", f"{peer}=={version}"])
            _receipt(peer).touch()


if __name__ == "__main__":
    install()
