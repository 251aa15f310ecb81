"""Risk-neutral paths of rates and the spread (Fan, Haubrich, Ritchken and Thomson 2002, eq. 1 to 4, 10 and 12).

The drift is summed from eq. 4 as printed. No forward measure or transform is used, so that these paths can check the
closed forms and the grid, which rest on both.
"""

import math
from dataclasses import dataclass

import numpy as np

from creditxl_core.arrays import Floats
from creditxl_core.subordinated.spread import RiskyModel
from creditxl_core.subordinated.terms import Schedule


@dataclass(frozen=True)
class Interval:
    """The time from one date to the next, on every path."""

    start: int  # in steps from today
    state: Floats  # rows of x₁, x₂ and s at the start
    zero: Floats  # the riskless zero from the start to the next coupon date
    discount: Floats  # exp(−ΣrΔt)
    loss: Floats  # ΣsΔt


class Simulator:
    """Paths over a schedule, recorded every `stride` steps, which must divide a coupon period."""

    def __init__(self, model: RiskyModel, schedule: Schedule, stride: int) -> None:
        self._model, self._schedule, self._stride = model, schedule, stride
        rates, step = model.rates, model.step
        times = step * np.arange(schedule.steps)
        self._decays = np.exp(-np.outer((rates.kappa1, rates.kappa2), step * np.arange(schedule.steps + 1)))
        slow, fast = self._decays[:, 1:]
        sigma = np.array((rates.b1 * slow, rates.b2 * slow + rates.c2 * fast))
        drifts = step**2 * (sigma * (np.cumsum(sigma, axis=1) - sigma / 2)).sum(axis=0)
        # Entry n is all the drift that a forward rate gathers over its last n steps.
        self._gathered = np.concatenate(((0.0,), np.cumsum(drifts[:-1])))
        self._forwards = model.curve.forward_rate(times, times + step)

    @property
    def log_discount_deviation(self) -> float:
        """The standard deviation of ΣrΔt to maturity, half of whose variance the drift makes good."""
        return math.sqrt(2 * self._model.step * max(float(self._gathered.sum()), 0.0))

    def draw(self, paths: int, random: np.random.Generator) -> list[Interval]:
        state = np.zeros((3, paths))
        state[2] = self._model.spread.s0
        intervals, step, per_period = [], self._model.step, self._schedule.steps_per_period
        for start in range(0, self._schedule.steps, self._stride):
            opening, rates, spreads = state, np.zeros(paths), np.zeros(paths)
            for now in range(start, start + self._stride):
                rates += self._forward_sum(now, 1, state)
                spreads += state[2]
                state = self._advance(state, random)
            zero = np.exp(-step * self._forward_sum(start, per_period - start % per_period, opening))
            intervals.append(Interval(start, opening, zero, np.exp(-step * rates), step * spreads))
        return intervals

    def _forward_sum(self, now: int, steps: int, state: Floats) -> Floats:
        """The sum of the first `steps` forward rates, as they stand after `now` steps."""
        dates = slice(now, now + steps)
        mean = (self._forwards[dates] + self._gathered[dates] - self._gathered[:steps]).sum()
        slow, fast = self._decays[:, :steps].sum(axis=1)
        total: Floats = mean + slow * state[0] + fast * state[1]
        return total

    def _advance(self, state: Floats, random: np.random.Generator) -> Floats:
        rates, spread, root_step = self._model.rates, self._model.spread, math.sqrt(self._model.step)
        (x1, x2, s), (z1, z2) = state, random.standard_normal((2, state.shape[1]))
        with_z1, with_z2 = self._model.shock_correlations
        zeta = with_z1 * z1 + with_z2 * z2
        if (own_variance := 1 - with_z1**2 - with_z2**2) > 1e-12:
            zeta += math.sqrt(own_variance) * random.standard_normal(s.size)
        a1, a2 = self._decays[:, 1]
        return np.array(
            (
                a1 * (x1 + root_step * rates.b1 * z1 + root_step * rates.b2 * z2),
                a2 * (x2 + root_step * rates.c2 * z2),
                spread.alpha0 + spread.alpha1 * s + spread.alpha2 * (zeta - spread.alpha3) ** 2,
            )
        )
