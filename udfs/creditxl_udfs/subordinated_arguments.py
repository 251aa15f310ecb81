"""The arguments that the functions of Fan, Haubrich, Ritchken and Thomson's model share."""

import re
from typing import Annotated, Any

from creditxl_core.subordinated.notes import COUPON_PERIOD
from creditxl_core.subordinated.rates import TwoFactorRates
from creditxl_core.subordinated.spread import SpreadProcess
from creditxl_udfs.arguments import CORRELATION
from creditxl_udfs.cells import Rows, UnreadableError, show, transposed, word
from creditxl_udfs.kinds import Number, Years
from creditxl_udfs.ranges import Params

_REVERSION = Number("", at_least=0, at_most=100)
_RATE_VOLATILITY = Number("", at_least=-0.5, at_most=0.5, quoted_in=("%", "bp"))
_SPREAD_PER_STEP = Number("", at_least=0, below=1, quoted_in=("bp",))
_USUAL_STEP = 0.125
_STEP = Years(
    "The time step in years that spread_params were fitted at: by default the one labelled in them, or else "
    f"{_USUAL_STEP}. For a note, it must divide the coupon period",
    at_least=0.001,
    at_most=COUPON_PERIOD,
)

RATE_FIELDS = dict.fromkeys(("kappa1", "kappa2"), _REVERSION) | dict.fromkeys(("b1", "b2", "c2"), _RATE_VOLATILITY)
COEFFICIENTS = ("s0", "alpha0", "alpha1", "alpha2", "alpha3")
SPREAD_FIELDS = {
    "s0": Number("", at_least=0, below=5, quoted_in=("bp",)),
    "alpha0": _SPREAD_PER_STEP,
    "alpha1": Number("", at_least=0, at_most=1, quoted_in=("%",)),
    "alpha2": _SPREAD_PER_STEP,
    "alpha3": Number("", at_least=-100, at_most=100),
    "rho2": CORRELATION,
    "rho3": CORRELATION,
    "step": _STEP,
}
# The rows of a bond fit, and of the paper's Table 3, that are results and not parameters.
REPORTED = ("rho_rs", "sse", "largest miss", "prices", "dropped row")
SWAPTION_FIT_ROWS = ("step", "quoted as", "largest miss", "vol rmse", "short rate vol", "dropped")
_NAMES_A_CORRELATION = re.compile(r"rho\d")


def spread_process(step: float | None = None, **values: float) -> SpreadProcess:
    return SpreadProcess(**values, fitted_step=step)


def chosen_step(spread: SpreadProcess, step: float | None) -> float:
    """The model itself refuses a typed step that contradicts the labelled one."""
    return step or spread.fitted_step or _USUAL_STEP


class _SpreadLabels(Params):
    """Optional entries are read by label alone, and none that was typed is passed over."""

    @property
    def allowed(self) -> str:
        return f"a row or column of {', '.join(COEFFICIENTS)}, or a range that labels them and any of rho2, rho3, step"

    def _by_label(self, name: str, rows: Rows) -> dict[str, Any] | None:
        if not (cells := super()._by_label(name, rows)):
            return None
        for text in (cell for row in rows for cell in row if isinstance(cell, str)):
            if (_NAMES_A_CORRELATION.match(word(text)) or word(text) == "step") and word(text) not in cells:
                raise UnreadableError(
                    f"{name}: {show(text)} was not read; put rho2, rho3 and step in line with the other labels, "
                    "each with its value in the next cell"
                )
        for line in (*rows, *transposed(rows)):
            if "s0" in map(word, line) and sum(isinstance(cell, int | float) for cell in line) > 1:
                raise UnreadableError(f"{name} has more than one value beside s0: select one bank's parameters")
        return cells

    def _by_position(self, name: str, rows: Rows) -> dict[str, Any]:
        cells = super()._by_position(name, rows)
        if len(cells) > len(COEFFICIENTS):  # in the paper's Table 3, the next two numbers are ρ_rs and the SSE
            raise UnreadableError(f"{name} has {len(cells)} values: it must be {self.allowed}")
        return cells


Step = Annotated[float, _STEP]
RateParams = Annotated[
    TwoFactorRates,
    Params(
        "Volatility of forward rates: kappa1, kappa2, b1, b2, c2, as a row or column or with labels",
        TwoFactorRates,
        RATE_FIELDS,
        ignored=SWAPTION_FIT_ROWS,
    ),
]
SpreadParams = Annotated[
    SpreadProcess,
    _SpreadLabels(
        "The issuer's short spread: s0, alpha0, alpha1, alpha2, alpha3, as a row or column or with labels, such as "
        "FHRT_BOND_FIT's output. Labelled rho2 and rho3 give the spread a shock of its own",
        spread_process,
        SPREAD_FIELDS,
        len(SPREAD_FIELDS) - len(COEFFICIENTS),
        REPORTED,
    ),
]

PAPER_RATES = [[0.044978, 3.407608, 0.00014383, -0.012441, 0.018797]]
CHASE = [[0.00704, 0.001917, 0.289229, 0.001221, 0.885446]]
