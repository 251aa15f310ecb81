"""The transform E[e^(−qτ)·G(X_τ)] of a jump-diffusion's first passage, by Wiener-Hopf factorisation.

A function of the starting point x = ln X has the transform ∫ e^(−zx) f(x) dx, here on the imaginary axis. With φ(z) the
moment function of a jump, ψ(z) the exponent of the process, and p = q + λ,

    q − ψ(z) = (p − μz − σ²z²/2)·(1 − K),    K = λφ / (p − μz − σ²z²/2),    |K| < 1.

The quadratic factors by hand, as (1 + z/ρ)(p − cz), and holds all that is sharp: the boundary layer of a small σ, and
the drift's own arrival at the barrier. Only L = −ln(1 − K) is split numerically. It decays as fast as φ, so a short
grid of frequencies is exact to rounding, whatever σ is.

Write [f] for the part of f that lives below the barrier, and G̃ = G − G(1) for the payoff that only a jump can earn:

    W = −e^(−[L]) · ( G(1)·e^([L](0) − L(0))/z + [ e^[L]·λφ·G̃/(p − cz) ] )

    E[e^(−qτ)·G(X_τ)] = ρW(−ρ)·e^(−ρx) + the inverse at x of K/(1 − K)·(G̃ + W/(1 + z/ρ)).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from creditxl_core.numerics.laplace import Complexes, Transform
from creditxl_core.structural.jump_diffusion import JumpDiffusion, Payoff

_JUMP_DEVIATIONS = 7.0  # a normal density, and so its transform, has fallen to 2e-11 by here
_HORIZON_MARGIN = 1.25  # the inversion in time looks a little beyond the maturity
_BLUR_MARGIN = 0.15  # room for the tails of a blurred jump, as a share of the span
_BLOCK = 1 << 14  # numbers worked on at once, to stay in the processor's cache


@dataclass(frozen=True)
class Span:
    """The values of ln X that matter: from −`below` to `above`. No jump overshoots the barrier by over `depth`."""

    below: float
    above: float
    depth: float

    @classmethod
    def of(cls, process: JumpDiffusion, maturity: float) -> "Span":
        horizon = _HORIZON_MARGIN * maturity
        depth = max(_JUMP_DEVIATIONS * process.jump_vol - process.jump_mean, 0.0)
        return cls(process.reach(horizon, +1) + depth, max(process.reach(horizon, -1), depth), depth)

    @property
    def length(self) -> float:
        return self.below + self.above

    def padded(self) -> "Span":
        margin = _BLUR_MARGIN * self.length
        return Span(self.below + 2.0 * margin, self.above + margin, self.depth + margin)

    def points_to_resolve(self, jump_vol: float) -> float:
        """How many frequencies it takes to reach those at which the transform of a jump has vanished."""
        return _JUMP_DEVIATIONS * self.length / (math.pi * jump_vol) if jump_vol > 0.0 else math.inf


class Factorisation:
    """The transform of each payoff on a grid of `points` frequencies, an even number.

    Where the grid cannot resolve the jumps, their law is blurred by a kernel that keeps its first seven moments. The
    caller then refines the grid until the answer settles.
    """

    def __init__(self, process: JumpDiffusion, payoffs: Sequence[Payoff], span: Span, points: int) -> None:
        self._process, self._span, self._points = process, span, points
        step = 2.0 * math.pi / span.length
        # Half-integer frequencies straddle the pole at z = 0, and sum to its principal value.
        index = np.arange(points) - 0.5 * (points - 1)
        z = self._z = 1j * step * index
        self._jumps = process.jump_rate * np.exp(process.jump_mean * z + 0.5 * (process.jump_vol * z) ** 2)
        if points < span.points_to_resolve(process.jump_vol):
            self._jumps *= np.exp(-0.5 * _JUMP_DEVIATIONS**2 * (2.0 * index / points) ** 8)
        self._at_barrier = [payoff.at_barrier for payoff in payoffs]
        self._overshoots = [_overshoot_transform(payoff, z, span.depth) for payoff in payoffs]
        self._to_start = np.exp(z * process.start) / span.length
        self._to_far_edge = np.exp(-z * span.below)

        size = scipy.fft.next_fast_len(2 * points, real=True)  # no factors of 7 or 11, which are slow
        lag = step * np.fft.fftfreq(size, 1.0 / size)
        share, half_angle = span.below / span.length, 0.5 * lag * span.below
        self._below_mask = scipy.fft.fft(share * np.exp(1j * half_angle) * np.sinc(half_angle / math.pi))

    def __call__(self, q: Complexes) -> Transform:
        rows = max(_BLOCK // self._points, 1)
        blocks = [self._solve(q[first : first + rows, None]) for first in range(0, q.size, rows)]
        return Transform(*(np.concatenate(parts, axis=-1) for parts in zip(*blocks, strict=True)))

    def _solve(self, q: Complexes) -> Transform:
        z, process = self._z, self._process
        p = q + process.jump_rate
        inverse_rho, c = _factor_quadratic(process, p)
        falling, rising = 1.0 / (1.0 + inverse_rho * z), self._jumps / (p - c * z)
        kernel = falling * rising
        remainder = 1.0 - kernel
        log_factor = -_log(remainder)
        factor_below = np.exp(self._below(log_factor))
        level = q / p * np.exp(_total(log_factor * (1.0 - self._to_far_edge) / z) / self._span.length)
        after_jumps = kernel / remainder * self._to_start
        through_w = after_jumps * falling / factor_below

        creeps = process.vol > 0.0 or process.drift < 0.0
        if creeps:
            rho = 1.0 / inverse_rho
            below_at_pole = (1.0 - np.exp(-rho * self._span.below) * self._to_far_edge) * falling / self._span.length
            arrival = np.exp(-rho * process.start - inverse_rho * _total(log_factor * below_at_pole))

        # λ/2p is half the residue at z = 0, which the principal value leaves out.
        certain = 0.5 * process.jump_rate / p - level * _total(through_w / z)
        smooth, sharp = [], []
        for at_barrier, overshoot in zip(self._at_barrier, self._overshoots, strict=True):
            source = factor_below * rising * overshoot
            smooth.append(at_barrier * certain + _total(after_jumps * overshoot - through_w * self._below(source)))
            sharp.append(arrival * (at_barrier * level - _total(source * below_at_pole)) if creeps else 0.0 * q)
        return Transform(np.array(smooth)[..., 0], np.array(sharp)[..., 0])

    def _below(self, values: Complexes) -> Complexes:
        """[f], by convolution with the transform of the region below the barrier."""
        spectrum = scipy.fft.fft(values, self._below_mask.size) * self._below_mask
        return scipy.fft.ifft(spectrum, overwrite_x=True)[:, : self._points]


def _log(values: Complexes) -> Complexes:
    """np.log, which is several times slower for values near 1, as most of these are."""
    return 0.5 * np.log(values.real**2 + values.imag**2) + 1j * np.arctan2(values.imag, values.real)


def _total(values: Complexes) -> Complexes:
    return values.sum(axis=-1, keepdims=True)


def _factor_quadratic(process: JumpDiffusion, p: Complexes) -> tuple[Complexes, Complexes]:
    """1/ρ and c in p − μz − σ²z²/2 = (1 + z/ρ)(p − cz), free of cancellation as σ goes to 0."""
    drift, half_variance = process.drift, 0.5 * process.vol**2
    if drift == 0.0 and half_variance == 0.0:
        return 0.0 * p, 0.0 * p
    larger = 0.5 * (abs(drift) + np.sqrt(drift**2 + 4.0 * half_variance * p))
    if drift >= 0.0:
        return half_variance / larger, larger
    return larger / p, half_variance * p / larger


def _overshoot_transform(payoff: Payoff, z: Complexes, depth: float) -> Complexes:
    """The transform of G̃ = G − G(1) over the values of ln X to which a jump can carry the firm."""
    total = np.zeros_like(z)
    for weight, exponent, ceiling in (*payoff.terms, (-payoff.at_barrier, 0.0, 1.0)):
        top, slope = max(math.log(ceiling), -depth), exponent - z
        total += weight * (np.exp(slope * top) - np.exp(-slope * depth)) / slope
    return total
