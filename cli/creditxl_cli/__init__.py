"""The `creditxl` command."""
