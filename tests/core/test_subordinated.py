from dataclasses import replace

import numpy as np
import pytest
import scipy

from creditxl_core.errors import ConvergenceError, DomainError
from creditxl_core.market.curves import DiscountCurve
from creditxl_core.subordinated.notes import Schedule, floating_margin, floating_margins
from creditxl_core.subordinated.putable import putable_floating_margin
from creditxl_core.subordinated.rates import TwoFactorRates
from creditxl_core.subordinated.spread import RiskyModel, SpreadProcess
from support import reference

FLAT = DiscountCurve.flat(0.06)
PAPER = TwoFactorRates(0.044978, 3.407608, 0.00014383, -0.012441, 0.018797)
STILL = TwoFactorRates(0.1, 1.0, 0.0, 0.0, 0.0)
CHASE = SpreadProcess(0.00704, 0.001917, 0.289229, 0.001221, 0.885446)
FIVE_YEARS = Schedule.semiannual(5, 0.125)


@pytest.mark.parametrize("row", reference("subordinated_par_spreads"))
def test_reference_margins(row):
    spread = SpreadProcess(*(row[name] for name in ("s0", "alpha0", "alpha1", "alpha2", "alpha3")))
    model = RiskyModel(DiscountCurve.flat(row["rate"]), PAPER, spread)
    schedule = Schedule.semiannual(row["maturity"], model.step)
    assert floating_margin(model, schedule) == pytest.approx(row["floating"], abs=1e-9)
    assert putable_floating_margin(model, schedule) == pytest.approx(row["putable_floating"], abs=1e-5)

    dates = np.arange(1, schedule.periods + 1)
    risky, riskless = np.array([model.risky_zero(4 * date) for date in dates]), model.curve.discount(dates / 2)
    fixed = 2 * (1 - risky[-1]) / risky.sum() - 2 * (1 - riskless[-1]) / riskless.sum()
    assert fixed == pytest.approx(row["fixed"], abs=1e-9)


def test_constant_spread_and_rates_leave_the_put_worthless():
    model = RiskyModel(FLAT, STILL, SpreadProcess(0.02, 0.01, 0.5, 0.0, 0.0))
    assert putable_floating_margin(model, FIVE_YEARS) == pytest.approx(2 * np.expm1(0.01) * np.exp(0.03), abs=1e-12)


@pytest.mark.parametrize(("s0", "put_date"), [(0.001, 1), (0.05, 10)])
def test_a_known_future_is_put_on_the_best_date(s0, put_date):
    model = RiskyModel(FLAT, STILL, SpreadProcess(s0, 0.002, 0.9, 0.0, 0.0))
    expected = floating_margin(model, Schedule(put_date, 4))
    assert putable_floating_margin(model, FIVE_YEARS) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(("alpha2", "alpha3"), [(0.002, 0.0), (0.02, 0.1), (0.01, -1.5)])
def test_one_put_date_by_quadrature(alpha2, alpha3):
    spread = SpreadProcess(0.01, 0.002, 0.3, alpha2, alpha3)

    def over_par(short_spread, payoff):
        return np.exp(-short_spread / 2) * (1 + np.exp(-0.03) * payoff) - 1

    shocks = np.linspace(-9, 9, 20_001)
    later = spread.alpha0 + spread.alpha1 * spread.s0 + alpha2 * (shocks - alpha3) ** 2

    def today(margin):
        kept = np.average(np.maximum(over_par(later, margin / 2), 0), weights=np.exp(-(shocks**2) / 2))
        return over_par(spread.s0, margin / 2 + kept)

    margin = putable_floating_margin(RiskyModel(FLAT, STILL, spread, 0.5), Schedule(2, 1))
    assert margin == pytest.approx(scipy.optimize.brentq(today, 0, 1), abs=5e-6)


def test_equal_kappas_are_the_limit_of_unequal_ones():
    margins = [
        putable_floating_margin(RiskyModel(FLAT, replace(PAPER, kappa1=0.0, kappa2=kappa2), CHASE), FIVE_YEARS)
        for kappa2 in (0.0, 1e-9)
    ]
    assert margins[0] == pytest.approx(margins[1], abs=2e-6)


@pytest.mark.parametrize("seed", range(8))
def test_more_put_dates_lower_the_margin_and_a_wider_spread_raises_it(seed):
    uniform = np.random.default_rng(seed).uniform
    rates = TwoFactorRates(*uniform((0, 0.5, 0, -0.02, 0), (0.3, 4, 0.01, 0.01, 0.03)))
    spread = SpreadProcess(*uniform((0, 0, 0, 0.0005, -1.5), (0.03, 0.005, 0.9, 0.005, 1.5)))
    model, short, long = RiskyModel(FLAT, rates, spread), Schedule(3, 4), Schedule(6, 4)
    margin = putable_floating_margin(model, long)
    assert 0 < margin <= floating_margins(model, long).min()
    assert margin <= putable_floating_margin(model, short) + 1e-6
    assert margin < putable_floating_margin(replace(model, spread=replace(spread, s0=spread.s0 + 0.001)), long)


def test_bumps_give_a_steady_sensitivity():
    margins = [
        putable_floating_margin(RiskyModel(FLAT, PAPER, replace(CHASE, alpha2=alpha2)), Schedule(4, 4))
        for alpha2 in np.linspace(0.0012, 0.0013, 11)
    ]
    changes = np.diff(margins)
    assert np.ptp(changes) < 0.02 * changes.mean()


def test_rates_too_wild_to_resolve_are_refused():
    model = RiskyModel(FLAT, TwoFactorRates(0.0, 0.01, 0.2, -0.2, 0.2), SpreadProcess(0.1, 0.05, 0.5, 0.0, 0.0))
    with pytest.raises(ConvergenceError, match="could not be valued"):
        putable_floating_margin(model, Schedule(60, 4))


@pytest.mark.parametrize(
    ("maturity", "step", "reason"),
    [(4.75, 0.125, "4.5 or 5"), (0.2, 0.125, "0.5 or 1"), (5, 0.2, "1/4"), (5, 1, "1/2"), (5, 1 / 365, "1/364")],
)
def test_dates_off_the_coupon_grid_are_refused(maturity, step, reason):
    with pytest.raises(DomainError, match=reason):
        Schedule.semiannual(maturity, step)


def test_a_rounded_month_is_a_month():
    assert Schedule.semiannual(2, 0.0833) == Schedule(4, 6)
