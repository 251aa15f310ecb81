"""The last digits of a least-squares fit.

A search compares squared errors, which are flat at their minimum, so rounding decides where within about eight digits
it stops. Gauss-Newton steps on central differences seek a zero gradient instead, which every machine finds alike.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from creditxl_core.arrays import Floats, as_floats
from creditxl_core.errors import DomainError, ModelError
from creditxl_core.numerics.least_squares import Fit, Model

_BUMP = 1e-4  # of a parameter's scale
_SETTLED = 1e-7  # a move this small, in scales, leaves a much smaller one to make
_ROUNDING = 1e-10  # of the squared error
_MAX_STEPS = 6


def polished(residuals: Model, found: Fit) -> Fit:
    """`found`, moved onto its minimum. It stops short of a step that would cross a bound or spoil the fit."""
    inside = np.flatnonzero([p.free and p.name not in found.on_bound for p in found.parameters])
    lower, upper, scale = as_floats([(p.lower, p.upper, p.scale) for p in found.parameters]).T
    directions, worst = np.diag(scale)[inside], found.sse * (1.0 + _ROUNDING)

    def errors(values: Floats) -> Floats:
        if not np.all((lower <= values) & (values <= upper)):
            raise DomainError("past a bound")
        return residuals(values)

    with suppress(ModelError, np.linalg.LinAlgError):
        for _ in range(_MAX_STEPS if inside.size else 0):
            rises = [errors(found.values + bump) - errors(found.values - bump) for bump in _BUMP * directions]
            move = np.linalg.lstsq(np.column_stack(rises) / (2.0 * _BUMP), -found.residuals, rcond=None)[0]
            values = found.values + move @ directions
            moved = replace(found, values=values, residuals=errors(values))
            if not moved.sse <= worst:
                break
            found = moved
            if np.abs(move).max() < _SETTLED:
                break
    return found
