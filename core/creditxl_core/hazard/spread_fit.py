"""What the fits of hazard models to a spread curve share."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from creditxl_core.arrays import Floats
from creditxl_core.errors import ConvergenceError
from creditxl_core.numerics.least_squares import Fit, Parameter, fit

EXACT = 1e-9  # an RMSE of 0.00001 bp ends the search
QUOTE_NOISE = 0.5e-4  # a parameter is pinned down only if it survives an error of half a basis point in the quotes
_UNSEEN = QUOTE_NOISE / 20


def fit_spreads(
    model: Callable[[Mapping[str, float]], Floats],
    spreads: Floats,
    unknowns: Sequence[Parameter],
    other_starts: Iterable[Mapping[str, float]] = (),
) -> Fit:
    """Least squares on the spreads, which `model` gives from the parameters by name."""
    names = [p.name for p in unknowns]
    least_rmse, best_seen = math.inf, {}

    def residuals(values: Floats) -> Floats:
        nonlocal least_rmse, best_seen
        trial = dict(zip(names, values.tolist(), strict=True))
        errors = model(trial) - spreads
        if (rmse := math.hypot(*errors) / math.sqrt(errors.size)) < least_rmse:
            least_rmse, best_seen = rmse, trial
        return errors

    search, found = partial(fit, residuals, noise=QUOTE_NOISE), None
    with suppress(ConvergenceError):
        found = search(unknowns, other_starts=other_starts, good_enough=EXACT, tolerance=1e-8)
    if found is not None and found.rmse <= least_rmse + _UNSEEN:
        return found
    # The best search ran out of trials in a long, curved valley: follow it further, until no quote could show the gain.
    onward = [replace(p, start=best_seen.get(p.name, p.start)) for p in unknowns]
    try:
        return search(onward, good_enough=_UNSEEN, tolerance=1e-7, max_evaluations=10_000)
    except ConvergenceError:
        if found is None:
            raise
        return found
