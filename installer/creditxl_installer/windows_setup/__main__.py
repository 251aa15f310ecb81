"""python -m creditxl_installer.windows_setup EMBEDDABLE.zip -o SETUP.exe"""

import argparse
import sys
from pathlib import Path

from creditxl_installer.windows_setup.bundle import BuildError
from creditxl_installer.windows_setup.program import build


def main() -> None:
    parser = argparse.ArgumentParser(prog=f"python -m {__package__}", description="Build the Windows setup program.")
    parser.add_argument("embeddable", type=Path, help="python.org's python-3.X.Y-embed-amd64.zip")
    parser.add_argument("-o", "--output", type=Path, required=True, help="the .exe to write")
    arguments = parser.parse_args()
    if arguments.output.suffix.lower() != ".exe":
        parser.error(f"the output must end in .exe, not {arguments.output.name}")
    try:
        build(arguments.embeddable, arguments.output)
    except (BuildError, OSError) as error:
        sys.exit(f"Error: {error}")
    print(f"Wrote {arguments.output} ({arguments.output.stat().st_size / 1e6:.0f} MB)")


if __name__ == "__main__":
    main()
