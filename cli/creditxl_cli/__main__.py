"""`python -m creditxl_cli`, for a Python that has no `creditxl` launcher."""

from creditxl_cli.main import main

main()
