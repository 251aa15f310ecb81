"""Survival curves."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from creditxl_core.arrays import Floats, as_floats
from creditxl_core.errors import DomainError


@dataclass(frozen=True)
class SurvivalCurve:
    """Hazard rates that are flat up to each of the increasing times, in years.

    Survival probabilities are therefore log-linear between the times. The last hazard carries on beyond the last time.
    """

    times: tuple[float, ...]
    hazards: tuple[float, ...]

    def __post_init__(self) -> None:
        _spans(self.times, self.hazards)
        if not all(0 <= hazard < np.inf for hazard in self.hazards):
            raise DomainError("a survival curve must never rise, and must stay above 0")

    @classmethod
    def flat(cls, hazard: float) -> Self:
        return cls((1.0,), (float(hazard),))

    @classmethod
    def from_hazards(cls, times: ArrayLike, hazards: ArrayLike) -> Self:
        return cls(tuple(as_floats(times).tolist()), tuple(as_floats(hazards).tolist()))

    @classmethod
    def from_log_survival(cls, times: ArrayLike, logs: ArrayLike) -> Self:
        return cls.from_hazards(times, np.diff(-as_floats(logs), prepend=0.0) / _spans(times, logs) + 0.0)

    def survival(self, time: ArrayLike) -> Floats:
        return np.exp(self.log_survival(time))

    def default_probability(self, time: ArrayLike) -> Floats:
        return -np.expm1(self.log_survival(time))

    def log_survival(self, time: ArrayLike) -> Floats:
        time = as_floats(time)
        knots = np.array((0.0, *self.times))
        logs = np.concatenate(([0.0], -np.cumsum(np.diff(knots) * self.hazards)))
        return np.interp(time, knots, logs) - self.hazards[-1] * np.maximum(time - knots[-1], 0.0)

    def hazard(self, time: ArrayLike) -> Floats:
        """The hazard rate just before `time`."""
        return as_floats(np.take(self.hazards, np.searchsorted(self.times[:-1], as_floats(time))))

    def forward_from(self, start: float) -> Self:
        """The curve given survival to `start`, with time counted from then."""
        ends = as_floats([time for time in self.times if time > start] or [start + 1])
        return self.from_hazards(ends - start, self.hazard(ends))


def _spans(times: ArrayLike, values: ArrayLike) -> Floats:
    spans = np.diff(as_floats(times), prepend=0.0)
    if not spans.size or spans.shape != np.shape(values):
        raise DomainError("a survival curve needs at least one time, and one value for each")
    if not np.all(spans > 0):
        raise DomainError("a survival curve's times must be above 0 and increasing")
    return spans
