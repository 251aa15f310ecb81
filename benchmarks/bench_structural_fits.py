"""The variance gamma spread against adaptive quadrature, and the slow fits against a plain search of the model."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import integrate, optimize, special

from creditxl_core.arrays import Floats
from creditxl_core.market.vasicek import Vasicek
from creditxl_core.structural import spread_fits
from creditxl_core.structural.spread_fits_search import CurveModel
from creditxl_core.structural.zhou import DefaultTiming
from creditxl_udfs import call
from harness import Result, best_time

TIMES = np.array([0.5, 1, 2, 3, 5, 7, 10])
SPREADS = np.array([20, 25, 38, 52, 80, 100, 115]) / 1e4  # illustrative
RATES = (0.04, 0.3, 0.05, 0.015)


def quadrature_spread(leverage: float, vol: float, nu: float, theta: float, maturity: float) -> float:
    shape = maturity / nu
    start = shape * math.log1p(-theta * nu - vol**2 * nu / 2) - math.log(leverage)

    def loss(clock: float) -> float:
        mean, deviation = start + theta * clock, vol * math.sqrt(clock)
        recovery = math.exp(mean + deviation**2 / 2 + special.log_ndtr(-mean / deviation - deviation))
        density = math.exp(shape * math.log(clock / nu) - clock / nu - math.lgamma(shape)) / clock
        return float(special.ndtr(-mean / deviation) - recovery) * density

    return -math.log1p(-integrate.quad(loss, 0, np.inf)[0]) / maturity


def plain_search(model: CurveModel, bump: float) -> object:
    free = [p for p in model.parameters if p.name in model.usually_free]
    held = {p.name: p.start for p in model.parameters}

    def errors(values: Floats) -> Floats:
        return model.spreads(held | dict(zip((p.name for p in free), values.tolist(), strict=True))) - SPREADS - bump

    bounds = [p.lower for p in free], [p.upper for p in free]
    return optimize.least_squares(errors, [p.start for p in free], bounds=bounds, ftol=1e-5, gtol=None, diff_step=1e-6)


def fit(name: str, *rates: float) -> Callable[[float], object]:
    return lambda bump: call(name, np.column_stack([TIMES, SPREADS + bump]).tolist(), *rates)


def run() -> Iterator[Result]:
    yield Result(
        "VG_SPREAD, one cell through `call`",
        best_time(lambda bump: call("VG_SPREAD", 0.75 + bump, 0.25, 0.15, -0.33, 5.0)),
        "scipy quad",
        best_time(lambda bump: quadrature_spread(0.75 + bump, 0.25, 0.15, -0.33, 5.0)),
        "under 0.1 ms",
    )
    zhou = spread_fits.zhou_model(TIMES, RATES[0], DefaultTiming.FIRST_PASSAGE, limited_liability=False)
    for name, rates, model, target in (
        ("LS_FIT", RATES, spread_fits.longstaff_schwartz_model(TIMES, Vasicek(*RATES)), "about 1 s"),
        ("ZHOU_FIT", RATES[:1], zhou, "about 0.3 s"),
    ):
        ours, plain = best_time(fit(name, *rates)), best_time(partial(plain_search, model))
        yield Result(f"{name}, seven quotes", ours, "scipy least_squares on the full solver", plain, target)
