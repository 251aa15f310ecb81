"""Expectations from one date back to the one before, on a grid of both rate factors and the spread.

The state is (v, u, z): the rate factors, and the spread less its risk-neutral mean. Between dates each decays and
gains a shock that does not depend on the state. The shock's transform, with the credit discount inside it, is known
exactly, so one pass covers any number of steps. Arrays have a leading axis, for several grids side by side.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from creditxl_core.arrays import Floats
from creditxl_core.subordinated.cosine import Axis, apply_along_axes, trigonometric_moments, turned
from creditxl_core.subordinated.factors import Factors
from creditxl_core.subordinated.spread import RiskyModel

# On early dates the grid reaches far below the spread's floor. No path goes there, but values would grow until their
# rounding swamped the rest, so the log of that growth is held to this.
_LARGEST_GAIN = 10.0


@dataclass(frozen=True)
class Measure:
    """Discounting at r + `hazard_multiple`·s or, for a probability of survival, at `hazard_multiple`·s alone."""

    hazard_multiple: float = 1.0
    probability: bool = False


@dataclass(frozen=True)
class Transition:
    """The move from each node on one date to the grid on the next."""

    riskless_zero: Floats
    credit_discount: Floats
    analysis: tuple[Floats, ...]
    moments: Floats
    synthesis: tuple[Floats, ...]
    turn: tuple[Floats, Floats]  # the cosine and sine of u's drift, by u's frequency and v's node

    @property
    def discount(self) -> Floats:
        return self.riskless_zero * self.credit_discount

    def mean(self, values: Floats) -> Floats:
        """The mean of the next date's `values`, under the measure of the zero that is worth `discount`."""
        return np.array([self._mean(grid) for grid in values])

    def carry(self, weights: Floats) -> Floats:
        """The transpose of `mean`: where probabilities on the earlier date's nodes have moved by the next."""
        return np.array([self._carry(grid) for grid in weights])

    def _mean(self, values: Floats) -> Floats:
        terms = self.moments * apply_along_axes(self.analysis, values)[None, :, None, :, None, :]
        terms = apply_along_axes(self.synthesis[:1], terms.reshape([2 * size for size in values.shape]))
        return apply_along_axes(self.synthesis[1:], turned(terms, *self.turn))

    def _carry(self, weights: Floats) -> Floats:
        along_v, along_u, along_z = (matrix.T for matrix in self.synthesis)
        terms = np.moveaxis(apply_along_axes((along_u, along_z), np.moveaxis(weights, 0, -1)), 0, -1)
        terms = turned(terms, self.turn[0], -self.turn[1])
        terms = np.moveaxis(apply_along_axes((along_v,), np.moveaxis(terms, -1, 0)), -1, 0)
        coefficients = (self.moments * terms.reshape(self.moments.shape)).sum(axis=(0, 2, 4))
        return apply_along_axes([matrix.T for matrix in self.analysis], coefficients)


class StateGrid:
    """A model laid over axes for (u, v, z), with dates `stride` steps apart."""

    def __init__(self, model: RiskyModel, factors: Factors, stride: int, axes: list[Axis], measure: Measure) -> None:
        self._model, self._factors, self._stride, self._measure = model, factors, stride, measure
        self._u, self._v, self._z = u, v, z = axes
        self._analysis = (v.analysis(), u.analysis(), z.analysis())  # the shortest first is the cheapest order
        self._u_synthesis = u.synthesis(factors.decays[stride, 0, 0] * u.nodes)
        self._z_synthesis = z.synthesis(model.spread.alpha1**stride * z.nodes)
        to_maturity = model.spread.durations(model.step, len(factors.durations) - 1)[-1]
        self._lowest_excess = -_LARGEST_GAIN / (measure.hazard_multiple * to_maturity)
        transform = self._shock_transform()
        self._shock_discount = float(transform[0, 0, 0].real)
        self._moments = trigonometric_moments(transform / self._shock_discount)

    def transition(self, start: int, origins: Floats | None = None, at_origin: bool = False) -> Transition:
        """The move that begins after `start` steps: from every node, or from today's state alone.

        With `origins`, there is a grid about each of those rows of (u, v). An origin follows the factors' forward
        drift, which leaves its grid none. If the factors are `at_origin`, only the spread has more than one node.
        """
        factors, stride, spread, step = self._factors, self._stride, self._model.spread, self._model.step
        origin, decay = np.zeros(1), factors.decays[stride]
        at_origin = at_origin or start == 0
        u, v = (origin, origin) if at_origin else (self._u.nodes, self._v.nodes)
        z = self._z.nodes if start else origin

        if origins is None:
            origins = np.zeros((1, 2))
            drift = (factors.risk_neutral_drift if self._measure.probability else factors.forward_drift)(start, stride)
        else:
            drift = np.zeros(2)
        synthesis = (
            self._v.synthesis(decay[1, 1] * v + drift[1]),
            self._u.synthesis(origin) if at_origin else self._u_synthesis,
            self._z_synthesis if start else self._z.synthesis(origin),
        )
        phases = np.outer(self._u.frequencies, decay[0, 1] * v + drift[0])[:, None, :]

        u_origins, v_origins = origins.T[:, :, None, None, None]
        zero = factors.riskless_zero(start, stride, u_origins + u[:, None], v_origins + v[:, None, None])
        excess = np.maximum(spread.mean_excesses(start)[-1] + z, self._lowest_excess)
        loss = step * spread.floors(start + stride - 1)[start:].sum() + spread.durations(step, stride)[-1] * excess
        return Transition(
            np.ones_like(zero) if self._measure.probability else zero,
            self._shock_discount * np.exp(-self._measure.hazard_multiple * loss),
            self._analysis,
            self._moments,
            synthesis,
            (np.cos(phases), np.sin(phases)),
        )

    def _shock_transform(self) -> NDArray[np.complex128]:
        """E[credit discount × exp(iω·shock)] between two dates.

        Each step gives a factor E[exp(−g(w − c)² + iβw)] = exp((−gc² + 2igcβ − β²/2)/(1 + 2g))/√(1 + 2g), with g
        complex, and a plain Gaussian factor for the part of the rate shocks that is independent of w.
        """
        model, spread, steps = self._model, self._model.spread, self._stride
        wu, wv, wz = self._u.frequencies, self._v.frequencies, self._z.frequencies
        weights = self._measure.hazard_multiple * model.shock_weights(steps - 1)
        g = weights - 1j * np.outer(wz, spread.alpha2 * spread.alpha1 ** np.arange(steps))
        c = spread.alpha3 if self._measure.probability else model.shock_centres(steps - 1)
        pull, betas, covariance = g / (1 + 2 * g), self._factors.exposures[:steps].T, self._factors.covariances[steps]

        level = -(pull * c**2 + np.log1p(2 * g) / 2).sum(axis=1) - 1j * wz * spread.mean_excesses(steps)[-1]
        linear = [2j * (pull * c * beta).sum(axis=1) for beta in betas]
        square = [[(pull * betas[i] * betas[j]).sum(axis=1) - covariance[i, j] / 2 for j in (0, 1)] for i in (0, 1)]
        wu, wv = np.concatenate((wu, -wu))[None, :, None], np.concatenate((wv, -wv))[:, None, None]
        without_v = level + wu * (linear[0] + wu * square[0][0])
        transform: NDArray[np.complex128] = np.exp(
            without_v + wv * (linear[1] + wv * square[1][1] + 2 * wu * square[0][1])
        )
        return transform
