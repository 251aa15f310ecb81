"""What a benchmark is, and how it is timed. Each `bench_*.py` here yields `Result`s from a function `run`."""

import itertools
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Result:
    """Our time for one job, beside a peer's or a baseline's from the same run. Times are in seconds."""

    job: str
    ours: float
    baseline_name: str
    baseline: float | None  # None where the peer is not installed
    target: str


def best_time(job: Callable[[float], object], budget: float = 0.5) -> float:
    """The fastest warm run of `job`, in seconds.

    Each run is handed a new tiny number to add to one input, so that no memoised answer is timed.
    """
    job(0.0)
    times: list[float] = []
    for run in itertools.count(1):
        start = time.perf_counter()
        job(run * 1e-12)
        times.append(time.perf_counter() - start)
        if run >= 3 and (run >= 2000 or sum(times) > budget):
            break
    return min(times)
