"""Second methods for the putable notes."""

import math
from dataclasses import replace
from itertools import pairwise
from unittest import mock

import numpy as np
from scipy import signal, stats

from creditxl_core.subordinated import putable
from creditxl_core.subordinated.cosine import Axis
from creditxl_core.subordinated.induction import Induction

_WIDER = 1.2
_FINER = (1.3, 2.5)  # the least and the most; between them, as fine as the work allows
_WORK = 2e9
_SETTLED = 5e-8  # of face


def with_last_grid(function, *arguments):
    """The function's result, and the model, terms and layout of the last grid that it used, if any."""
    with mock.patch.object(putable, "Induction", wraps=Induction) as spy:
        return function(*arguments), spy.call_args and spy.call_args.args


def finer_and_wider(model, terms, layout):
    """A grid that shares no node with this one, reaches further, and has one more reset state along each factor."""
    u, v, z = (axis.size for axis in layout.axes)
    grids = terms.schedule(model.step).steps // layout.stride * max(layout.reset_states**2, 1)
    finer = np.clip((_WORK / (grids * u * v * z * (5 * u + 9 * v + 3 * z))) ** 0.25 / _WIDER, *_FINER)

    def refined(axis):
        margin = (_WIDER - 1) / 2 * (axis.high - axis.low)
        return Axis(axis.low - margin, axis.high + margin, math.ceil(axis.size * _WIDER * finer))

    axes = [refined(axis) if axis.size > 1 else axis for axis in layout.axes]
    states = layout.reset_states and layout.reset_states + 1
    return Induction(model, terms, replace(layout, axes=axes, reset_states=states))


def price_at_a_certain_rate(model, terms, coupon):
    """Step by step on a line of spreads, between which the value is linear."""
    prices = (_on_a_line(model, terms, coupon, 2**power + 1) for power in range(10, 19))
    for earlier, estimate in pairwise(fine + (fine - coarse) / 3 for coarse, fine in pairwise(prices)):
        if abs(estimate - earlier) < _SETTLED:
            break
    return estimate


def _on_a_line(model, terms, coupon, nodes):
    spread, schedule = model.spread, terms.schedule(model.step)
    step, per_period, puts = schedule.step, schedule.steps_per_period, terms.put_steps(schedule)
    reach = spread.mean_excesses(schedule.steps)[-1] + 10 * spread.deviations(schedule.steps)[-1] + 40 * spread.alpha2
    excess, gap = np.linspace(0, reach, nodes, retstep=True)
    weights = _node_weights(spread, gap, nodes)

    def mean(values):
        beyond = np.pad(values, (0, nodes - 1), "edge")
        return np.interp(spread.alpha1 * excess, excess, signal.fftconvolve(beyond, weights[::-1], "valid"))

    zeros = model.curve.discount(step * np.arange(schedule.steps + 1))
    resets = zeros[::per_period]
    payments = coupon * schedule.period + terms.floating * (resets[:-1] / resets[1:] - 1)
    straight, put = np.ones(nodes), np.zeros(nodes)
    for now, floor in reversed(list(enumerate(spread.floors(schedule.steps - 1)))):
        loss, discount, payment = step * (floor + excess), zeros[now + 1] / zeros[now], payments[now // per_period]
        straight = discount * np.exp(-loss) * (mean(straight) + payment * ((now + 1) % per_period == 0))
        put = discount * np.exp(-loss / (1 - terms.recovery)) * mean(put)
        if now in puts:
            put = np.maximum(put, terms.put_price + payment * (now % per_period) / per_period - straight)
    return straight[0] + put[0]


def _node_weights(spread, gap, nodes):
    """The mean of each node's hat function under α₂(ζ − α₃)², from second differences of a call on that shock."""
    strikes = gap / spread.alpha2 * np.arange(-1, nodes + 1)
    root, calls = np.sqrt(np.maximum(strikes, 0)), 0.0
    for centre in (spread.alpha3, -spread.alpha3):
        calls += (1 + centre**2 - strikes) * stats.norm.sf(root - centre) + (root + centre) * stats.norm.pdf(
            root - centre
        )
    weights = np.diff(calls, 2)
    return weights / weights.sum()
