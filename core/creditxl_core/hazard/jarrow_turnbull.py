"""Jarrow and Turnbull (1995), as in section 4.1 of Madan's survey.

Default arrives at a constant hazard λ, so survival is F = e^(−λT). A defaulted bond becomes a share y of a Treasury
bond of the same maturity, so the risky price is v = p·(y + (1 − y)·F).
"""

import numpy as np
from numpy.typing import ArrayLike

from creditxl_core.arrays import Floats, as_floats
from creditxl_core.errors import DomainError


def survival(hazard: ArrayLike, maturity: ArrayLike) -> Floats:
    return np.exp(-as_floats(hazard) * as_floats(maturity))


def default_probability(hazard: ArrayLike, maturity: ArrayLike) -> Floats:
    return -np.expm1(-as_floats(hazard) * as_floats(maturity))


def spread(hazard: ArrayLike, recovery: ArrayLike, maturity: ArrayLike) -> Floats:
    return spread_from_survival(-as_floats(hazard) * as_floats(maturity), recovery, maturity)


def implied_hazard(spread: ArrayLike, recovery: ArrayLike, maturity: ArrayLike) -> Floats:
    return -log_survival_from_spread(spread, recovery, maturity) / as_floats(maturity)


def spread_from_survival(log_survival: ArrayLike, recovery: ArrayLike, maturity: ArrayLike) -> Floats:
    """−ln(v/p)/T under recovery of Treasury, for any model of survival. Tiny and huge spreads keep their digits."""
    log_survival, recovery = as_floats(log_survival), as_floats(recovery)
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        safe = np.log1p((1 - recovery) * np.expm1(log_survival))
        risky = np.logaddexp(np.log(recovery), np.log1p(-recovery) + log_survival)
    return 0.0 - np.where(np.abs(log_survival) < 1, safe, risky) / as_floats(maturity)


def log_survival_from_spread(spread: ArrayLike, recovery: ArrayLike, maturity: ArrayLike) -> Floats:
    """The inverse of `spread_from_survival`. It refuses a spread that prices the bond at its recovery or below."""
    spread, recovery, maturity = np.broadcast_arrays(as_floats(spread), as_floats(recovery), as_floats(maturity))
    exponent = spread * maturity
    # F = e^(−sT)·(1 − excess); the cap only keeps the exponential finite.
    excess = recovery * np.expm1(np.minimum(exponent, 700.0))
    if np.any(too_wide := excess >= 1 - recovery):
        wide, recovered, time = (float(values[too_wide][0]) for values in (spread, recovery, maturity))
        raise DomainError(
            f"a spread of {wide:.6g} at {time:g} years prices the bond at or below its recovery of {recovered:g} of "
            f"Treasury: the spread must be below {-np.log(recovered) / time:.6g}, or recovery lower"
        )
    return np.log1p(-excess / (1 - recovery)) - exponent
