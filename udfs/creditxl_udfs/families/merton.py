"""Merton's model."""

from typing import Annotated

from creditxl_core.arrays import Floats
from creditxl_core.structural import merton
from creditxl_udfs.arguments import ZERO, AssetVol, Maturity, N, Rate
from creditxl_udfs.kinds import Number
from creditxl_udfs.registry import worksheet_function

Leverage = Annotated[N, Number("Face value of the debt ÷ value of the assets", above=0, below=50, quoted_in=("%",))]


@worksheet_function(example=(0.7, 0.25, 5))
def merton_spread(
    leverage: Leverage[Floats],
    asset_vol: AssetVol[Floats],
    maturity: Maturity[Floats],
    rate: Rate[Floats] = ZERO,
) -> Floats:
    """Credit spread of a firm's zero-coupon debt in Merton's model, continuously compounded."""
    return merton.spread(leverage, asset_vol, maturity, rate)
