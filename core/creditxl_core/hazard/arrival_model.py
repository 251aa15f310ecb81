"""The yields that Madan and Unal's second stage fits (IV.B.1): a c and a γ for each period of a panel, and one σ²."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from creditxl_core.arrays import Floats, as_floats
from creditxl_core.errors import DomainError, TooLittleDataError
from creditxl_core.hazard.debt_panel import Panel
from creditxl_core.hazard.recovery_regime import Recovery
from creditxl_core.numerics.least_squares import Parameter

SHORTEST_PERIOD = 12  # dates; the paper too joins its regime of eight months to the one before
_LEEWAY = 6  # dates by which the first stage may have missed a switch
_CLEARLY_BETTER = 0.5  # of the squared error


@dataclass(frozen=True)
class Value:
    """An estimate. Its error is None if it was held or rests on a bound, and infinite if the data cannot tell."""

    value: float
    error: float | None
    identified: bool


@dataclass(frozen=True)
class Period:
    start: int
    stop: int
    c: Value
    gamma: Value


class ArrivalModel:
    """II.A.14. The search moves each period's ln(c/D²) and D, its typical distance, which are far less entwined."""

    def __init__(self, panel: Panel, recoveries: Sequence[Recovery], switches: Sequence[int] | None) -> None:
        if panel.equity is None:
            raise TooLittleDataError("panel has no equity column, which the arrival of default depends on")
        self.log_equity, self._panel = np.log(panel.equity), panel
        if len(panel) < SHORTEST_PERIOD:
            raise TooLittleDataError(f"panel has {len(panel)} usable dates, and needs {SHORTEST_PERIOD}")
        if switches is None:
            switches = _switches(self.log_equity, np.log(panel.junior_spreads), recoveries)
        edges = [0, *switches, len(panel)]
        if (shortest := min(np.diff(edges))) < SHORTEST_PERIOD:
            raise TooLittleDataError(
                f"the switches leave a period of {shortest} dates, and each needs {SHORTEST_PERIOD}"
            )
        self.spans = list(pairwise(edges))
        self.period = np.repeat(np.arange(len(self.spans)), np.diff(edges))
        self._centres = as_floats([self.log_equity[start:stop].mean() for start, stop in self.spans])
        self._half_term = 0.5 * float(panel.maturities.mean())
        self.centred = self.log_equity - self._centres[self.period]
        lengths = np.diff(edges)[self.period]
        self.small_sample_factors: Floats = np.sqrt(lengths / (lengths - 3.0))  # for c, γ and the date lost to a lag

    def parameters(self, observed: Floats) -> list[Parameter]:
        parameters = []
        for number, (start, stop) in enumerate(self.spans, 1):
            level, reach = observed[start:stop].mean(), float(np.abs(self.centred[start:stop]).max())
            if level <= 0.0:
                raise DomainError(f"the spreads of period {number} are not positive on average")
            parameters += [
                Parameter(f"level_{number}", math.log(level), scale=0.1),
                Parameter(f"distance_{number}", 2.0 * reach + 0.1, 1e-3, 20.0, scale=0.1),
            ]
        realised = float(np.sum(np.diff(self.log_equity) ** 2) / self._panel.years[-1])
        free = self._panel.maturities.shape[1] > 1
        return [*parameters, Parameter("variance", 0.01 if free else realised, 0.0, 25.0, scale=0.1, free=free)]

    def distances(self, values: Floats) -> Floats:
        today = self.centred + values[1:-1:2][self.period]
        return as_floats(today[:, None] - values[-1] * (0.5 * self._panel.maturities - self._half_term))

    def _c(self, values: Floats) -> Floats:
        return np.exp(values[:-1:2]) * values[1:-1:2] ** 2

    def yields(self, values: Floats) -> Floats:
        return self._c(values)[self.period, None] / self.distances(values) ** 2

    def log_slopes(self, values: Floats) -> list[Floats]:
        """The derivatives of ln y by each period's ln c and γ, and then by σ²."""
        distances = self.distances(values)
        within = [(self.period == number)[:, None] for number in range(len(self.spans))]
        slopes = [dates * slope for dates in within for slope in (np.ones_like(distances), -2.0 / distances)]
        return [*slopes, self._panel.maturities / distances]

    def report(self, values: Floats, inside: Sequence[bool], errors: Floats) -> tuple[list[Period], Value]:
        """A parameter is identified if its error is below half its size; for γ, half the distance to default."""
        every = np.full(values.size, np.inf)
        every[inside] = errors
        periods = []
        for number, (start, stop) in enumerate(self.spans):
            c, distance = self._c(values)[number], values[2 * number + 1]
            gamma = distance - self._centres[number] + values[-1] * self._half_term
            c_error, gamma_error = every[2 * number : 2 * number + 2]
            free = inside[2 * number + 1]
            c_value = Value(c, c * c_error if free else None, free and c_error < 0.5)
            gamma_value = Value(gamma, gamma_error if free else None, gamma_error < 0.5 * distance)
            periods.append(Period(start, stop, c_value, gamma_value))
        return periods, Value(values[-1], every[-1] if inside[-1] else None, every[-1] < 0.5 * values[-1])


def _switches(log_equity: Floats, log_spreads: Floats, recoveries: Sequence[Recovery]) -> list[int]:
    """The switches of recovery, each moved to where the spreads clearly shift, without those that leave a short period.

    Relative spreads date a switch only roughly, and one date in the wrong period can have a hundred times its yield.
    """
    count = log_equity.size

    def misfit(switches: list[int]) -> float:
        total = 0.0
        for start, stop in pairwise([0, *switches, count]):
            powers, spreads = np.vander(log_equity[start:stop] - log_equity.mean(), 3), log_spreads[start:stop]
            total += float(np.sum((spreads - powers @ np.linalg.lstsq(powers, spreads, rcond=None)[0]) ** 2))
        return total

    switches = [recovery.start for recovery in recoveries[1:]]
    for index, date in reversed(list(enumerate(switches))):
        before, after = [0, *switches][index], [*switches, count][index + 1]
        nearby = range(max(date - _LEEWAY, before + 1), min(date + _LEEWAY + 1, after))
        best = min(([*switches[:index], other, *switches[index + 1 :]] for other in nearby), key=misfit)
        if misfit(best) < _CLEARLY_BETTER * misfit(switches):
            switches = best
    return [start for start, stop in pairwise([*switches, count]) if min(start, stop - start) >= SHORTEST_PERIOD]
