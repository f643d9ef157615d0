"""The readings, and how good their record is: coverage, flare hours, sampling precision and what was not credited."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from cpa_types.catalog import METHODOLOGIES, READINGS
from cpa_types.engine.reading import family_of
from poa.calculation.losses import CAUSES
from poa.calculation.rollup.months import quotient
from poa.findings.checks.sampling import WORST_PRECISION, confidence_of, student_t
from poa.findings.table import NOISE_T
from poa.months import month_ranges, month_text
from poa.portfolio.labels import label
from poa.reports.monitoring.document import Block, Heading, Paragraph, part, part_if_any, shown
from poa.reports.monitoring.survey import Survey
from poa.reports.monitoring.tables import CPA, Column, Table, code, counted, number, share, summed, table, whole
from poa.reports.run_facts import RunFacts

_BY_VINTAGE, _READING = Column("Vintage", "vintage", code), Column("Reading", "reading", code)


def chapter(facts: RunFacts, survey: Survey) -> Iterator[Block]:
    yield Paragraph(
        "The monthly values of the new months, as recorded. Where a site logs by the day or more often, its month is "
        "the sum of its amounts and the mean of its other values. Each CPA's workbook has all of its months."
    )
    by_type = pl.concat(survey.readings).partition_by("type", "methodology", as_dict=True) if survey.readings else {}
    for (name, methodology), rows in sorted(by_type.items()):
        yield Heading(f"Readings of type {name}")
        yield shown(_monitored(name, methodology, rows), "No readings.")
    if facts.is_under_first_rules:
        yield Paragraph("This run is from before coverage, flare hours and sampling precision were archived.")
        return
    yield from part(
        "Coverage",
        _coverage(survey.of_new_months("coverage")),
        "The credited hours that each logged meter covers, with the least covered first. Nothing is filled in for "
        "silent time where that would earn, and it is filled in at the month's highest daily rate where it costs.",
        "No meter is logged by the day or more often. A monthly value covers its whole month, and chapter 6 lists "
        "any month that lacks a required one.",
    )
    yield from part(
        "Flare hours",
        _flares(survey.of_new_months("flares")),
        "For the months in which a flare's signals are logged. It is shown to burn while all of them pass, and a "
        "blank fails. Gas that is not shown to be burnt counts as vented.",
        "No site logs a flare's flame, temperature or operating range.",
    )
    yield from part(
        "Sampling precision",
        _sampling(survey.of_new_months("samples"), survey),
        "The dated samples of each vintage's new months. Precision is half of the confidence interval of their plain "
        "mean, by Student's t, as a share of that mean. The findings of chapter 5 ask for "
        f"{WORST_PRECISION:.0%} within each span of the plan, which is stricter.",
        "No sample was sent with its date, so no precision can be worked out.",
    )
    yield from part_if_any(
        "Tonnes not credited, for want of monitoring",
        _losses(survey.of_new_months("losses")),
        "What the best estimate of each reading would have added to the reductions that are claimed.",
    )


def _monitored(name: str, methodology: str, rows: pl.DataFrame) -> Table:
    known = METHODOLOGIES[methodology].use
    data = rows.group_by("reading", "monthly").agg(
        pl.sum("cpas", "values", "total"), pl.min("lowest"), pl.max("highest")
    )
    data = data.filter(pl.Series([family_of(each) in known for each in data["reading"]], dtype=pl.Boolean))
    readings = [(each, known[family_of(each)].reading) for each in data["reading"]]
    data = data.with_columns(
        meaning=pl.Series([label(of, each).removesuffix(f" ({of.unit})") for each, of in readings], dtype=pl.String),
        unit=pl.Series([of.unit for _, of in readings], dtype=pl.String),
    )
    return table(
        f"monitored-{name}",
        data.sort("reading", "monthly"),
        [
            _READING,
            Column("Meaning", "meaning"),
            Column("Unit", "unit", code),
            Column("Sent", pl.when("monthly").then(pl.lit("monthly")).otherwise(pl.lit("logged")), code),
            Column("CPAs", "cpas", whole),
            Column("Monthly values", "values", whole),
            Column("Lowest month", "lowest", number),
            Column("Mean month", pl.col("total") / pl.col("values"), number),
            Column("Highest month", "highest", number),
        ],
    )


def _hours(value: float) -> str:
    """A few silent minutes must not read as none."""
    return f"{value:.2g}" if 1e-6 < value < 10 else whole(value)


def _coverage(vintages: pl.DataFrame) -> Table:
    covered, least = pl.col("covered_h") / pl.col("credited_h"), pl.col("least_covered")
    worst = pl.col("worst_month").get(least.arg_min())
    data = vintages.group_by("cpa", "reading").agg(pl.sum("credited_h", "covered_h"), least.min(), worst)
    partly = pl.when(least < 1 - 1e-9)
    return table(
        "coverage",
        data.sort(covered.round(9), "cpa", "reading"),
        [
            CPA,
            _READING,
            Column("Hours credited", "credited_h", _hours),
            Column("Hours silent", pl.col("credited_h") - pl.col("covered_h"), _hours),
            Column("Covered", covered, share),
            Column("Worst month", partly.then("worst_month"), month_text, optional=True),
            Column("Covered in it", partly.then(least), share, optional=True),
        ],
    )


def _flares(data: pl.DataFrame) -> Table:
    return table(
        "flares",
        data.sort("cpa", "vintage"),
        [
            CPA,
            _BY_VINTAGE,
            Column("Hours credited", "credited_h", _hours),
            Column("Hours shown to burn", "burning_h", _hours),
            summed("Gas to the flare, m3", "flared_m3", whole),
            summed("Shown to be burnt, m3", "burnt_m3", whole),
            Column(
                "Share of the gas",
                pl.when(pl.col("flared_m3") > 0).then(pl.col("burnt_m3") / pl.col("flared_m3")),
                share,
            ),
        ],
    )


def _sampling(vintages: pl.DataFrame, survey: Survey) -> Table:
    data = vintages.sort("cpa", "reading", "vintage")
    accounts = [survey.accounts[each] for each in data["cpa"]]
    confidence = np.array([confidence_of(METHODOLOGIES[each.methodology].small_scale) for each in accounts])
    samples, quantile = data["samples"].to_numpy(), np.zeros(data.height)
    for level in set(confidence.tolist()):
        quantile = np.where(confidence == level, student_t(level, samples - 1), quantile)
    deviation = data["deviation"].to_numpy()
    plans = [
        each.site.plan.sampling_of(READINGS[family_of(name)])
        for each, name in zip(accounts, data["reading"], strict=True)
        if each.site
    ]
    data = data.with_columns(
        confidence=pl.Series(confidence, dtype=pl.Float64),
        precision=pl.Series(
            quotient(quantile * deviation / np.sqrt(samples), data["mean"].to_numpy()), nan_to_null=True
        ),
        plan=pl.Series([f"{each.samples:,} in {counted(each.months, 'month')}" for each in plans], dtype=pl.String),
    )
    return table(
        "sampling",
        data,
        [
            CPA,
            _READING,
            _BY_VINTAGE,
            Column("The plan asks", "plan", code),
            Column("Samples", "samples", whole),
            Column("Mean", "mean", number),
            Column("Standard deviation", "deviation", number),
            Column("Precision", "precision", "±{:.1%}".format),
            Column("Confidence", "confidence", "{:.0%}".format),
        ],
    )


def _losses(months: pl.DataFrame) -> Table:
    data = months.group_by("cpa", "reading", "cause").agg(pl.sum("lost_t"), "month")
    data = data.filter(pl.col("lost_t").abs() >= NOISE_T).sort(-pl.col("lost_t"), "cpa", "reading", "cause")
    data = data.with_columns(month=pl.Series([month_ranges(each) for each in data["month"].to_list()], dtype=pl.String))
    cause = Column("Because of", pl.col("cause").replace(CAUSES))
    return table(
        "losses", data, [CPA, _READING, cause, Column("Months that lose", "month"), summed("Tonnes", "lost_t")]
    )
