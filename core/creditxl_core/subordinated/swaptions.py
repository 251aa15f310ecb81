"""European swaptions in the two-factor HJM of Fan, Haubrich, Ritchken and Thomson (2002, section 4).

At expiry a payer swap is worth 1 − Σ cⱼ·P(t, Tⱼ), where cⱼ is the fixed coupon, plus 1 at the end. One of these flows
has the opposite sign to all the others: the first, or with a negative strike the last. With that flow as numeraire, the
swaption is an option on a basket of lognormal zeros.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from creditxl_core.arrays import Floats, as_floats
from creditxl_core.errors import ConvergenceError, DomainError
from creditxl_core.market.curves import DiscountCurve
from creditxl_core.subordinated.basket import basket_options
from creditxl_core.subordinated.future_bonds import covariances, durations
from creditxl_core.subordinated.rates import TwoFactorRates
from creditxl_core.subordinated.swaption_vols import VolType, implied_vol

_NODES = (6, 12, 24, 48, 96, 192)
_TOLERANCE = 1e-8  # relative, between one rule and the next
_NEGLIGIBLE = 1e-14  # of a price per unit of notional
_MAX_DEVIATION = 8.0  # of a zero's log price; beyond it the search for the exercise boundary overflows


@dataclass(frozen=True)
class Swap:
    """A swap that starts in `expiry` years. `times` and `discounts` are of its start and its fixed payments."""

    times: Floats
    discounts: Floats
    frequency: int

    @classmethod
    def on(cls, curve: DiscountCurve, expiry: float, tenor: float, frequency: int) -> Self:
        payments = round(tenor * frequency)
        if payments < 1 or abs(tenor * frequency - payments) > 1e-3:
            raise DomainError(
                f"tenor is {tenor:g} years: it must be whole periods of the fixed leg, {frequency} a year"
            )
        times = expiry + np.arange(payments + 1) / frequency
        return cls(times, curve.discount(times), frequency)

    @property
    def expiry(self) -> float:
        return float(self.times[0])

    @property
    def tenor(self) -> float:
        return (self.times.size - 1) / self.frequency

    @property
    def annuity(self) -> float:
        return float(self.discounts[1:].sum()) / self.frequency

    @property
    def forward(self) -> float:
        return float(self.discounts[0] - self.discounts[-1]) / self.annuity

    def receiver_flows(self, strike: float) -> Floats:
        """Today's value of the flow at each of `times`."""
        amounts = np.full(self.times.size, strike / self.frequency)
        amounts[0] = -1.0
        amounts[-1] += 1.0
        return amounts * self.discounts


class Swaptions:
    """Swaptions laid out once as baskets, to be valued under many volatility structures."""

    def __init__(self, swaps: list[Swap], strikes: Floats, step: float) -> None:
        self.swaps, self.strikes, self.step = swaps, strikes, step
        self.expiries = as_floats([swap.expiry for swap in swaps])
        self.annuities = as_floats([swap.annuity for swap in swaps])
        self.forwards = as_floats([swap.forward for swap in swaps])
        counts = [swap.times.size for swap in swaps]
        self._edges = np.cumsum([0, *counts], dtype=np.int64)
        self._owner = np.repeat(np.arange(len(swaps)), counts)
        self._terms = np.concatenate([swap.times - swap.expiry for swap in swaps])
        flows = np.concatenate([swap.receiver_flows(strike) for swap, strike in zip(swaps, strikes, strict=True)])
        self._numeraire = np.where(strikes < 0, self._edges[1:] - 1, self._edges[:-1])
        self._notionals = np.abs(flows[self._numeraire])
        self._weights = np.abs(flows) / self._notionals[self._owner]
        self._weights[self._numeraire] = 0.0
        self._is_call: NDArray[np.bool_] = np.add.reduceat(self._weights, self._edges[:-1]) < 1  # the cheaper side

    def intrinsic_values(self, is_payer: bool) -> Floats:
        gains = self.forwards - self.strikes if is_payer else self.strikes - self.forwards
        return self.annuities * np.maximum(gains, 0.0)

    def time_values(self, rates: TwoFactorRates, negligible: float = _NEGLIGIBLE) -> Floats:
        """The price of each out-of-the-money side, from the first rule that agrees with the one before."""
        values, previous = np.full(self.strikes.size, math.nan), self.rough_time_values(rates, _NODES[0])
        for nodes in _NODES[1:]:
            latest = self.rough_time_values(rates, nodes)
            settled = np.isnan(values) & (np.abs(latest - previous) <= _TOLERANCE * latest + negligible)
            values[settled], previous = latest[settled], latest
            if not np.isnan(values).any():
                return values
        raise ConvergenceError(
            "the swaption cannot be valued to eight digits: the strike is too far from the forward rate, or the "
            "factors in rate_params all but cancel"
        )

    def rough_time_values(self, rates: TwoFactorRates, nodes: int) -> Floats:
        """The same by one rule, unchecked, and so smooth in `rates`."""
        options = basket_options(self._weights, self._loadings(rates), self._edges, self._is_call, nodes)
        values: Floats = self._notionals * np.maximum(options, 0.0)
        return values

    def vols(self, vol_type: VolType, time_values: Floats) -> Floats:
        return implied_vol(vol_type, time_values / self.annuities, self.forwards, self.strikes, self.expiries)

    def rate_exposures(self, rates: TwoFactorRates) -> Floats:
        """Row i is ∂(swap rate i)/∂x on today's forward curve, up to its sign."""
        by_flow = self._weights[:, None] * self._relative_durations(rates)
        exposures: Floats = np.add.reduceat(by_flow, self._edges[:-1]) * (self._notionals / self.annuities)[:, None]
        return exposures

    def _relative_durations(self, rates: TwoFactorRates) -> Floats:
        duration = durations(rates, self.step, self._terms)
        relative: Floats = duration - duration[self._numeraire[self._owner]]
        return relative

    def _loadings(self, rates: TwoFactorRates) -> Floats:
        """What two independent unit normals add to each flow's log value over its numeraire's."""
        covariance = covariances(rates, self.step, self.expiries)
        first = np.sqrt(covariance[:, 0, 0])
        shared = covariance[:, 0, 1] / np.where(first > 0, first, 1.0)
        own = np.sqrt(np.maximum(covariance[:, 1, 1] - shared**2, 0.0))
        (d1, d2), owner = self._relative_durations(rates).T, self._owner
        loadings = np.column_stack((d1 * first[owner] + d2 * shared[owner], d2 * own[owner]))
        if np.abs(loadings).max() > _MAX_DEVIATION:
            raise DomainError(
                f"rate_params are too volatile for so long a swaption: a zero's log price at expiry would have a "
                f"standard deviation above {_MAX_DEVIATION:g}"
            )
        return loadings
