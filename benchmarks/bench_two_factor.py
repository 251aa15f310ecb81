"""LS_BOND and ZHOU_BOND_VASICEK beside a compiled simulation of the same two factors."""

import math
from collections.abc import Iterator
from functools import partial

import numba
import numpy as np

from creditxl_udfs import call
from harness import Result, best_time

PATHS, DATES = 100_000, 100
RATES = (0.04, 1.0, 0.06, 0.03, -0.25)  # rate, kappa, theta, rate_vol, correlation
NO_JUMPS = (0.2, 0.0, 0.0, 0.0, 0.5, 0.0)  # asset_vol, jump_rate, jump_mean, jump_vol, w0, w1
JUMPS = (0.15, 0.05, 0.0, 0.5, 1.4, 1.0)
CURVE = [[0.5, 1, 2, 3, 5, 7, 10]]


@numba.njit
def simulated_price(random, ratio, firm, rates, maturity):
    vol, jump_rate, jump_mean, jump_vol, w0, w1 = firm
    first_rate, kappa, theta, rate_vol, correlation = rates
    step, total = maturity / DATES, 0.0
    drift = -0.5 * vol**2 - jump_rate * math.expm1(jump_mean + 0.5 * jump_vol**2)
    root, apart = math.sqrt(step), math.sqrt(1.0 - correlation**2)
    for _ in range(PATHS):
        level, rate, accrued, payment = math.log(ratio), first_rate, 0.0, 1.0
        for _ in range(DATES):
            shock = random.standard_normal()
            if level > 0.0:
                level += (rate + drift) * step + vol * root * (correlation * shock + apart * random.standard_normal())
                if jump_rate > 0.0 and random.random() < jump_rate * step:
                    level += jump_mean + jump_vol * random.standard_normal()
                if level <= 0.0:
                    payment = 1.0 - w0 + w1 * math.exp(level)
            accrued += rate * step
            rate += kappa * (theta - rate) * step + rate_vol * root * shock
        total += math.exp(-accrued) * payment
    return total / PATHS


def ls_bond(maturity, bump):
    return call("LS_BOND", 2.0 + bump, NO_JUMPS[0], NO_JUMPS[4], *RATES, maturity)


def run() -> Iterator[Result]:
    random = np.random.default_rng(1995)
    simulation = f"Euler simulation in numba, {PATHS:,} paths and {DATES} dates"
    yield Result(
        job="LS_BOND, five years",
        ours=best_time(partial(ls_bond, 5)),
        baseline_name=simulation,
        baseline=best_time(lambda bump: simulated_price(random, 2.0 + bump, NO_JUMPS, RATES, 5.0)),
        target="about 100 ms",
    )
    yield Result(
        job="LS_BOND, seven maturities out to ten years",
        ours=best_time(partial(ls_bond, CURVE)),
        baseline_name="the ten-year cell alone",
        baseline=best_time(partial(ls_bond, 10)),
        target="within 2×",
    )
    yield Result(
        job="ZHOU_BOND_VASICEK, five years",
        ours=best_time(lambda bump: call("ZHOU_BOND_VASICEK", 2.0 + bump, *JUMPS, *RATES, 5)),
        baseline_name=simulation,
        baseline=best_time(lambda bump: simulated_price(random, 2.0 + bump, JUMPS, RATES, 5.0)),
        target="about 300 ms",
    )
