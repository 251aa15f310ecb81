"""The paper's own Monte Carlo scheme (Zhou 1997, Theorem 3).

Time is cut into equal steps. Each has a normal move and, with probability λ·Δt, one jump. The barrier is looked at only
at the end of a step, so crossings in between are missed and default is rarer than in the model itself.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from creditxl_core.arrays import Floats
from creditxl_core.errors import DomainError, TooLittleDataError
from creditxl_core.numerics.jit import kernel
from creditxl_core.structural.zhou import Firm, Writedown

MAX_PATH_STEPS = 500_000_000  # some seconds
MIN_DEFAULTS = 10  # with fewer, the standard error is itself mostly noise


class Sampled(NamedTuple):
    estimate: float
    standard_error: float

    @classmethod
    def mean_of(cls, sample: Floats) -> "Sampled":
        return cls(float(sample.mean()), float(sample.std(ddof=1)) / math.sqrt(sample.size))


@dataclass(frozen=True)
class Simulation:
    price: Sampled
    spread: Sampled | None  # None where the price is not positive
    default_probability: Sampled
    writedown: Sampled  # the mean, given default


def simulate(
    firm: Firm, writedown: Writedown, rate: float, maturity: float, paths: int, steps: int, seed: int
) -> Simulation:
    """A zero-coupon bond's price, and what lies behind it, each with its standard error."""
    step, process = maturity / steps, firm.risk_neutral(rate)
    if paths * steps > MAX_PATH_STEPS:
        raise DomainError(f"paths × steps is {paths * steps:,}; the limit is {MAX_PATH_STEPS:,}")
    if firm.jump_rate * step > 1.0:
        raise DomainError(
            f"steps is {steps}, but a step holds one jump at most, and jump_rate × maturity is "
            f"{firm.jump_rate * maturity:g} jumps; use many more steps than that"
        )
    move = (process.start, process.drift * step, process.vol * math.sqrt(step))
    jump = (process.jump_rate * step, float(process.jump_mean), float(process.jump_vol))
    levels = _final_levels(np.random.default_rng(seed), paths, steps, *move, *jump)
    defaulted = levels <= 0.0
    if defaulted.sum() < MIN_DEFAULTS:
        raise TooLittleDataError(
            f"only {defaulted.sum()} of {paths:,} paths default, and a standard error needs {MIN_DEFAULTS}; "
            "raise paths, or use ZHOU_BOND"
        )
    losses = np.where(defaulted, writedown.payoff()(np.exp(np.minimum(levels, 0.0))), 0.0)
    (loss, error), discount = Sampled.mean_of(losses), math.exp(-rate * maturity)
    return Simulation(
        price=Sampled(discount * (1.0 - loss), discount * error),
        spread=Sampled(-math.log1p(-loss) / maturity, error / (1.0 - loss) / maturity) if loss < 1.0 else None,
        default_probability=Sampled.mean_of(defaulted.astype(np.float64)),
        writedown=Sampled.mean_of(losses[defaulted]),
    )


@kernel
def _final_levels(
    random: np.random.Generator,
    paths: int,
    steps: int,
    start: float,
    drift: float,
    deviation: float,
    jump_chance: float,
    jump_mean: float,
    jump_vol: float,
) -> Floats:
    """ln X on each path, at default or else at maturity."""
    levels = np.empty(paths)
    for path in range(paths):
        level = start
        for _ in range(steps):
            if level <= 0.0:
                break
            level += drift + deviation * random.standard_normal()
            if random.random() < jump_chance:
                level += jump_mean + jump_vol * random.standard_normal()
        levels[path] = level
    return levels
