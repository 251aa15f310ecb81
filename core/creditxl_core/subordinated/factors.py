"""The two rate factors, recombined so that a note depends mostly on the first.

A humped volatility is the difference of two factors that largely cancel, and a grid along those would be mostly
empty. So u is the larger factor plus as much of the smaller, v, as leaves a chosen zero's price a function of u alone.
Both are measured from their means under each date's own forward measure.
"""

import numpy as np

from creditxl_core.arrays import Floats
from creditxl_core.subordinated.spread import RiskyModel


class Factors:
    """(u, v) over `steps` steps, fitted to a zero with `life` steps to run. Entry n of each array is for n steps."""

    def __init__(self, model: RiskyModel, steps: int, life: int) -> None:
        rates, step = model.rates, model.step
        durations, covariances = rates.durations(step, steps), rates.covariances(step, steps)
        smaller, larger = np.argsort(durations[life] ** 2 * np.diag(covariances[-1]), kind="stable")
        swap, share = np.eye(2)[[larger, smaller]], durations[life, smaller] / durations[life, larger]
        basis, inverse = np.array(((1, share), (0, 1))) @ swap, swap.T @ np.array(((1, -share), (0, 1)))
        powers = np.power.outer(rates.decay(step), np.arange(steps + 1))
        exposures = (rates.loadings(step) * model.shock_correlations).sum(axis=1)

        self.loadings: Floats = np.einsum("ai,ij->aj", basis, rates.loadings(step))
        self.durations: Floats = np.einsum("ni,ij->nj", durations, inverse)
        self.covariances: Floats = np.einsum("ai,nij,bj->nab", basis, covariances, basis)
        self.decays: Floats = np.einsum("ai,in,ib->nab", basis, powers, inverse)  # upper triangular: v moves u
        self.exposures: Floats = np.einsum("ai,i,in->na", basis, exposures, powers)  # to the spread's shock
        self._log_discounts = model.curve.log_discount(step * np.arange(steps + 1))

    def deviations(self, steps: int) -> Floats:
        return np.sqrt(np.maximum(np.diag(self.covariances[steps]), 0))

    def riskless_zero(self, start: int, steps: int, u: Floats, v: Floats) -> Floats:
        """P(start, start + steps) in the states (u, v)."""
        durations = self.durations[steps]
        convexity = durations @ self.covariances[start] @ durations / 2
        forward = self._log_discounts[start + steps] - self._log_discounts[start]
        zero: Floats = np.exp(forward - convexity - durations[0] * u - durations[1] * v)
        return zero

    def forward_drift(self, start: int, steps: int) -> Floats:
        """What (u, v) gain on average besides decaying, under the measure of the zero that matures after `steps`."""
        drift: Floats = self.decays[steps] @ self.covariances[start] @ self.durations[steps]
        return drift

    def risk_neutral_drift(self, start: int, steps: int) -> Floats:
        """The same under the risk-neutral measure, which is the forward measure of each single step in turn."""
        drifts = [self.decays[steps - 1 - past] @ self.forward_drift(start + past, 1) for past in range(steps)]
        total: Floats = np.sum(drifts, axis=0)
        return total
