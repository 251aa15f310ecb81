"""The jump-to-default CEV model, beside QuantLib's plain CEV and the same formulas written directly on SciPy."""

import math

import numpy as np
import QuantLib as ql
from scipy import integrate, optimize, special

from creditxl_core.equity.cev import JumpToDefaultCev
from creditxl_core.equity.cev_calibration import Model, Quotes, calibrate_all
from creditxl_core.equity.cev_calibration_ranges import as_good_ranges
from creditxl_core.equity.cev_options import call_price
from creditxl_udfs import call
from harness import Result, best_time

SPOT, VOLATILITY, B, C, RATE, MATURITY, SPREAD = 25.0, 0.4, 0.01, 0.2, 0.04, 5.0, 0.025
DAYS = np.repeat([45, 91, 182, 365], 25)
EXPIRIES, STRIKES = DAYS / 365, np.tile(SPOT * np.exp(np.linspace(-0.3, 0.3, 25)), 4)


def scipy_survival(time, beta):
    a, k, decay = 0.5 / beta, C / beta, 2 * beta * (RATE + B)
    z = 0.5 * decay / ((beta * VOLATILITY) ** 2 * -np.expm1(-decay * time))
    scale = np.exp(a * np.log(z) + math.lgamma(k + 1) - math.lgamma(a + k + 1) - B * time)
    return scale * special.hyp1f1(a, a + k + 1, -z)


def scipy_lgd(spread, beta):
    dates = np.arange(0.25, MATURITY + 0.1, 0.25)
    survival = scipy_survival(dates, beta)
    timing, _ = integrate.quad(lambda time: math.exp(-RATE * time) * (1 - scipy_survival(time, beta)), 0, MATURITY)
    protection = math.exp(-RATE * MATURITY) * (1 - survival[-1]) + RATE * timing
    return spread * 0.25 * np.sum(np.exp(-RATE * dates) * survival) / protection


def firm(beta):
    return SPOT, VOLATILITY * SPOT**beta, beta, B, C, RATE


def lgd_result(beta):
    assert math.isclose(call("IMPLIED_LGD", SPREAD, *firm(beta), MATURITY), scipy_lgd(SPREAD, beta), rel_tol=1e-6)
    return Result(
        f"IMPLIED_LGD, five years, beta {beta}",
        best_time(lambda nudge: call("IMPLIED_LGD", SPREAD + nudge, *firm(beta), MATURITY)),
        "SciPy hyp1f1 and quad, no input checks",
        best_time(lambda nudge: scipy_lgd(SPREAD + nudge, beta)),
        "about 0.4 ms",
    )


def quantlib_chain(beta):
    """A function that reprices the chain's options, already built, in plain CEV at a zero rate."""
    today = ql.Settings.instance().evaluationDate
    curve = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.0, ql.Actual365Fixed()))
    engine = ql.AnalyticCEVEngine(SPOT, VOLATILITY * SPOT**beta, 1 - beta, curve)
    options = [
        ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Call, strike), ql.EuropeanExercise(today + days))
        for strike, days in zip(STRIKES.tolist(), DAYS.tolist(), strict=True)
    ]
    for option in options:
        option.setPricingEngine(engine)

    def reprice(_):
        for option in options:
            option.recalculate()
        return [option.NPV() for option in options]

    return reprice


def call_result(beta):
    reprice = quantlib_chain(beta)
    plain = JumpToDefaultCev.from_volatility(SPOT, VOLATILITY, beta, 0.0, 0.0, 0.0)
    assert np.allclose(call_price(plain, STRIKES, EXPIRIES), reprice(0.0), rtol=0.0, atol=1e-9)
    return Result(
        f"CEV call in the core, per option of 100, beta {beta}",
        best_time(lambda nudge: call_price(JumpToDefaultCev(*firm(beta)), STRIKES + nudge, EXPIRIES)) / STRIKES.size,
        "QuantLib AnalyticCEVEngine reprice, no jumps",
        best_time(reprice) / STRIKES.size,
        "no slower",
    )


def chain(beta, nudge=0.0):
    """Model prices with a cent of noise."""
    prices = call_price(JumpToDefaultCev(*firm(beta)), STRIKES, EXPIRIES)
    noisy = prices + 0.01 * np.random.default_rng(0).normal(size=prices.size) + nudge
    return Quotes(SPOT, RATE, EXPIRIES, STRIKES, np.maximum(noisy, 0.0), np.ones(prices.size, dtype=bool))


def scipy_fits(quotes):
    """The four models on our own prices, each from one fixed start."""
    for free in ([0, 1, 2, 3], [0, 1, 3], [0, 1, 2], [0, 1]):

        def errors(point, free=free):
            values = np.zeros(4)
            values[free] = point
            return call_price(JumpToDefaultCev.from_volatility(SPOT, *values, RATE), STRIKES, EXPIRIES) - quotes.price

        start, upper = np.array([[0.3, 0.5, 0.02, 0.1], [10, 1, 10, 1000]])[:, free]
        optimize.least_squares(errors, start, bounds=(0, upper))


def calibration_result(beta):
    return Result(
        f"Models I to IV on 100 options, beta {beta}",
        best_time(lambda nudge: calibrate_all(chain(beta, nudge))),
        "SciPy least_squares on our prices, one start each",
        best_time(lambda nudge: scipy_fits(chain(beta, nudge))),
        "about 100 ms",
    )


def range_result():
    fitted = calibrate_all(chain(0.5))[Model.I]
    return Result(
        "Five-year ranges among fits as good, 100 options",
        best_time(lambda nudge: as_good_ranges(fitted, [MATURITY + nudge])),
        "The four fits themselves",
        best_time(lambda nudge: calibrate_all(chain(0.5, nudge))),
    )


def survival_result(beta):
    column = np.linspace(0.03, 30, 1000)[:, None].tolist()
    return Result(
        f"CEV_SURVIVAL, 1,000 maturities, beta {beta}",
        best_time(lambda nudge: call("CEV_SURVIVAL", SPOT + nudge, *firm(beta)[1:], column)),
        "SciPy hyp1f1 from and to the same cells, no input checks",
        best_time(lambda _: scipy_survival(np.array(column), beta).tolist()),
    )


def run():
    yield from map(call_result, (0.01, 0.1, 0.5, 1.0))
    yield from map(calibration_result, (0.05, 0.5))
    yield range_result()
    yield from map(lgd_result, (0.1, 0.5, 1.0))
    yield from map(survival_result, (0.1, 0.5))
