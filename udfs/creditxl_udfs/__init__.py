"""The worksheet functions. Every host reaches them through `call`."""

from creditxl_udfs.cells import CellError
from creditxl_udfs.dispatch import call
from creditxl_udfs.registry import functions

__all__ = ["CellError", "call", "functions"]
