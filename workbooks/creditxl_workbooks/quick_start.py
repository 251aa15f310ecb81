"""The workbook that `creditxl demo` writes: the five headline formulas on illustrative inputs."""

from dataclasses import dataclass

import xlsxwriter
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

MATURITIES = (1, 3, 5)
_NAVY = "#1F3864"
_MATURITY_ROW = 4
_LAST_COLUMN = 5


@dataclass(frozen=True)
class Example:
    function: str
    heading: str
    result: str
    number_format: str
    arguments: str  # with a {placeholder} for each input, and for the maturities
    inputs: tuple[tuple[str, str, tuple[float, ...]], ...]  # name, meaning, values


_CEV_INPUTS = (
    ("spot", "Share price", (25,)),
    ("sigma", "Volatility scale", (2,)),
    ("beta", "Elasticity of volatility", (0.5,)),
    ("b", "Constant part of the default intensity", (0.01,)),
    ("c", "Default intensity per unit of variance", (0.2,)),
    ("rate", "Risk-free rate", (0.04,)),
)

EXAMPLES = (
    Example(
        "MERTON_SPREAD",
        "Merton: default at maturity",
        "Credit spread",
        "0.000%",
        "{leverage},{asset_vol},{maturity}",
        (("leverage", "Face value of debt / asset value", (0.7,)), ("asset_vol", "Asset volatility", (0.25,))),
    ),
    Example(
        "CEV_SURVIVAL",
        "Jump-to-default CEV: survival from the share price",
        "Survival probability",
        "0.00%",
        "{spot},{sigma},{beta},{b},{c},{rate},{maturity}",
        _CEV_INPUTS,
    ),
    Example(
        "IMPLIED_LGD",
        "Loss given default implied by a CDS spread and the equity model",
        "Loss given default",
        "0.00%",
        "{cds_spread},{spot},{sigma},{beta},{b},{c},{rate},{maturity}",
        (("cds_spread", "CDS spread", (0.025,)), *_CEV_INPUTS),
    ),
    Example(
        "ZHOU_BOND",
        "Zhou: first passage with jumps",
        "Price per unit face",
        "0.0000",
        "{value_ratio},{asset_vol},{jump_rate},{jump_mean},{jump_vol},{w0},{w1},{rate},{maturity}",
        (
            ("value_ratio", "Asset value / default barrier", (2,)),
            ("asset_vol", "Asset volatility between jumps", (0.15,)),
            ("jump_rate", "Jumps a year", (0.05,)),
            ("jump_mean", "Mean of the log jump", (0,)),
            ("jump_vol", "Standard deviation of the log jump", (0.5,)),
            ("w0", "Writedown = w0 − w1 × value ratio at default", (1.4,)),
            ("w1", "Fall in the writedown per unit of value ratio", (1,)),
            ("rate", "Risk-free rate", (0.05,)),
        ),
    ),
    Example(
        "PUTABLE_FRN_SPREAD",
        "Putable subordinated floating-rate note",
        "Par spread",
        "0.000%",
        "{maturity},{curve},{rate_params},{spread_params}",
        (
            ("curve", "Flat risk-free rate", (0.06,)),
            ("rate_params", "κ1, κ2, b1, b2, c2", (0.05, 0.5, 0.01, -0.005, 0.008)),
            ("spread_params", "s0, α0, α1, α2, α3", (0.007, 0.002, 0.3, 0.001, 0.9)),
        ),
    ),
)


def lay_out(workbook: xlsxwriter.Workbook) -> None:
    sheet = workbook.add_worksheet("Quick start")
    title = workbook.add_format({"bold": True, "font_size": 16, "font_color": _NAVY})
    muted = workbook.add_format({"font_color": "#595959"})
    bold = workbook.add_format({"bold": True})
    band = workbook.add_format({"bold": True, "font_color": "white", "bg_color": _NAVY})
    entry = workbook.add_format({"font_color": "#0000FF", "bg_color": "#FFF9E5"})
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 22)
    sheet.set_column(1, _LAST_COLUMN, 11)
    sheet.set_column(_LAST_COLUMN + 1, _LAST_COLUMN + 1, 46)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.freeze_panes(_MATURITY_ROW + 1, 0)

    sheet.write(0, 0, "creditxl quick start", title)
    sheet.write(1, 0, "The inputs, in blue, are illustrative. Use decimals and years: 0.012 is 120 bp.", muted)
    sheet.write(2, 0, "If the results show #NAME?, the add-in is not loaded; creditxl calc works without it.", muted)
    sheet.write(_MATURITY_ROW, 0, "Maturity (years)", bold)
    sheet.write_row(_MATURITY_ROW, 1, MATURITIES, entry)
    references = {"maturity": xl_range(_MATURITY_ROW, 1, _MATURITY_ROW, len(MATURITIES))}

    row = _MATURITY_ROW
    for example in EXAMPLES:
        row += 2
        sheet.merge_range(row, 0, row, _LAST_COLUMN + 1, example.heading, band)
        for name, meaning, values in example.inputs:
            row += 1
            sheet.write(row, 0, name)
            sheet.write_row(row, 1, values, entry)
            sheet.write(row, _LAST_COLUMN + 1, meaning, muted)
            references[name] = xl_range(row, 1, row, len(values))
        row += 1
        result = workbook.add_format({"bold": True, "top": 1, "num_format": example.number_format})
        formula = f"={example.function}({example.arguments.format_map(references)})"
        sheet.write(row, 0, example.result, result)
        sheet.write_dynamic_array_formula(row, 1, row, len(MATURITIES), formula, result)
        sheet.write(row, _LAST_COLUMN + 1, f"{example.function}, one formula in {xl_rowcol_to_cell(row, 1)}", muted)
