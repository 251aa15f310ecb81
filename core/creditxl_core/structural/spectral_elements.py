"""Functions of x = ln X as continuous piecewise polynomials, known by their values at Gauss-Lobatto nodes.

Each operator is returned transposed, so that it moves probability masses forward in time: entry (j, i) is the rate of
flow from node i to node j. Nothing leaves the two end nodes. Node 0 is the barrier, and what flows into it is weighted
by the payoff. The last node lies too far off to matter.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
import scipy
from numpy.polynomial import legendre

from creditxl_core.arrays import Floats, as_floats
from creditxl_core.structural.jump_diffusion import JumpDiffusion, Payoff

_JUMP_DEVIATIONS = 7.0  # leaves out 3e-12 of a jump's law
_LEAST_JUMP_VOL = 1e-9  # stands in for 0, so that jumps of one size need no case of their own
_QUADRATURE = legendre.leggauss(36)  # enough for a polynomial times the normal density over 14 deviations


class _Reference(NamedTuple):
    """The element from −1 to 1."""

    nodes: Floats
    weights: Floats
    slope: Floats  # row i differentiates at node i
    from_legendre: Floats  # column j is the Legendre series of the polynomial that is 1 at node j, 0 at the rest


@functools.cache
def _reference(degree: int) -> _Reference:
    nodes = np.concatenate(([-1.0], scipy.special.roots_jacobi(degree - 1, 1.0, 1.0)[0], [1.0]))
    series = legendre.legvander(nodes, degree)
    highest = series[:, -1]
    weights = as_floats(2.0 / (degree * (degree + 1) * highest**2))
    slope = highest[:, None] / highest / (nodes[:, None] - nodes + np.eye(degree + 1))
    slope -= np.diag(slope.sum(axis=1))
    norms = np.sum(weights[:, None] * series**2, axis=0)
    return _Reference(nodes, weights, slope, series.T * weights / norms[:, None])


class Elements:
    """Polynomials of one `degree` between consecutive `edges`, the first of which is the barrier at 0."""

    def __init__(self, edges: Floats, degree: int) -> None:
        self._edges, self._degree, self._reference = edges, degree, _reference(degree)
        self._half_widths = 0.5 * np.diff(edges)
        inner = edges[:-1, None] + self._half_widths[:, None] * (1.0 + self._reference.nodes[:-1])
        self.nodes: Floats = np.append(inner, edges[-1])

    def point_mass(self, x: float, at_barrier: float) -> Floats:
        """The masses at the nodes that stand for a unit mass at x."""
        element = int(np.searchsorted(self._edges, x, side="right")) - 1
        masses = np.zeros(self.nodes.size)
        masses[self._span(element)] = self._shares(element, np.array([[x]]), np.ones((1, 1)))[0]
        masses[0] *= at_barrier
        return masses

    def derivatives(self, at_barrier: float) -> tuple[Floats, Floats]:
        """∂ₓ and ∂ₓ² by Galerkin's method, as bands: entry (j, i) is stored at [j, degree + i − j]."""
        degree, (_, weights, slope, _) = self._degree, self._reference
        local = np.arange(degree + 1)
        stiffness = np.einsum("k,ki,kj->ij", weights, slope, slope)
        bands, mass = np.zeros((2, self.nodes.size, 2 * degree + 1)), np.zeros(self.nodes.size)
        for element, half_width in enumerate(self._half_widths):
            place = element * degree + local[:, None], degree + local - local[:, None]
            bands[0][place] += slope.T * weights
            bands[1][place] -= stiffness / half_width
            mass[self._span(element)] += half_width * weights
        mass[[0, -1]] = np.inf
        sources = np.arange(self.nodes.size)[:, None] + np.arange(-degree, degree + 1)
        bands /= mass[np.clip(sources, 0, self.nodes.size - 1)]
        bands[:, 0] *= at_barrier
        return bands[0], bands[1]

    def jumps(self, process: JumpDiffusion, payoff: Payoff) -> Floats:
        """The flows that jumps cause, as a full matrix."""
        centres, deviation = self.nodes + process.jump_mean, max(process.jump_vol, _LEAST_JUMP_VOL)
        scores = np.clip((self._edges[:, None] - centres) / deviation, -_JUMP_DEVIATIONS, _JUMP_DEVIATIONS)
        flows = np.zeros((self.nodes.size, self.nodes.size))
        for element in range(self._half_widths.size):
            sources = np.flatnonzero(scores[element + 1] > scores[element])
            low, high = scores[element, sources, None], scores[element + 1, sources, None]
            z = low + 0.5 * (high - low) * (1.0 + _QUADRATURE[0])
            chances = 0.5 * (high - low) * _QUADRATURE[1] * np.exp(-0.5 * z**2) / math.sqrt(2.0 * math.pi)
            landings = centres[sources, None] + deviation * z
            flows[self._span(element), sources] += self._shares(element, landings, chances).T
        flows[0] *= payoff.at_barrier
        for weight, power, ceiling in payoff.terms:  # a jump through the barrier earns a lognormal partial moment
            tail = scipy.special.log_ndtr((math.log(ceiling) - centres) / deviation - power * deviation)
            flows[0] += weight * np.exp(power * centres + 0.5 * (power * deviation) ** 2 + tail)
        flows -= np.eye(self.nodes.size)
        flows[:, [0, -1]] = 0.0
        return process.jump_rate * flows

    def _span(self, element: int) -> slice:
        return slice(element * self._degree, (element + 1) * self._degree + 1)

    def _shares(self, element: int, points: Floats, masses: Floats) -> Floats:
        """Each row's `masses` at its `points`, shared out among the element's nodes."""
        local = (points - self._edges[element]) / self._half_widths[element] - 1.0
        # einsum, unlike BLAS, adds in one order on any number of threads.
        series = np.einsum("rp,rpk->rk", masses, legendre.legvander(local, self._degree))
        shares: Floats = np.einsum("rk,kj->rj", series, self._reference.from_legendre)
        return shares
