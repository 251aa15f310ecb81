"""How the COM server is started."""

DEFAULT_PYTHON = r"%LOCALAPPDATA%\Programs\creditxl\python\pythonw.exe"
CLSID = "$(CLSID)"  # XLPyDLLActivateAuto puts the class id in its place


def server_command(python: str) -> str:
    """The same for every workbook, so that all share one Python; isolated, so that none can redirect its imports."""
    return f'"{python}" -I -c "import xlwings; xlwings.serve(\'{CLSID}\')"'
