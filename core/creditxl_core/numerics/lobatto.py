"""Adaptive Gauss-Lobatto quadrature that asks for all of a round's points in one call.

Lobatto's rule samples the ends of each panel, so a monotone integrand cannot hide a collapse between two points.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from creditxl_core.arrays import Floats, as_floats
from creditxl_core.errors import ConvergenceError

_DEGREE = 10  # eleven points, exact to degree 19
_TOLERANCE = 1e-7  # on Legendre coefficients 9 and 10; the rule's own error starts at 20, and is far smaller
_UNDERFLOW = 1e-300
_PIECES = 4
_MAX_ROUNDS = 40
_MAX_PANELS = 10_000


def integrate(integrand: Callable[[Floats], Floats], edges: Floats) -> float:
    """The integral of a function of one sign that is smooth between `edges`, to a relative accuracy.

    `integrand` is given one row of increasing points for each panel, ends included.
    """
    nodes, functionals = _rule()
    starts, widths = edges[:-1], edges[1:] - edges[:-1]
    settled = 0.0
    for _ in range(_MAX_ROUNDS):
        values = integrand(starts[:, None] + widths[:, None] * nodes)
        areas, odd, even = np.einsum("pn,fn->fp", values, functionals) * widths  # not BLAS, whose bits vary
        total = settled + areas.sum()
        smooth = np.hypot(odd, even) <= _TOLERANCE * abs(total) + _UNDERFLOW
        if smooth.all():
            return float(total)
        settled += areas[smooth].sum()
        widths = widths[~smooth] / _PIECES
        starts = (starts[~smooth, None] + widths[:, None] * np.arange(_PIECES)).ravel()
        widths = widths.repeat(_PIECES)
        if widths.size > _MAX_PANELS:
            break
    raise ConvergenceError("the integral over time did not converge")


@cache
def _rule() -> tuple[Floats, Floats]:
    """Nodes on [0, 1], and the rows that turn values there into the mean and the last two Legendre coefficients."""
    legendre = np.polynomial.legendre
    nodes = np.concatenate(([-1.0], legendre.Legendre.basis(_DEGREE).deriv().roots(), [1.0]))
    basis = legendre.legvander(nodes, _DEGREE).T[[0, -2, -1]]
    weighted = basis / basis[-1] ** 2  # the polynomials are orthogonal under the rule's weights, which go as 1/P²
    return 0.5 * (nodes + 1.0), as_floats(weighted / (weighted * basis).sum(axis=1, keepdims=True))
