"""The grid against the paper's own method: the whole forward curve by eq. 1 to 4, and exercise by regression.

The simulation shares no formula with the product: no factors, no forward measures, no transforms.
"""

from itertools import combinations_with_replacement

import numpy as np
import pytest

from creditxl_core.market.curves import DiscountCurve
from creditxl_core.subordinated.notes import Schedule, floating_margin
from creditxl_core.subordinated.putable import putable_floating_margin
from creditxl_core.subordinated.rates import TwoFactorRates
from creditxl_core.subordinated.spread import RiskyModel, SpreadProcess

STEEP = DiscountCurve((0.5, 2.0, 10.0), (0.01, 0.04, 0.07))
PAPER = (0.044978, 3.407608, 0.00014383, -0.012441, 0.018797)
CASES = {
    "volatile rates and spread": (3, 0.125, (0.05, 1.0, 0.02, -0.03, 0.06), (0.03, 0.002, 0.9, 0.003, -1.0)),
    "no mean reversion": (4, 0.25, (0.0, 0.0, 0.02, 0.02, 0.01), (0.01, 0.0, 1.0, 0.002, 0.5)),
    "only rates move the put": (5, 0.25, (0.0, 0.8, 0.03, -0.02, 0.05), (0.08, 0.04, 0.5, 0.0, 0.0)),
    "nearly cancelling factors": (4, 0.25, (0.045, 0.2, 0.0, -0.028, 0.033), (0.02, 0.01, 0.5, 0.0, 0.0)),
    "one step a period": (3, 0.5, PAPER, (0.01, 0.001, 0.2, 0.01, 0.1)),
    "monthly steps": (2, 1 / 12, PAPER, (0.04, 0.001, 0.8, 0.002, 1.0)),
    "long and volatile": (20, 0.5, (0.045, 3.4, 0.0001, -0.036, 0.056), (0.007, 0.0019, 0.29, 0.0012, 0.89)),
    "long maturity": (12, 0.25, (0.02, 2.0, 0.01, -0.015, 0.02), (0.01, 0.003, 0.5, 0.002, 0.8)),
}


def simulate(model, schedule, paths, seed):
    """For each period: the state at its start, its risky discount, and its gain over par at a margin of zero."""
    rates, spread, step, stride = model.rates, model.spread, model.step, schedule.steps_per_period
    ahead = step * np.arange(1, schedule.steps)
    slow, fast = np.exp(-rates.kappa1 * ahead), np.exp(-rates.kappa2 * ahead)
    sigma = np.array([rates.b1 * slow, rates.b2 * slow + rates.c2 * fast])
    drift = step * (sigma * (np.cumsum(sigma, axis=1) - sigma / 2)).sum(axis=0)
    starts = step * np.arange(schedule.steps)
    forwards = np.tile(model.curve.forward_rate(starts, starts + step)[:, None], paths)
    short_spread, random, periods = np.full(paths, spread.s0), np.random.default_rng(seed), []
    for _ in range(schedule.periods):
        state = np.array([short_spread, forwards[0], forwards[: 4 * stride].mean(axis=0)])
        growth = np.exp(step * forwards[:stride].sum(axis=0))
        riskless, credit = np.ones(paths), np.ones(paths)
        for _ in range(stride):
            riskless *= np.exp(-step * forwards[0])
            credit *= np.exp(-step * short_spread)
            shocks, forwards = random.standard_normal((2, paths)), forwards[1:]
            forwards += step * drift[: len(forwards), None] + np.sqrt(step) * sigma[:, : len(forwards)].T @ shocks
            epsilon = sigma[:, 0] @ shocks / np.hypot(*sigma[:, 0])
            short_spread = spread.alpha0 + spread.alpha1 * short_spread + spread.alpha2 * (epsilon - spread.alpha3) ** 2
        # riskless × growth has a mean of 1, so it stands in for the par given up and takes most of the noise with it.
        periods.append((state, riskless * credit, riskless * growth * (credit - 1)))
    return periods


def fitted(state, values):
    scaled = [(row - row.mean()) / row.std() for row in state if row.std() > 1e-12]
    terms = [term for degree in (1, 2, 3) for term in combinations_with_replacement(scaled, degree)]
    basis = np.array([np.ones(len(values)), *(np.prod(term, axis=0) for term in terms)])
    return np.linalg.lstsq(basis @ basis.T, basis @ values, rcond=1e-12)[0] @ basis


def margin_error(periods, margin, putable):
    """How far `margin` is above the simulated par margin, and the standard error of that."""
    value = annuity = 0.0
    for index, (state, discount, gain) in reversed(list(enumerate(periods))):
        value, annuity = gain + discount * (margin / 2 + value), discount * (0.5 + annuity)
        if putable and index:
            kept = fitted(state, value) > 0
            value, annuity = value * kept, annuity * kept
    return value.mean() / annuity.mean(), value.std() / np.sqrt(len(value)) / annuity.mean()


@pytest.mark.parametrize("case", CASES)
def test_margins_price_at_par_in_simulation(case):
    maturity, step, rates, spread = CASES[case]
    model = RiskyModel(STEEP, TwoFactorRates(*rates), SpreadProcess(*spread), step)
    schedule = Schedule.semiannual(maturity, step)
    periods = simulate(model, schedule, paths=60_000, seed=2002)
    straight, putable = floating_margin(model, schedule), putable_floating_margin(model, schedule)

    error, noise = margin_error(periods, straight, putable=False)
    assert abs(error) < 4 * noise
    error, noise = margin_error(periods, putable, putable=True)
    assert abs(error) < 4 * noise + 5e-6
    assert straight - putable > 2 * (4 * noise + 5e-6), "the simulation must be able to see the put"
