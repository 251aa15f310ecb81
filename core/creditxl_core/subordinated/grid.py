"""Backward induction from one coupon date to the one before, on a grid of both rate factors and the spread.

The state on a date is (x₂, x₁, z): the factors less their means under that date's forward measure, and the spread
less its risk-neutral mean. Over a period each decays and gains a shock that does not depend on the state. The shock's
transform, with the credit discount inside it, is known exactly, so one pass covers a period of any number of steps.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from creditxl_core.arrays import Floats
from creditxl_core.subordinated.cosine import Axis, apply_along_axes, trigonometric_moments
from creditxl_core.subordinated.notes import COUPON_PERIOD, Schedule
from creditxl_core.subordinated.spread import RiskyModel

_REACH = 4.5  # standard deviations on the last put date
_SQUARED_SHOCK_REACH = 8.0  # more above the spread, in units of α₂, for the tail of a single χ² shock
_FLOOR_CLEARANCE = 0.08  # of the spread's range: its density piles up at the floor, which must stay clear of the face


def state_bounds(model: RiskyModel, schedule: Schedule) -> Floats:
    """Rows of (low, high) for x₁, x₂ and z that hold the state on every put date."""
    steps, spread = schedule.steps, model.spread
    put_steps = np.arange(0, steps, schedule.steps_per_period)
    last = int(put_steps[-1])

    # Later cash flows weigh the states in which they are discounted least, so the bounds lean that way.
    covariances = model.rates.covariances(model.step, steps)[put_steps]
    leans = -(covariances * model.rates.durations(model.step, steps)[steps - put_steps, None]).sum(axis=2)
    reaches = _REACH * np.sqrt(np.diagonal(covariances, axis1=1, axis2=2))
    lows, highs = (np.minimum(leans, 0) - reaches).min(axis=0), (np.maximum(leans, 0) + reaches).max(axis=0)

    deviations = spread.deviations(steps)[put_steps]
    lean = float((deviations**2 * spread.durations(model.step, steps)[steps - put_steps]).max())
    # Forward measures move the shock's centre, and with it the spread's mean.
    moved = (model.shock_centres(steps) ** 2 - spread.alpha3**2) * spread.alpha2
    drifts = np.cumsum(moved[:last] * spread.alpha1 ** np.arange(last))
    low = max(-spread.mean_excesses(last)[-1], -_REACH * deviations[-1] - lean + drifts.min())
    high = _REACH * deviations[-1] + _SQUARED_SHOCK_REACH * spread.alpha2 + drifts.max()
    return np.column_stack(((*lows, low - _FLOOR_CLEARANCE * (high - low)), (*highs, high)))


@dataclass(frozen=True)
class Period:
    """What one coupon period looks like from each node on its first day. The arrays broadcast to the grid."""

    riskless_zero: Floats
    credit_discount: Floats  # the risky zero over the riskless one
    synthesis: tuple[Floats, ...]


class StateGrid:
    """A model laid over a schedule. The first period starts from today's state alone, the others from every node."""

    def __init__(self, model: RiskyModel, schedule: Schedule, x1: Axis, x2: Axis, z: Axis) -> None:
        self._axes = (x2, x1, z)  # usually the shortest first, which is the cheapest order to multiply in
        self._analysis = [axis.analysis() for axis in self._axes]
        transform = _shock_transform(model, schedule.steps_per_period, x1, x2, z)
        self._shock_discount = float(transform[0, 0, 0].real)
        self._moments = trigonometric_moments(transform / self._shock_discount)
        self.periods = self._lay_out(model, schedule)

    def expectation(self, period: Period, values: Floats) -> Floats:
        """The mean of `values` at the period's end, under the measure of the risky zero that matures then."""
        coefficients = apply_along_axes(self._analysis, values)
        return apply_along_axes(period.synthesis, self._moments * coefficients[None, :, None, :, None, :])

    def _lay_out(self, model: RiskyModel, schedule: Schedule) -> list[Period]:
        stride, spread, step = schedule.steps_per_period, model.spread, model.step
        decay, durations = model.rates.decay(step) ** stride, model.rates.durations(step, stride)[-1]
        covariances = model.rates.covariances(step, schedule.steps)[::stride]
        forwards = np.exp(np.diff(model.curve.log_discount(COUPON_PERIOD * np.arange(schedule.periods + 1))))
        floors = spread.floors(schedule.steps - 1).reshape(-1, stride).sum(axis=1)
        excesses = spread.mean_excesses(schedule.steps)[::stride]
        spread_duration = spread.durations(step, stride)[-1]
        x2_axis, x1_axis, z_axis = self._axes

        periods: list[Period] = []
        for index in range(schedule.periods):
            x2, x1, z = (axis.nodes if index else np.zeros(1) for axis in self._axes)
            shift = (covariances[index] * durations).sum(axis=1)  # from this date's forward measure to the next one's
            exponent = np.add.outer(durations[1] * x2, durations[0] * x1) + (durations * shift).sum() / 2
            credit_exponent = step * floors[index] + spread_duration * (excesses[index] + z)
            synthesis = (
                x2_axis.synthesis(decay[1] * (x2 + shift[1])),
                x1_axis.synthesis(decay[0] * (x1 + shift[0])),
                periods[1].synthesis[2] if index > 1 else z_axis.synthesis(spread.alpha1**stride * z),
            )
            riskless_zero = forwards[index] * np.exp(-exponent)[:, :, None]
            periods.append(Period(riskless_zero, self._shock_discount * np.exp(-credit_exponent), synthesis))
        return periods


def _shock_transform(model: RiskyModel, steps: int, x1: Axis, x2: Axis, z: Axis) -> NDArray[np.complex128]:
    """E[credit discount × exp(iω·shock)] over one period, under the period's riskless forward measure.

    Each step gives a factor E[exp(−g(w − c)² + iβw)] = exp((−gc² + 2igcβ − β²/2)/(1 + 2g))/√(1 + 2g), with g complex,
    and a plain Gaussian factor for the part of the rate shocks that is independent of w.
    """
    spread, step, left = model.spread, model.step, np.arange(steps)
    g = model.shock_weights(steps - 1) - 1j * np.outer(z.frequencies, spread.alpha2 * spread.alpha1**left)
    c, pull = model.shock_centres(steps - 1), g / (1 + 2 * g)
    exposures = (model.rates.loadings(step) * model.shock_correlations).sum(axis=1)
    betas = exposures[:, None] * np.power.outer(model.rates.decay(step), left)
    covariance = model.rates.covariances(step, steps)[-1]

    level = -(pull * c**2 + np.log1p(2 * g) / 2).sum(axis=1) - 1j * z.frequencies * spread.mean_excesses(steps)[-1]
    linear = [2j * (pull * c * beta).sum(axis=1) for beta in betas]
    square = [[(pull * betas[i] * betas[j]).sum(axis=1) - covariance[i, j] / 2 for j in (0, 1)] for i in (0, 1)]
    w1 = np.concatenate((x1.frequencies, -x1.frequencies))[None, :, None]
    w2 = np.concatenate((x2.frequencies, -x2.frequencies))[:, None, None]
    without_x2 = level + w1 * (linear[0] + w1 * square[0][0])
    transform: NDArray[np.complex128] = np.exp(
        without_x2 + w2 * (linear[1] + w2 * square[1][1] + 2 * w1 * square[0][1])
    )
    return transform
