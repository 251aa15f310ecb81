"""Prints a digest of every bit of each example's result, and of fits large enough for BLAS to share out their sums."""

import datetime as dt
import hashlib
import sys

import numpy as np

from creditxl_udfs import CellError, call, functions


def large_calls():
    noise = np.random.default_rng(0)
    strikes, expiries = np.linspace(20, 30, 500).tolist(), [0.25, 0.5, 0.75, 0.9]
    prices = call("CEV_CALL", 25, [[strike] for strike in strikes], 2, 0.5, 0.01, 0.2, 0.04, [expiries])
    chain = [
        [expiry, strike, price * noise.lognormal(0, 1e-5)]
        for strike, row in zip(strikes, prices, strict=True)
        for expiry, price in zip(expiries, row, strict=True)
    ]
    yield "CEV_FIT", [["expiry", "strike", "price"], *chain], 25, 0.04
    yield (
        "MERTON_HISTORY_FIT",
        (20 * np.exp(noise.normal(0, 0.01, (15_000, 1)).cumsum(axis=0))).tolist(),
        100,
        3000,
        0.04,
        1,
    )
    yield "DS_FIT", [[t, 0.01 + 0.002 * t**0.5 * noise.lognormal(0, 0.02)] for t in np.linspace(0.5, 20, 500).tolist()]
    panel = [
        [
            dt.date(1970 + month // 12, 1 + month % 12, 1),
            t,
            0.6 * spread * noise.lognormal(0, 0.03),
            spread,
            0.85,
            equity,
        ]
        for month, equity in enumerate(noise.lognormal(1, 0.1, 240).tolist())
        for t in (0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 1.75, 2.0)
        for spread in [0.02 / equity * noise.lognormal(0, 0.03)]
    ]
    yield "MU_RECOVERY_FIT", panel
    yield "MU_ARRIVAL_FIT", panel, [[0.35, 20]]
    matrix = np.eye(50) * 60 + np.vstack([noise.random((49, 50)), np.zeros(50)])
    labels = [*(f"R{number}" for number in range(49)), "D"]
    rows = (matrix / matrix.sum(axis=1, keepdims=True)).tolist()
    table = [["from", *labels], *([label, *row] for label, row in zip(labels, rows, strict=True))]
    yield "TRANSITION_HORIZON", table, 2.5
    spreads = [[year, *(0.01 * noise.lognormal(0, 0.01, 49)).tolist()] for year in range(1, 11)]
    yield "JLT_PREMIA", table, [["years", *labels[:-1]], *spreads], 0.4


def main(order):
    calls = [*((name, *function.example) for name, function in functions().items()), *large_calls()]
    for number, (name, *cells) in list(enumerate(calls))[::order]:
        result = call(name, *cells)
        assert not isinstance(result, CellError), (name, result)
        print(number, name, hashlib.sha256(repr(result).encode()).hexdigest())


if __name__ == "__main__":
    main(int(sys.argv[1]))
