"""The putable floater, beside the paper's method: regression on simulated paths."""

from collections.abc import Iterator

import numpy as np

from creditxl_core.subordinated.rates import TwoFactorRates
from creditxl_udfs import call
from harness import Result, best_time

RATES = (0.044978, 3.407608, 0.00014383, -0.012441, 0.018797)
CHASE = (0.00704, 0.001917, 0.289229, 0.001221, 0.885446)
RATE, STEP, STEPS_PER_PERIOD, PERIODS, PATHS = 0.06, 0.125, 4, 10, 100_000


def regression_margin(s0: float) -> float:
    """Longstaff-Schwartz on cubics in the three states, with Newton steps on the margin."""
    rates, (_, alpha0, alpha1, alpha2, alpha3) = TwoFactorRates(*RATES), CHASE
    decay, loadings = rates.decay(STEP)[:, None], rates.loadings(STEP)
    durations = rates.durations(STEP, STEPS_PER_PERIOD * PERIODS)
    variances = ((durations @ loadings) ** 2).sum(axis=1)  # their halves are the drift that fits today's curve
    random, factors, spread, periods = np.random.default_rng(1), np.zeros((2, PATHS)), np.full(PATHS, s0), []
    for period in range(PERIODS):
        state = np.vstack((factors, spread)) * 100
        basis = np.vstack((np.ones(PATHS), state, state**2, state**3))
        riskless, credit = np.ones(PATHS), np.ones(PATHS)
        growth = np.exp(RATE / 2 + durations[STEPS_PER_PERIOD] @ factors)
        for step in range(period * STEPS_PER_PERIOD, (period + 1) * STEPS_PER_PERIOD):
            riskless *= np.exp(-STEP * (RATE + factors.sum(axis=0)) - variances[step] / 2)
            credit *= np.exp(-STEP * spread)
            shocks = random.standard_normal((2, PATHS))
            factors = decay * factors + loadings @ shocks
            spread = alpha0 + alpha1 * spread + alpha2 * (rates.short_rate_shock(STEP) @ shocks - alpha3) ** 2
        growth /= (growth * riskless).mean()
        periods.append((basis, np.linalg.pinv(basis @ basis.T), riskless * credit, riskless * growth * (credit - 1)))
    margin = s0
    for _ in range(4):
        value, annuity = np.zeros(PATHS), np.zeros(PATHS)
        for period, (basis, inverse, discount, gain) in reversed(list(enumerate(periods))):
            value, annuity = gain + discount * (margin / 2 + value), discount * (0.5 + annuity)
            if period:
                kept = inverse @ (basis @ value) @ basis > 0
                value, annuity = value * kept, annuity * kept
        margin -= float(value.mean() / annuity.mean())
    return margin


def run() -> Iterator[Result]:
    yield Result(
        "PUTABLE_FRN_SPREAD, five years",
        best_time(lambda nudge: call("PUTABLE_FRN_SPREAD", 5, RATE + nudge, [list(RATES)], [list(CHASE)])),
        f"Longstaff-Schwartz in numpy, {PATHS:,} paths",
        best_time(lambda nudge: regression_margin(CHASE[0] + nudge)),
        "50 ms",
    )
