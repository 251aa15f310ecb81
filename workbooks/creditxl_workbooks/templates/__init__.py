"""One module a template, each with a function `lay_out(workbook)`."""
