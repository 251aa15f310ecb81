"""The loss in default of senior and junior debt (Madan and Unal 1996, section II.B).

The firm pays a share y of all its debt, and y ~ Beta(mλ, (1 − m)λ): m is the mean and λ the concentration. Priority is
strict, so where a share p of the debt is senior,

    senior debt gets min(y/p, 1)        junior debt gets max((y − p)/(1 − p), 0).

Every argument broadcasts. The domain is 0 < m < 1, λ > 0 and 0 < p < 1.
"""

from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from creditxl_core.arrays import Floats, as_floats


class _Waterfall(NamedTuple):
    """The two outcomes of a default. Sums of these terms keep their digits where II.B.8 as printed cancels."""

    senior_short: Floats  # P(y < p)
    senior_whole: Floats  # P(y > p)
    senior_paid_if_short: Floats  # E[y/p; y < p]
    junior_lost_if_whole: Floats  # E[(1 − y)/(1 − p); y > p]


def _waterfall(mean: ArrayLike, concentration: ArrayLike, senior_share: ArrayLike) -> _Waterfall:
    m, p = as_floats(mean), as_floats(senior_share)
    alpha, beta = m * as_floats(concentration), (1.0 - m) * as_floats(concentration)
    below = scipy.special.betainc
    return _Waterfall(
        below(alpha, beta, p),
        below(beta, alpha, 1.0 - p),
        m / p * below(alpha + 1.0, beta, p),
        (1.0 - m) / (1.0 - p) * below(beta + 1.0, alpha, 1.0 - p),
    )


def senior_recovery(mean: ArrayLike, concentration: ArrayLike, senior_share: ArrayLike) -> Floats:
    """Φ_S, the expected recovery of senior debt."""
    paid = _waterfall(mean, concentration, senior_share)
    return np.minimum(paid.senior_whole + paid.senior_paid_if_short, 1.0)


def junior_recovery(mean: ArrayLike, concentration: ArrayLike, senior_share: ArrayLike) -> Floats:
    """Φ_J, the expected recovery of junior debt (II.B.8)."""
    paid = _waterfall(mean, concentration, senior_share)
    return np.maximum(paid.senior_whole - paid.junior_lost_if_whole, 0.0)


def junior_loss(mean: ArrayLike, concentration: ArrayLike, senior_share: ArrayLike) -> Floats:
    """1 − Φ_J, precise even where it is small."""
    paid = _waterfall(mean, concentration, senior_share)
    return np.minimum(paid.senior_short + paid.junior_lost_if_whole, 1.0)


def relative_spread(mean: ArrayLike, concentration: ArrayLike, senior_share: ArrayLike) -> Floats:
    """(Φ_S − Φ_J)/(1 − Φ_J), which is (W_S − W_J)/(1 − W_J) in forward prices whatever the survival (II.B.9)."""
    paid = _waterfall(mean, concentration, senior_share)
    gap = paid.senior_paid_if_short + paid.junior_lost_if_whole
    with np.errstate(invalid="ignore"):
        ratio = gap / (paid.senior_short + paid.junior_lost_if_whole)
    return np.minimum(ratio, 1.0)


def recovery_vol(mean: ArrayLike, concentration: ArrayLike) -> Floats:
    """The standard deviation of y."""
    m = as_floats(mean)
    return np.sqrt(m * (1.0 - m) / (1.0 + as_floats(concentration)))


def implied_survival(forward_price: ArrayLike, recovery: ArrayLike) -> Floats:
    """F from W = F + (1 − F)·R (I.C.5). It is negative, so no probability, where the price is below the recovery."""
    return (as_floats(forward_price) - as_floats(recovery)) / (1.0 - as_floats(recovery))
