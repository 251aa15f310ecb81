"""First passage when only the times of the jumps are random: no diffusion, and every jump of one size.

After n jumps ln X is on the line start + drift·t + n·jump_mean. Between the times at which one of these lines crosses
the barrier, the set of solvent counts is fixed and the count is a plain Poisson process. So the answer is exact, steps
and kinks included, which no transform would resolve.
"""

import itertools
import math

import numpy as np
import scipy

from creditxl_core.arrays import Floats
from creditxl_core.structural.jump_diffusion import JumpDiffusion, Payoff, poisson

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_JUMPS_PER_INTERVAL = 2.0  # on average, at most: keeps the quadrature exact to rounding
_MOST_JUMPS_PER_INTERVAL = 30


def passage_value(process: JumpDiffusion, payoff: Payoff, maturity: float, discount: float = 0.0) -> float:
    """E[e^(−discount·τ)·G(X_τ); τ ≤ maturity]."""
    return _walk(process, payoff, maturity, discount)[0]


def passage_density(process: JumpDiffusion, payoff: Payoff, maturity: float) -> float:
    """The rate at which jumps earn the payoff at `maturity`. Drifting into the barrier is a step, and has no rate."""
    alive = _walk(process, payoff, maturity, 0.0)[1]
    levels = process.start + process.drift * maturity + np.arange(alive.size) * process.jump_mean
    landings = levels + process.jump_mean
    fatal = (levels > 0.0) & (landings <= 0.0)
    return process.jump_rate * float(np.sum(alive[fatal] * payoff(np.exp(landings[fatal]))))


def neglected(process: JumpDiffusion, maturity: float) -> float:
    """A bound on the chance of the paths that are left out for having too many jumps."""
    jumps = process.jump_rate * maturity
    crowded = scipy.special.pdtrc(_MOST_JUMPS_PER_INTERVAL - 1, min(jumps, _JUMPS_PER_INTERVAL))
    return process.uncounted(maturity) + (1.0 + jumps) * float(crowded)


def _walk(process: JumpDiffusion, payoff: Payoff, maturity: float, discount: float) -> tuple[float, Floats]:
    """The value earned by `maturity`, and the discounted chance then of each count of jumps with no default."""
    counts = process.jump_counts(maturity)
    lines = process.start + counts * process.jump_mean
    alive = np.where(counts == 0.0, 1.0, 0.0)  # the chance of each count, and of no default so far
    value = 0.0
    for begin, end in itertools.pairwise(_breakpoints(process, payoff, lines, maturity, discount)):
        solvent = lines + process.drift * 0.5 * (begin + end) > 0.0
        value += payoff.at_barrier * alive[~solvent].sum()  # these have just drifted into the barrier
        alive = alive * solvent
        if solvent[0] and not solvent[-1]:
            value += _jump_defaults(process, payoff, alive[solvent], begin, end, discount)
        arrivals = poisson(counts[:_MOST_JUMPS_PER_INTERVAL], process.jump_rate * (end - begin))
        alive = np.convolve(alive, arrivals)[: counts.size] * solvent * math.exp(-discount * (end - begin))
    return float(value + payoff.at_barrier * alive[lines + process.drift * maturity <= 0.0].sum()), alive


def _breakpoints(process: JumpDiffusion, payoff: Payoff, lines: Floats, maturity: float, discount: float) -> Floats:
    """Times from 0 to maturity between which no line crosses the barrier or a corner of the payoff."""
    pace = process.jump_rate + abs(discount)
    times = [np.linspace(0.0, maturity, math.ceil(pace * maturity / _JUMPS_PER_INTERVAL) + 2)]
    for ceiling in {1.0, *(term.ceiling for term in payoff.terms)}:
        gaps = math.log(ceiling) - lines
        crosses = (gaps * process.drift > 0.0) & (np.abs(gaps) < abs(process.drift) * maturity)
        times.append(gaps[crosses] / process.drift)
    return np.unique(np.concatenate(times))


def _jump_defaults(
    process: JumpDiffusion, payoff: Payoff, alive: Floats, begin: float, end: float, discount: float
) -> float:
    """The payoff earned between two breakpoints by the jump that follows the last solvent count."""
    half_width = 0.5 * (end - begin)
    elapsed = half_width * (1.0 + _NODES)
    nearest = alive[::-1][:_MOST_JUMPS_PER_INTERVAL]
    on_the_edge = np.sum(nearest * poisson(np.arange(nearest.size), process.jump_rate * elapsed[:, None]), axis=1)
    landing = process.start + process.drift * (begin + elapsed) + alive.size * process.jump_mean
    rate = process.jump_rate * on_the_edge * payoff(np.exp(np.minimum(landing, 0.0)))
    return float(half_width * np.sum(_WEIGHTS * rate * np.exp(-discount * elapsed)))
