"""The credit default swap of Le (2007), on any survival curve, and the loss given default that a quote implies.

The premium is paid quarterly in arrears, and protection at the moment of default. Payment dates are counted back from
maturity, so an odd maturity has a short first period. Both legs are integrated by parts: they need no default density.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from creditxl_core.arrays import Floats
from creditxl_core.errors import DomainError
from creditxl_core.numerics.lobatto import integrate

LogSurvival: TypeAlias = Callable[[Floats], Floats]

PERIOD = 0.25
_GRADING = np.array([0.0, 1 / 128, 1 / 32, 1 / 12, 1 / 5, 1 / 2, 1.0])  # survival curves bend most near time 0
_SMALLEST_LEG = 1e-280  # below this, underflow has begun to eat the digits
_LGD_ROUNDING = 1e-9


@dataclass(frozen=True)
class CdsLegs:
    """Present values, per unit of notional, of protection against a full loss and of a premium of 1 a year."""

    protection: float
    annuity: float

    @property
    def full_loss_spread(self) -> float:
        if self.annuity < _SMALLEST_LEG:
            raise DomainError("in this model the firm is certain to default before the first premium is paid")
        return self.protection / self.annuity


def payment_times(maturity: float) -> Floats:
    return maturity - PERIOD * np.arange(math.ceil(maturity / PERIOD), dtype=np.float64)[::-1]


def cds_legs(log_survival: LogSurvival, rate: float, maturity: float, *, accrued: bool = False) -> CdsLegs:
    """Value both legs. With `accrued`, the buyer also pays at default for the part of the period that has run."""
    dates = np.concatenate(([0.0], payment_times(maturity)))
    logs = log_survival(dates[1:])
    if accrued:
        annuity = _annuity_with_accrual(log_survival, rate, dates)
    else:
        annuity = float(((dates[1:] - dates[:-1]) * np.exp(logs - rate * dates[1:])).sum())
    return CdsLegs(_protection(log_survival, rate, maturity, logs[-1]), annuity)


def implied_lgd(cds_spread: float, legs: CdsLegs, *, allow_invalid: bool = False) -> float:
    """The quoted spread over the model's spread at full loss. A value above 1 is refused unless `allow_invalid`."""
    if legs.protection < _SMALLEST_LEG:
        raise DomainError("the model gives no chance of default by this maturity, so no loss can explain the spread")
    model_spread = legs.full_loss_spread
    lgd = cds_spread / model_spread
    if allow_invalid:
        return lgd
    if not 0.0 <= lgd <= 1.0 + _LGD_ROUNDING:
        raise DomainError(
            f"the implied LGD is {lgd:.10g}, outside 0 to 1: cds_spread is {cds_spread:.6g}, and the model's spread "
            f"at full loss is {model_spread:.6g}; set allow_invalid to TRUE to see the value"
        )
    return min(lgd, 1.0)


def _protection(log_survival: LogSurvival, rate: float, maturity: float, final_log: float) -> float:
    """∫ e^(−rt) dF(t), F being the default probability, as a sum of positive terms for either sign of r."""
    final_default = -math.expm1(final_log)

    def defaulted_by(time: Floats) -> Floats:
        return -np.expm1(log_survival(time))

    def defaulting_after(time: Floats) -> Floats:
        if final_default < 0.5:
            return final_default - defaulted_by(time)
        return np.exp(log_survival(time)) - math.exp(final_log)

    if rate == 0.0:
        return final_default
    probability = defaulted_by if rate > 0.0 else defaulting_after
    timing = integrate(lambda time: np.exp(-rate * time) * probability(time), maturity * _GRADING)
    return min(math.exp(-rate * maturity), 1.0) * final_default + abs(rate) * timing


def _annuity_with_accrual(log_survival: LogSurvival, rate: float, dates: Floats) -> float:
    """∫ Q(t) d[(t − s)·e^(−rt)], s being the start of the period that holds t."""

    def accruing(time: Floats) -> Floats:
        middles = time[:, time.shape[1] // 2, None]  # a panel's ends may lie on the dates themselves
        period_starts = dates[:-1][np.searchsorted(dates[1:-1], middles)]
        return np.exp(log_survival(time) - rate * time) * (1.0 - rate * (time - period_starts))

    return integrate(accruing, np.concatenate((dates[1] * _GRADING, dates[2:])))
