"""E[G(X_τ); τ ≤ T], where τ is the first time that a jump-diffusion X is at or below 1.

This module picks the method and holds it to its accuracy. Two limits have exact answers. Everything else is a
Wiener-Hopf factorisation inverted in time, which is refused unless its own error estimate is small.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy
from numpy.typing import ArrayLike

from creditxl_core.arrays import Floats, as_floats
from creditxl_core.errors import ConvergenceError
from creditxl_core.numerics import laplace
from creditxl_core.structural import fixed_jumps
from creditxl_core.structural.jump_diffusion import JumpDiffusion, Payoff
from creditxl_core.structural.wiener_hopf import Factorisation, Span

_TARGET_ERROR = 2e-8  # refinement stops here, so a change of grid does not show in a bumped price
_ACCEPTED_ERROR = 2e-7  # once the work is spent; a fifth of the 1e-6 that is promised
_MAX_WORK = 1 << 23  # frequencies in space × terms in time, on one grid: about two seconds
_MAX_POINTS = 1 << 16
_MAX_TERMS = 1 << 13
_FIRST_POINTS = 512
_SHARED_RATIO = 4.0  # maturities within this ratio of one another share one solve
_NEAREST_FRONT = 1e-7  # as a share of the maturity; any nearer, and rounding spoils the phase of the transform
_NEGLIGIBLE_SCALE = 1e-30  # a volatility or jump this small moves no double, and its square could underflow


def passage_values(process: JumpDiffusion, payoffs: Sequence[Payoff], maturities: ArrayLike) -> Floats:
    """E[G(X_τ); τ ≤ T], with a row for each payoff G and a column for each maturity T."""
    times = as_floats(maturities).ravel()
    values = np.zeros((len(payoffs), times.size))
    if process.start <= 0.0:
        return values + np.array([[payoff(math.exp(process.start))] for payoff in payoffs])
    process = _without_negligible_parts(process)
    pending = times > 0.0
    while pending.any():
        group = pending & (times >= times[pending].max() / _SHARED_RATIO)
        values[:, group] = _solve(process, payoffs, times[group])
        pending &= ~group
    return values


def _without_negligible_parts(process: JumpDiffusion) -> JumpDiffusion:
    if process.vol < _NEGLIGIBLE_SCALE:
        process = replace(process, vol=0.0)
    if abs(process.drift) < _NEGLIGIBLE_SCALE:
        process = replace(process, drift=0.0)
    if process.jump_rate == 0.0 or max(abs(process.jump_mean), process.jump_vol) < _NEGLIGIBLE_SCALE:
        process = replace(process, jump_rate=0.0, jump_mean=0.0, jump_vol=0.0)
    return process


def _solve(process: JumpDiffusion, payoffs: Sequence[Payoff], times: Floats) -> Floats:
    if process.vol == 0.0 and process.jump_vol == 0.0:
        return np.array([[fixed_jumps.passage_value(process, payoff, time) for time in times] for payoff in payoffs])
    if process.jump_rate == 0.0:
        return np.outer([payoff.at_barrier for payoff in payoffs], _diffusion_probability(process, times))
    values, error = _invert(process, payoffs, times)
    if not error <= _ACCEPTED_ERROR:
        raise _too_sharp(process)
    return values


def _too_sharp(process: JumpDiffusion) -> ConvergenceError:
    return ConvergenceError(
        f"the first-passage value cannot be held to 1e-6: asset_vol {process.vol:g} and jump_vol "
        f"{process.jump_vol:g} are too small beside the drift and the jumps; raise either, or set both to exactly 0"
    )


def _diffusion_probability(process: JumpDiffusion, times: Floats) -> Floats:
    """The reflection principle, arranged so that a tiny volatility cannot overflow it."""
    deviation = process.vol * np.sqrt(times)
    direct = (process.start + process.drift * times) / deviation
    mirrored = (process.start - process.drift * times) / deviation
    if process.drift >= 0.0:
        reflected = math.exp(-2.0 * process.drift * process.start / process.vol**2) * scipy.special.ndtr(-mirrored)
    else:
        reflected = 0.5 * np.exp(-0.5 * direct**2) * scipy.special.erfcx(mirrored / math.sqrt(2.0))
    return scipy.special.ndtr(-direct) + reflected


def _invert(process: JumpDiffusion, payoffs: Sequence[Payoff], times: Floats) -> laplace.Estimate:
    span = Span.of(process, float(times.max()))
    if process.start >= span.above:
        return laplace.Estimate(np.zeros((len(payoffs), times.size)), 0.0)
    front = _drift_front(process, times)
    ripple_in_space, ripple_in_time = _ripple(process, float(times.min()))

    def on_grid(grid_span: Span, points: float) -> laplace.Estimate:
        even = 2 * math.ceil(0.5 * points)
        max_terms = min(_MAX_WORK // even, _MAX_TERMS)
        if even > _MAX_POINTS or 2.0 * ripple_in_time * times.max() / math.pi > max_terms:
            raise _too_sharp(process)
        transform = Factorisation(process, payoffs, grid_span, even)
        return laplace.cumulative(transform, times, front, ripple_in_time, _TARGET_ERROR, max_terms)

    # Jumps of nearly one size would need a huge grid. Blur them, and sharpen until that makes no difference.
    resolving = span.points_to_resolve(process.jump_vol)
    points, changes, previous = _FIRST_POINTS, [math.inf], None
    while points < min(2.0 * ripple_in_space * span.padded().length / math.pi, resolving):
        points *= 2
    while resolving > 4 * points or resolving > _MAX_POINTS:
        values, time_error = on_grid(span.padded(), points)
        if previous is not None:
            changes.append(float(np.max(np.abs(values - previous))))
            # The change before last counts too, lest two grids agree by chance.
            error = time_error + max(changes[-1], changes[-2] / 16.0)
            if error <= 2.0 * _TARGET_ERROR or points == _MAX_POINTS or time_error > _ACCEPTED_ERROR:
                return laplace.Estimate(values, error)
        points, previous = 2 * points, values
    return on_grid(span, resolving)


def _ripple(process: JumpDiffusion, maturity: float) -> tuple[float, float]:
    """The frequencies, in ln X and in time, of the comb left by jumps of nearly one size; 0 where it is smoothed away.

    Grids too coarse to see the comb would all agree with one another, and all be wrong.
    """
    if abs(process.jump_mean) <= max(process.jump_vol, _NEGLIGIBLE_SCALE):
        return 0.0, 0.0
    frequency = 2.0 * math.pi / abs(process.jump_mean)
    kept_by_a_jump = math.exp(-0.5 * (process.jump_vol * frequency) ** 2)
    fading = 0.5 * (process.vol * frequency) ** 2
    jumps = process.jump_rate * maturity
    at_maturity = math.exp(-fading * maturity) * (math.exp(jumps * (kept_by_a_jump - 1.0)) - math.exp(-jumps))
    if at_maturity > _TARGET_ERROR:
        return frequency, abs(process.drift) * frequency
    # A comb that has faded by maturity may still be there when the jumps first reach the barrier.
    kept_by_a_wait = process.jump_rate / math.hypot(process.jump_rate + fading, process.drift * frequency)
    at_default = (kept_by_a_jump * kept_by_a_wait) ** max(process.start / abs(process.jump_mean), 1.0)
    return frequency if process.jump_mean < 0.0 and at_default > _TARGET_ERROR else 0.0, 0.0


def _drift_front(process: JumpDiffusion, times: Floats) -> laplace.Front | None:
    """When a firm that never jumps drifts into the barrier: with little diffusion, default steps up there."""
    if process.drift >= 0.0:
        return None
    arrival = process.start / -process.drift
    front = laplace.Front(arrival, process.vol * math.sqrt(arrival) / -process.drift)
    if any(front.distance(time) < _NEAREST_FRONT * time for time in times):
        raise ConvergenceError(
            f"with asset_vol {process.vol:g} the firm drifts into default at {arrival:.9g} years, where the value "
            "jumps; move the maturity to either side of that time"
        )
    return front
