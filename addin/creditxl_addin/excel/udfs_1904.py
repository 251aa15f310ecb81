"""The xlwings UDF module for workbooks whose dates count from 1904."""

from creditxl_addin.excel.udfs import xlwings_functions

globals().update(xlwings_functions(date_1904=True))
