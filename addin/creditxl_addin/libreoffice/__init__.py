"""LibreOffice Calc as a host: Basic functions, a script in LibreOffice's Python, and a worker in ours."""
