"""Fitting the jump-to-default CEV model to option prices: models I to IV of Le (2007), section 5.

The objective is the paper's, the unweighted sum of squared price errors. The unknowns are today's volatility, β, b and
c. Volatility stands in for the paper's σ = volatility × spot^β, so the search is the same at any share price and needs
no cap on σ. Model IV is fitted first, then II and III from it, then I from the better of those. A model keeps the fit of
one it contains unless it finds a better one, so it is never worse.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from creditxl_core.arrays import Floats
from creditxl_core.equity.cev import JumpToDefaultCev
from creditxl_core.equity.cev_options import option_price
from creditxl_core.numerics.least_squares import Fit, Parameter, fit


@dataclass(frozen=True)
class Quotes:
    """Options on one share at one moment. The four arrays are flat and of one length; maturities are in years."""

    spot: float
    rate: float
    maturity: Floats
    strike: Floats
    price: Floats
    is_call: NDArray[np.bool_]


class Model(Enum):
    """Which parts of the jump rate b + c × volatility² are fitted. `Model("II")` looks one up."""

    I = "I"  # noqa: E741
    II = "II"
    III = "III"
    IV = "IV"

    @property
    def hazard_terms(self) -> tuple[str, ...]:
        return {"I": ("b", "c"), "II": ("c",), "III": ("b",), "IV": ()}[self.value]


Pricer: TypeAlias = Callable[[JumpToDefaultCev, Quotes], Floats]


def closed_form(firm: JumpToDefaultCev, quotes: Quotes) -> Floats:
    """European prices on a share that pays no dividend."""
    return option_price(firm, quotes.strike, quotes.maturity, quotes.is_call)


@dataclass(frozen=True)
class Calibration:
    """`fit` holds volatility, beta, b and c, in that order. Its residuals are `prices` less the quoted prices."""

    model: Model
    firm: JumpToDefaultCev
    fit: Fit
    prices: Floats
    quotes: Quotes
    pricer: Pricer


def calibrate(quotes: Quotes, model: Model | str = Model.I, pricer: Pricer = closed_form) -> Calibration:
    """One model's fit, the same to the bit as `calibrate_all` gives."""
    return _Search(quotes, pricer).calibration(Model(model))


def calibrate_all(quotes: Quotes, pricer: Pricer = closed_form) -> dict[Model, Calibration]:
    """The four fits, from I to IV."""
    search = _Search(quotes, pricer)
    return {model: search.calibration(model) for model in Model}


def firm_at(quotes: Quotes, values: Iterable[float]) -> JumpToDefaultCev:
    """The firm with this volatility, beta, b and c."""
    volatility, beta, b, c = map(float, values)
    return JumpToDefaultCev.from_volatility(quotes.spot, volatility, beta, b, c, quotes.rate)


_CONTAINED = {Model.I: (Model.II, Model.III), Model.II: (Model.IV,), Model.III: (Model.IV,), Model.IV: ()}
_EXACT = 1e-11  # an RMSE, per unit of spot, that only generated prices reach


class _Search:
    def __init__(self, quotes: Quotes, pricer: Pricer) -> None:
        self._quotes, self._pricer = quotes, pricer
        self._found: dict[Model, Calibration] = {}

    def calibration(self, model: Model) -> Calibration:
        if model not in self._found:
            best = self._fit(model)
            firm = firm_at(self._quotes, best.values)
            prices = self._quotes.price + best.residuals
            self._found[model] = Calibration(model, firm, best, prices, self._quotes, self._pricer)
        return self._found[model]

    def _residuals(self, values: Floats) -> Floats:
        return self._pricer(firm_at(self._quotes, values), self._quotes) - self._quotes.price

    def _fit(self, model: Model) -> Fit:
        inner = min((self.calibration(m).fit for m in _CONTAINED[model]), key=lambda f: f.sse, default=None)
        volatility, beta, b, c = inner.values.tolist() if inner else (0.4, 0.5, 0.0, 0.0)
        parameters = (
            Parameter("volatility", volatility, 0.005, 9.99, 0.1),
            Parameter("beta", beta, 0.0, 1.0, 0.5),
            Parameter("b", b, 0.0, 10.0, 0.05, "b" in model.hazard_terms),
            Parameter("c", c, 0.0, 1000.0, 0.5, "c" in model.hazard_terms),
        )
        return fit(self._residuals, parameters, good_enough=_EXACT * self._quotes.spot)
