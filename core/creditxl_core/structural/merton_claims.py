"""What Merton's firm is worth to each holder, and how likely it is to default.

Equity is a call on the assets struck at the face F, and debt is the rest. Where a function takes a `drift`, the
riskless rate gives the risk-neutral figure and the assets' expected return the physical one. `leverage` is F/V.
"""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from creditxl_core.arrays import Floats, as_floats
from creditxl_core.structural import merton_options as options


def _reduced(leverage: ArrayLike, asset_vol: ArrayLike, maturity: ArrayLike, rate: ArrayLike) -> tuple[Floats, Floats]:
    """x = ln(V ÷ discounted face) and s = σ√T, on which alone every claim depends."""
    return np.multiply(rate, maturity) - np.log(leverage), as_floats(asset_vol) * np.sqrt(maturity)


def distance_to_default(leverage: ArrayLike, asset_vol: ArrayLike, maturity: ArrayLike, drift: ArrayLike) -> Floats:
    """d₂: by how many standard deviations ln V is expected to end above ln F."""
    x, s = _reduced(leverage, asset_vol, maturity, drift)
    return x / s - 0.5 * s


def default_probability(leverage: ArrayLike, asset_vol: ArrayLike, maturity: ArrayLike, drift: ArrayLike) -> Floats:
    return scipy.special.ndtr(-distance_to_default(leverage, asset_vol, maturity, drift))


def recovery(leverage: ArrayLike, asset_vol: ArrayLike, maturity: ArrayLike, drift: ArrayLike) -> Floats:
    """E[V(T)/F | default], which is the ratio of the put's two legs."""
    x, s = _reduced(leverage, asset_vol, maturity, drift)
    return np.exp(-options.log_leg_ratios(-x / s - 0.5 * s, s))


def equity_share(leverage: ArrayLike, asset_vol: ArrayLike, maturity: ArrayLike, rate: ArrayLike) -> Floats:
    """Equity ÷ assets."""
    x, s = _reduced(leverage, asset_vol, maturity, rate)
    return np.exp(options.log_call(x, s) - x)


def debt_share(leverage: ArrayLike, asset_vol: ArrayLike, maturity: ArrayLike, rate: ArrayLike) -> Floats:
    """Market value of the debt ÷ assets."""
    x, s = _reduced(leverage, asset_vol, maturity, rate)
    return np.exp(np.minimum(options.log_debt(x, s) - x, 0.0))


def equity_vol(leverage: ArrayLike, asset_vol: ArrayLike, maturity: ArrayLike, rate: ArrayLike) -> Floats:
    x, s = _reduced(leverage, asset_vol, maturity, rate)
    return as_floats(asset_vol) * options.call_elasticity(x / s - 0.5 * s, s)


def equity_delta(leverage: ArrayLike, asset_vol: ArrayLike, maturity: ArrayLike, rate: ArrayLike) -> Floats:
    """∂E/∂V = N(d₁)."""
    x, s = _reduced(leverage, asset_vol, maturity, rate)
    return scipy.special.ndtr(x / s + 0.5 * s)


def hedge_ratio(leverage: ArrayLike, asset_vol: ArrayLike, maturity: ArrayLike, rate: ArrayLike) -> Floats:
    """∂ ln D / ∂ ln E = N(−d₁)/N(d₁) · E/D: the debt's elasticity to the assets over the equity's."""
    x, s = _reduced(leverage, asset_vol, maturity, rate)
    d2 = x / s - 0.5 * s
    debt_elasticity = np.exp(x + scipy.special.log_ndtr(-d2 - s) - options.log_debt(x, s))
    return debt_elasticity / options.call_elasticity(d2, s)


def junior_spread(
    senior_leverage: ArrayLike, junior_leverage: ArrayLike, asset_vol: ArrayLike, maturity: ArrayLike, rate: ArrayLike
) -> Floats:
    """The spread of debt that is paid only once the senior debt is: a call spread between the two faces."""
    x, s = _reduced(senior_leverage, asset_vol, maturity, rate)
    x, s, size = np.broadcast_arrays(x, s, np.divide(junior_leverage, senior_leverage))
    thin = size * np.maximum(1.0, np.maximum(1.0, np.abs(x / s - 0.5 * s)) / s) < options.NARROW
    with np.errstate(all="ignore"):  # each form is worked out everywhere, and used only where it is accurate
        log_price, log_loss = np.where(thin, _thin_tranche(x, s, size), _thick_tranche(x, s, size))
        shortfall = np.where(log_loss < -1.0, -np.log1p(-np.exp(log_loss)), np.maximum(-log_price, 0.0))
        return shortfall / as_floats(maturity)


def _thick_tranche(x: Floats, s: Floats, size: Floats) -> tuple[Floats, Floats]:
    """The logs of the price and of the expected loss, per unit of discounted face. `size` is junior ÷ senior."""
    width = np.log1p(size)

    def per_unit(larger: Floats, smaller: Floats) -> Floats:
        return larger + np.log(-np.expm1(smaller - larger)) - np.log(size)

    call, debt = options.log_call(x, s), width + options.log_debt(x - width, s)
    from_calls = per_unit(call, width + options.log_call(x - width, s))
    from_debts = per_unit(debt, options.log_debt(x, s))
    loss = per_unit(width + options.log_put(x - width, s), options.log_put(x, s))
    return np.where(call < debt, from_calls, from_debts), loss  # the smaller pair cancels less


def _thin_tranche(x: Floats, s: Floats, size: Floats) -> tuple[Floats, Floats]:
    """The same, as the means of N(d₂) and N(−d₂) over the tranche, where a difference would lose its digits."""
    d2 = np.array([(x - np.log1p(point * size)) / s - 0.5 * s for point in options.GAUSS_POINTS])
    log_weights = np.log(options.GAUSS_WEIGHTS).reshape(-1, *[1] * x.ndim)
    price, loss = (np.logaddexp.reduce(log_weights + scipy.special.log_ndtr(z)) for z in (d2, -d2))
    return price, loss
