"""MU_SURVIVAL beside the same integral on SciPy, and beside one finite-difference solve of its equation."""

import math

import numpy as np
from scipy import integrate, linalg, special

from creditxl_core.hazard.madan_unal import survival
from creditxl_udfs import call
from harness import Result, best_time

RATIO, C, VOL = 2.0, 0.003, 0.4


def scipy_survival(ratio, maturity):
    deviation = VOL * math.sqrt(maturity)
    h, order = math.log(ratio) / deviation, math.sqrt(0.25 + 2 * C / VOL**2)
    d = h - deviation / 2

    def integrand(u):
        return math.sqrt(h * u) * special.ive(order, h * u) * math.exp(-0.5 * (u - d) ** 2)

    return integrate.quad(integrand, max(d - 8, 0), max(d, 0) + 8)[0]


def grid_term_structure(c, maturity, steps=400, points=400):
    """One implicit march, which gives every maturity on its way to about three decimals."""
    width, step = math.log(RATIO) / 40, maturity / steps
    x = width * np.arange(1, points + 1)
    diffusion, drift = 0.5 * VOL**2 * step / width**2, 0.25 * VOL**2 * step / width
    bands = np.array([0 * x - diffusion + drift, 1 + 2 * diffusion + step * c / x**2, 0 * x - diffusion - drift])
    bands[1, -1] += drift - diffusion
    values, term_structure = np.ones(points), []
    for _ in range(steps):
        values = linalg.solve_banded((1, 1), bands, values, check_finite=False)
        term_structure.append(values[39])
    return term_structure


def run():
    assert math.isclose(call("MU_SURVIVAL", RATIO, 1, C, VOL, 5), scipy_survival(RATIO, 5), abs_tol=1e-8)
    assert math.isclose(call("MU_SURVIVAL", RATIO, 1, C, VOL, 10), grid_term_structure(C, 10)[-1], abs_tol=2e-3)
    yield Result(
        "MU_SURVIVAL, one cell",
        best_time(lambda nudge: call("MU_SURVIVAL", RATIO + nudge, 1, C, VOL, 5)),
        "SciPy ive and quad, no input checks",
        best_time(lambda nudge: scipy_survival(RATIO + nudge, 5)),
    )
    quarters = (0.25 * np.arange(1, 41))[:, None].tolist()
    yield Result(
        "MU_SURVIVAL, 40 maturities",
        best_time(lambda nudge: call("MU_SURVIVAL", RATIO + nudge, 1, C, VOL, quarters)),
        "one 400 × 400 implicit solve on SciPy",
        best_time(lambda nudge: grid_term_structure(C + nudge, 10)),
        "no slower",
    )
    ratios, maturities = np.random.default_rng(0).uniform((1.1, 0.08), (3, 5), (1000, 2)).T
    yield Result(
        "Madan-Unal survival in the core, 1,000 firms",
        best_time(lambda nudge: survival(ratios, C + nudge, VOL, maturities)),
        "SciPy ive and quad",
        best_time(lambda nudge: list(map(scipy_survival, ratios + nudge, maturities))),
    )
