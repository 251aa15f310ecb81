"""Each structural model as a fit to zero-coupon spreads at `times` sees it: its unknowns, their bounds and starts."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import scipy

from creditxl_core.arrays import Floats
from creditxl_core.market.vasicek import Vasicek
from creditxl_core.numerics.least_squares import Parameter
from creditxl_core.structural import merton, two_factor, variance_gamma, zhou
from creditxl_core.structural.black_cox import BlackCox, spread_of_loss
from creditxl_core.structural.longstaff_schwartz import LongstaffSchwartz
from creditxl_core.structural.spread_fits_search import CurveModel, StandIns, Values

_LEVERAGE = Parameter("leverage", 0.6, 0.001, 10.0, 0.1)
_VALUE_RATIO = Parameter("value_ratio", 2.0, 1.001, 1000.0, 0.5)
_ASSET_VOL = Parameter("asset_vol", 0.25, 0.005, 3.0, 0.05)
_SOLVER_VOL = replace(_ASSET_VOL, lower=0.03)  # less diffusion than this makes the solvers slow
_WRITEDOWN = Parameter("writedown", 0.6, 0.01, 1.0, 0.1)  # the customary recovery of 40%
_CORRELATION = Parameter("correlation", 0.0, -1.0, 1.0, 0.5)
# The jumps start at the survey's Figure 1, and at Zhou's base case.
_CLOCK = (Parameter("nu", 0.15, 0.0, 10.0, 0.1), Parameter("theta", -0.33, -5.0, 5.0, 0.1))
_ZHOU = (
    _VALUE_RATIO,
    replace(_SOLVER_VOL, start=0.15),
    Parameter("jump_rate", 0.05, 0.0, 5.0, 0.05),
    Parameter("jump_mean", 0.0, -3.0, 1.0, 0.2),
    Parameter("jump_vol", 0.5, 0.05, 2.0, 0.1),
    Parameter("w0", 1.4, 0.0, 3.0, 0.1),
    Parameter("w1", 1.0, 0.0, 3.0, 0.1),
)

_VOLS = (0.06, 0.12, 0.25, 0.5, 1.0)
_AT_MATURITY = {"leverage": (0.1, 0.25, 0.45, 0.65, 0.8, 0.93, 1.2), "asset_vol": _VOLS}
_AT_FIRST_PASSAGE = {"value_ratio": (1.05, 1.2, 1.5, 2.0, 3.0, 6.0), "asset_vol": _VOLS}
_WITH_JUMPS = _AT_FIRST_PASSAGE | {"jump_rate": (0.03, 0.3)}
_ZHOU_FREE = ("value_ratio", "asset_vol", "jump_rate")

_COARSE = two_factor.Resolution(moments=5, degree=6, pace=0.6)

_Bond = tuple[LongstaffSchwartz, zhou.Writedown]


def merton_model(times: Floats, rate: float) -> CurveModel:
    def spreads(values: Values) -> Floats:
        return merton.spread(**values, maturity=times, rate=rate)

    return CurveModel(spreads, (_LEVERAGE, _ASSET_VOL), ("leverage", "asset_vol"), _AT_MATURITY)


def variance_gamma_model(times: Floats, rate: float) -> CurveModel:
    def spreads(values: Values) -> Floats:
        return variance_gamma.spread(**values, maturity=times, rate=rate)

    grid = _AT_MATURITY | {"nu": (0.15, 1.5), "theta": (-0.33, -0.05)}
    return CurveModel(spreads, (_LEVERAGE, _ASSET_VOL, *_CLOCK), ("leverage", "asset_vol", "nu", "theta"), grid)


def black_cox_model(times: Floats, rate: float) -> CurveModel:
    def spreads(values: Values) -> Floats:
        firm = BlackCox(values["value_ratio"], values["asset_vol"], rate, values["barrier_growth"])
        return firm.spread(values["writedown"], times)

    parameters = (_VALUE_RATIO, _ASSET_VOL, _WRITEDOWN, Parameter("barrier_growth", 0.0, -0.2, 0.5, 0.02))
    return CurveModel(spreads, parameters, ("value_ratio", "asset_vol"), _AT_FIRST_PASSAGE)


def longstaff_schwartz_model(times: Floats, rates: Vasicek) -> CurveModel:
    def bond(values: Values) -> _Bond:
        model = LongstaffSchwartz.without_jumps(
            values["value_ratio"], values["asset_vol"], rates, values["correlation"]
        )
        return model, zhou.Writedown(values["writedown"], 0.0)

    def spreads(values: Values) -> Floats:
        return bond(values)[0].spread(values["writedown"], times)

    parameters = (_VALUE_RATIO, _SOLVER_VOL, _WRITEDOWN, _CORRELATION)
    stand_ins = _stand_ins(bond, times, rates)
    return CurveModel(spreads, parameters, ("value_ratio", "asset_vol"), _AT_FIRST_PASSAGE, stand_ins)


def zhou_model(times: Floats, rate: float, timing: zhou.DefaultTiming, limited_liability: bool) -> CurveModel:
    rates = Vasicek(rate, 0.0, rate, 0.0)
    bond = partial(_zhou_bond, rates, limited_liability)

    def spreads(values: Values) -> Floats:
        model, writedown = bond(values)
        return zhou.spread(model.firm, writedown, rate, times, timing)

    stand_ins = None if timing == zhou.DefaultTiming.MATURITY else _stand_ins(bond, times, rates)
    return CurveModel(spreads, _ZHOU, _ZHOU_FREE, _WITH_JUMPS, stand_ins)


def zhou_vasicek_model(times: Floats, rates: Vasicek, limited_liability: bool) -> CurveModel:
    bond = partial(_zhou_bond, rates, limited_liability)

    def spreads(values: Values) -> Floats:
        model, writedown = bond(values)
        return model.spread(writedown, times)

    return CurveModel(spreads, (*_ZHOU, _CORRELATION), _ZHOU_FREE, _WITH_JUMPS, _stand_ins(bond, times, rates))


def _zhou_bond(rates: Vasicek, limited_liability: bool, values: Values) -> _Bond:
    firm = zhou.Firm(*(values[name] for name in ("value_ratio", "asset_vol", "jump_rate", "jump_mean", "jump_vol")))
    writedown = zhou.Writedown(values["w0"], values["w1"], limited_liability)
    return LongstaffSchwartz(firm, rates, values.get("correlation", 0.0)), writedown


def _stand_ins(bond: Callable[[Values], _Bond], times: Floats, rates: Vasicek) -> StandIns:
    average_rate = float(rates.integral_mean(times.max()) / times.max())

    def sketch(values: Values) -> Floats:
        model, writedown = bond(values)
        return spread_of_loss(_sketch_loss(model.firm, writedown, average_rate, times), times, 1e-9)

    def coarse(values: Values) -> Floats:
        model, writedown = bond(values)
        if model.firm.asset_vol == 0.0 or model.firm.value_ratio <= 1.0:
            return np.full_like(times, math.nan)
        dynamics = two_factor.Dynamics(model.firm.risk_neutral(0.0), rates, model.correlation)
        loss = two_factor.solve(dynamics, writedown.payoff(), times, float(times.min()), _COARSE)
        return spread_of_loss(loss, times, 1e-9)

    return StandIns(sketch, coarse)


def _sketch_loss(firm: zhou.Firm, writedown: zhou.Writedown, rate: float, times: Floats) -> Floats:
    """Two rival ways to default: one jump from today's value, and Black-Cox with the other jumps as more variance."""
    jump_vol = max(firm.jump_vol, 0.01)
    fatal = float(scipy.special.ndtr(-(math.log(firm.value_ratio) + firm.jump_mean) / jump_vol))
    variance = firm.asset_vol**2 + firm.jump_rate * (1.0 - fatal) ** 4 * (firm.jump_mean**2 + jump_vol**2)
    by_diffusion = BlackCox(firm.value_ratio, max(math.sqrt(variance), 0.01), rate).default_probability(times)
    by_jump = -np.expm1(-firm.jump_rate * fatal * times)
    landing = min(firm.value_ratio * math.exp(firm.jump_mean), 1.0) * math.exp(-0.5 * jump_vol)
    at_barrier, after_jump = writedown.payoff()([1.0, landing]).tolist()
    return at_barrier * by_diffusion * (1.0 - 0.5 * by_jump) + after_jump * by_jump * (1.0 - 0.5 * by_diffusion)
