"""CEV_SURVIVAL and IMPLIED_LGD, beside the same formulas written directly on SciPy."""

import math

import numpy as np
from scipy import integrate, special

from creditxl_udfs import call
from harness import Result, best_time

SPOT, VOLATILITY, B, C, RATE, MATURITY, SPREAD = 25.0, 0.4, 0.01, 0.2, 0.04, 5.0, 0.025


def scipy_survival(time, beta):
    a, k, decay = 0.5 / beta, C / beta, 2 * beta * (RATE + B)
    z = 0.5 * decay / ((beta * VOLATILITY) ** 2 * -np.expm1(-decay * time))
    scale = np.exp(a * np.log(z) + math.lgamma(k + 1) - math.lgamma(a + k + 1) - B * time)
    return scale * special.hyp1f1(a, a + k + 1, -z)


def scipy_lgd(spread, beta):
    dates = np.arange(0.25, MATURITY + 0.1, 0.25)
    survival = scipy_survival(dates, beta)
    timing, _ = integrate.quad(lambda time: math.exp(-RATE * time) * (1 - scipy_survival(time, beta)), 0, MATURITY)
    protection = math.exp(-RATE * MATURITY) * (1 - survival[-1]) + RATE * timing
    return spread * 0.25 * np.sum(np.exp(-RATE * dates) * survival) / protection


def firm(beta):
    return SPOT, VOLATILITY * SPOT**beta, beta, B, C, RATE


def lgd_result(beta):
    assert math.isclose(call("IMPLIED_LGD", SPREAD, *firm(beta), MATURITY), scipy_lgd(SPREAD, beta), rel_tol=1e-6)
    return Result(
        f"IMPLIED_LGD, five years, beta {beta}",
        best_time(lambda nudge: call("IMPLIED_LGD", SPREAD + nudge, *firm(beta), MATURITY)),
        "SciPy hyp1f1 and quad, no input checks",
        best_time(lambda nudge: scipy_lgd(SPREAD + nudge, beta)),
        "0.4 ms",
    )


def run():
    yield from map(lgd_result, (0.1, 0.5, 1.0))
    times = np.linspace(0.03, 30, 1000)
    column = times[:, None].tolist()
    yield Result(
        "CEV_SURVIVAL, 1,000 maturities",
        best_time(lambda nudge: call("CEV_SURVIVAL", *firm(0.5 + nudge), column)),
        "SciPy hyp1f1 on an array, no input checks",
        best_time(lambda nudge: scipy_survival(times, 0.5 + nudge)),
        "none",
    )
