"""The fourth state of a floater that may be put between coupon dates: the rate that was set at the last reset.

On a reset date the note is a smooth and gentle function of the rate factors, so a polynomial through a few states
holds it. Each of those states fixes a coupon, and is the origin of a small grid that lasts until the next reset.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.hermite_e import hermegauss, hermevander

from creditxl_core.arrays import Floats
from creditxl_core.subordinated.cosine import Axis
from creditxl_core.subordinated.factors import Factors

_REACH = 5.0  # standard deviations, beyond which the polynomial is held level


@dataclass(frozen=True)
class Arrival:
    """From the states of a reset date to the nodes of the grids that end on it."""

    weights: Floats  # by the grid that ends, its v and u nodes, and the reset state

    def interpolate(self, values: Floats) -> Floats:
        spread_out: Floats = np.einsum("gvur,rz->gvuz", self.weights, values[:, 0, 0])
        return spread_out

    def gather(self, probabilities: Floats) -> Floats:
        """The transpose of `interpolate`."""
        gathered: Floats = np.einsum("gvur,gvuz->rz", self.weights, probabilities)
        return gathered[:, None, None]


class ResetStates:
    """Gauss-Hermite nodes of (u, v) after `steps` steps, `count` of them along each factor that has moved."""

    def __init__(self, factors: Factors, steps: int, count: int) -> None:
        deviations = factors.deviations(steps)
        self._scales = np.where(deviations > 0, deviations, 1.0)
        self._nodes = [hermegauss(count if deviation > 0 else 1)[0] for deviation in deviations]
        u, v = np.meshgrid(*self._nodes)
        self.states: Floats = np.column_stack((u.ravel(), v.ravel())) * self._scales

    def arrival(self, origins: Floats, u: Axis, v: Axis) -> Arrival:
        along_u, along_v = (self._weights(i, origins[:, i, None] + axis.nodes) for i, axis in enumerate((u, v)))
        weights = np.einsum("gvi,guj->gvuij", along_v, along_u)
        return Arrival(weights.reshape(*weights.shape[:3], -1))

    def _weights(self, factor: int, points: Floats) -> Floats:
        nodes = self._nodes[factor]
        polynomials = hermevander(np.clip(points / self._scales[factor], -_REACH, _REACH), len(nodes) - 1)
        weights: Floats = np.einsum("gnd,dr->gnr", polynomials, np.linalg.inv(hermevander(nodes, len(nodes) - 1)))
        return weights
