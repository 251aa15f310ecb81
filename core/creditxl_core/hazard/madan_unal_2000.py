"""Madan and Unal's (2000) two-factor hazard rate, as in section 4.5 of Madan's survey.

    λ = a − b·ln V + c·r        dV/V = r dt + σ dZ        r is Vasicek's        dZ·dW = ρ dt

A bond recovers a share y of Treasury, so v = p·(y + (1 − y)·G), where G = E[e^(−H)] under the T-forward measure and
H = ∫λ. With R = ∫r and S = ∫R,

    H = (a − b·ln V₀)T + bσ²T²/4 + cR − bS − bσ∫Z dt

is Gaussian, so ln G = −E[H] + Var[H]/2 + Cov[H, R]. A Gaussian hazard can be negative, and G can then exceed 1.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from creditxl_core.arrays import Floats, as_floats
from creditxl_core.errors import DomainError
from creditxl_core.hazard.jarrow_turnbull import log_survival_from_spread, spread_from_survival
from creditxl_core.hazard.spread_fit import fit_spreads
from creditxl_core.market.vasicek import Vasicek
from creditxl_core.numerics.least_squares import Fit, Parameter

USUALLY_FREE = ("a", "b", "asset_vol", "c")  # those that a curve says most about first


@dataclass(frozen=True)
class Firm:
    a: float
    b: float
    c: float
    asset_vol: float
    correlation: float
    asset_value: float = 1.0

    @classmethod
    def from_balance_sheet(
        cls,
        *,
        loss_rate: float,
        mean_loss: float,
        equity: float,
        asset_value: float,
        duration: float,
        rate: float,
        asset_vol: float,
        correlation: float,
    ) -> Self:
        """Linearise the rate at which exponential losses exceed the equity. `duration` is −∂equity/∂r, in money."""
        hazard = loss_rate * math.exp(-equity / mean_loss)
        b, c = hazard / mean_loss * asset_value, hazard / mean_loss * duration
        return cls(hazard + b * math.log(asset_value) - c * rate, b, c, asset_vol, correlation, asset_value)

    def hazard(self, rate: float) -> float:
        return self.a - self.b * math.log(self.asset_value) + self.c * rate


@dataclass(frozen=True)
class _Moments:
    """What ln G needs of the short rate. It does not depend on the firm, so a fit works it out once."""

    time: Floats
    mean_r: Floats
    mean_s: Floats
    var_r: Floats
    var_s: Floats
    cov_rs: Floats
    cov_rw: Floats  # of R with ∫W dt
    cov_sw: Floats

    @classmethod
    def of(cls, rates: Vasicek, time: Floats) -> Self:
        once, twice, thrice = (rates.rate_vol * rates.loading_integral(time, repeats) for repeats in (1, 2, 3))
        means = rates.integral_mean(time), rates.double_integral_mean(time)
        variances = rates.integral_variance(time), rates.double_integral_variance(time)
        return cls(time, *means, *variances, once**2 / 2, time * once - twice, time * twice - thrice)

    def log_survival(self, firm: Firm) -> Floats:
        b, c, vol, time = firm.b, firm.c, firm.asset_vol, self.time
        mean = firm.hazard(0.0) * time + b * (vol * time) ** 2 / 4 + c * self.mean_r - b * self.mean_s
        shared = b * vol * firm.correlation
        variance = c**2 * self.var_r - 2 * b * c * self.cov_rs + b**2 * self.var_s + (b * vol) ** 2 * time**3 / 3
        variance -= 2 * shared * (c * self.cov_rw - b * self.cov_sw)
        return -mean + variance / 2 + c * self.var_r - b * self.cov_rs - shared * self.cov_rw


def log_survival(firm: Firm, rates: Vasicek, maturity: ArrayLike) -> Floats:
    """ln G. It refuses a survival above 1."""
    maturity = as_floats(maturity)
    logs = _Moments.of(rates, maturity).log_survival(firm)
    if np.any(logs > 0):
        raise DomainError(
            f"survival to {maturity[logs > 0][0]:g} years would be above 1 (its log is {logs[logs > 0][0]:.4g}), "
            "because the Gaussian hazard is too often negative: shorten the maturity, raise a, or lower b or c"
        )
    return logs


def survival(firm: Firm, rates: Vasicek, maturity: ArrayLike) -> Floats:
    return np.exp(log_survival(firm, rates, maturity))


def spread(firm: Firm, rates: Vasicek, recovery: ArrayLike, maturity: ArrayLike) -> Floats:
    return spread_from_survival(log_survival(firm, rates, maturity), recovery, maturity)


def bond_price(firm: Firm, rates: Vasicek, recovery: ArrayLike, maturity: ArrayLike) -> Floats:
    recovery = as_floats(recovery)
    return rates.discount(maturity) * (recovery + (1 - recovery) * survival(firm, rates, maturity))


def survival_falls_until(firm: Firm, rates: Vasicek) -> float:
    """The maturity, to a twentieth of a year and at most 100, after which G first rises."""
    times = np.arange(2001) / 20
    rises = np.diff(_Moments.of(rates, times).log_survival(firm)) > 0
    return float(times[np.argmax(rises)] if rises.any() else times[-1])


def parameters(spreads: Floats, recovery: float, held: Mapping[str, float], rate: float) -> list[Parameter]:
    """The unknowns. `a` starts where, with the values in `held`, today's hazard explains the shortest spread.

    Spreads rise with maturity where σ²/2 exceeds r, so σ starts on the side that the curve's slope asks for.
    """
    hazard = float(spreads[0]) / (1 - recovery)
    level = max(float(spreads.mean()) / (1 - recovery), 1e-3)
    b = held.get("b", 0.0)
    a = hazard + b * math.log(held.get("asset_value", 1.0)) - held.get("c", 0.0) * rate
    return [
        Parameter("a", a, scale=level),
        Parameter("b", b, 0.0, 20.0, level),
        Parameter("c", 0.0, -20.0, 20.0, 0.1),
        Parameter("asset_vol", 0.8 if spreads[-1] > spreads[0] else 0.1, 0.0, 2.0, 0.1),
        Parameter("correlation", 0.0, -1.0, 1.0, 0.3),
        Parameter("asset_value", 1.0, 1e-6, 1e15, 0.1),
    ]


def calibrate(times: Floats, spreads: Floats, rates: Vasicek, recovery: float, unknowns: Sequence[Parameter]) -> Fit:
    """The least-squares fit to zero-coupon `spreads`, moving those of `unknowns` that are free.

    `a` offsets b·ln V and c·r, which makes long valleys. So the other parameters are searched first, with `a` solved
    for at each trial.
    """
    quoted = log_survival_from_spread(spreads, recovery, times)  # refuses quotes that no survival can explain
    moments, by_name = _Moments.of(rates, times), {p.name: p for p in unknowns}
    level = by_name["b"].scale
    starts = [{"b": b, "asset_vol": vol} for b, vol in ((level, 0.1), (level, 0.5), (level / 10, 1.2))]
    weights = ((1 - recovery) * np.exp(quoted + spreads * times)) ** 2  # (∂spread/∂a)² at the quotes

    def model(values: Mapping[str, float]) -> Floats:
        return spread_from_survival(moments.log_survival(Firm(**values)), recovery, times)

    def with_best_a(values: Mapping[str, float]) -> dict[str, float]:
        gaps = (moments.log_survival(Firm(**values)) - quoted) / times
        return {**values, "a": values["a"] + float(np.average(gaps, weights=weights))}

    if by_name["a"].free:
        others = [replace(p, free=p.free and p.name != "a") for p in unknowns]
        found = with_best_a(fit_spreads(lambda values: model(with_best_a(values)), spreads, others, starts).by_name)
        unknowns, starts = [replace(p, start=found[p.name]) for p in unknowns], []
    return fit_spreads(model, spreads, unknowns, starts)
