"""Gives every worksheet function ordinary, extreme and malformed cells: `PYTHONPATH=tests python -m fuzz --help`."""
