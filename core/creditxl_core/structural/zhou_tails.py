"""Expectations over default that keep their digits when default is remote.

The inversion's error is absolute, so a tiny probability drowns in it. Weighting each path by X^(−θ) makes default
common, and leaves a jump-diffusion with other parameters. With ψ the growth rate of E[X^(−θ)], and E′ the weighted law,

    E[G(X_τ); τ ≤ T] = X₀^(−θ) · E′[e^(ψτ)·X_τ^θ·G(X_τ); τ ≤ T].

The factor in front carries the smallness, and the same solver finds the rest.
"""

import contextlib
import math
from collections.abc import Sequence

import numpy as np

from creditxl_core.arrays import Floats
from creditxl_core.errors import ConvergenceError
from creditxl_core.numerics.laplace import TOTAL, Estimate, Reading
from creditxl_core.structural.first_passage import is_exact, passage_estimate
from creditxl_core.structural.jump_diffusion import ONE, JumpDiffusion, Payoff, Power, terminal_value

_WANTED_ERROR = 1e-5  # relative to the probability; a maturity that misses this is solved again, tilted
_ROUNDING = 1e-14
_UNDERFLOW = 1e-290


def at_passage(process: JumpDiffusion, payoffs: Sequence[Payoff], times: Floats, reading: Reading = TOTAL) -> Estimate:
    """E[e^(−discount·τ)·G(X_τ); τ ≤ T] or its density in T: a first row for G = 1, then one for each payoff."""
    payoffs = [ONE, *payoffs]
    values, errors = passage_estimate(process, payoffs, times, reading)
    divisors = np.exp(reading.log_divisor(times))
    values, errors = values * divisors, errors * divisors
    if not is_exact(process):
        for column in np.flatnonzero(errors > _WANTED_ERROR * values[0]):
            with contextlib.suppress(ConvergenceError):  # the first estimate stands, and its error says how well
                tilted = _tilted(process, payoffs, times[column : column + 1], reading)
                if tilted.error < errors[column]:
                    values[:, column], errors[column] = tilted.values[:, 0], tilted.error
    return _with_rounding(values, errors)


def at_maturity(process: JumpDiffusion, payoffs: Sequence[Payoff], times: Floats) -> Estimate:
    """E[G(X_T); X_T ≤ 1], laid out in the same way. The closed form needs no tilt."""
    values = np.array([[terminal_value(process, payoff, time) for time in times] for payoff in (ONE, *payoffs)])
    return _with_rounding(values, np.array([process.uncounted(time) for time in times]))


def _with_rounding(values: Floats, errors: Floats) -> Estimate:
    return Estimate(values, errors + _ROUNDING * np.abs(values[0]) + _UNDERFLOW)


def _tilted(process: JumpDiffusion, payoffs: Sequence[Payoff], time: Floats, reading: Reading) -> Estimate:
    log_bound, theta = process.default_bound(time.item())
    if log_bound < math.log(_UNDERFLOW):
        return Estimate(np.zeros((len(payoffs), 1)), np.zeros(1))
    weight = Payoff((Power(1.0, theta),))
    reading = reading._replace(discount=reading.discount - process.growth(-theta).item())
    values, errors = passage_estimate(
        process.tilted(-theta), [payoff * weight for payoff in payoffs], time, reading, relative=True
    )
    factor = np.exp(reading.log_divisor(time) - theta * process.start)
    return Estimate(values * factor, errors * factor)
