"""Fitting the affine model to one curve of zero-coupon spreads.

Spreads are linear in γ₀ and in each y and θ. A search over all parameters at once crawls along the valleys that this
makes, so the speeds and volatilities are searched first, with the linear parameters solved for at each trial.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import scipy

from creditxl_core.arrays import Floats
from creditxl_core.errors import ConvergenceError
from creditxl_core.hazard.affine import AffineModel
from creditxl_core.hazard.spread_fit import EXACT, fit_spreads
from creditxl_core.numerics.least_squares import Fit, Parameter, fit

# Each factor's starting speed: the first row is the default, and the others are tried as well.
_SPEEDS = ((0.3, 1.5, 0.05), (0.05, 0.4, 3.0), (1.0, 0.6, 0.2))
_VOLATILITIES = (0.1, 0.4, 0.05)  # a slow, volatile factor and a fast, quiet one give nearly the same curve


def parameters(spreads: Floats, factors: int) -> list[Parameter]:
    """The unknowns, started so that the factors share the curve's short and long ends equally."""
    short, long = float(spreads[0]) / factors, float(spreads[-1]) / factors
    level = max(float(spreads.mean()), 1e-3)
    unknowns = []
    for number, speed in enumerate(_SPEEDS[0][:factors], 1):
        unknowns += [
            Parameter(f"y{number}", short, 0.0, 5.0, level),
            Parameter(f"kappa{number}", speed, 0.01, 20.0, 0.1),
            Parameter(f"theta{number}", long, 0.0, 5.0, level),
            Parameter(f"sigma{number}", _VOLATILITIES[0], 0.0, 2.0, 0.05),
        ]
    return [*unknowns, Parameter("gamma0", 0.0, 0.0, 5.0, level)]


def usually_free(factors: int) -> list[str]:
    """The parameters to fit unless told otherwise, those that a curve says most about first."""
    groups = (("y", "theta"), ("kappa",), ("sigma",))
    return [f"{name}{number}" for group in groups for number in range(1, factors + 1) for name in group]


def calibrate(times: Floats, spreads: Floats, unknowns: Sequence[Parameter]) -> Fit:
    """The least-squares fit to `spreads`, moving those of `unknowns` that are free."""
    best = min(_candidates(times, spreads, unknowns), key=lambda found: max(found[0], EXACT))[1]
    started = [replace(p, start=best[p.name]) for p in unknowns]
    return fit_spreads(lambda values: AffineModel.from_names(values).signed_spread(times), spreads, started)


def _candidates(
    times: Floats, spreads: Floats, unknowns: Sequence[Parameter]
) -> Iterator[tuple[float, Mapping[str, float]]]:
    """The error and the parameters reached from each start. The first is the start as given."""
    given = {p.name: p.start for p in unknowns}
    linear = [p for p in unknowns if p.free and p.name.startswith(("y", "theta", "gamma0"))]
    shape = [replace(p, free=p.free and p not in linear) for p in unknowns]

    def solved(values: Floats) -> tuple[Floats, dict[str, float]]:
        return _solve_linear(times, spreads, dict(zip(given, values.tolist(), strict=True)), linear)

    yield float(np.sqrt(np.mean((AffineModel.from_names(given).signed_spread(times) - spreads) ** 2))), given
    starts: list[dict[str, float]] = [{}]
    for speeds, volatility in zip(_SPEEDS[1:], _VOLATILITIES[1:], strict=True):
        starts.append({f"kappa{n}": speed for n, speed in enumerate(speeds, 1)})
        starts[-1] |= {f"sigma{n}": volatility for n in (1, 2, 3)}
    for start in starts:
        moved = [replace(p, start=start.get(p.name, p.start)) if p.free else p for p in shape]
        with suppress(ConvergenceError):
            found = fit(lambda values: solved(values)[0], moved, good_enough=EXACT, tolerance=1e-5, max_evaluations=150)
            yield found.rmse, solved(found.values)[1]
            if found.rmse <= EXACT:
                return


def _solve_linear(
    times: Floats, spreads: Floats, values: dict[str, float], linear: Sequence[Parameter]
) -> tuple[Floats, dict[str, float]]:
    """The residuals and all the values, once the `linear` parameters are the best for the rest of `values`."""
    columns = {"gamma0": np.ones_like(times)}
    for number, factor in enumerate(AffineModel.from_names(values).factors, 1):
        columns[f"y{number}"], columns[f"theta{number}"] = factor.spread_exposures(times)
    design = [columns.pop(p.name) for p in linear]
    target = spreads - sum(column * values.get(name, 0.0) for name, column in columns.items())
    if not linear:
        return -target, values
    bounds = [p.lower for p in linear], [p.upper for p in linear]
    best = scipy.optimize.lsq_linear(np.column_stack(design), target, bounds, method="bvls", tol=1e-14)
    return best.fun, values | dict(zip((p.name for p in linear), np.clip(best.x, *bounds).tolist(), strict=True))
