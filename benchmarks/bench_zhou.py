"""ZHOU_BOND beside the paper's own simulation (Theorem 3), compiled."""

import math
from collections.abc import Iterator

import numba
import numpy as np

from creditxl_udfs import call
from harness import Result, best_time

PATHS, DATES = 100_000, 100
TERMS = (0.15, 0.05, 0.0, 0.5, 1.4, 1.0, 0.05, 5.0)  # all but the value ratio


@numba.njit
def simulated_price(random, ratio, vol, jump_rate, jump_mean, jump_vol, w0, w1, rate, maturity):
    step = maturity / DATES
    drift = (rate - 0.5 * vol**2 - jump_rate * math.expm1(jump_mean + 0.5 * jump_vol**2)) * step
    deviation, loss = vol * math.sqrt(step), 0.0
    for _ in range(PATHS):
        level = math.log(ratio)
        for _ in range(DATES):
            level += drift + deviation * random.standard_normal()
            if random.random() < jump_rate * step:
                level += jump_mean + jump_vol * random.standard_normal()
            if level <= 0.0:
                loss += w0 - w1 * math.exp(level)
                break
    return math.exp(-rate * maturity) * (1.0 - loss / PATHS)


def run() -> Iterator[Result]:
    random = np.random.default_rng(1997)
    yield Result(
        job="ZHOU_BOND, five years",
        ours=best_time(lambda bump: call("ZHOU_BOND", 2.0 + bump, *TERMS)),
        baseline_name=f"the paper's scheme in numba, {PATHS:,} paths and {DATES} dates",
        baseline=best_time(lambda bump: simulated_price(random, 2.0 + bump, *TERMS)),
        target="5 ms, and 50× the baseline",
    )
