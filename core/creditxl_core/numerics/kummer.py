"""Kummer's function, in the scaling that makes it a probability:

    G(a, k, z) = z^a · Γ(k + 1)/Γ(a + k + 1) · ₁F₁(a; a + k + 1; −z) = E[max(1 − U/z, 0)^k],   U ~ Gamma(a).

With Poisson weights pₙ = e^(−z)·z^(n+a)/Γ(n + a + 1) and shares Rₙ = Γ(n+1+a)·Γ(n+1+k)/(Γ(n+1)·Γ(n+1+a+k)) ≤ 1,

    G = Σ pₙ·Rₙ        and        1 − G = Γ(a, z)/Γ(a) + Σ pₙ·(1 − Rₙ).

No term is negative, so each keeps its relative precision however small it is. The terms form one bell, which is summed
outwards from its peak. A wide bell is sampled instead: about thirty of its terms give the whole sum to rounding.
Where U/z is almost surely small, the binomial expansion of (1 − U/z)^k reaches the same double sooner still.
"""

import math

from creditxl_core.numerics.gamma import log_gamma_cross_ratio, log_poisson, upper_tail
from creditxl_core.numerics.jit import kernel

_NEGLIGIBLE = 1e-18  # a term's share of the sum
_STRIDE = 0.65  # in standard deviations of the bell; sampling errs by about exp(−2π²/stride²) = 5e-21
_WIDE = 30.0  # the standard deviation from which sampling is the quicker way
_CLEARANCE = 14.0  # standard deviations from the peak down to n = 0, where the bell is cut off


@kernel
def log_scaled_kummer(a: float, k: float, z: float) -> float:
    """ln G(a, k, z) for a ≥ ½, k ≥ 0 and z > 0, with full relative precision in both G and 1 − G."""
    if z > 4.0 * a + 200.0 and k * (a + 8.0) < 2.0 * z:
        return math.log1p(-_binomial_complement(a, k, z))
    peak = _peak(a, k, z)
    width = math.sqrt(1.0 / (k / (peak * (peak + k)) + 1.0 / (peak + a + k)))
    if width > _WIDE and peak > _CLEARANCE * width:
        kept, lost = _sampled_sums(a, k, z, peak, _STRIDE * width)
    else:
        kept, lost = _full_sums(a, k, z, peak // 1.0)
    if kept < 0.5 or z < a + 1.0:  # 1 − G is above 0.08 here, so G holds its digits too
        return math.log(kept)
    return math.log1p(-lost - upper_tail(a, z))


@kernel
def _binomial_complement(a: float, k: float, z: float) -> float:
    """1 − G from the moments of U.

    The caller's bounds make the terms negligible within about forty, keep the first below 2 so that little cancels,
    and leave less than 1e-30 of each term beyond U = z, where the expansion does not hold.
    """
    term = total = a * k / z
    n = 1.0
    while abs(term) > _NEGLIGIBLE * abs(total):
        term *= (n - k) * (a + n) / ((n + 1.0) * z)
        total += term
        n += 1.0
    return total + upper_tail(a, z)


@kernel
def _peak(a: float, k: float, z: float) -> float:
    """The real n + 1, at least 1, at which the next term of G equals this one."""
    half = 0.5 * (z - a - k)
    root = math.sqrt(half * half + z * k)
    return max(half + root if half >= 0.0 else z * k / (root - half), 1.0)


@kernel
def _full_sums(a: float, k: float, z: float, start: float) -> tuple[float, float]:
    """Σ pₙRₙ and Σ pₙ(1 − Rₙ), term by term in both directions from n + 1 = `start`."""
    log_share = log_gamma_cross_ratio(start, a, k)
    count = start - 1.0 + a
    first = math.exp(log_poisson(count, z, count - z)), math.exp(log_share), -math.expm1(log_share)
    weight, share, rest = first
    kept, lost = weight * share, weight * rest

    y = start
    while weight * share > _NEGLIGIBLE * kept:
        rise = share * (a * k / (y * (y + a + k)))
        weight, share, rest = weight * (z / (y + a)), share + rise, rest - rise
        kept, lost = kept + weight * share, lost + weight * rest
        y += 1.0

    weight, share, rest = first
    y = start - 1.0
    while y >= 1.0 and weight * share > _NEGLIGIBLE * kept:
        fall = share * (a * k / ((y + a) * (y + k)))
        weight, share, rest = weight * ((y + a) / z), share - fall, rest + fall
        kept, lost = kept + weight * share, lost + weight * rest
        y -= 1.0
    return kept, lost


@kernel
def _sampled_sums(a: float, k: float, z: float, peak: float, stride: float) -> tuple[float, float]:
    """The same two sums by the trapezoidal rule in n."""
    excess = a * k / (peak + k) - 1.0  # n + a − z at the peak; z may be too large to subtract
    kept, lost = 0.0, 0.0
    for step in (stride, -stride):
        shift, term = min(step, 0.0), math.inf
        while term > _NEGLIGIBLE * kept and peak + shift >= 1.0:
            weight = stride * math.exp(log_poisson(peak + shift - 1.0 + a, z, excess + shift))
            log_share = log_gamma_cross_ratio(peak + shift, a, k)
            term = weight * math.exp(log_share)
            kept, lost = kept + term, lost - weight * math.expm1(log_share)
            shift += step
    return kept, lost
