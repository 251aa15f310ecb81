"""Madan and Unal's two stages on a pasted panel, beside a general optimiser that tries each date for one switch."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import optimize

from creditxl_core.arrays import Floats
from creditxl_core.hazard.panel_simulation import simulate
from creditxl_core.hazard.recovery import relative_spread
from creditxl_udfs import call
from harness import Result, best_time


def both_stages(rows: Any, bump: float) -> object:
    panel = [*rows[:-1], [*rows[-1][:-1], rows[-1][-1] + bump]]
    return call("MU_ARRIVAL_FIT", panel, call("MU_RECOVERY_FIT", panel))


def one_switch_by_brute_force() -> float:
    panel = simulate()

    def least(dates: slice) -> float:
        observed, share = panel.relative_spreads[dates], panel.senior_share[dates]

        def cost(x: Floats) -> float:
            errors = observed - relative_spread(x[0], x[1], share)[:, None]
            return float(0.5 * len(share) * np.log(np.mean(errors**2, axis=0)).sum())

        return float(optimize.minimize(cost, [0.3, 20.0], bounds=[(0.001, 0.999), (0.5, 500)]).fun)

    return min(least(slice(date)) + least(slice(date, None)) for date in range(6, len(panel) - 5))


def run() -> Iterator[Result]:
    rows = call("MU_SAMPLE_PANEL")
    yield Result(
        job="MU_RECOVERY_FIT with three switch tests, then MU_ARRIVAL_FIT, on 174 rows",
        ours=best_time(lambda bump: both_stages(rows, bump)),
        baseline_name="scipy's L-BFGS-B at each date: one switch, no test, no second stage",
        baseline=best_time(lambda _: one_switch_by_brute_force()),
        target="under 1 s",
    )
