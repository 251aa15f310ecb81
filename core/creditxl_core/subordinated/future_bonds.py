"""Riskless zeros at a future date (Fan, Haubrich, Ritchken and Thomson 2002, proposition 1).

    P(t, T) = P(0, T)/P(0, t) · exp(−D·y − ½·DᵀΣD)

D holds the zero's durations, Σ is the factors' covariance at t, and y is the factors less their mean under t's forward
measure. Times are in years. Between steps, D and Σ are linear in time, which keeps every price free of arbitrage.
"""

import math

import numpy as np

from creditxl_core.arrays import Floats, as_floats
from creditxl_core.market.curves import DiscountCurve
from creditxl_core.subordinated.rates import TwoFactorRates


def durations(rates: TwoFactorRates, step: float, terms: Floats) -> Floats:
    """D for zeros with `terms` to run."""
    return _between_steps(rates.durations(step, _steps_past(terms, step)), terms / step)


def covariances(rates: TwoFactorRates, step: float, times: Floats) -> Floats:
    """Σ at each of `times`."""
    return _between_steps(rates.covariances(step, _steps_past(times, step)), times / step)


def future_bond(
    curve: DiscountCurve, rates: TwoFactorRates, step: float, time: float, maturity: Floats, short_rate: float, u: float
) -> Floats:
    """P(t, T) given the paper's state (eq. 7): the one-step rate r, and u, of which the second factor is c₂·u."""
    now = as_floats([time])
    covariance, duration = covariances(rates, step, now)[0], durations(rates, step, maturity - time)
    both = short_rate - curve.forward_rate(time, time + step) - 0.5 * step * covariance.sum()
    second = rates.c2 * u + _covariances_with_discounting(rates, step, now)[0, 1]
    shift = duration[:, 0] * (both - second) + duration[:, 1] * second
    variance = (duration[:, :, None] * covariance * duration[:, None, :]).sum(axis=(1, 2))
    prices: Floats = np.exp(curve.log_discount(maturity) - curve.log_discount(time) - shift - 0.5 * variance)
    return prices


def _covariances_with_discounting(rates: TwoFactorRates, step: float, times: Floats) -> Floats:
    """Cov(x(t), Σ rΔt): how far the forward measure lowers each factor's mean."""
    steps, loadings = _steps_past(times, step), rates.loadings(step)
    faded = rates.decay(step) ** np.arange(steps)[:, None]
    by_age = faded * (rates.durations(step, steps - 1) @ loadings @ loadings.T)
    return _between_steps(np.vstack((np.zeros(2), np.cumsum(by_age, axis=0))), times / step)


def _steps_past(times: Floats, step: float) -> int:
    return math.floor(times.max() / step) + 1


def _between_steps(table: Floats, steps: Floats) -> Floats:
    whole = steps.astype(np.intp)
    part = (steps - whole).reshape(-1, *[1] * (table.ndim - 1))
    values: Floats = table[whole] + part * (table[whole + 1] - table[whole])
    return values
