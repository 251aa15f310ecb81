"""Run by the setup program: ends the processes of the private Python in the given folder, and no others.

A server can outlive Excel. It holds none of the user's data, but it locks the files to be replaced.
"""

import os
import sys
from pathlib import Path


def stop(folder: Path) -> None:
    import pywintypes  # type: ignore[import-untyped]
    import win32api  # type: ignore[import-untyped]
    import win32con  # type: ignore[import-untyped]
    import win32event  # type: ignore[import-untyped]
    import win32process  # type: ignore[import-untyped]

    rights = win32con.PROCESS_QUERY_INFORMATION | win32con.PROCESS_VM_READ | win32con.PROCESS_TERMINATE
    for process_id in set(win32process.EnumProcesses()) - {os.getpid()}:
        try:
            process = win32api.OpenProcess(rights | win32con.SYNCHRONIZE, False, process_id)
            if Path(win32process.GetModuleFileNameEx(process, 0)).parent.samefile(folder):
                win32api.TerminateProcess(process, 1)
                win32event.WaitForSingleObject(process, 10_000)
        except (pywintypes.error, OSError):
            continue  # someone else's, or already gone


if __name__ == "__main__":
    stop(Path(sys.argv[1]))
