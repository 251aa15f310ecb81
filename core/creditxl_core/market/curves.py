"""Riskless discount curves."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from creditxl_core.arrays import Floats, as_floats
from creditxl_core.errors import DomainError


@dataclass(frozen=True)
class DiscountCurve:
    """Continuously compounded zero rates at increasing times, in years.

    Discount factors are log-linear between the times, so forward rates are piecewise flat. The last forward rate
    carries on beyond the last time.
    """

    times: tuple[float, ...]
    zero_rates: tuple[float, ...]

    def __post_init__(self) -> None:
        if not self.times or len(self.times) != len(self.zero_rates):
            raise DomainError("a curve needs at least one time, and one zero rate for each")
        if np.any(np.diff((0.0, *self.times)) <= 0):
            raise DomainError("a curve's times must be above 0 and increasing")

    @classmethod
    def flat(cls, rate: float) -> Self:
        return cls((1.0,), (float(rate),))

    @classmethod
    def from_zero_rates(cls, times: ArrayLike, zero_rates: ArrayLike) -> Self:
        return cls(tuple(as_floats(times).tolist()), tuple(as_floats(zero_rates).tolist()))

    def discount(self, time: ArrayLike) -> Floats:
        return np.exp(self.log_discount(time))

    def log_discount(self, time: ArrayLike) -> Floats:
        time = as_floats(time)
        knots, logs = self._knots()
        last_forward = (logs[-2] - logs[-1]) / (knots[-1] - knots[-2])
        return np.interp(time, knots, logs) - last_forward * np.maximum(time - knots[-1], 0.0)

    def zero_rate(self, time: ArrayLike) -> Floats:
        time = np.maximum(as_floats(time), self.times[0])  # flat up to the first time, which avoids 0/0
        return -self.log_discount(time) / time

    def forward_rate(self, start: ArrayLike, end: ArrayLike) -> Floats:
        return (self.log_discount(start) - self.log_discount(end)) / (as_floats(end) - as_floats(start))

    def forward_from(self, start: float) -> Self:
        """The curve of forward discount factors, with time counted from `start`."""
        if start == 0:
            return self
        ends = as_floats([time for time in self.times if time > start] or [start + 1])
        return self.from_zero_rates(ends - start, self.forward_rate(start, ends))

    def _knots(self) -> tuple[Floats, Floats]:
        knots = np.array((0.0, *self.times))
        return knots, -knots * (0.0, *self.zero_rates)
