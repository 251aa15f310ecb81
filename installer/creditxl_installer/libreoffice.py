"""Adds the functions to a LibreOffice profile, and takes them away."""

from importlib import metadata
from pathlib import Path

from creditxl_addin.libreoffice import profile as plan
from creditxl_installer import changes, warm_up
from creditxl_installer.errors import InstallError
from creditxl_installer.receipt import Receipt

# The files carry their own mark, since LibreOffice rewrites them; the receipt adds the folders made for them.
RECEIPT = "creditxl-installed.json"


def install(profile: Path, python: Path, progress: warm_up.Progress) -> list[str]:
    """Install or upgrade, and return what to tell the user."""
    _require_closed(profile)
    plan.install_edits(profile, python)  # so that a refusal comes before the wait
    warm_up.compile_models(python, progress)
    _require_closed(profile)
    edits = plan.removal_edits(profile) | plan.install_edits(profile, python)
    folders = Receipt.load(profile / RECEIPT).folders_after(list(edits))
    receipt = Receipt(metadata.version("creditxl"), str(python), folders=folders)
    changes.apply(edits | {profile / RECEIPT: receipt.to_bytes()})
    return [
        f"Installed in {profile}",
        *plan.problems(profile, python),
        "Open Calc and type =MERTON_SPREAD(0.7; 0.25; 5)",
    ]


def uninstall(profile: Path) -> list[str]:
    if edits := plan.removal_edits(profile):
        _require_closed(profile)
    folders = Receipt.load(profile / RECEIPT).folders
    changes.apply(edits | {profile / RECEIPT: None})
    changes.remove_if_empty(map(Path, folders))
    return ["Removed creditxl from LibreOffice." if edits else "There was nothing to remove."]


def _require_closed(profile: Path) -> None:
    if plan.is_running(profile):
        raise InstallError("LibreOffice is open and would undo the change: close it and run this again")
