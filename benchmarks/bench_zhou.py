"""ZHOU_BOND beside the paper's own simulation (Theorem 3), compiled, and a term structure beside its single cells."""

from collections.abc import Iterator

from creditxl_udfs import call
from harness import Result, best_time

PATHS, DATES = 100_000, 100
TERMS = (0.15, 0.05, 0.0, 0.5, 1.4, 1.0, 0.05)  # all but the value ratio and the maturity
QUARTERS = [quarter / 4 for quarter in range(1, 41)]


def run() -> Iterator[Result]:
    yield Result(
        job="ZHOU_BOND, five years",
        ours=best_time(lambda bump: call("ZHOU_BOND", 2.0 + bump, *TERMS, 5)),
        baseline_name=f"ZHOU_SIMULATION, the paper's scheme in numba, {PATHS:,} paths and {DATES} dates",
        baseline=best_time(lambda bump: call("ZHOU_SIMULATION", 2.0 + bump, *TERMS, 5, False, PATHS, DATES)),
        target="5 ms, and 50× the baseline",
    )
    yield Result(
        job="ZHOU_SPREAD, 40 quarterly maturities in one range",
        ours=best_time(lambda bump: call("ZHOU_SPREAD", 2.0 + bump, *TERMS, [QUARTERS])),
        baseline_name="one formula for each maturity",
        baseline=best_time(lambda bump: [call("ZHOU_SPREAD", 2.0 + bump, *TERMS, time) for time in QUARTERS]),
        target="one solve for each doubling of the maturity",
    )
