"""Assembles the private Python: an embeddable CPython with creditxl and its dependencies. Runs on any system."""

import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

SITE_PACKAGES = Path("Lib", "site-packages")
_AMD64 = b"PE\0\0\x64\x86"  # an executable's signature, then its machine type
# Launchers made for the building machine, test suites, and the part of xlwings that is not under the BSD licence.
_UNWANTED = ("bin", "numba/tests", "numba/cuda/tests", "scipy/**/tests", "xlwings/pro")


class BuildError(Exception):
    """The setup program cannot be built, for the reason given."""


def run(tool: str, command: Sequence[str | Path]) -> None:
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode:
        raise BuildError(f"{tool} failed:\n{done.stdout}{done.stderr}")


def unpack_python(embeddable: Path, folder: Path) -> str:
    """Unpack an embeddable CPython, let it see site-packages, and return its version, such as "3.12"."""
    try:
        with zipfile.ZipFile(embeddable) as archive, tempfile.TemporaryDirectory() as scratch:
            path_file = next((PurePosixPath(name) for name in archive.namelist() if name.endswith("._pth")), None)
            if path_file is None or not (match := re.fullmatch(r"python3(\d+)", path_file.stem)):
                raise BuildError(f"{embeddable} is not an embeddable Python: it has no python3XX._pth")
            archive.extractall(scratch)
            shutil.copytree(Path(scratch, path_file.parent), folder)
    except (OSError, zipfile.BadZipFile) as error:
        raise BuildError(f"cannot unpack {embeddable}: {error}") from error
    interpreter = folder / "python.exe"
    if not interpreter.is_file() or _AMD64 not in interpreter.read_bytes():
        raise BuildError(f"{embeddable} holds no amd64 python.exe: use python-3.X.Y-embed-amd64.zip")
    lines = [f"{path_file.stem}.zip", ".", "\\".join(SITE_PACKAGES.parts), "import site"]
    (folder / path_file.name).write_text("\n".join(lines) + "\n", newline="\r\n")
    return f"3.{match[1]}"


def add_packages(clone: Path, folder: Path, python_version: str, requirements: Sequence[str] = ()) -> None:
    """Install the clone's creditxl and the Windows wheels that it needs, each with its licence files."""
    site = folder / SITE_PACKAGES
    uv = [sys.executable, "-m", "uv"]  # pip would resolve for this system, and leave out pywin32
    target = ["--python", sys.executable, "--python-version", python_version, "--python-platform", "windows"]
    options = ["--only-binary", ":all:", "--link-mode", "copy", "--target", str(site)]
    with tempfile.TemporaryDirectory() as wheels:
        run("uv build", [*uv, "build", "--wheel", "--out-dir", wheels, clone])
        run("uv pip install", [*uv, "pip", "install", *target, *options, *Path(wheels).glob("*.whl"), *requirements])
    for unwanted in [path for pattern in _UNWANTED for path in site.glob(pattern)]:
        shutil.rmtree(unwanted, ignore_errors=True)
    (site / ".lock").unlink(missing_ok=True)
    for record in site.glob("*.dist-info/direct_url.json"):  # names a folder of the building machine
        record.unlink()
    _place_dlls(site, folder)


def _place_dlls(site: Path, folder: Path) -> None:
    for dll in site.glob("xlwings*.dll"):
        dll.rename(folder / dll.name)
    # numba needs the C++ runtime, which neither Windows nor the embeddable Python is sure to have.
    runtime = next(site.glob("llvmlite.libs/msvcp140-*.dll"), None)
    if runtime is None:
        raise BuildError("llvmlite no longer carries msvcp140.dll, which numba needs beside python.exe")
    shutil.copy(runtime, folder / "msvcp140.dll")
