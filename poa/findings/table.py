"""The one table shape that findings have, from `poa findings` to the archive."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import polars as pl

from poa.months import month_ranges, month_text, parse_month

SEPARATOR = "~"
"""Between the parts of an id. No code can hold it, and a URL can."""

FINDINGS = pl.Schema(
    {
        "id": pl.String(),  # CPA~kind~subject, so the same in every run
        "cpa": pl.String(),
        "kind": pl.String(),
        "blocks": pl.Boolean(),
        "months": pl.String(),  # as `month_ranges` writes them; empty if it is about none in particular
        "readings": pl.List(pl.String()),
        "tonnes": pl.Float64(),  # at stake; null where they cannot be worked out
        "message": pl.String(),
        "basis": pl.List(pl.String()),  # the values behind one that blocks; an acceptance covers just those it saw
    }
)
NOISE_T = 0.005
"""Less than this shows as 0.00."""


@dataclass(frozen=True, slots=True)
class Finding:
    cpa: str
    kind: str
    subject: str
    """Tells it from the CPA's other findings of that kind."""
    message: str
    months: Sequence[int] = ()
    readings: Sequence[str] = ()
    tonnes: float | None = None
    blocks: bool = False
    basis: Sequence[str] | None = None
    """By default its months."""


def cpa_of(finding_id: str) -> str:
    return finding_id.partition(SEPARATOR)[0]


def table_of(findings: Iterable[Finding], also_blocking: frozenset[str] = frozenset()) -> pl.DataFrame:
    def row(each: Finding) -> tuple[object, ...]:
        blocks = each.blocks or each.kind in also_blocking
        basis = (each.basis or [*map(month_text, each.months)] or [each.message]) if blocks else None
        name = SEPARATOR.join((each.cpa, each.kind, each.subject))
        months = month_ranges(each.months)
        return name, each.cpa, each.kind, blocks, months, list(each.readings), each.tonnes, each.message, basis

    return pl.DataFrame([row(each) for each in findings], FINDINGS, orient="row")


def months_in(text: str) -> list[int]:
    """Undoes `month_ranges`."""
    runs = (run.split(" to ") for run in text.split(", ") if run)
    return [month for run in runs for month in range(parse_month(run[0]), parse_month(run[-1]) + 1)]


def most_tonnes_first(findings: pl.DataFrame, first: Sequence[str | pl.Expr] = ("blocks",)) -> pl.DataFrame:
    """Grouped by cause, with what blocks ahead of what is listed."""
    keys = [*first, pl.col("tonnes").sum().over(*first, "kind"), "kind", "tonnes", "id"]
    descending = [True] * len(first) + [True, False, True, False]
    return findings.sort(keys, descending=descending, nulls_last=True)


def figure(value: float) -> str:
    """For a message: whole from 100 on, and otherwise to three digits."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
