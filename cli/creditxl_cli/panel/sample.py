"""The options that a firm-month is fitted to: each day's chain, screened as a pasted one is, then pooled."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from creditxl_cli.panel.options_file import MonthOfOptions
from creditxl_cli.panel.sources import mean
from creditxl_core.arrays import Floats
from creditxl_core.equity.cev import JumpToDefaultCev
from creditxl_core.equity.cev_calibration import Quotes, closed_form
from creditxl_core.equity.option_filters import DAYS_A_YEAR, Filters, screen
from creditxl_core.errors import DomainError
from creditxl_udfs.option_chain import Chain
from creditxl_udfs.option_chain_columns import Line

_SPOT_SPREAD = 1.05  # quotes taken minutes apart may see slightly different share prices
_SPLIT = 1.4  # a 3-for-2 split moves the price by 1.5


@dataclass(frozen=True)
class Sample:
    days: list[Quotes]
    dropped: Counter[str]

    def __len__(self) -> int:
        return sum(day.price.size for day in self.days)

    @property
    def pooled(self) -> Quotes:
        """All the days' options, beside the month's mean share price and rate. Price them with `pricer`."""
        spot, rate = (mean(np.array(values)) for values in zip(*((d.spot, d.rate) for d in self.days), strict=True))
        arrays = zip(*((day.maturity, day.strike, day.price, day.is_call) for day in self.days), strict=True)
        return Quotes(spot, rate, *map(np.concatenate, arrays))

    def pricer(self, firm: JumpToDefaultCev, _: Quotes) -> Floats:
        """σ, β, b and c hold for the month, and each option is priced at its own day's share price and rate."""
        return np.concatenate([closed_form(replace(firm, spot=day.spot, rate=day.rate), day) for day in self.days])

    @property
    def warning(self) -> str:
        for before, after in pairwise(day.spot for day in self.days):
            if not 1 / _SPLIT < after / before < _SPLIT:
                return f"the share price jumps from {before:g} to {after:g}: if that is a split, the fit is wrong"
        return ""


def screened(month: MonthOfOptions, filters: Filters) -> Sample:
    days, dropped = [], Counter({"unreadable": month.unreadable})
    for day in np.unique(month.columns["day"]):
        rows = month.columns["day"] == day
        columns = {name: values[rows] for name, values in month.columns.items()}
        date, rate = dt.date.fromordinal(int(day)), mean(columns["rate"])
        spot = _one_spot(columns["spot"], date)
        chain = Chain(tuple(_lines(columns)), from_optionmetrics=month.from_optionmetrics).seen_on(date, spot)
        dropped.update(line.fault for line in chain.lines if line.fault)
        options = [chain.option(line) for line in chain.lines if not line.fault]
        drops = screen(options, spot, rate, filters)
        dropped.update(drop.rule for drop in drops if drop)
        if kept := [option[:4] for option, drop in zip(options, drops, strict=True) if drop is None]:
            days.append(Quotes(spot, rate, *map(np.array, zip(*kept, strict=True))))
    return Sample(days, +dropped)


def _one_spot(spots: Floats, date: dt.date) -> float:
    if spots.max() > _SPOT_SPREAD * spots.min():
        raise DomainError(f"the share price on {date} is both {spots.min():g} and {spots.max():g}")
    return mean(spots)


def _lines(columns: dict[str, Floats]) -> Iterator[Line]:
    days_to_dividend = columns["ex_dividend"] - columns["day"]
    within_life = (days_to_dividend > 0) & (days_to_dividend / DAYS_A_YEAR <= columns["maturity"])
    pays = np.where(np.isnan(days_to_dividend), columns["dividend"] > 0, within_life)
    faults = np.select([columns["adjusted"] == 1, pays], ["adjusted contract", "dividend"], "")
    mids = (columns["bid"] + columns["ask"]) / 2
    columns = columns | {"price": np.where(np.isnan(mids), columns["price"], mids)}
    names = ("is_call", "maturity", "strike", "price", "bid", "ask", "open_interest")
    for row, values in enumerate(zip(*(columns[name].tolist() for name in names), strict=True)):
        is_call, years, strike, price, bid, ask, interest = (None if math.isnan(value) else value for value in values)
        kind = None if is_call is None else bool(is_call)
        yield Line(row, kind, years, strike, price, bid, ask, interest, fault=str(faults[row]))
