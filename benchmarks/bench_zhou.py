"""ZHOU_BOND beside the paper's own simulation (Theorem 3), compiled, and a term structure beside one of its cells."""

from collections.abc import Iterator

from creditxl_udfs import call
from harness import Result, best_time

PATHS, DATES = 100_000, 100
TERMS = (0.15, 0.05, 0.0, 0.5, 1.4, 1.0, 0.05)  # all but the value ratio and the maturity
QUARTERS = [quarter / 4 for quarter in range(1, 41)]


def narrow_jumps(jump_vol: float) -> Result:
    firm = (*TERMS[:3], jump_vol, *TERMS[4:], 5)
    return Result(
        job=f"ZHOU_BOND, five years, jump_vol {jump_vol}",
        ours=best_time(lambda bump: call("ZHOU_BOND", 2.0 + bump, *firm)),
        baseline_name="ZHOU_SIMULATION, as above",
        baseline=best_time(lambda bump: call("ZHOU_SIMULATION", 2.0 + bump, *firm, False, PATHS, DATES)),
    )


def run() -> Iterator[Result]:
    yield Result(
        job="ZHOU_BOND, five years",
        ours=best_time(lambda bump: call("ZHOU_BOND", 2.0 + bump, *TERMS, 5)),
        baseline_name=f"ZHOU_SIMULATION, the paper's scheme in numba, {PATHS:,} paths and {DATES} dates",
        baseline=best_time(lambda bump: call("ZHOU_SIMULATION", 2.0 + bump, *TERMS, 5, False, PATHS, DATES)),
        target="about 5 ms, 50× faster",
    )
    yield Result(
        job="ZHOU_SPREAD, 40 quarterly maturities in one range",
        ours=best_time(lambda bump: call("ZHOU_SPREAD", 2.0 + bump, *TERMS, [QUARTERS])),
        baseline_name="the ten-year cell alone",
        baseline=best_time(lambda bump: call("ZHOU_SPREAD", 2.0 + bump, *TERMS, 10)),
        target="within 2×",
    )
    yield from map(narrow_jumps, (0.01, 0.001))
