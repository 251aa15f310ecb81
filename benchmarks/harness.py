"""What a benchmark is, and how it is timed. Each `bench_*.py` here yields `Result`s from a function `run`."""

import itertools
import os
import re
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass

from creditxl_udfs import CellError

Job = Callable[[float], object]

SECONDS = {"s": 1.0, "ms": 1e-3, "µs": 1e-6}
_LONG = 4.0  # seconds; a job that has used these needs no three runs to show its time
clock = time.perf_counter  # run.py --cpu replaces it


@dataclass(frozen=True)
class Result:
    """Our time for one job, beside a peer's or a baseline's from the same run. Times are in seconds.

    `target` is empty, or clauses joined by commas: "about 30 µs", "under 3 s", "under 1 GB", "50× faster",
    "no slower" or "within 1.5×". The verdict is read from these words, so the two cannot disagree.
    """

    job: str
    ours: float
    baseline_name: str
    baseline: float | None  # None where the peer is not installed
    target: str = ""
    megabytes: float | None = None
    baseline_megabytes: float | None = None

    @property
    def verdict(self) -> str:
        checks = [self._meets(clause) for clause in self.target.split(", ") if clause]
        return "" if not checks else "MISSED" if False in checks else "not measured" if None in checks else "met"

    def _meets(self, clause: str) -> bool | None:
        if limit := re.fullmatch(r"(?:about|under) ([\d.]+) (s|ms|µs)", clause):
            return self.ours <= float(limit[1]) * SECONDS[limit[2]]
        if limit := re.fullmatch(r"under ([\d.]+) GB", clause):
            return None if self.megabytes is None else self.megabytes <= 1000 * float(limit[1])
        ratio = re.fullmatch(r"no slower|([\d.]+)× faster|within ([\d.]+)×", clause)
        if not ratio:
            raise ValueError(f'{self.job}: cannot read the target "{clause}"')
        if self.baseline is None:
            return None
        allowed = float(ratio[2] or 1) / float(ratio[1] or 1)
        in_memory = not (self.megabytes and self.baseline_megabytes) or (
            self.megabytes <= allowed * self.baseline_megabytes
        )
        return self.ours <= allowed * self.baseline and in_memory


def best_time(job: Job, budget: float = 0.5) -> float:
    """The fastest warm run of `job`, in seconds.

    Each run is handed a new tiny number to add to one input, so that no memoised answer is timed.
    """
    _require_no_error(job(0.0))
    times: list[float] = []
    for run in itertools.count(1):
        nudge = _new_nudge()
        start = clock()
        job(nudge)
        times.append(clock() - start)
        if run >= 2000 or sum(times) > (budget if run >= 3 else _LONG):
            break
    return min(times)


def child_clock() -> float:
    """`clock` for a job that is a process of its own, which must have ended. Processor time adds up its cores."""
    return sum(os.times()[2:4]) if clock is time.process_time else clock()


def peak_megabytes(job: Job) -> float:
    """The most that Python, numpy and the kernels hold at once for one run of `job`."""
    tracemalloc.start()
    try:
        job(_new_nudge())
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


_runs = itertools.count(1)


def _new_nudge() -> float:
    return next(_runs) * 1e-12  # never repeated, since two benchmarks may make the same call


def _require_no_error(result: object) -> None:
    if isinstance(result, CellError):
        raise RuntimeError(f"the job gives {result.code}, which is quick but no answer: {result.reason}")
    for part in result if isinstance(result, list) else ():
        _require_no_error(part)
