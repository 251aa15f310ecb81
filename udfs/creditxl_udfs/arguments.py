"""The arguments that several families share, so that one word means one thing everywhere.

`Maturity` hands the function one float at a time; `Maturity[Floats]` hands it all of a range's at once.
"""

from typing import Annotated, Any

from typing_extensions import TypeVar

from creditxl_core.arrays import Floats
from creditxl_udfs.kinds import Number, Years

N = TypeVar("N", float, Floats, default=float)

ZERO: Any = 0.0  # the default of an argument that is taken as an array

MAX_VOLATILITY = 5.0  # 250% is distress; 25 is a slip

MATURITY = Years('Time to maturity: years, or a tenor such as "5Y"', above=0, at_most=100)
RATE = Number("Riskless rate, continuously compounded: 0.05 is 5%", at_least=-0.2, below=1, quoted_in=("%",))
ASSET_VOL = Number("Volatility of the firm's assets: 0.25 is 25%", above=0, at_most=MAX_VOLATILITY, quoted_in=("%",))
CDS_SPREAD = Number("CDS spread a year: 0.012 is 120 bp", at_least=0, below=5, quoted_in=("bp",))

Maturity = Annotated[N, MATURITY]
Rate = Annotated[N, RATE]
AssetVol = Annotated[N, ASSET_VOL]
CdsSpread = Annotated[N, CDS_SPREAD]
