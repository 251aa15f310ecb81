"""The exact solution of Madan and Unal's survival equation (II.A.10), as one integral.

In x = ln(s/δ) and τ = σ²T the equation is F_τ = ½F_xx − ½F_x − (c/σ²)·F/x². Taking out e^(x/2 − τ/8) removes the drift,
and the heat equation with an inverse-square potential has a known kernel, that of a Bessel process. So

    F = ∫₀^∞ B(ν, h·u) · n(u − d) du,       h = x/√τ,   d = h − √τ/2,   ν = √(¼ + 2c/σ²),

where n is the normal density and B(ν, z) = √(2πz)·e^(−z)·Iᵥ(z) is the chance of surviving on the way to a final
distance of u standard deviations. At c = 0, B is 1 − e^(−2z) and F is the chance of not reaching the threshold.

The integrand is one bell. It is summed outwards from its peak by the trapezoidal rule in t, where u = width·ln(1 + eᵗ):
even steps across the bell become geometric ones towards u = 0, where B has a fractional power.
"""

import math

import numpy as np

from creditxl_core.arrays import Floats
from creditxl_core.numerics import normal
from creditxl_core.numerics.bessel import log_scaled_bessel
from creditxl_core.numerics.jit import kernel

_STEP = 0.4  # the rule errs by about exp(−π²/step) = 2e-11 at worst
_NEGLIGIBLE = 1e-14  # a term's share of the sum
_MOTIONLESS = 1e8  # from this h on, the hazard stays at today's value to within rounding
_LOG_UNDERFLOW = -800.0
_BISECTIONS = 50


@kernel
def log_survivals(distance: Floats, c: Floats, equity_vol: Floats, maturity: Floats) -> Floats:
    """ln F for each distance x. It is −∞ where x ≤ 0, and where F is too small for a double."""
    logs = np.empty(distance.size)
    for i in range(distance.size):
        logs[i] = _log_survival(distance[i], c[i], equity_vol[i], maturity[i])
    return logs


@kernel
def _log_survival(distance: float, c: float, equity_vol: float, maturity: float) -> float:
    deviation = equity_vol * math.sqrt(maturity)
    if distance <= 0.0:
        return -math.inf
    if distance > _MOTIONLESS * deviation:
        return -c * maturity / distance**2
    h = distance / deviation
    d = h - 0.5 * deviation
    log_kept, lost_to_hazard = _integrals(math.sqrt(0.25 + 2.0 * c / equity_vol / equity_vol), h, d)
    if log_kept < -0.1:
        return log_kept
    # Near 1, the digits that a spread needs are in 1 − F.
    reaches_threshold = normal.cdf(-d) + normal.pdf(d) * normal.mills_ratio(h + 0.5 * deviation)
    return math.log1p(-reaches_threshold - (lost_to_hazard if c > 0.0 else 0.0))


@kernel
def _integrals(order: float, h: float, d: float) -> tuple[float, float]:
    """ln F, and the amount by which F falls short of its value at c = 0. The second holds where F is near 1."""
    peak, width = _bell(order + 0.5, h, d)
    log_top = log_scaled_bessel(order, h * peak) - 0.5 * (peak - d) ** 2
    if not log_top > _LOG_UNDERFLOW:
        return -math.inf, 0.0
    kept, lost = 0.0, 0.0
    for step in (_STEP, -_STEP):
        shift, term, shortfall = min(step, 0.0), math.inf, 0.0
        while term > _NEGLIGIBLE * kept or shortfall > _NEGLIGIBLE * lost:
            t = peak / width + shift
            bend = math.log1p(math.exp(-abs(t)))
            u = width * (max(t, 0.0) + bend)
            beyond = (peak - d) + width * (shift + bend) if t > 0.0 else u - d  # d may be too large to subtract
            log_bridge = log_scaled_bessel(order, h * u)
            log_weight = min(t, 0.0) - bend - 0.5 * beyond * beyond - log_top
            term = math.exp(log_bridge + log_weight)
            if log_top > -1.0:
                shortfall = max(-math.expm1(log_bridge) - math.exp(-2.0 * h * u), 0.0) * math.exp(log_weight)
            kept, lost = kept + term, lost + shortfall
            shift += step
    scale = _STEP * width / math.sqrt(2.0 * math.pi)
    return log_top + math.log(scale * kept), math.exp(log_top) * scale * lost


@kernel
def _bell(power: float, h: float, d: float) -> tuple[float, float]:
    """Roughly where the integrand peaks in ln u, and its width in u there. B starts out as z^power."""
    low, high = _root(d, 1.0), _root(d, 1.0 + power)
    peak, slope, radius = low, power, power
    for _ in range(_BISECTIONS):
        peak = 0.5 * (low + high)
        radius = math.sqrt(power * power + (h * peak) ** 2)
        slope = power * power / (radius + h * peak)  # about d ln B / d ln z
        if peak * (peak - d) < 1.0 + slope:
            low = peak
        else:
            high = peak
    return peak, peak / math.sqrt(peak * peak + 1.0 + slope * (1.0 + h * peak / radius))


@kernel
def _root(d: float, product: float) -> float:
    """The positive u at which u·(u − d) = product."""
    larger = 0.5 * abs(d) + math.sqrt(0.25 * d * d + product)
    return larger if d > 0.0 else product / larger
