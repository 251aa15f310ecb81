"""Zhou's jump-diffusion model."""

from dataclasses import replace
from typing import Annotated

from creditxl_core.structural import zhou
from creditxl_core.structural.zhou import DefaultTiming
from creditxl_udfs.arguments import ASSET_VOL, Maturity, Rate
from creditxl_udfs.kinds import Choice, Flag, Number
from creditxl_udfs.registry import worksheet_function

ValueRatio = Annotated[
    float, Number("Value of the firm ÷ its default threshold; 1 or less is default", above=0, at_most=1e6)
]
DiffusionVol = Annotated[
    float, replace(ASSET_VOL, help="Volatility of the firm's assets between jumps: 0.15 is 15%", above=None, at_least=0)
]
JumpRate = Annotated[float, Number("Expected number of jumps a year", at_least=0, at_most=100)]
JumpMean = Annotated[
    float,
    Number("Mean of the log of a jump's factor: -0.1 is a fall of about 10%", at_least=-5, at_most=2, quoted_in=("%",)),
]
JumpVol = Annotated[
    float,
    Number(
        "Standard deviation of the log of a jump's factor: 0.5 for the paper's variance of 0.25",
        at_least=0,
        at_most=3,
        quoted_in=("%",),
    ),
]
W0 = Annotated[
    float, Number("w0 in the writedown w0 − w1 × value ratio at default", at_least=0, at_most=10, quoted_in=("%",))
]
W1 = Annotated[float, Number("w1 in the writedown; 0 for a fixed loss of w0", at_least=0, at_most=10, quoted_in=("%",))]
Timing = Annotated[
    DefaultTiming,
    Choice(
        '"first passage" (the default) lets the firm default at any time; "maturity", only when the bond is due',
        DefaultTiming,
        synonyms={"at maturity": DefaultTiming.MATURITY},
    ),
]
LimitedLiability = Annotated[bool, Flag("TRUE caps the writedown at 1, so that recovery is never negative")]


@worksheet_function(example=(2, 0.15, 0.05, 0, 0.5, 1.4, 1, 0.05, 5), costly=True)
def zhou_bond(
    value_ratio: ValueRatio,
    asset_vol: DiffusionVol,
    jump_rate: JumpRate,
    jump_mean: JumpMean,
    jump_vol: JumpVol,
    w0: W0,
    w1: W1,
    rate: Rate,
    maturity: Maturity,
    default_timing: Timing = DefaultTiming.FIRST_PASSAGE,
    limited_liability: LimitedLiability = False,
) -> float:
    """Price of a zero-coupon bond, per unit of face, in Zhou's jump-diffusion model of the firm."""
    firm = zhou.Firm(value_ratio, asset_vol, jump_rate, jump_mean, jump_vol)
    return zhou.bond_price(firm, zhou.Writedown(w0, w1, limited_liability), rate, maturity, default_timing)
