"""The drifts of defaultable forward rates (Duffie and Singleton 1999), as in section 4.2.2 of Madan's survey.

Riskless forwards f give prices p, and risky forwards g give prices before default v. With τ = T − t,

    df = μ_f dt + η·e^(−κτ) dW        dg = μ dt + η·e^(−κτ) dW + ξ·e^(−kτ) dZ        dW·dZ = ρ dt

Write σ for the vector of g's volatilities and Σ = ∫σ(t, u)du from t to T. A bond that pays θ·X at default, at the
hazard λ, must earn r:

    g(t, t) − ∫μ(t, u)du + |Σ|²/2 + λ(θX/v − 1) = r

The derivative in T is the drift: μ = σ·Σ for X = v, and μ = σ·Σ + θλ(p/v)(g − f) for X = p. The survey prints v/p.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from creditxl_core.arrays import Floats, as_floats
from creditxl_core.market.vasicek import loading


@dataclass(frozen=True)
class Volatilities:
    """η, κ, ξ, k and ρ."""

    rate_vol: float
    kappa: float
    spread_vol: float
    spread_kappa: float
    correlation: float


def riskless_drift(vols: Volatilities, maturity: ArrayLike) -> Floats:
    return vols.rate_vol**2 * np.exp(-vols.kappa * as_floats(maturity)) * loading(vols.kappa, maturity)


def market_value_drift(vols: Volatilities, maturity: ArrayLike) -> Floats:
    maturity = as_floats(maturity)
    rate = vols.rate_vol * np.exp(-vols.kappa * maturity)
    spread = vols.spread_vol * np.exp(-vols.spread_kappa * maturity)
    rate_sum = vols.rate_vol * loading(vols.kappa, maturity)
    spread_sum = vols.spread_vol * loading(vols.spread_kappa, maturity)
    return rate * rate_sum + spread * spread_sum + vols.correlation * (rate * spread_sum + spread * rate_sum)


def treasury_drift(
    vols: Volatilities,
    hazard: ArrayLike,
    recovery: ArrayLike,
    spread: ArrayLike,
    forward_spread: ArrayLike,
    maturity: ArrayLike,
) -> Floats:
    """`spread` is the zero-coupon spread ln(p/v)/τ, and `forward_spread` is g − f."""
    recovered = as_floats(recovery) * np.exp(as_floats(spread) * as_floats(maturity))
    return market_value_drift(vols, maturity) + as_floats(hazard) * recovered * as_floats(forward_spread)
