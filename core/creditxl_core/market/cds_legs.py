"""The credit default swap of Le (2007), on any survival curve. Time is in years, with no calendar.

The premium is paid quarterly in arrears, and protection at the moment of default. Payment dates are counted back from
maturity, so an odd maturity has a short first period.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import scipy

from creditxl_core.arrays import Floats
from creditxl_core.errors import DomainError
from creditxl_core.market.curves import DiscountCurve
from creditxl_core.market.survival import SurvivalCurve
from creditxl_core.numerics.lobatto import integrate

LogSurvival: TypeAlias = Callable[[Floats], Floats]

PERIOD = 0.25
_GRADING = np.array([0.0, 1 / 128, 1 / 32, 1 / 12, 1 / 5, 1 / 2, 1.0])  # survival curves bend most near time 0
SMALLEST_LEG = 1e-280  # below this, underflow has begun to eat the digits


@dataclass(frozen=True)
class CdsLegs:
    """Present values, per unit of notional, of protection against a full loss and of a premium of 1 a year."""

    protection: float
    annuity: float

    @property
    def full_loss_spread(self) -> float:
        if self.annuity < SMALLEST_LEG:
            raise DomainError("in this model the firm is certain to default before the first premium is paid")
        return self.protection / self.annuity


def payment_times(maturity: float) -> Floats:
    return maturity - PERIOD * np.arange(math.ceil(maturity / PERIOD), dtype=np.float64)[::-1]


def cds_legs(log_survival: LogSurvival, rate: float, maturity: float, *, accrued: bool = False) -> CdsLegs:
    """Value both legs at a flat rate. They are integrated by parts, so they need no default density.

    With `accrued`, the buyer also pays at default for the part of the period that has run.
    """
    dates = np.concatenate(([0.0], payment_times(maturity)))
    logs = log_survival(dates[1:])
    if accrued:
        annuity = _annuity_with_accrual(log_survival, rate, dates)
    else:
        annuity = float(((dates[1:] - dates[:-1]) * np.exp(logs - rate * dates[1:])).sum())
    return CdsLegs(_protection(log_survival, rate, maturity, logs[-1]), annuity)


def cds_legs_on_curves(
    survival: SurvivalCurve, curve: DiscountCurve, maturity: float, *, accrued: bool = False
) -> CdsLegs:
    """The same legs where hazard and forward rates are piecewise flat, so that each integral has a closed form."""
    dates = np.concatenate(([0.0], payment_times(maturity)))
    annuity = np.sum(np.diff(dates) * np.exp(survival.log_survival(dates[1:]) + curve.log_discount(dates[1:])))
    pieces = _Pieces(survival, curve, dates)
    if accrued:
        period_starts = dates[np.searchsorted(dates, pieces.starts, side="right") - 1]
        annuity += np.sum((pieces.starts - period_starts) * pieces.unit_payments() + pieces.elapsed_time_payments())
    return CdsLegs(float(pieces.unit_payments().sum()), float(annuity))


def default_payment(survival: SurvivalCurve, curve: DiscountCurve, maturity: float) -> float:
    """The value of 1 paid at the moment of default, if that comes by `maturity`."""
    return float(_Pieces(survival, curve, np.array([0.0, maturity])).unit_payments().sum())


class _Pieces:
    """The stretches between `dates` on which neither curve bends, and the value of a payment at default in each."""

    def __init__(self, survival: SurvivalCurve, curve: DiscountCurve, dates: Floats) -> None:
        edges = np.unique(np.minimum(np.concatenate((dates, survival.times, curve.times)), dates[-1]))
        logs = survival.log_survival(edges) + curve.log_discount(edges)
        self.starts, self._widths, self._log_changes = edges[:-1], np.diff(edges), np.diff(logs)
        self._weights = survival.hazard(edges[1:]) * self._widths * np.exp(logs[:-1])

    def unit_payments(self) -> Floats:
        return self._weights * scipy.special.exprel(self._log_changes)

    def elapsed_time_payments(self) -> Floats:
        """∫ u·e^(xu) du over [0, 1] is ₁F₁(2; 3; x)/2, which keeps its digits near x = 0."""
        return self._weights * self._widths * scipy.special.hyp1f1(2.0, 3.0, self._log_changes) / 2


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
