"""What the fits of hazard models to a spread curve share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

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

    search = partial(fit, residuals, noise=QUOTE_NOISE)
    with suppress(ConvergenceError):
        return search(unknowns, other_starts=starts, good_enough=EXACT, tolerance=1e-8)
    # A long, curved valley: follow it further from the best start alone, but not far below any quote's error.
    rough = search(unknowns, other_starts=starts, good_enough=QUOTE_NOISE / 20, tolerance=1e-4)
    onward = [replace(p, start=rough[p.name]) for p in unknowns]
    return search(onward, good_enough=QUOTE_NOISE / 20, tolerance=1e-7, max_evaluations=10_000)
