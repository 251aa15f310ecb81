"""Random curves of forward rates or hazards, held apart from the core's own curve classes."""

from dataclasses import dataclass

import numpy as np

from harness import Between

_RATES = [Between(-0.02, 0.1), Between(-0.02, 0.1), Between(-0.1999, 0.999), Between(-0.1999, 0)]
_HAZARDS = [Between(1e-3, 0.3, log=True), Between(1e-3, 0.3, log=True), Between(1e-10, 10, log=True)]


@dataclass(frozen=True)
class Steps:
    """A rate that is flat up to each time, and stays at the last level."""

    times: list[float]
    levels: list[float]

    @classmethod
    def _draw(cls, random, ranges):
        """Up to six steps, between a day and 60 years, with levels from one of the ranges."""
        times = np.sort(
            [*np.exp(random.uniform(np.log(1 / 365), np.log(60), random.integers(6))), random.uniform(2, 9)]
        )
        levels = ranges[random.integers(len(ranges))]
        return cls(times.tolist(), [levels.at(random.random()) for _ in times])

    @classmethod
    def rates(cls, random):
        return cls._draw(random, _RATES)

    @classmethod
    def hazards(cls, random):
        """Those of a table of survival probabilities, rounded as cells hold them."""
        drawn = cls._draw(random, _HAZARDS)
        logs = np.log(np.exp(-drawn.integral(drawn.times)))
        return cls(drawn.times, (np.diff(-logs, prepend=0) / np.diff([0, *drawn.times])).tolist())

    def integral(self, time):
        starts, spans = np.array([0, *self.times[:-1]]), np.diff([0, *self.times[:-1], np.inf])
        return np.clip(np.subtract.outer(time, starts), 0, spans) @ self.levels

    def at(self, time):
        return np.take(self.levels, np.searchsorted(self.times[:-1], time))

    def zero_table(self):
        return [["time", "zero rate"], *([time, float(self.integral(time)) / time] for time in self.times)]

    def survival_table(self):
        return [["time", "survival"], *([time, float(np.exp(-self.integral(time)))] for time in self.times)]
