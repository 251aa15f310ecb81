"""What the fits of hazard models to a spread curve share."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from creditxl_core.arrays import Floats
from creditxl_core.errors import ConvergenceError
from creditxl_core.numerics.least_squares import Fit, Parameter, fit

EXACT = 1e-9  # an RMSE of 0.00001 bp ends the search
QUOTE_NOISE = 0.5e-4  # a parameter is pinned down only if it survives an error of half a basis point in the quotes


def fit_spreads(
    model: Callable[[Mapping[str, float]], Floats],
    spreads: Floats,
    unknowns: Sequence[Parameter],
    other_starts: Iterable[Mapping[str, float]] = (),
) -> Fit:
    """Least squares on the spreads, which `model` gives from the parameters by name."""
    names, starts = [p.name for p in unknowns], list(other_starts)

    def residuals(values: Floats) -> Floats:
        return model(dict(zip(names, values.tolist(), strict=True))) - spreads

    def search(tolerance: float, good_enough: float) -> Fit:
        return fit(
            residuals, unknowns, other_starts=starts, noise=QUOTE_NOISE, good_enough=good_enough, tolerance=tolerance
        )

    try:
        return search(1e-8, EXACT)
    except ConvergenceError:
        # Along a valley of equally good fits the parameters never settle, but the error does.
        return search(1e-4, QUOTE_NOISE / 50)
