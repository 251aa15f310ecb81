"""The data of Madan and Unal's estimation: senior and junior spreads at a few maturities, date by date."""

from dataclasses import dataclass

import numpy as np

from creditxl_core.arrays import Floats


@dataclass(frozen=True)
class Panel:
    """Each array has a row for each date, oldest first. Maturities and spreads have a column for each maturity."""

    years: Floats  # since the first date
    senior_share: Floats
    equity: Floats | None  # relative to the money market account; only the second stage needs it
    maturities: Floats
    senior_spreads: Floats  # continuously compounded, over the riskless rate
    junior_spreads: Floats

    def __len__(self) -> int:
        return self.years.size

    @property
    def relative_spreads(self) -> Floats:
        """(W_S − W_J)/(1 − W_J), the left side of II.B.9, with forward prices W = exp(−spread × maturity)."""
        return 1.0 - np.expm1(-self.senior_spreads * self.maturities) / np.expm1(-self.junior_spreads * self.maturities)


def persistence(errors: Floats) -> float:
    """The correlation of each date's errors with the last's. Both stages' standard errors assume there is none."""
    common = errors.sum(axis=1)
    size = float(common @ common)
    return float(common[1:] @ common[:-1]) / size if size else 0.0
