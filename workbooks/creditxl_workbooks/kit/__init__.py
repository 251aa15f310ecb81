"""The one layout kit of the templates.

    def lay_out(workbook):
        book = Book(workbook)
        sheet = book.sheet("Merton", "Merton spreads", ["Type over the blue cells.", "The sample is illustrative."],
                           widths=[2, 24, 12, 12, 2, 12, 12])         # from column A; text starts in column B
        sheet.inputs("B7", "Firm", [Input("leverage", "Debt / assets", 0.7, PERCENT, limits=(0, 5)),
                                    Input("asset_vol", "Asset volatility", 0.25, PERCENT, "a year", limits=(0, 5))])
        tenors = sheet.paste("B11", "tenors", "Tenors", [[1], [5]], rows=10, header=["Years"])
        spreads = book.call("spreads", "MERTON_SPREAD", "leverage", "asset_vol", "tenors", rows=10, columns=1)
        sheet.table("F7", "Curve", [Column("Years", tenors), Column("Spread", spreads.area, BP)], name="curve")
        sheet.figures("F20", "Headline", [Figure("first_spread", "First spread", spreads.area.cell(0), BP)])
        sheet.chart("B26:G42", "Spreads", Axis("Years"), Axis("Spread", BP), [Series("Merton", tenors, spreads.area)])
        sheet.status(spreads, good='"every tenor is priced"')         # in the row under the introduction
        book.finish()

Formulas are strings without "=", in which a `Range` or a `Result` can be interpolated. Positions count from 0.

`Book.call` enters `{=CREDIT_PAD(rows, columns, IFERROR(FUNCTION(…), "n/a"))}` once, on the Workings sheet, or through
`Sheet.show` on a sheet of the template, which suits long lists and matrices. A fixed array of exactly the padded size
is the same in Excel, Calc and the embedded engine, and holds no error: a failed element is "n/a" and spare room is "".
A block has at most 10,000 cells. Read it with `.area`, `.body`, `.column("pd")` and `.value("rmse")`.

A call is not made, and shows "n/a", while a paste area or result that its arguments mention has a problem: it
overflows, or failed. `Sheet.status` gives the first such problem in words. None stands for a skipped argument.
"""

from creditxl_workbooks.kit.book import Book
from creditxl_workbooks.kit.charts import Axis, Series
from creditxl_workbooks.kit.parts import Column, Figure, Input
from creditxl_workbooks.kit.ranges import Range
from creditxl_workbooks.kit.results import Result
from creditxl_workbooks.kit.sheet import Sheet
from creditxl_workbooks.kit.style import (
    BP,
    DATE,
    GENERAL,
    INTEGER,
    MISSING,
    MONEY,
    PALETTE,
    PERCENT,
    TEXT,
    YES_NO,
    Unit,
    decimals,
    percent,
)

__all__ = [
    "BP",
    "DATE",
    "GENERAL",
    "INTEGER",
    "MISSING",
    "MONEY",
    "PALETTE",
    "PERCENT",
    "TEXT",
    "YES_NO",
    "Axis",
    "Book",
    "Column",
    "Figure",
    "Input",
    "Range",
    "Result",
    "Series",
    "Sheet",
    "Unit",
    "decimals",
    "percent",
]
