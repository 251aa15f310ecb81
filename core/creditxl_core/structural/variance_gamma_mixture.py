"""Tails of a variance gamma variable, as normal tails averaged over the gamma clock.

The average is taken in u, the log of the clock over its mean. There the gamma density is exp(shape·(1 + u − e^u)) up to
a constant, with no singularity however short the maturity. The integrand is positive and is summed in logs, so a tiny
tail keeps its digits. It can be narrow in three places only, all known in closed form, and Gauss-Legendre panels shrink
towards each. No step depends on an error estimate, so the result is smooth in its inputs to rounding.
"""

import math
from typing import NamedTuple

import numpy as np

from creditxl_core.numerics import normal
from creditxl_core.numerics.jit import kernel
from creditxl_core.structural.merton_options import log_leg_ratio

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_WIDEST_PANEL = 1.5  # twelve nodes follow exp(−e^u) over this width to rounding
_FINEST_PANEL = 1e-14  # relative to u, so that every step moves it
_NEGLIGIBLE = 42.0  # the log of the factor by which the part left out is smaller than the sum
_LOG_ZERO = -1e6  # no bond within the accepted inputs has a lower log price
_CLOCK_STOPPED = -72.0  # the u at which √clock is lost in rounding
_LOG_RANGE = 700.0  # of a double
_CANCELLED = 1e-5  # a difference this much smaller than its terms is worked out again, the slow way
_PROBABILITY, _SHORTFALL = np.False_, np.True_  # numba would compile once for each of Python's False and True


class LogRatio(NamedTuple):
    """X = start + drift·Y + vol·√Y·Z, where Z is standard normal and Y is gamma with mean 1 and variance 1/shape."""

    start: float
    drift: float
    vol: float
    shape: float


@kernel
def log_probability_below(law: LogRatio) -> float:
    """ln P(X < 0)."""
    return _log_average(law, _PROBABILITY)


@kernel
def log_shortfall(law: LogRatio) -> float:
    """ln E[max(1 − e^X, 0)]."""
    return _log_average(law, _SHORTFALL)


@kernel
def _log_average(law: LogRatio, shortfall: np.bool_) -> float:
    """March from the clock's mean downwards, then upwards, until what is left of the density cannot matter."""
    places, lowest = _narrow_places(law), _lowest_clock(law)
    log_sum, mass = -math.inf, 0.0
    terms = np.empty(_NODES.size)
    for direction in (-1.0, 1.0):
        u, log_tail_length = 0.0, max(-math.log(law.shape), 0.0) if direction < 0.0 else 0.0
        while _log_density(law.shape, u) + log_tail_length > max(log_sum - _NEGLIGIBLE, _LOG_ZERO):
            if u > _LOG_RANGE:
                return math.nan
            if u < lowest:  # from here down the value is constant, and the density a plain exponential
                log_rest = _log_density(law.shape, u) - math.log(law.shape)
                log_sum = np.logaddexp(log_sum, log_rest + _log_given_clock(law, u, shortfall))
                mass += math.exp(log_rest)
                break
            half = 0.5 * _panel_width(places, u)
            largest = log_sum
            for k in range(_NODES.size):
                node = u + half * (direction + _NODES[k])
                log_density = _log_density(law.shape, node)
                mass += half * _WEIGHTS[k] * math.exp(log_density)
                terms[k] = log_density + _log_given_clock(law, node, shortfall)
                largest = max(largest, terms[k])
            if largest > -math.inf:
                total = math.exp(log_sum - largest)
                for k in range(_NODES.size):
                    total += half * _WEIGHTS[k] * math.exp(terms[k] - largest)
                log_sum = largest + math.log(total)
            u += 2.0 * direction * half
    return min(log_sum - math.log(mass), 0.0)


@kernel
def _log_density(shape: float, u: float) -> float:
    if abs(u) > 0.01:
        return shape * (u - math.expm1(u))
    return -shape * u * u * (1 / 2 + u * (1 / 6 + u * (1 / 24 + u * (1 / 120 + u * (1 / 720 + u / 5040)))))


@kernel
def _log_given_clock(law: LogRatio, u: float, shortfall: np.bool_) -> float:
    """The log of the probability, or of the shortfall, when Y = e^u and so X is normal."""
    clock = math.exp(u)
    mean, deviation = law.start + law.drift * clock, law.vol * math.sqrt(clock)
    score = mean / deviation if mean != 0.0 else 0.0
    log_below = normal.log_cdf(-score)
    if not shortfall or log_below < _LOG_ZERO:
        return log_below
    log_recovery = mean + 0.5 * deviation**2 + normal.log_cdf(-score - deviation) - log_below
    if log_below > -_LOG_RANGE and log_recovery > _CANCELLED * log_below:
        log_recovery = -log_leg_ratio(-score - deviation, deviation)
    return log_below + math.log(-math.expm1(log_recovery)) if log_recovery < 0.0 else -math.inf


@kernel
def _narrow_places(law: LogRatio) -> tuple[tuple[float, float], ...]:
    """The u and the width of: the density's peak, the crossing of 0 by X's mean, and the likeliest way into a tail."""
    start, drift, vol, shape = law
    pull = shape * vol**2
    decay = pull + 0.5 * drift**2
    saddle = (pull + math.hypot(pull, math.sqrt(2.0 * decay) * start)) / (2.0 * decay)
    return (
        (0.0, 1.0 / math.sqrt(shape)),
        (math.log(abs(start / drift)), vol / math.sqrt(abs(start * drift))),
        (math.log(saddle), vol / math.sqrt(decay * saddle + 0.5 * start**2 / saddle)),
    )


@kernel
def _panel_width(places: tuple[tuple[float, float], ...], u: float) -> float:
    width = _WIDEST_PANEL
    for centre, scale in places:
        if math.isfinite(centre) and math.isfinite(scale):
            width = min(width, max(2.0 * scale, 0.5 * abs(u - centre), _FINEST_PANEL * abs(u), _FINEST_PANEL**3))
    return width


@kernel
def _lowest_clock(law: LogRatio) -> float:
    """The u below which X is as good as its start, however near 0 that is."""
    if law.start == 0.0:
        return _CLOCK_STOPPED
    settled = min(2.0 * math.log(abs(law.start) / law.vol), math.log(abs(law.start / law.drift))) - 8.0
    return max(min(_CLOCK_STOPPED, settled), -_LOG_RANGE)
