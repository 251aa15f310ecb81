"""One firm-month of the study: the fit, its default probability, and the loss that the CDS quote then implies."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from creditxl_cli.panel.cds_file import MonthlySpread
from creditxl_cli.panel.journal import Row
from creditxl_cli.panel.options_file import MonthOfOptions
from creditxl_cli.panel.sample import Sample, screened
from creditxl_core.equity import cds
from creditxl_core.equity.cev_calibration import Calibration, Model, calibrate, calibrate_all
from creditxl_core.equity.cev_calibration_ranges import as_good_ranges
from creditxl_core.equity.option_filters import Filters
from creditxl_core.errors import ConvergenceError, ModelError

OK = "ok"
FAULTS = ("bad data", "fit failed", "error")  # the other statuses are the study's own exclusions

_RANGES = ("default_probability_low", "default_probability_high", "lgd_low", "lgd_high")
COLUMNS = (
    *("firm", "month", "model", "maturity", "status", "default_probability", "lgd", *_RANGES),
    *("cds_spread", "full_loss_spread", "spot", "sigma", "beta", "b", "c", "rate", "volatility", "rmse"),
    *("options", "days", "cds_quotes", "doc_clause", "dropped", "note"),
)
_WIDE_RANGE = 2.0  # the greatest default probability over the least


@dataclass(frozen=True)
class Method:
    models: tuple[Model, ...]
    maturities: tuple[float, ...]
    filters: Filters
    min_options: int
    accrued: bool
    ranges: bool

    @property
    def columns(self) -> list[str]:
        return [name for name in COLUMNS if self.ranges or name not in _RANGES]


@dataclass(frozen=True)
class Job:
    """All that a firm-month's results depend on."""

    firm: str
    month: str
    options: MonthOfOptions | None
    spreads: dict[float, MonthlySpread]
    method: Method


def study(job: Job) -> list[Row]:
    """A row for each model and maturity. It never raises, so that one firm cannot stop the rest."""
    try:
        return list(_rows(job))
    except ModelError as error:
        return list(_unfitted(job, "bad data", str(error)))
    except Exception as error:
        return list(_unfitted(job, "error", f"{type(error).__name__}: {error}"))


def _rows(job: Job) -> Iterator[Row]:
    method = job.method
    if job.options is None:
        yield from _unfitted(job, "no options", "the options file has none for this firm and month")
        return
    sample = screened(job.options, method.filters)
    counts = _counts(sample, job.options.unreadable)
    if len(sample) < method.min_options:
        is_spoilt = not sample.chains or len(sample) + job.options.unreadable >= method.min_options
        status = "bad data" if is_spoilt else "too few options"
        reason = f"{len(sample)} options pass the filters, and {method.min_options} are needed"
        yield from (row | counts for row in _unfitted(job, status, reason))
        return
    for model, fitted in _fits(sample, method.models).items():
        for maturity in method.maturities:
            if isinstance(fitted, ModelError):
                yield _row(job, model, maturity, "fit failed", str(fitted)) | counts
            else:
                yield _fitted(job, fitted, maturity, sample.warnings(fitted)) | counts


def _fits(sample: Sample, models: tuple[Model, ...]) -> dict[Model, Calibration | ModelError]:
    quotes, pricer = sample.pooled()
    try:
        if len(models) == 1:
            return {models[0]: calibrate(quotes, models[0], pricer)}
        return dict(calibrate_all(quotes, pricer))
    except ModelError as error:
        if len(models) == 1:
            return {models[0]: error}
    return {model: _fits(sample, (model,))[model] for model in models}  # one model's failure may spare the others


def _fitted(job: Job, fitted: Calibration, maturity: float, warnings: list[str]) -> Row:
    firm, quote, accrued = fitted.firm, job.spreads[maturity], job.method.accrued
    figures: Row = {name: getattr(firm, name) for name in ("spot", "sigma", "beta", "b", "c", "rate", "volatility")}
    figures |= {"rmse": fitted.fit.rmse, "default_probability": float(firm.default_probability(maturity))}
    status, reason = (OK if quote.mean is not None else "no CDS quote"), ""
    try:
        legs = firm.cds_legs(maturity, accrued=accrued)
        figures["full_loss_spread"] = legs.full_loss_spread
        if quote.mean is not None:
            figures["lgd"] = cds.implied_lgd(quote.mean, legs)
    except ModelError as error:
        if quote.mean is not None:
            status, reason = "invalid LGD", str(error).partition("; set allow_invalid")[0]
    if job.method.ranges:
        try:
            figures |= _ranges(fitted, maturity, quote.mean, accrued)
            if figures["default_probability_high"] > _WIDE_RANGE * figures["default_probability_low"]:
                warnings = [*warnings, "the options do not pin down the default probability"]
        except ModelError as error:
            warnings = [*warnings, f"no ranges: {error}"]
    if status == OK and warnings:
        status = "doubtful"
    finite = {name: float(value) for name, value in figures.items() if math.isfinite(value)}
    if "default_probability" not in finite:
        raise ConvergenceError("the fitted parameters are too extreme to give a default probability")
    return _row(job, fitted.model, maturity, status, reason, *warnings, *_loose_parameters(fitted)) | finite


def _ranges(fitted: Calibration, maturity: float, spread: float | None, accrued: bool) -> Row:
    (found,) = as_good_ranges(fitted, [maturity], accrued=accrued)
    intervals = [found.default_probability, *([] if spread is None else [found.lgd(spread)])]
    return dict(zip(_RANGES, (end for interval in intervals for end in (interval.low, interval.high)), strict=False))


def _loose_parameters(fitted: Calibration) -> Iterator[str]:
    if on_bound := fitted.fit.on_bound:
        yield f"on a bound: {', '.join(on_bound)}"
    if unidentified := fitted.fit.unidentified:
        yield f"not pinned down: {', '.join(unidentified)}"


def _unfitted(job: Job, status: str, reason: str) -> Iterator[Row]:
    for model in job.method.models:
        yield from (_row(job, model, maturity, status, reason) for maturity in job.method.maturities)


def _row(job: Job, model: Model, maturity: float, status: str, *notes: str) -> Row:
    quote = job.spreads[maturity]
    unreadable = job.options.first_unreadable if job.options else ""
    notes += (unreadable and f"options: {unreadable}", quote.note and f"CDS: {quote.note}")
    return {
        **{"firm": job.firm, "month": job.month, "model": model.value, "maturity": maturity, "status": status},
        **{"cds_spread": quote.mean, "cds_quotes": quote.count, "doc_clause": quote.doc_clause},
        "note": "; ".join(filter(None, notes)),
    }


def _counts(sample: Sample, unreadable: int) -> Row:
    by_rule = sample.dropped + Counter(unreadable=unreadable)
    dropped = ", ".join(f"{rule}: {count}" for rule, count in sorted(by_rule.items()))
    return {"options": len(sample), "days": len(sample.days), "dropped": dropped}
