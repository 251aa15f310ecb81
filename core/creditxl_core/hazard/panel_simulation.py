"""Illustrative panels for Madan and Unal's two stages, drawn by default from the estimates in their Tables 2 and 3."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from creditxl_core.arrays import Floats, as_floats
from creditxl_core.hazard import madan_unal
from creditxl_core.hazard.debt_panel import Panel
from creditxl_core.hazard.recovery import junior_recovery, relative_spread


class RecoveryRegime(NamedTuple):
    months: int
    mean: float
    concentration: float
    noise: tuple[float, ...]  # of the relative spread, at each maturity


class ArrivalPeriod(NamedTuple):
    months: int
    c: float
    gamma: float


class Arrival(NamedTuple):
    periods: tuple[ArrivalPeriod, ...]
    variance: float


TABLE_2 = (
    RecoveryRegime(37, 0.3628, 22.98, (0.0996, 0.1065, 0.1798)),
    RecoveryRegime(8, 0.2878, 26.37, (0.0374, 0.0520, 0.1235)),
    RecoveryRegime(13, 0.1567, 7.3705, (0.1109, 0.0866, 0.0770)),
)
TABLE_3_UNINSURED = Arrival((ArrivalPeriod(45, 0.003419, 0.2298), ArrivalPeriod(13, 0.000016, 0.2242)), 0.1342)
TABLE_1_SHARES = (0.866, 0.901)

_EQUITY_CYCLE, _SHARE_CYCLE = 16, 7  # months; cycles make sure that even a short regime sees both move


def simulate(
    seed: int = 0,
    regimes: Sequence[RecoveryRegime] = TABLE_2,
    arrival: Arrival = TABLE_3_UNINSURED,
    *,
    maturities: Sequence[float] = (1 / 12, 2 / 12, 3 / 12),
    shares: tuple[float, float] = TABLE_1_SHARES,
    yield_noise: float = 0.05,
) -> Panel:
    """A monthly panel. Junior spreads follow II.A.14, and senior ones follow from them by IV.A.2, each with its error.

    The senior share swings between `shares`, and relative equity between about 0.95 and 1.3.
    """
    generator = np.random.default_rng(seed)
    _, mean, concentration, noise = _monthly(regimes)
    _, c, gamma = _monthly(arrival.periods)
    if c.size != mean.size:
        raise ValueError(f"the regimes last {mean.size} months, and the periods of arrival {c.size}")
    months = np.arange(mean.size)
    share = shares[0] + (shares[1] - shares[0]) * np.sin(np.pi * months / _SHARE_CYCLE) ** 2
    cycle = np.cos(2.0 * np.pi * months / _EQUITY_CYCLE)
    equity = np.exp(0.1 + 0.13 * cycle + generator.uniform(-0.02, 0.02, months.size))
    terms = np.tile(as_floats(maturities), (months.size, 1))
    log_survival = madan_unal.log_survival(
        (equity * np.exp(gamma))[:, None], c[:, None], np.sqrt(arrival.variance), terms, madan_unal.Method.SHORT_TERM
    ) * (1.0 + yield_noise * generator.normal(size=terms.shape))
    junior_loss = -np.expm1(log_survival) * (1.0 - junior_recovery(mean, concentration, share))[:, None]
    relative = relative_spread(mean, concentration, share)[:, None] + noise * generator.normal(size=terms.shape)
    senior, junior = (-np.log1p(-loss) / terms for loss in ((1.0 - relative) * junior_loss, junior_loss))
    return Panel(months / 12.0, share, equity, terms, senior, junior)


def _monthly(spans: Sequence[RecoveryRegime] | Sequence[ArrivalPeriod]) -> list[Floats]:
    """Each field, with a row for each month."""
    return [np.repeat(as_floats(field), [span.months for span in spans], axis=0) for field in zip(*spans, strict=True)]
