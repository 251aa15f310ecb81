"""What the installer needs to know of a Windows account. Tests supply their own."""

import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from creditxl_installer.errors import InstallError


@dataclass(frozen=True)
class Account:
    app_data: Path
    python: Path  # python.exe
    registry: Callable[[str], Mapping[str, object]]  # a key's values by lower-case name; empty if it is absent
    excel_is_running: Callable[[], bool]

    @property
    def addin(self) -> Path:
        # Excel loads and trusts this folder. Its OPEN registry values, the other route, are rewritten when it quits.
        return self.app_data / "Microsoft/Excel/XLSTART/creditxl.xlam"

    @property
    def receipt(self) -> Path:
        return self.app_data / "creditxl/installed.json"

    @property
    def windowless_python(self) -> Path:
        return self.python.with_name("pythonw.exe")


if sys.platform == "win32":
    import ctypes
    import os
    import winreg

    def current_account() -> Account:
        app_data = Path(os.environ.get("APPDATA") or Path.home() / "AppData/Roaming")
        return Account(app_data, Path(sys.executable).with_name("python.exe"), _values, _excel_is_running)

    def _values(path: str) -> dict[str, object]:
        hive, _, name = path.partition("\\")
        root = {"HKCU": winreg.HKEY_CURRENT_USER, "HKLM": winreg.HKEY_LOCAL_MACHINE}[hive]
        try:
            with winreg.OpenKey(root, name, access=winreg.KEY_READ | winreg.KEY_WOW64_64KEY) as key:
                entries = [winreg.EnumValue(key, index) for index in range(winreg.QueryInfoKey(key)[1])]
        except OSError:
            return {}
        return {label.lower(): value for label, value, _ in entries}

    def _excel_is_running() -> bool:
        return bool(ctypes.windll.user32.FindWindowW("XLMAIN", None))

else:

    def current_account() -> Account:
        raise InstallError("the Excel add-in needs Windows; for LibreOffice Calc, add --libreoffice")
