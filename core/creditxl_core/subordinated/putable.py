"""The floater that its holder may put at par (Fan, Haubrich, Ritchken and Thomson 2002, section 5.4).

The put is open on each coupon date from the first, after the coupon, and default voids it. With P and G the riskless
and risky zeros to the next date, the note's value over par on a reset date is

    U = G/P − 1 + G·(margin/2 + E[max(U′, 0)]),

the mean being under G's measure. The par margin makes today's U zero. It is found on finer and finer grids until two
in a row agree.
"""

import math
from collections.abc import Iterator

import numpy as np

from creditxl_core.arrays import Floats
from creditxl_core.errors import ConvergenceError
from creditxl_core.subordinated.cosine import Axis, positive_part
from creditxl_core.subordinated.grid import Period, StateGrid, state_bounds
from creditxl_core.subordinated.notes import COUPON_PERIOD, Schedule, floating_margins
from creditxl_core.subordinated.spread import RiskyModel

AGREEMENT = 3e-6  # in margin, between two grids in a row
_REFINEMENT = 1.5
# The change in value across a cell of the first grid, in standard deviations of one period. The spread's cells are
# the finer because its χ² density has a spike at the floor.
_FIRST_CELLS = np.array((0.6, 0.6, 0.3))
_TYPICAL_LIFE = 3  # periods for which a note near its exercise boundary is kept; this only shares out the nodes
_LEAST_NET_VARIANCE = 0.25  # factors that nearly cancel would otherwise ask for a huge first grid
_ORDINARY_DEVIATION = 6e-4  # of value over a period, from the spread: about that of the paper's banks
_WIDEST_DISCOUNT_CELL = 0.3  # in ln P to maturity: wider cells lose the convexity of a long note's margin
_NEGLIGIBLE_VALUE = 1e-9  # an axis that moves the note by less has one node
_SMALLEST_CELL = 3e-6  # in value: resolving finer than this cannot move the margin by the agreement
_FEWEST_NODES = 4
_FEWEST_SPREAD_NODES = 16  # to show a χ² density's shape, even where rates matter far more
_MOST_WORK = 6e9  # multiplications in one valuation, a second or two
_MOST_NODES = 600_000
_MOST_MATRIX_ENTRIES = 8e6  # over all periods, about 130 MB
_MARGIN_TOLERANCE = 1e-9  # of the last secant step, which leaves a far smaller error
_MOST_ITERATIONS = 40


def putable_floating_margin(model: RiskyModel, schedule: Schedule, agreement: float = AGREEMENT) -> float:
    """The margin at which the putable floater is worth par."""
    # The holder can always put on a date fixed today, so no straight floater up to maturity pays less.
    with np.errstate(all="ignore"):
        ceiling = float(np.fmin.reduce(floating_margins(model, schedule)))
    if not math.isfinite(ceiling):
        raise _too_volatile()
    if schedule.periods == 1:
        return ceiling
    margin, annuity, previous = ceiling, COUPON_PERIOD * schedule.periods, math.inf
    for axes in _finer_axes(model, schedule, ceiling):
        with np.errstate(all="ignore"):  # overflow ends in a value that is not finite, which is refused
            margin, annuity = _par_margin(StateGrid(model, schedule, *axes), margin, annuity)
        if abs(margin - previous) <= agreement and margin <= ceiling + agreement:
            return min(margin, ceiling)
        previous = margin
    raise _too_volatile()


def value_over_par(grid: StateGrid, margin: float) -> float:
    """Today's U, with the put exercised wherever holding on is worth less than par."""
    *earlier, last = grid.periods
    value = _held(last, COUPON_PERIOD * margin)
    for period in reversed(earlier):
        value = _held(period, COUPON_PERIOD * margin + grid.expectation(period, positive_part(value)))
    return float(value.item())


def _held(period: Period, payoff: float | Floats) -> Floats:
    """U for a note held through `period`, which then pays par, the riskless interest and `payoff`."""
    return period.credit_discount * (1 + period.riskless_zero * payoff) - 1


def _par_margin(grid: StateGrid, margin: float, annuity: float) -> tuple[float, float]:
    """The root and the slope there, by secants from a guess at both. The value is convex and rises with the margin."""
    value = value_over_par(grid, margin)
    for _ in range(_MOST_ITERATIONS):
        if not (math.isfinite(value) and annuity > 0):
            break
        change = -value / annuity
        margin += change
        if abs(change) <= _MARGIN_TOLERANCE:
            return margin, annuity
        previous, value = value, value_over_par(grid, margin)
        annuity = (value - previous) / change
    raise _too_volatile()


def _first_sizes(model: RiskyModel, schedule: Schedule, margin: float, widths: Floats) -> Floats:
    """Nodes for x₁, x₂ and z, so that the note moves about equally across each cell; 0 where it does not move."""
    step, stride = model.step, schedule.steps_per_period
    life = stride * min(schedule.periods - 1, _TYPICAL_LIFE)
    # Rates reach a floater only by discounting its margin.
    slopes = np.append(margin * model.rates.durations(step, life)[-1], model.spread.durations(step, life)[-1])
    shares = np.outer(slopes[:2], slopes[:2]) * model.rates.covariances(step, stride)[-1]
    rate_variance = max(shares.sum(), _LEAST_NET_VARIANCE * shares.trace())
    spread_deviation = slopes[2] * model.spread.deviations(stride)[-1]
    deviation = math.sqrt(rate_variance + spread_deviation**2)
    moves = np.abs(slopes) * widths
    cells = _FIRST_CELLS * deviation
    # The error grows with the spread's volatility and the tolerance does not, so coarse grids could agree by chance.
    cells[2] /= np.clip(math.sqrt(spread_deviation / _ORDINARY_DEVIATION), 1, 3)
    sizes = moves / np.maximum(cells, _SMALLEST_CELL)
    sizes[2] = max(sizes[2], min(_FEWEST_SPREAD_NODES, moves[2] / (10 * _SMALLEST_CELL)))
    log_discount_ranges = model.rates.durations(step, schedule.steps)[-1] * widths[:2]
    sizes[:2] = np.maximum(sizes[:2], log_discount_ranges / _WIDEST_DISCOUNT_CELL)
    return np.where(moves <= _NEGLIGIBLE_VALUE, 0.0, sizes)


def _finer_axes(model: RiskyModel, schedule: Schedule, margin: float) -> Iterator[list[Axis]]:
    """Axes for x₁, x₂ and z, ever finer until the size limit."""
    bounds = state_bounds(model, schedule)
    sizes, fewest = _first_sizes(model, schedule, margin, bounds[:, 1] - bounds[:, 0]), _FEWEST_NODES
    while np.isfinite(sizes).all():
        axes = [
            Axis(low, high, max(math.ceil(size), fewest)) if size > 0 else Axis(-1.0, 1.0, 1)
            for (low, high), size in zip(bounds, sizes, strict=True)
        ]
        x1, x2, z = (axis.size for axis in axes)
        nodes, entries = x1 * x2 * z, (x1**2 + x2**2) * schedule.periods + 2 * z**2
        work = nodes * (5 * x1 + 9 * x2 + 3 * z) * schedule.periods
        if nodes > _MOST_NODES or entries > _MOST_MATRIX_ENTRIES or work > _MOST_WORK:
            return
        yield axes
        sizes, fewest = sizes * _REFINEMENT, fewest + 2


def _too_volatile() -> ConvergenceError:
    return ConvergenceError(
        "the put could not be valued to 0.1 bp: rates or the spread range too widely over this maturity, or the two "
        "rate factors all but cancel; check rate_params and spread_params, or shorten the maturity"
    )
