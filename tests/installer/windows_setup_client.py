"""Stands in for Excel under wine: starts the server through the xlwings DLL as the VBA does, and calls formulas.

Reads [name, arguments] pairs from one JSON file and writes their answers to another.
"""

import ctypes
import json
import sys
from pathlib import Path

import pythoncom
import win32com.client

from creditxl_addin.excel import launch


class Variant(ctypes.Structure):
    _fields_ = (("type", ctypes.c_ushort), ("value", ctypes.c_void_p), ("record", ctypes.c_void_p))


def activate():
    folder = Path(sys.executable).parent
    dll = ctypes.WinDLL(str(next(folder.glob("xlwings64-*.dll"))))
    command = launch.server_command(str(folder / "pythonw.exe"))
    result = Variant()
    if dll.XLPyDLLActivateAuto(ctypes.byref(result), command.encode("mbcs"), 1):
        sys.exit(ctypes.wstring_at(result.value))
    return win32com.client.Dispatch(pythoncom.ObjectFromAddress(result.value, pythoncom.IID_IDispatch))


if __name__ == "__main__":
    calls, answers = map(Path, sys.argv[1:])
    server = activate()
    module = "creditxl_addin.excel.udfs"
    results = [server.CallUDF(module, name, args, None, None) for name, args in json.loads(calls.read_text())]
    answers.write_text(json.dumps(results))
