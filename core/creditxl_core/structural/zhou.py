"""Zhou (1997), "A Jump-Diffusion Approach to Modeling Credit Risk and Valuing Defaultable Securities".

X is the firm's value over its default threshold. Under the pricing measure (eq. 6),

    d ln X = (r − σ²/2 − λν)dt + σ dZ + ln Π dY,    ln Π ~ N(μ, s²),    ν = e^(μ + s²/2) − 1,

where Y counts jumps at the rate λ. The firm defaults when X ≤ 1, and its bond then pays 1 − w(X) at maturity. A jump
can carry X well below 1, so the writedown w is random.
"""

import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from creditxl_core.arrays import Floats, as_floats
from creditxl_core.errors import DomainError
from creditxl_core.market.bonds import CashFlows
from creditxl_core.structural.first_passage import passage_values
from creditxl_core.structural.jump_diffusion import JumpDiffusion, Payoff, Power, terminal_value


class DefaultTiming(StrEnum):
    FIRST_PASSAGE = "first passage"  # section 3: the first time X ≤ 1, watched continuously
    MATURITY = "maturity"  # section 2: only if X ≤ 1 at maturity


@dataclass(frozen=True)
class Firm:
    value_ratio: float  # X
    asset_vol: float  # σ
    jump_rate: float  # λ
    jump_mean: float  # μ
    jump_vol: float  # s, a standard deviation; the paper quotes s²

    def risk_neutral(self, rate: float) -> JumpDiffusion:
        mean_jump = math.expm1(self.jump_mean + 0.5 * self.jump_vol**2)
        drift = rate - 0.5 * self.asset_vol**2 - self.jump_rate * mean_jump
        start = math.log(self.value_ratio)
        return JumpDiffusion(start, drift, self.asset_vol, self.jump_rate, self.jump_mean, self.jump_vol)


@dataclass(frozen=True)
class Writedown:
    """w(X) = w0 − w1·X with w1 ≥ 0, capped at 1 under limited liability."""

    w0: float
    w1: float
    limited_liability: bool = False

    def bounded(self, losses: ArrayLike, most_paid: ArrayLike = 1.0) -> Floats:
        """Keep the solver's last digits from carrying an expected loss beyond the best or worst that can happen."""
        worst = min(self.w0, 1.0) if self.limited_liability else self.w0
        return np.clip(
            as_floats(losses), min(self.w0 - self.w1, 0.0) * as_floats(most_paid), worst * as_floats(most_paid)
        )

    def payoff(self) -> Payoff:
        linear = (Power(self.w0), Power(-self.w1, 1.0))
        if not self.limited_liability or self.w0 <= 1.0:
            return Payoff(linear)
        if self.w0 - self.w1 >= 1.0:
            return Payoff((Power(1.0),))
        wiped_out = (self.w0 - 1.0) / self.w1  # below this X, the line is above 1
        return Payoff((*linear, Power(1.0 - self.w0, 0.0, wiped_out), Power(self.w1, 1.0, wiped_out)))


def expected_loss(
    firm: Firm,
    writedown: Writedown,
    rate: float,
    maturities: ArrayLike,
    timing: DefaultTiming = DefaultTiming.FIRST_PASSAGE,
) -> Floats:
    """E[w(X); default by T] for each maturity T."""
    process, loss, times = firm.risk_neutral(rate), writedown.payoff(), as_floats(maturities)
    if DefaultTiming(timing) is DefaultTiming.MATURITY:
        losses = np.array([terminal_value(process, loss, time) for time in times.ravel()])
    else:
        losses = passage_values(process, [loss], times)
    return writedown.bounded(losses).reshape(times.shape)


def bond_price(
    firm: Firm,
    writedown: Writedown,
    rate: float,
    maturities: ArrayLike,
    timing: DefaultTiming = DefaultTiming.FIRST_PASSAGE,
) -> Floats:
    """A zero-coupon bond per unit of face: e^(−rT)·(1 − E[w(X); default]) (eq. 11, and Theorems 1 and 2)."""
    return np.exp(-rate * as_floats(maturities)) * (1.0 - expected_loss(firm, writedown, rate, maturities, timing))


def coupon_bond_price(firm: Firm, writedown: Writedown, rate: float, flows: CashFlows) -> float:
    """The dirty price. Each payment is a zero-coupon bond: default writes down all that are still to come."""
    return flows.value(bond_price(firm, writedown, rate, flows.times))


def spread(
    firm: Firm,
    writedown: Writedown,
    rate: float,
    maturities: ArrayLike,
    timing: DefaultTiming = DefaultTiming.FIRST_PASSAGE,
) -> Floats:
    """The zero-coupon yield over the riskless rate, continuously compounded, for each maturity.

    Its error is absolute, which suits a fit. `zhou_default.resolved_spread` keeps the digits of a tiny spread.
    """
    losses = expected_loss(firm, writedown, rate, maturities, timing)
    if np.any(losses >= 1.0):
        raise DomainError(f"the expected writedown is {losses.max():.6g}, so the bond is worthless and has no spread")
    return -np.log1p(-losses) / as_floats(maturities)
