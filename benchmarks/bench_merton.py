"""Merton's model, against the textbook formula in numpy."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr

from creditxl_core.arrays import Floats
from creditxl_udfs import call
from harness import Result, best_time


def textbook_spread(leverage: Floats, vol: Floats, maturity: Floats) -> Floats:
    total_vol = vol * np.sqrt(maturity)
    d1 = -np.log(leverage) / total_vol + total_vol / 2
    return -np.log(ndtr(d1 - total_vol) + ndtr(-d1) / leverage) / maturity


def run() -> Iterator[Result]:
    yield Result(
        "MERTON_SPREAD, one cell through `call`",
        best_time(lambda bump: call("MERTON_SPREAD", 0.7 + bump, 0.25, 5.0)),
        "numpy formula, no checks",
        best_time(lambda bump: textbook_spread(np.array([0.7 + bump]), np.array([0.25]), np.array([5.0]))),
        "about 30 µs",
    )
