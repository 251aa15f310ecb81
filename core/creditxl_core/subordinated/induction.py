"""A putable note carried back over one grid, and its probabilities of exercise carried forward.

Let U be the clean value over par of a note held to the next date, G the risky zero to that date, A and A′ the interest
accrued now and then, and K the put price. With means under G's measure,

    U = G·(1 + A′ + E[max(U′, K − 1)]) − 1 − A.

With recovery, the part of the note above the straight one B is voided sooner, and takes the zero H at r + s/(1 − φ):

    U = B + H·E[max(U′, K − 1) − B′].
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from creditxl_core.arrays import Floats
from creditxl_core.subordinated.cosine import positive_part, positive_share
from creditxl_core.subordinated.exercise_paths import simulated_probabilities
from creditxl_core.subordinated.grid import Measure, StateGrid, Transition
from creditxl_core.subordinated.resets import ResetStates, on_arrival
from creditxl_core.subordinated.sizing import Layout
from creditxl_core.subordinated.spread import RiskyModel
from creditxl_core.subordinated.terms import NoteTerms


@dataclass(frozen=True)
class _Stage:
    """The time from one date of the grid to the next."""

    start: int
    origins: Floats | None = None
    at_origin: bool = False
    interest: Floats | float = 0.0  # riskless, over the whole coupon period
    arrival: Floats | None = None  # where the stage ends on a reset date


class Induction:
    """A note's terms laid over one grid."""

    def __init__(self, model: RiskyModel, terms: NoteTerms, layout: Layout) -> None:
        self._model, self._terms, self._layout = model, terms, layout
        self._schedule = terms.schedule(model.step)
        self._put_steps = terms.put_steps(self._schedule)
        self._stages = list(self._stages_by_reset() if layout.reset_states else self._plain_stages())
        self._holding = self._transitions(Measure())
        self._voiding = self._transitions(Measure(1 / (1 - terms.recovery))) if terms.recovery else None

    def price(self, coupon: float) -> float:
        """Today's value, with the put exercised wherever holding on is worth less."""
        return 1 + self._carry_back(coupon, None)

    def probabilities(self, coupon: float) -> Floats:
        """Rows for the put dates: the risk-neutral chances that the note is put then, and that it is still held."""
        gains: dict[int, Floats] = {}
        self._carry_back(coupon, gains)
        if self._layout.stride < self._schedule.steps_per_period:
            return simulated_probabilities(self._model, self._terms, self._layout, gains)
        surviving = self._transitions(Measure(1 / (1 - self._terms.recovery), probability=True))
        weights, rows = np.ones((1, 1, 1, 1)), []
        for stage, move in zip(self._stages[:-1], surviving, strict=False):
            weights = move.carry(move.discount * weights)
            if (end := stage.start + self._layout.stride) in gains:
                alive, weights = weights.sum(), weights * positive_share(gains[end])
                rows.append((alive - weights.sum(), weights.sum()))
        return np.array(rows)

    def _carry_back(self, coupon: float, gains: dict[int, Floats] | None) -> float:
        """Today's U. `gains` is filled with what holding on gains over putting, by the steps to each put date."""
        strike = self._terms.put_price - 1
        note = straight = self._held(-1, coupon, 0.0)
        for index, stage in reversed(list(enumerate(self._stages[:-1]))):
            if stage.arrival is not None:
                note = on_arrival(stage.arrival, note)
                straight = on_arrival(stage.arrival, straight) if self._voiding else note
            if (end := stage.start + self._layout.stride) in self._put_steps:
                if gains is not None:
                    gains[end] = note - strike
                note = strike + positive_part(note - strike)
            if self._voiding:
                put = self._voiding[index].discount * self._voiding[index].mean(note - straight)
                straight = self._held(index, coupon, self._holding[index].mean(straight))
                note = straight + put
            else:
                note = self._held(index, coupon, self._holding[index].mean(note))
        return float(note.item())

    def _held(self, index: int, coupon: float, later: Floats | float) -> Floats:
        """U at the start of a stage, given the mean value over par at its end."""
        stage, steps = self._stages[index], self._schedule.steps_per_period
        per_step, past = (stage.interest + coupon * self._schedule.period) / steps, stage.start % steps
        owed = 1 + per_step * (past + self._layout.stride)
        return self._holding[index].discount * (owed + later) - (1 + per_step * past)

    def _transitions(self, measure: Measure) -> list[Transition]:
        grid = StateGrid(self._model, self._layout.factors, self._layout.stride, self._layout.axes, measure)
        return [grid.transition(stage.start, stage.origins, stage.at_origin) for stage in self._stages]

    def _plain_stages(self) -> Iterator[_Stage]:
        layout = self._layout
        for start in range(0, self._schedule.steps, layout.stride):
            u, v = (axis.nodes if start else np.zeros(1) for axis in layout.axes[:2])
            yield _Stage(start, interest=self._interest(start, u[:, None], v[:, None, None]))

    def _stages_by_reset(self) -> Iterator[_Stage]:
        factors, count, period = self._layout.factors, self._layout.reset_states, self._schedule.steps_per_period
        for reset in range(0, self._schedule.steps, period):
            origins, following = ResetStates(factors, reset, count).states, ResetStates(factors, reset + period, count)
            interest = self._interest(reset, *origins.T[:, :, None, None, None])
            for start in range(reset, reset + period):
                moved = origins @ factors.decays[1].T + factors.forward_drift(start, 1)
                arrival = following.arrival(moved, *self._layout.axes[:2]) if start == reset + period - 1 else None
                yield _Stage(start, origins, start == reset, interest, arrival)
                origins = moved

    def _interest(self, reset: int, u: Floats, v: Floats) -> Floats | float:
        if not self._terms.floating:
            return 0.0
        return 1 / self._layout.factors.riskless_zero(reset, self._schedule.steps_per_period, u, v) - 1
