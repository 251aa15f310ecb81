"""Plans the changes to a LibreOffice profile that add creditxl or take it away. Nothing here writes a file."""

import os
import re
import shutil
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

from lxml import etree

from creditxl_addin.libreoffice import basic
from creditxl_udfs import functions

_LIBRARY = Path("basic/Standard")  # the only library in which Calc looks for functions unasked
_INDEX = _LIBRARY / "script.xlb"
_SCRIPT = Path("Scripts/python/creditxl_bridge.py")
_DOCTYPE = '<!DOCTYPE library:library PUBLIC "-//OpenOffice.org//DTD OfficeDocument 1.0//EN" "library.dtd">'
_NAMESPACE = "{http://openoffice.org/2000/library}"
_ENTRY, _NAME = f"{_NAMESPACE}element", f"{_NAMESPACE}name"
_SANDBOXES = {"snap": "snap/libreoffice", "Flatpak": ".var/app/org.libreoffice.LibreOffice"}
_PROCEDURE = re.compile(r"^[ \t]*(?:(?:public|private|static)\s+)*(?:function|sub)\s+(\w+)", re.I | re.M)
_REINSTALL = "run creditxl install --libreoffice"


class ProfileError(ValueError):
    """The profile cannot be changed safely. The message says what to do."""


def default_profile() -> Path:
    """The `user` folder of this account's LibreOffice. It does not exist until LibreOffice has been started."""
    if sys.platform == "darwin":
        return Path.home() / "Library/Application Support/LibreOffice/4/user"
    if sys.platform == "win32":
        raise ProfileError("creditxl supports LibreOffice on Linux and macOS; on Windows, use the Excel add-in")
    profile = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config") / "libreoffice/4/user"
    if not _program_folder():
        for kind, folder in _SANDBOXES.items():
            if (Path.home() / folder).exists():
                raise _sandboxed(kind)
    return profile


def is_running(profile: Path) -> bool:
    """Whether LibreOffice has the profile open, and so may write over a change. A crash leaves a stale lock."""
    if not (profile.parent / ".lock").exists():
        return False
    if not shutil.which("pgrep"):
        return True
    search = ["pgrep", "-u", str(os.getuid()), "-x", r"soffice(\.bin)?"]
    return subprocess.run(search, capture_output=True, check=False).returncode != 1


def install_edits(profile: Path, python: Path) -> dict[Path, bytes]:
    """The files to write so that Calc has every function, calculated by the interpreter `python`."""
    for kind, folder in _SANDBOXES.items():
        if f"/{folder}/" in profile.as_posix():
            raise _sandboxed(kind)
    if not (profile / _INDEX).exists():
        raise ProfileError(f"{profile} is not set up yet: start LibreOffice once, close it, and install again")
    modules = basic.modules(functions())
    _refuse_clashes(profile, set(modules))
    edits = {profile / _LIBRARY / f"{name}.xba": content for name, content in modules.items()}
    edits[profile / _SCRIPT] = _script(python)
    edits[profile / _INDEX] = _index(profile, list(modules))
    return edits


def removal_edits(profile: Path) -> dict[Path, bytes | None]:
    """The files to rewrite, or with None to delete, so that nothing of creditxl is left."""
    ours = [path for path in (*_module_files(profile), profile / _SCRIPT) if _is_ours(path)]
    edits: dict[Path, bytes | None] = dict.fromkeys(ours)
    if ours and (profile / _INDEX).exists():
        edits[profile / _INDEX] = _index(profile, [])
    return edits


def problems(profile: Path, python: Path) -> list[str]:
    """What keeps the functions from working in Calc, each with its remedy."""
    found = []
    program = _program_folder()
    if program and not any(program.glob("pythonscript.py")):
        found.append("LibreOffice cannot run Python scripts: install libreoffice-script-provider-python")
    if not os.access(python, os.X_OK):
        found.append(f"{python} cannot be run: {_REINSTALL}")
    if not (profile / _SCRIPT).exists():
        return [*found, f"creditxl is not installed in {profile}: {_REINSTALL}"]
    try:
        edits = install_edits(profile, python)
    except ProfileError as error:
        return [*found, str(error)]
    del edits[profile / _INDEX]  # LibreOffice rewrites it in its own layout
    listed = {entry.get(_NAME) for entry in _read_index(profile).iter(_ENTRY)}
    for path, content in edits.items():
        if not path.exists() or (path.suffix == ".xba" and path.stem not in listed):
            found.append(f"{path.name} is missing from the profile: {_REINSTALL}")
        elif _source(path, path.read_bytes()) != _source(path, content):
            found.append(f"{path.name} belongs to another version or another Python: {_REINSTALL}")
    settings = profile / "registrymodifications.xcu"
    if settings.exists() and re.search(rb'"DisableMacrosExecution"[^>]*><value>true', settings.read_bytes()):
        found.append("macros are switched off: reset DisableMacrosExecution in LibreOffice's expert configuration")
    return found


def _program_folder() -> Path | None:
    """Where a LibreOffice that is not sandboxed keeps its programs, if one is on the path."""
    command = shutil.which("soffice") or shutil.which("libreoffice")
    folder = Path(command).resolve().parent if command else None
    return folder if folder and folder.name == "program" else None


def _sandboxed(kind: str) -> ProfileError:
    return ProfileError(
        f"the {kind} edition of LibreOffice runs in a sandbox that cannot start creditxl's Python: "
        "install LibreOffice from your distribution or from libreoffice.org"
    )


def _script(python: Path) -> bytes:
    source = files(__package__).joinpath("bridge.py").read_text("utf-8")
    return f"# {basic.MARK}\n{source}".replace('"<set on installation>"', ascii(str(python.absolute()))).encode()


def _module_files(profile: Path) -> list[Path]:
    return sorted((profile / _LIBRARY).glob("*.xba"))


def _is_ours(path: Path) -> bool:
    return (
        path.is_file() and basic.MARK.encode() in path.read_bytes()[:1000] and path.stem.lower().startswith("creditxl")
    )


def _source(path: Path, content: bytes) -> str:
    return (_parse(path, content).text or "").strip() if path.suffix == ".xba" else content.decode(errors="replace")


def _refuse_clashes(profile: Path, module_names: set[str]) -> None:
    if (script := profile / _SCRIPT).exists() and not _is_ours(script):
        raise ProfileError(f"{script} is not creditxl's: rename it, and install again")
    for path in _module_files(profile):
        if _is_ours(path):
            continue
        if path.stem.lower() in map(str.lower, module_names):
            raise ProfileError(f"My Macros already has a module {path.stem}: rename it, and install again")
        for name in _PROCEDURE.findall(_source(path, path.read_bytes())):
            if name.upper() in functions():
                raise ProfileError(f"your macro {path.stem}.{name} has the name of a creditxl function: rename it")


def _parse(path: Path, content: bytes) -> etree._Element:
    try:
        return etree.fromstring(content, etree.XMLParser(resolve_entities=False))
    except etree.XMLSyntaxError as error:
        raise ProfileError(f"{path} is damaged ({error.msg}): repair it, or move it away") from None


def _read_index(profile: Path) -> etree._Element:
    return _parse(profile / _INDEX, (profile / _INDEX).read_bytes())


def _index(profile: Path, module_names: list[str]) -> bytes:
    """The library's list of modules, with `module_names` as creditxl's."""
    library = _read_index(profile)
    ours = {path.stem for path in _module_files(profile) if _is_ours(path)}.union(module_names)
    for entry in library.findall(_ENTRY):
        if entry.get(_NAME) in ours:
            library.remove(entry)
    for name in module_names:
        etree.SubElement(library, _ENTRY, {_NAME: name}).tail = "\n"
    return etree.tostring(library, doctype=_DOCTYPE, xml_declaration=True, encoding="UTF-8")
