"""What a check is, and how it is measured. Each other module here yields `Check`s from a function `run(effort)`.

`effort` is 1 by default, and multiplies the number of random cases.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pytest

from creditxl_core.errors import ModelError
from creditxl_udfs import CellError, call

Case = dict[str, object]


@dataclass(frozen=True)
class Check:
    """One model beside one reference. `unit` says what the error and the tolerance measure."""

    model: str
    reference: str
    tolerance: float
    unit: str = ""
    cases: int = 0
    refused: int = 0
    largest_error: float = 0.0
    worst_case: object = None
    skipped: str = ""
    reasons: tuple[tuple[str, int], ...] = ()  # for refusing, with numbers masked, and how often each was given

    @property
    def failed(self) -> bool:
        return not self.skipped and (self.refused == self.cases or self.largest_error > self.tolerance)


class Refused(Exception):
    """The worksheet function gave an error and a reason, and no number."""


def cell(name: str, *arguments: object):
    """What the worksheet function returns. An error anywhere in it counts the case as refused."""
    result = call(name, *arguments)
    for row in result if isinstance(result, list) else [[result]]:
        for value in row:
            if isinstance(value, CellError):
                raise Refused(value.reason)
    return result


def measure(
    model: str,
    reference: str,
    cases: Iterable[Case] | Callable[[], Iterable[Case]],
    error: Callable[..., object],
    tolerance: float,
    unit: str = "",
) -> Check:
    """The largest absolute value of `error(**case)`, a number, an array or an iterator, over the cases.

    Cases that need a vendor's file are passed as a function, so that the check is skipped where the file is absent.
    """
    count, reasons, largest, worst = 0, Counter(), 0.0, None
    try:
        for case in cases() if callable(cases) else cases:
            count += 1
            try:
                errors = error(**case)
                size = float(np.max(np.abs(list(errors) if isinstance(errors, Iterator) else errors)))
            except (Refused, ModelError) as refusal:
                reasons[re.sub(r"-?\d[\d.e+-]*", "#", str(refusal))] += 1
                continue
            size = math.inf if math.isnan(size) else size
            if size >= largest:
                largest, worst = size, case
    except pytest.skip.Exception as reason:
        return Check(model, reference, tolerance, unit, skipped=reason.msg)
    return Check(
        model, reference, tolerance, unit, count, reasons.total(), largest, worst, "", (*reasons.most_common(),)
    )


@dataclass(frozen=True)
class Between:
    """An argument's range, drawn evenly, or evenly in its logarithm."""

    low: float
    high: float
    log: bool = False

    def at(self, share: float) -> float:
        if share in (0, 1):
            return self.high if share else self.low
        return self.low * (self.high / self.low) ** share if self.log else self.low + (self.high - self.low) * share


def sweep(count: int, seed: int, /, **domain: Between | Sequence) -> Iterator[Case]:
    """Seeded cases from ranges and lists of choices. Every third case has about half its arguments at an end."""
    random = np.random.default_rng(seed)
    for number in range(count):
        case: Case = {}
        for name, values in domain.items():
            share, at_an_end = random.random(), random.random() < 0.5 and number % 3 == 0
            if isinstance(values, Between):
                case[name] = values.at(round(share) if at_an_end else share)
            else:
                case[name] = values[int(share * len(values))]
        yield case
