"""Fewer samples than the monitoring plan asks for, and means that the samples leave imprecise."""

from statistics import NormalDist

import numpy as np

from cpa_types.engine.details import AGE, SAMPLES, SPREAD
from cpa_types.engine.evaluation import Mask
from cpa_types.engine.reading import Reading
from cpa_types.engine.terms import Grid, Term
from poa.calculation.rollup.months import quotient
from poa.findings.inspection import Inspection
from poa.findings.kinds import SAMPLING
from poa.months import month_text

WORST_PRECISION = 0.1


def confidence_of(small_scale: bool) -> float:
    return 0.90 if small_scale else 0.95


def student_t(confidence: float, freedom: Term) -> Grid:
    """The two-sided quantile. Exact for 1 and 2 degrees of freedom, then by Abramowitz and Stegun's 26.7.5."""
    z = NormalDist().inv_cdf((1 + confidence) / 2)
    terms = (
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
    )
    series = z + sum(term / np.maximum(freedom, 1.0) ** (power + 1) for power, term in enumerate(terms))
    exact = (np.tan(np.pi * confidence / 2), confidence * np.sqrt(2 / (1 - confidence**2)))
    return np.asarray(np.select([freedom <= 1, freedom == 2], exact, series))


def check_sampling(batch: Inspection) -> None:
    if not batch.wants(SAMPLING):
        return
    families: dict[Reading, list[str]] = {}
    for name, reading in batch.readings.items():
        if reading.sampled:
            families.setdefault(reading, []).append(name)
    for reading, names in families.items():
        plan = batch.computed.group.plan.sampling_of(reading)
        for sample in [names] if reading.sampled == "composition" else [[name] for name in names]:
            label = reading.key + "*" if reading.sampled == "composition" else sample[0]
            if plan.samples > 1 or any(np.ndim(batch.detail(SAMPLES, name)) for name in sample):
                _check(batch, reading, label, sample, plan.samples, plan.months)


def _over(span: int, grid: Term) -> Grid:
    """Each month's total with the months before it in the span."""
    total: Grid = grid * 1.0
    for back in range(1, min(span, len(grid))):
        total[back:] += grid[:-back]
    return total


def _check(batch: Inspection, reading: Reading, label: str, names: list[str], least: int, span: int) -> None:
    reported, subject = batch.batch.reported, label.removesuffix(".*")
    has = {name: ~np.isnan(reported[name]) for name in names}
    # A monthly value shows one sample, however many lie behind it.
    taken = {
        name: np.maximum(batch.detail(SAMPLES, name), has[name] & (batch.detail(AGE, name) == 0)) for name in names
    }
    samples = np.max(list(taken.values()), axis=0)
    working = batch.counted & (reported.get(reading.describes or "", 1) > 0)
    due = working & np.any(list(has.values()), axis=0)
    in_span = _over(span, samples)
    too_few = due & (_over(span, working * batch.batch.calendar["share"]) >= span) & (in_span < least)
    period = "a month" if span == 1 else f"{span} months"
    fewest = np.where(too_few, in_span, np.inf).min(axis=0)[too_few.any(axis=0)]
    messages = [f"{label} should have {least} samples in {period}, and has as few as {n:g}." for n in fewest]
    batch.add(SAMPLING, f"{subject}.samples", too_few, messages, names, values=[in_span])

    confidence = confidence_of(batch.computed.group.methodology.small_scale)
    precision = np.fmax.reduce([_precision(batch, name, span, confidence) for name in names], axis=0)
    imprecise: Mask = due & (precision > WORST_PRECISION)
    worst = np.where(imprecise, precision, 0).argmax(axis=0)
    messages = [
        f"The samples of {label} give its mean only to within {precision[at]:.0%} in "
        f"{month_text(batch.computed.timeline.month[at])}, at {confidence:.0%} confidence. "
        f"It should be within {WORST_PRECISION:.0%}."
        for at in ((worst[cpa], cpa) for cpa in np.flatnonzero(imprecise.any(axis=0)))
    ]
    batch.add(SAMPLING, f"{subject}.precision", imprecise, messages, names, values=[precision])


def _precision(batch: Inspection, name: str, span: int, confidence: float) -> Grid:
    """Half the confidence interval over the mean, of the dated samples in the span. NaN with fewer than two."""
    mean = np.nan_to_num(batch.batch.reported[name])
    count = batch.detail(SAMPLES, name) + np.zeros(mean.shape)
    squares = np.maximum(count - 1, 0) * batch.detail(SPREAD, name) ** 2 + count * mean**2
    count, total, squares = (_over(span, each) for each in (count, count * mean, squares))
    mean = quotient(total, count)
    variance = quotient(np.maximum(squares - count * mean**2, 0), count - 1)
    return quotient(student_t(confidence, count - 1) * np.sqrt(quotient(variance, count)), mean)
