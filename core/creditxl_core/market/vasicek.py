"""Vasicek's (1977) short rate under the pricing measure: dr = κ(θ − r)dt + η dW.

A shock dW at time t adds η·M(T − t)·dW to ∫r up to T, where M(τ) = (1 − e^(−κτ))/κ is the loading. Every moment is an
integral of M. They are written in φₙ(x) = Σ (−x)ᵏ/(k + n)!, which keeps their digits as κ falls to 0.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from creditxl_core.arrays import Floats, as_floats


def loading(kappa: float, time: ArrayLike) -> Floats:
    """M = (1 − e^(−κ·time))/κ, which is `time` at κ = 0."""
    time = as_floats(time)
    return time * scipy.special.exprel(-kappa * time)


def _phi(order: int, x: Floats) -> Floats:
    """φₙ(x), by its series below 2, and above by φₙ₊₁ = (1/n! − φₙ)/x, which cancels at small x."""
    small, large = np.minimum(x, 2.0), np.maximum(x, 2.0)
    series, recurrence = np.zeros_like(x), np.exp(-large)
    for term in range(22, -1, -1):
        series = 1 / math.factorial(term + order) - small * series
    for lower in range(order):
        recurrence = (1 / math.factorial(lower) - recurrence) / large
    return np.where(x < 2.0, series, recurrence)


@dataclass(frozen=True)
class Vasicek:
    """`rate` is today's short rate and `rate_vol` is η. `kappa` may be 0."""

    rate: float
    kappa: float
    theta: float
    rate_vol: float

    def loading(self, time: ArrayLike) -> Floats:
        """M: the fall in the log price of a zero-coupon bond for each unit that the short rate rises."""
        return loading(self.kappa, time)

    def loading_integral(self, time: ArrayLike, repeats: int = 1) -> Floats:
        """M integrated from 0 to `time`, `repeats` times over. Once, times η, it is the covariance of ∫r with W."""
        time = as_floats(time)
        return time ** (repeats + 1) * _phi(repeats + 1, self.kappa * time)

    def squared_loading_integral(self, time: ArrayLike) -> Floats:
        """∫M²."""
        time = as_floats(time)
        return time**3 * (4 * _phi(3, 2 * self.kappa * time) - 2 * _phi(3, self.kappa * time))

    def rate_mean(self, time: ArrayLike) -> Floats:
        return self.rate + (self.theta - self.rate) * self.kappa * self.loading(time)

    def rate_variance(self, time: ArrayLike) -> Floats:
        return self.rate_vol**2 * loading(2 * self.kappa, time)

    def integral_mean(self, time: ArrayLike) -> Floats:
        """The mean of ∫r from 0 to `time`."""
        return self.theta * as_floats(time) + (self.rate - self.theta) * self.loading(time)

    def integral_variance(self, time: ArrayLike) -> Floats:
        return self.rate_vol**2 * self.squared_loading_integral(time)

    def double_integral_mean(self, time: ArrayLike) -> Floats:
        """The mean of ∫r, integrated once more."""
        return self.theta * as_floats(time) ** 2 / 2 + (self.rate - self.theta) * self.loading_integral(time)

    def double_integral_variance(self, time: ArrayLike) -> Floats:
        time = as_floats(time)
        return self.rate_vol**2 * time**5 * (16 * _phi(5, 2 * self.kappa * time) - 2 * _phi(4, self.kappa * time))

    def log_discount(self, time: ArrayLike) -> Floats:
        return self.integral_variance(time) / 2 - self.integral_mean(time)

    def discount(self, time: ArrayLike) -> Floats:
        """The price of a riskless zero-coupon bond."""
        return np.exp(self.log_discount(time))
