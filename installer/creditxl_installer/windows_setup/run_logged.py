"""`run_logged.py LOG ARGUMENTS…` runs this Python with ARGUMENTS, and adds what it prints to the setup program's log.

The setup program ships this file and runs it as a script, so it imports nothing of creditxl's.
"""

import subprocess
import sys
from contextlib import suppress
from pathlib import Path


def run_logged(log: Path, arguments: list[str]) -> int:
    command = [sys.executable, "-I", "-u", *arguments]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as child:
        assert child.stdin is not None
        assert child.stdout is not None
        child.stdin.close()
        for line in child.stdout:
            sys.stdout.buffer.write(line)  # for the details pane
            sys.stdout.flush()
            # A log that cannot be written is no reason to fail an install.
            with suppress(OSError), log.open("a", encoding="utf-16-le", newline="\r\n") as file:
                print(line.decode(sys.stdout.encoding, "replace").rstrip(), file=file)
    return child.returncode


if __name__ == "__main__":
    sys.exit(run_logged(Path(sys.argv[1]), sys.argv[2:]))
