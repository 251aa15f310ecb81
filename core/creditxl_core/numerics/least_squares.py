"""Bounded least squares, as every calibration uses it: a converged fit that says what the data could not settle."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from creditxl_core.arrays import Floats, as_floats
from creditxl_core.errors import ConvergenceError, ModelError, TooLittleDataError

Model = Callable[[Floats], Floats]  # takes every parameter's value, fixed ones too, in order

_NEAR_BOUND = 1e-6  # of a parameter's scale; the trust-region method nears a bound but never lands on it
_FLAT_DIRECTION = 1e-8  # a singular value this far below the largest is the noise of differencing


@dataclass(frozen=True)
class Parameter:
    """One unknown. `scale` is the size of a change that matters, such as 0.1 for a volatility."""

    name: str
    start: float
    lower: float = -math.inf
    upper: float = math.inf
    scale: float = 1.0
    free: bool = True


@dataclass(frozen=True)
class Fit:
    """A converged fit. `jacobian` has a column for each free parameter; `noise` is one residual's standard error."""

    parameters: tuple[Parameter, ...]
    values: Floats
    residuals: Floats
    jacobian: Floats
    noise: float

    def __getitem__(self, name: str) -> float:
        return self.by_name[name]

    @property
    def by_name(self) -> dict[str, float]:
        return dict(zip((p.name for p in self.parameters), self.values.tolist(), strict=True))

    @property
    def sse(self) -> float:
        return math.fsum(self.residuals**2)

    @property
    def rmse(self) -> float:
        return math.sqrt(self.sse / self.residuals.size)

    @property
    def on_bound(self) -> dict[str, str]:
        """The free parameters that rest on a bound, each with "lower" or "upper"."""
        free = [(p, value) for p, value in zip(self.parameters, self.values, strict=True) if p.free]
        return {p.name: "lower" if value == p.lower else "upper" for p, value in free if value in (p.lower, p.upper)}

    @property
    def standard_errors(self) -> dict[str, float]:
        """Of the free parameters that are off their bounds. It is infinite where the residuals cannot tell."""
        free, on_bound = [p for p in self.parameters if p.free], self.on_bound
        inside = [p for p in free if p.name not in on_bound]
        if not inside:
            return {}
        scaled = self.jacobian[:, [p.name not in on_bound for p in free]] * [p.scale for p in inside]
        square = np.vstack([scaled, np.zeros((max(len(inside) - len(scaled), 0), len(inside)))])
        _, sizes, directions = np.linalg.svd(square, full_matrices=False)
        flat = sizes <= _FLAT_DIRECTION * sizes[0]
        errors = self.noise * np.linalg.norm(directions[~flat] / sizes[~flat, None], axis=0)
        errors[np.linalg.norm(directions[flat], axis=0) > 1e-3] = math.inf
        return {p.name: error * p.scale for p, error in zip(inside, errors.tolist(), strict=True)}

    @property
    def unidentified(self) -> list[str]:
        """The parameters whose standard error exceeds both their value and their scale."""
        errors, values = self.standard_errors, self.by_name
        return [p.name for p in self.parameters if errors.get(p.name, 0.0) > max(abs(values[p.name]), p.scale)]


def fit(
    residuals: Model,
    parameters: Sequence[Parameter],
    *,
    other_starts: Iterable[Mapping[str, float]] = (),
    jacobian: Model | None = None,
    noise: float = 0.0,
    good_enough: float = 0.0,
    tolerance: float = 1e-10,
    step: float = 1e-7,
    max_evaluations: int = 400,
) -> Fit:
    """The best converged fit from the parameters' own start and from each of `other_starts`.

    A trial point at which `residuals` raises `ModelError`, or is not finite, is stepped back from. `noise` is the
    least standard error to assume of a residual, such as a quote's rounding. An RMSE within `good_enough` ends the
    search. Without `jacobian`, which has a column for every parameter, differences of `step` × scale are taken.
    """
    problem = _Problem(residuals, jacobian, tuple(parameters), step, good_enough)
    best: tuple[Floats, Floats] | None = None
    for start in ({}, *other_starts):
        found = problem.solve(start, tolerance, max_evaluations)
        if found is not None and (best is None or found[1] @ found[1] < best[1] @ best[1]):
            best = found
        if best is not None and problem.is_good_enough(best[1]):
            break
    if best is None:
        raise ConvergenceError(f"the fit did not converge: {problem.obstacle}")
    point, errors = problem.onto_bounds(*best)
    spare = errors.size - point.size
    scatter = math.sqrt(errors @ errors / spare) if spare else 0.0
    return Fit(problem.parameters, problem.values(point), errors, problem.slopes(point), max(scatter, noise))


class _Problem:
    """The residuals as a function of the free parameters alone."""

    def __init__(
        self, model: Model, jacobian: Model | None, parameters: tuple[Parameter, ...], step: float, good_enough: float
    ) -> None:
        self._model, self._jacobian, self.parameters = model, jacobian, parameters
        self._step, self._good_enough = step, good_enough
        self._free = [p for p in parameters if p.free]
        self._is_free = np.array([p.free for p in parameters])
        self._starts = as_floats([p.start for p in parameters])
        self._lower = as_floats([p.lower for p in self._free])
        self._upper = as_floats([p.upper for p in self._free])
        self._scale = as_floats([p.scale for p in self._free])
        self._latest: tuple[bytes | None, Floats] = (None, np.full(1, math.nan))
        self.obstacle = "the model gives no finite value where the search starts"

    def values(self, point: Floats) -> Floats:
        values = self._starts.copy()
        values[self._is_free] = point
        return values

    def errors(self, point: Floats) -> Floats:
        if point.tobytes() != self._latest[0]:
            try:
                errors = as_floats(self._model(self.values(point))).flatten()
            except ModelError as refusal:
                errors, self.obstacle = np.full(self._latest[1].size, math.nan), str(refusal)
            self._latest = (point.tobytes(), errors)
        return self._latest[1]

    def is_good_enough(self, errors: Floats) -> bool:
        return bool(errors @ errors <= errors.size * self._good_enough**2)

    def slopes(self, point: Floats) -> Floats:
        if self._jacobian is not None:
            return self._jacobian(self.values(point))[:, self._is_free]
        base = self.errors(point)
        slopes = np.empty((base.size, point.size))
        for index in range(point.size):
            slopes[:, index] = self._slope(point, base, index)
        return slopes

    def _slope(self, point: Floats, base: Floats, index: int) -> Floats:
        size = self._step * max(self._scale[index], abs(point[index]))
        for shift in (size, -size):
            moved = point.copy()
            moved[index] += shift
            if self._lower[index] <= moved[index] <= self._upper[index]:
                slope = (self.errors(moved) - base) / (moved[index] - point[index])
                if np.all(np.isfinite(slope)):
                    return slope
        raise ConvergenceError(f"the model has no value on either side of {self._free[index].name} = {point[index]:g}")

    def solve(self, start: Mapping[str, float], tolerance: float, limit: int) -> tuple[Floats, Floats] | None:
        """The minimum reached from `start`, with its residuals, or None with the reason left in `obstacle`."""
        # The solver needs a start strictly inside the bounds.
        margin = np.minimum(_NEAR_BOUND * self._scale, 0.5 * (self._upper - self._lower))
        point = np.clip([start.get(p.name, p.start) for p in self._free], self._lower + margin, self._upper - margin)
        errors = self.errors(point)
        if not np.all(np.isfinite(errors)):
            return None
        if errors.size < point.size:
            raise TooLittleDataError(f"{point.size} free parameters need as many observations; there are {errors.size}")
        if not point.size or self.is_good_enough(errors):
            return point, errors
        unit = math.sqrt(errors @ errors)  # the solver's test on the gradient is absolute

        def scaled_errors(trial: Floats) -> Floats:
            errors = self.errors(trial)
            return errors * (0.0 if self.is_good_enough(errors) else 1.0 / unit)  # zero stops the solver there

        try:
            result = scipy.optimize.least_squares(
                scaled_errors,
                point,
                lambda trial: self.slopes(trial) / unit,
                (self._lower, self._upper),
                x_scale=self._scale,
                ftol=tolerance,
                xtol=tolerance,
                gtol=1e-15,
                max_nfev=limit,
            )
        except ConvergenceError as refusal:
            self.obstacle = str(refusal)
            return None
        if result.status <= 0:
            self.obstacle = f"it was still moving after {limit} trials; fix a parameter, or give more data"
            return None
        return result.x, self.errors(result.x)

    def onto_bounds(self, point: Floats, errors: Floats) -> tuple[Floats, Floats]:
        """Put each parameter that is all but on a bound onto it, unless that spoils the fit."""
        for bounds in (self._lower, self._upper):
            for index in np.flatnonzero(np.abs(point - bounds) <= 100 * _NEAR_BOUND * self._scale):
                moved = point.copy()
                moved[index] = bounds[index]
                after = self.errors(moved)
                if after @ after <= (errors @ errors) * (1 + 1e-8) or self.is_good_enough(after):
                    point, errors = moved, after
        return point, errors
