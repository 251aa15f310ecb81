"""A check on eq. 11 and 13: rates and the spread simulated step by step under the risk-neutral measure."""

import math
from dataclasses import dataclass

import numpy as np

from creditxl_core.arrays import Floats
from creditxl_core.subordinated.spread import RiskyModel


@dataclass(frozen=True)
class Estimate:
    value: float
    standard_error: float


def simulate(model: RiskyModel, maturity: float, paths: int, seed: int) -> tuple[Estimate, Estimate]:
    """The zero spread, and the correlation of the first step's moves in the short rate and the spread.

    The paths are weighted by their riskless discounts, so today's curve and the drift of eq. 4 cancel.
    """
    spread, step, random = model.spread, model.step, np.random.default_rng(seed)
    decay, loadings, correlations = model.rates.decay(step), model.rates.loadings(step), model.shock_correlations
    mix = np.append(correlations, math.sqrt(max(1 - (correlations**2).sum(), 0.0)))
    factors, short_spread = np.zeros((2, paths)), np.full(paths, spread.s0)
    riskless, credit = np.zeros(paths), np.zeros(paths)
    for index in range(math.ceil(maturity / step)):
        length = min(step, maturity - index * step)
        riskless += length * factors.sum(axis=0)
        credit += length * short_spread
        shocks = random.standard_normal((3, paths))
        zeta = np.einsum("i,ip->p", mix, shocks)
        factors = decay[:, None] * factors + np.einsum("ij,jp->ip", loadings, shocks[:2])
        short_spread = spread.alpha0 + spread.alpha1 * short_spread + spread.alpha2 * (zeta - spread.alpha3) ** 2
        if index == 0:
            correlation = _correlation(factors.sum(axis=0), short_spread)
    weights, discounts = np.exp(riskless.min() - riskless), np.exp(-credit)
    weights /= weights.sum()
    mean = (weights * discounts).sum()
    error = np.sqrt(((weights * (discounts - mean)) ** 2).sum())
    return Estimate(float(-np.log(mean) / maturity), float(error / mean / maturity)), correlation


def _correlation(rate: Floats, spread: Floats) -> Estimate:
    if np.ptp(rate) == 0 or np.ptp(spread) == 0:
        return Estimate(0.0, 0.0)
    x, y = ((values - values.mean()) / values.std() for values in (rate, spread))
    value = float((x * y).mean())
    influence = x * y - value * (x**2 + y**2) / 2  # the usual (1 − ρ²)/√n holds for normal shocks only
    return Estimate(value, float(influence.std()) / math.sqrt(rate.size))
