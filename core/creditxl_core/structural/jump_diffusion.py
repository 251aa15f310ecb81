"""The log of a firm's value ratio as a jump-diffusion, and the payoffs that depend on where it defaults.

    d ln X = drift·dt + vol·dZ + J·dY,    J ~ N(jump_mean, jump_vol²),    Y a Poisson process of intensity jump_rate.

The default barrier is X = 1.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from creditxl_core.arrays import Floats, as_floats
from creditxl_core.errors import DomainError

MAX_EXPECTED_JUMPS = 10_000.0  # bounds the length of every sum over the number of jumps
NEGLIGIBLE_CHANCE = 1e-10
_EXPONENTS = np.exp2(np.arange(-12.0, 40.0, 0.25))


class Power(NamedTuple):
    """weight·X^exponent where X ≤ ceiling, and nothing above it. The ceiling lies in (0, 1]."""

    weight: float
    exponent: float = 0.0
    ceiling: float = 1.0


@dataclass(frozen=True)
class Payoff:
    """A function G(X) of the value ratio at default, as a sum of powers."""

    terms: tuple[Power, ...]

    def __call__(self, value_ratio: ArrayLike) -> Floats:
        ratio = as_floats(value_ratio)
        total = np.zeros_like(ratio)
        for weight, exponent, ceiling in self.terms:
            total += np.where(ratio <= ceiling, weight * ratio**exponent, 0.0)
        return total

    @property
    def at_barrier(self) -> float:
        return sum(term.weight for term in self.terms if term.ceiling == 1.0)

    def __mul__(self, other: "Payoff") -> "Payoff":
        return Payoff(
            tuple(
                Power(one.weight * two.weight, one.exponent + two.exponent, min(one.ceiling, two.ceiling))
                for one in self.terms
                for two in other.terms
            )
        )


ONE = Payoff((Power(1.0),))


@dataclass(frozen=True)
class JumpDiffusion:
    """The process ln X, which is at `start` today."""

    start: float
    drift: float
    vol: float
    jump_rate: float
    jump_mean: float
    jump_vol: float

    def growth(self, exponent: ArrayLike) -> Floats:
        """ψ(z), the rate at which E[X^z] grows."""
        z = as_floats(exponent)
        jump_growth = np.expm1(np.minimum(self.jump_mean * z + 0.5 * (self.jump_vol * z) ** 2, 600.0))
        return self.drift * z + 0.5 * (self.vol * z) ** 2 + self.jump_rate * jump_growth

    def reach(self, horizon: float, direction: int) -> float:
        """How far up (+1) or down (−1) the process can get by `horizon`, but for a negligible chance.

        This is Doob's inequality for the exponential of the process, at the best of a range of exponents.
        """
        growth = horizon * np.maximum(self.growth(direction * _EXPONENTS), 0.0)
        return float(np.min((growth - math.log(NEGLIGIBLE_CHANCE)) / _EXPONENTS))

    def default_bound(self, horizon: float) -> tuple[float, float]:
        """By the same inequality for X^(−θ): the log of a bound on the chance of default, and the best θ."""
        bounds = horizon * np.maximum(self.growth(-_EXPONENTS), 0.0) - _EXPONENTS * self.start
        return float(bounds.min()), float(_EXPONENTS[bounds.argmin()])

    def tilted(self, z: float) -> "JumpDiffusion":
        """The process when each path is weighted by X^z (the Esscher transform)."""
        return replace(
            self,
            drift=self.drift + z * self.vol**2,
            jump_rate=self.jump_rate * math.exp(min(self.jump_mean * z + 0.5 * (self.jump_vol * z) ** 2, 600.0)),
            jump_mean=self.jump_mean + z * self.jump_vol**2,
        )

    def jump_counts(self, horizon: float) -> Floats:
        """0, 1, 2, … as far as the number of jumps by `horizon` can go."""
        expected = self.jump_rate * horizon
        if expected > MAX_EXPECTED_JUMPS:
            raise DomainError(f"jump_rate × maturity is {expected:g} jumps; the limit is {MAX_EXPECTED_JUMPS:g}")
        return np.arange(math.ceil(expected + 9.0 * math.sqrt(expected)) + 25.0)

    def uncounted(self, horizon: float) -> float:
        """The chance of more jumps than `jump_counts` lists."""
        return float(scipy.special.pdtrc(self.jump_counts(horizon)[-1], self.jump_rate * horizon))


def poisson(counts: ArrayLike, mean: ArrayLike) -> Floats:
    n = as_floats(counts)
    return np.exp(scipy.special.xlogy(n, mean) - as_floats(mean) - scipy.special.gammaln(n + 1.0))


def terminal_value(process: JumpDiffusion, payoff: Payoff, maturity: float) -> float:
    """E[G(X_T); X_T ≤ 1]. Given the number of jumps, X_T is lognormal."""
    jumps = process.jump_counts(maturity)
    mean = process.start + process.drift * maturity + jumps * process.jump_mean
    deviation = np.sqrt(process.vol**2 * maturity + jumps * process.jump_vol**2)
    given_jumps = sum(term.weight * _partial_moment(term, mean, deviation) for term in payoff.terms)
    return float(np.sum(poisson(jumps, process.jump_rate * maturity) * given_jumps))


def _partial_moment(term: Power, mean: Floats, deviation: Floats) -> Floats:
    """E[X^exponent; X ≤ ceiling] for ln X ~ N(mean, deviation²), where the deviation may be 0."""
    room = math.log(term.ceiling) - mean
    score = np.divide(room, deviation, out=np.where(room >= 0.0, np.inf, -np.inf), where=deviation > 0.0)
    tilt = term.exponent * deviation
    return np.exp(term.exponent * mean + 0.5 * tilt**2 + scipy.special.log_ndtr(score - tilt))
