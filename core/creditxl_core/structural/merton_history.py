"""The assets' volatility and drift, from a history of the equity's value.

A trial σ turns each day's equity into an asset value, with the debt's face and its time to maturity held constant.
The iterated estimate (Vassalou and Xing 2004) is the σ that those values then show. The maximum-likelihood estimate
(Duan 1994) maximises the density of the equity values:

    ln L = −n·ln σ − Σ z²/(2σ²) − Σ ln(V·N(d₁)),        z = (Δ ln V − m·Δt)/√Δt,        m = drift − σ²/2.

Given σ, m is the mean growth of ln V, so either estimate is the root of one equation in ln σ.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import scipy

from creditxl_core.arrays import Floats
from creditxl_core.errors import ConvergenceError, DomainError, TooLittleDataError
from creditxl_core.numerics.least_squares import Fit, Parameter
from creditxl_core.structural.merton_calibration import implied_log_assets, log_equity_ratio

MIN_PRICES = 20
_SCAN_POINTS = 24  # the likelihood of a firm with little equity can have more than one peak
_BUMP = 1e-4  # in ln σ, for the slope behind the standard errors


class Method(StrEnum):
    LIKELIHOOD = "maximum likelihood"
    ITERATED = "iterated"


@dataclass(frozen=True)
class Estimate:
    """`fit` holds asset_vol and drift, with the z as its residuals. `asset_value` is on the last date."""

    fit: Fit
    asset_value: float
    log_likelihood: float  # of the equity's log returns, so that it has no money unit


def realised_vol(log_values: Floats, steps: Floats) -> float:
    return math.sqrt(np.mean(_surprises(log_values, steps) ** 2))


def _surprises(log_values: Floats, steps: Floats) -> Floats:
    return (np.diff(log_values) - _growth(log_values, steps) * steps) / np.sqrt(steps)


def _growth(log_values: Floats, steps: Floats) -> float:
    return float((log_values[-1] - log_values[0]) / steps.sum())


class _Path:
    """The asset values that one trial volatility implies."""

    def __init__(self, log_e: Floats, steps: Floats, maturity: float, log_vol: float) -> None:
        self._log_e, self._steps = log_e, steps
        self.vol = math.exp(log_vol)
        self._s = self.vol * math.sqrt(maturity)
        self.x = implied_log_assets(log_e, self._s)
        self._d1 = self.x / self._s + 0.5 * self._s
        self.shocks = _surprises(self.x, steps) / self.vol
        self.drift = _growth(self.x, steps) + 0.5 * self.vol**2

    def log_likelihood(self) -> float:
        log_elasticity = (self.x + scipy.special.log_ndtr(self._d1) - self._log_e)[1:]
        log_scale = math.log(self.vol) + 0.5 * np.log(2.0 * math.pi * self._steps) + log_elasticity
        return -float(np.sum(0.5 * self.shocks**2 + log_scale))

    def excess_variance(self) -> float:
        """Zero where the path shows the volatility that implied it."""
        return float(np.sum(self.shocks**2 - 1.0))

    def score(self) -> float:
        """∂ ln L / ∂ ln σ. With λ = n(d₁)/N(d₁), ln V moves by −s·λ and ln(V·N(d₁)) by −λ·(λ + d₁)."""
        lam = math.sqrt(2.0 / math.pi) / scipy.special.erfcx(-self._d1 / math.sqrt(2.0))
        shock_slopes = _surprises(-self._s * lam, self._steps) / self.vol
        return self.excess_variance() + float(np.sum((lam * (lam + self._d1))[1:] - self.shocks * shock_slopes))


def estimate(
    equity: Floats, steps: Floats, debt: float, rate: float, maturity: float, method: Method = Method.LIKELIHOOD
) -> Estimate:
    """Fit `equity`, the market values oldest first; `steps` are the years between them."""
    if equity.size < MIN_PRICES:
        raise TooLittleDataError(f"at least {MIN_PRICES} prices are needed, and there are {equity.size}")
    log_e = log_equity_ratio(equity, debt, rate, maturity)
    equity_vol = realised_vol(log_e, steps)
    if equity_vol < 1e-6:
        raise DomainError("the prices show no volatility: they are constant, or grow at a constant rate")
    equation = _Path.score if method == Method.LIKELIHOOD else _Path.excess_variance

    def path(log_vol: float) -> _Path:
        return _Path(log_e, steps, maturity, log_vol)

    # The assets' volatility lies between about σ_E·E/(E + K), where the debt is riskless, and σ_E.
    lowest = math.log(equity_vol) - float(np.logaddexp(0.0, -log_e.min()))
    roots = _falling_roots(lambda log_vol: equation(path(log_vol)), lowest - 2.0, math.log(equity_vol) + 2.0)
    log_vol = max(roots, key=lambda root: path(root).log_likelihood())
    below, best, above = (path(log_vol + bump) for bump in (-_BUMP, 0.0, _BUMP))
    slope = (equation(below) - equation(above)) / (2.0 * _BUMP)
    if not slope > 0.0:
        raise ConvergenceError("these prices do not determine the assets' volatility; give a longer history")
    # A score's variance is its slope; that of a sum of n squared normals is 2n.
    log_vol_error = math.sqrt(slope if method == Method.LIKELIHOOD else 2.0 * steps.size) / slope
    fit = _as_fit(best, log_vol_error, (above.drift - below.drift) / (2.0 * _BUMP), float(steps.sum()))
    return Estimate(fit, float(equity[-1] * math.exp(best.x[-1] - log_e[-1])), best.log_likelihood())


def _falling_roots(equation: Callable[[float], float], low: float, high: float) -> list[float]:
    grid = np.linspace(low, high, _SCAN_POINTS)
    positive = np.array([equation(point) > 0.0 for point in grid])
    crossings = np.flatnonzero(positive[:-1] & ~positive[1:])
    if not crossings.size:
        raise ConvergenceError("no asset volatility explains these prices")
    return [scipy.optimize.brentq(equation, grid[i], grid[i + 1], xtol=1e-13) for i in crossings]


def _as_fit(path: _Path, log_vol_error: float, drift_slope: float, years: float) -> Fit:
    """The estimate with its covariance. `drift_slope` is ∂ drift / ∂ ln σ."""
    # Each row turns errors in (σ, drift) into an independent standard normal: ln σ's own, then the drift's given σ.
    growth_error = path.vol / math.sqrt(years)
    whitening = np.array(
        [[1.0 / (path.vol * log_vol_error), 0.0], [-drift_slope / (path.vol * growth_error), 1.0 / growth_error]]
    )
    parameters = (
        Parameter("asset_vol", path.vol, lower=0.0, scale=path.vol),
        Parameter("drift", path.drift, scale=2.0 * growth_error),  # an error of σ/√years is normal
    )
    return Fit(parameters, np.array([path.vol, path.drift]), path.shocks * path.vol, whitening, noise=1.0)
