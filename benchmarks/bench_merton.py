"""Merton's model, against the textbook formula in numpy and the PyPI package `merton`."""

import importlib.util
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import ndtr

from creditxl_core.arrays import Floats
from creditxl_core.structural.merton_calibration import calibrate
from creditxl_udfs import call
from harness import Result, best_time

RATE = 0.04


def textbook_spread(leverage: Floats, vol: Floats, maturity: Floats) -> Floats:
    total_vol = vol * np.sqrt(maturity)
    d1 = -np.log(leverage) / total_vol + total_vol / 2
    return -np.log(ndtr(d1 - total_vol) + ndtr(-d1) / leverage) / maturity


def _peer_time(equity: Floats, equity_vol: Floats, debt: Floats) -> float | None:
    """The PyPI package `merton`, on one core, solving the same two equations."""
    if importlib.util.find_spec("merton") is None:
        return None
    peer, pandas = importlib.import_module("merton"), importlib.import_module("pandas")
    firms = pandas.DataFrame(
        {"equity": equity, "equity_vol": equity_vol, "debt_short": debt, "debt_long": 0.0, "rf": RATE, "horizon": 1.0}
    )

    def solve(_: float) -> Any:
        return peer.batch_fit(firms, method="jmr_iterative", dispatch="sequential", n_jobs=1)

    ours = calibrate(equity, equity_vol, debt, RATE, 1.0)
    np.testing.assert_allclose(solve(0.0)[["asset_value", "asset_vol"]].T, [ours.value, ours.vol], rtol=1e-5)
    return best_time(solve)


def _calibrations() -> Iterator[Result]:
    equity, equity_vol, debt = np.random.default_rng(0).uniform([20, 0.2, 20], [200, 0.8, 200], (1000, 3)).T
    columns = [values[:, None].tolist() for values in (equity, equity_vol, debt)]
    peer = _peer_time(equity, equity_vol, debt)
    yield Result(
        "MERTON_ASSET_VALUE and MERTON_ASSET_VOL, 1,000 firms through `call`",
        best_time(lambda bump: [call(f"MERTON_ASSET_{x}", *columns, RATE + bump, 1.0) for x in ("VALUE", "VOL")]),
        "PyPI `merton`, `batch_fit`",
        peer,
        "50× faster",
    )
    yield Result(
        "The same 1,000 firms, from arrays",
        best_time(lambda bump: calibrate(equity, equity_vol, debt, RATE + bump, 1.0)),
        "PyPI `merton`, `batch_fit`",
        peer,
        "50× faster",
    )


def run() -> Iterator[Result]:
    yield Result(
        "MERTON_SPREAD, one cell through `call`",
        best_time(lambda bump: call("MERTON_SPREAD", 0.7 + bump, 0.25, 5.0)),
        "numpy formula, no checks",
        best_time(lambda bump: textbook_spread(np.array([0.7 + bump]), np.array([0.25]), np.array([5.0]))),
        "about 30 µs",
    )
    yield from _calibrations()
