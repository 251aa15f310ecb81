"""First passage when only the times of the jumps are random: no diffusion, and every jump of one size.

After n jumps ln X is on the line start + drift·t + n·jump_mean. Between the times at which one of these lines crosses
the barrier, the set of solvent counts is fixed and the count is a plain Poisson process. So the answer is exact, steps
and kinks included, which no transform would resolve.
"""

import itertools
import math

import numpy as np

from creditxl_core.arrays import Floats
from creditxl_core.structural.jump_diffusion import JumpDiffusion, Payoff, poisson

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_JUMPS_PER_INTERVAL = 2.0  # on average, at most: keeps the quadrature exact to rounding
_MOST_JUMPS_PER_INTERVAL = 30


def passage_value(process: JumpDiffusion, payoff: Payoff, maturity: float) -> float:
    """E[G(X_τ); τ ≤ maturity]."""
    counts = process.jump_counts(maturity)
    lines = process.start + counts * process.jump_mean
    alive = np.where(counts == 0.0, 1.0, 0.0)  # the chance of each count, and of no default so far
    value = 0.0
    for begin, end in itertools.pairwise(_breakpoints(process, payoff, lines, maturity)):
        solvent = lines + process.drift * 0.5 * (begin + end) > 0.0
        value += payoff.at_barrier * alive[~solvent].sum()  # these have just drifted into the barrier
        alive = alive * solvent
        if solvent[0] and not solvent[-1]:
            value += _jump_defaults(process, payoff, alive[solvent], begin, end)
        arrivals = poisson(counts[:_MOST_JUMPS_PER_INTERVAL], process.jump_rate * (end - begin))
        alive = np.convolve(alive, arrivals)[: counts.size] * solvent
    return float(value + payoff.at_barrier * alive[lines + process.drift * maturity <= 0.0].sum())


def _breakpoints(process: JumpDiffusion, payoff: Payoff, lines: Floats, maturity: float) -> Floats:
    """Times from 0 to maturity between which no line crosses the barrier or a corner of the payoff."""
    times = [np.linspace(0.0, maturity, math.ceil(process.jump_rate * maturity / _JUMPS_PER_INTERVAL) + 2)]
    for ceiling in {1.0, *(term.ceiling for term in payoff.terms)}:
        gaps = math.log(ceiling) - lines
        crosses = (gaps * process.drift > 0.0) & (np.abs(gaps) < abs(process.drift) * maturity)
        times.append(gaps[crosses] / process.drift)
    return np.unique(np.concatenate(times))


def _jump_defaults(process: JumpDiffusion, payoff: Payoff, alive: Floats, begin: float, end: float) -> float:
    """The payoff earned between two breakpoints by the jump that follows the last solvent count."""
    half_width = 0.5 * (end - begin)
    elapsed = half_width * (1.0 + _NODES)
    nearest = alive[::-1][:_MOST_JUMPS_PER_INTERVAL]
    on_the_edge = np.sum(nearest * poisson(np.arange(nearest.size), process.jump_rate * elapsed[:, None]), axis=1)
    landing = process.start + process.drift * (begin + elapsed) + alive.size * process.jump_mean
    rate = process.jump_rate * on_the_edge * payoff(np.exp(np.minimum(landing, 0.0)))
    return float(half_width * np.sum(_WEIGHTS * rate))
