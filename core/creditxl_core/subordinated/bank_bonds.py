"""A bank's coupon bonds under the spread process (Fan, Haubrich, Ritchken and Thomson 2002, section 4.2).

Recovery is a fraction of market value, so a coupon bond is a portfolio of risky zeros.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from creditxl_core.arrays import Floats
from creditxl_core.market.bonds import CashFlows
from creditxl_core.subordinated.spread import RiskyModel, SpreadProcess, steps_to


@dataclass(frozen=True)
class Quote:
    """A bond and its price per unit of face, which includes accrued interest if it is `dirty`."""

    flows: CashFlows
    price: float
    dirty: bool = False

    @property
    def left_out(self) -> float:
        """What the quote leaves out of the dirty price."""
        return 0.0 if self.dirty else self.flows.accrued


def dirty_price(model: RiskyModel, flows: CashFlows) -> float:
    return flows.value(model.risky_zeros(flows.times))


class PriceErrors:
    """Each bond's model price over its quote, less 1, as a function of (s₀, α₀, α₁, α₂, α₃).

    The curve, the rates and the shock's correlations are those of `model`, and their part is worked out once.
    """

    def __init__(self, model: RiskyModel, quotes: Sequence[Quote]) -> None:
        times = np.concatenate([quote.flows.times for quote in quotes])
        amounts = np.concatenate([quote.flows.amounts / quote.price for quote in quotes])
        self._step = model.step
        self._riskless = amounts * model.curve.discount(times)
        self._firsts = np.cumsum([0, *(quote.flows.times.size for quote in quotes[:-1])])
        self._targets = np.array([1 + quote.left_out / quote.price for quote in quotes])
        self._before, self._share = (times / model.step).astype(np.intp), times / model.step % 1
        self._drifts = model.shock_centres(steps_to(times, model.step) - 1) - model.spread.alpha3

    def __call__(self, values: Floats) -> Floats:
        errors: Floats = np.add.reduceat(self._present_values(_process(values)), self._firsts) - self._targets
        return errors

    def slopes(self, values: Floats) -> Floats:
        """A column for each parameter. They are exact, because three of the columns are all but parallel."""
        spread = _process(values)
        by_payment = self._at_payments(self._exponent_slopes(spread)) * self._present_values(spread)
        slopes: Floats = -np.add.reduceat(by_payment, self._firsts, axis=1).T
        return slopes

    def _present_values(self, spread: SpreadProcess) -> Floats:
        exponents = spread.credit_exponents(self._step, spread.alpha3 + self._drifts)
        return self._riskless * np.exp(-self._at_payments(exponents))

    def _at_payments(self, by_step: Floats) -> Floats:
        return by_step[..., self._before] * (1 - self._share) + by_step[..., self._before + 1] * self._share

    def _exponent_slopes(self, spread: SpreadProcess) -> Floats:
        """The derivatives of `credit_exponents`, a row for each parameter."""
        steps, centres = len(self._drifts), spread.alpha3 + self._drifts
        durations, powers = spread.durations(self._step, steps), np.arange(1, steps)
        by_alpha1 = self._step * np.concatenate(((0.0, 0.0), np.cumsum(powers * spread.alpha1 ** (powers - 1))))
        weights = spread.alpha2 * durations[:-1]
        shrink = 1 / (1 + 2 * weights)
        by_weight = (centres * shrink) ** 2 + shrink
        increments = (
            durations[:-1],
            (spread.alpha0 + spread.alpha2 * by_weight) * by_alpha1[:-1],
            by_weight * durations[:-1],
            2 * weights * centres * shrink,
        )
        slopes = np.zeros((5, steps + 1))
        slopes[0], slopes[1:, 1:] = durations, np.cumsum(increments, axis=1)
        slopes[2] += spread.s0 * by_alpha1
        return slopes


def _process(values: Floats) -> SpreadProcess:
    return SpreadProcess(*values.tolist())
