"""The fourth state of a floater that may be put between coupon dates: the rate that was set at the last reset.

On a reset date the note is a smooth and gentle function of the rate factors, so a polynomial through a few states
holds it. Each of those states fixes a coupon, and is the origin of a small grid that lasts until the next reset.
"""

import numpy as np
from numpy.polynomial.hermite_e import hermegauss, hermevander

from creditxl_core.arrays import Floats
from creditxl_core.subordinated.cosine import Axis
from creditxl_core.subordinated.factors import Factors

_REACH = 5.0  # standard deviations, beyond which the polynomial is held level


class ResetStates:
    """Gauss-Hermite nodes of (u, v) after `steps` steps, `count` of them along each factor that has moved."""

    def __init__(self, factors: Factors, steps: int, count: int) -> None:
        deviations = factors.deviations(steps)
        self._scales = np.where(deviations > 0, deviations, 1.0)
        self._nodes = [hermegauss(count if deviation > 0 else 1)[0] for deviation in deviations]
        u, v = np.meshgrid(*self._nodes)
        self.states: Floats = np.column_stack((u.ravel(), v.ravel())) * self._scales

    def shares(self, points: Floats) -> Floats:
        """What each state contributes to the polynomial at `points`, whose last axis is (u, v)."""
        along_u, along_v = (self._lagrange(factor, points[..., factor]) for factor in (0, 1))
        return (along_v[..., :, None] * along_u[..., None, :]).reshape(*points.shape[:-1], len(self.states))

    def arrival(self, origins: Floats, u: Axis, v: Axis) -> Floats:
        """The states' shares at the nodes of the grids that end on their date: by grid, v, u and state."""
        return self.shares(origins[:, None, None] + np.stack(np.meshgrid(u.nodes, v.nodes), axis=-1))

    def _lagrange(self, factor: int, points: Floats) -> Floats:
        nodes = self._nodes[factor]
        polynomials = hermevander(np.clip(points / self._scales[factor], -_REACH, _REACH), len(nodes) - 1)
        shares: Floats = np.einsum("...d,dr->...r", polynomials, np.linalg.inv(hermevander(nodes, len(nodes) - 1)))
        return shares


def on_arrival(shares: Floats, values: Floats) -> Floats:
    """`values` in the states of a reset date, at the nodes of the grids that end on it."""
    at_nodes: Floats = np.einsum("gvur,rz->gvuz", shares, values[:, 0, 0])
    return at_nodes
