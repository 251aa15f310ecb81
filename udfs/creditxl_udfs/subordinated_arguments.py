"""The arguments that the functions of Fan, Haubrich, Ritchken and Thomson's model share."""

from typing import Annotated

from creditxl_core.subordinated.notes import COUPON_PERIOD
from creditxl_core.subordinated.rates import TwoFactorRates
from creditxl_core.subordinated.spread import SpreadProcess
from creditxl_udfs.kinds import Number, Years
from creditxl_udfs.ranges import Params

_REVERSION = Number("", at_least=0, at_most=100)
_RATE_VOLATILITY = Number("", at_least=-0.5, at_most=0.5, quoted_in=("%", "bp"))
_SPREAD_PER_STEP = Number("", at_least=0, below=1, quoted_in=("bp",))

NoteMaturity = Annotated[float, Years('Time to maturity, in whole half years: 4.5, or "5Y"', above=0, at_most=50)]
Step = Annotated[
    float,
    Years(
        "The time step in years that spread_params were fitted at; it must divide half a year",
        at_least=0.001,
        at_most=COUPON_PERIOD,
    ),
]
RateParams = Annotated[
    TwoFactorRates,
    Params(
        "Volatility of forward rates: kappa1, kappa2, b1, b2, c2, as a row or column or with labels",
        TwoFactorRates,
        dict.fromkeys(("kappa1", "kappa2"), _REVERSION) | dict.fromkeys(("b1", "b2", "c2"), _RATE_VOLATILITY),
    ),
]
SpreadParams = Annotated[
    SpreadProcess,
    Params(
        "The issuer's short spread: s0, alpha0, alpha1, alpha2, alpha3, as a row or column or with labels",
        SpreadProcess,
        {
            "s0": Number("", at_least=0, below=5, quoted_in=("bp",)),
            "alpha0": _SPREAD_PER_STEP,
            "alpha1": Number("", at_least=0, at_most=1, quoted_in=("%",)),
            "alpha2": _SPREAD_PER_STEP,
            "alpha3": Number("", at_least=-100, at_most=100),
        },
    ),
]

PAPER_RATES = [[0.044978, 3.407608, 0.00014383, -0.012441, 0.018797]]
CHASE = [[0.00704, 0.001917, 0.289229, 0.001221, 0.885446]]
