"""A run's totals. CPAs that are held back or at fault are counted, but add no tonnes."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

import polars as pl
from pydantic import Field

from poa.storage.paging import View


class Total(View):
    type: str
    vintage: int
    cpas: int
    ER: float = Field(description="Of the months that are not yet issued.")
    correction_t: float
    estimate_t: float = Field(description="For the vintage so far, of the CPAs that have an estimate.")
    credits: int = Field(description="Newly due, before deductions, with no rise approved.")


class Summary(View):
    cpas: dict[str, int] = Field(description="By status: computed, nothing_new, held_back, error.")
    flags: dict[str, int] = Field(
        description="CPAs with gaps, a rise, a fall, or above their estimate; and `blocked` by a finding, if any is."
    )
    credits: int
    totals: list[Total]
    warnings: list[str] = []
    rules: int = Field(1, description="The version of the rules that computed it.")

    @property
    def settles_nothing(self) -> bool:
        return not self.cpas.get("computed")


def summarise_shard(cpas: pl.DataFrame, due: pl.DataFrame) -> Summary:
    is_period = pl.col("line") == "period"
    lines = due.filter(~pl.col("held_back")).join(cpas.select("cpa", "type"), "cpa", maintain_order="left")
    groups = lines.group_by("type", "vintage").agg(
        pl.col("credits").sum(),
        cpas=pl.col("cpa").n_unique(),
        ER=pl.col("ER").filter(is_period),
        correction_t=pl.col("ER").filter(~is_period),
        estimate_t=pl.col("estimate_t").drop_nulls(),
    )
    totals = [
        Total(**{name: math.fsum(value) if isinstance(value, list) else value for name, value in group.items()})
        for group in groups.sort("type", "vintage").iter_rows(named=True)
    ]
    flags = cpas.select(
        gaps=pl.col("gap_months") > 0,
        rise=pl.col("rise_t") > 0,
        fall=pl.col("fall_t") < 0,
        above_estimate="above_estimate",
    )
    counts, credits = dict(Counter(cpas["status"])), sum(total.credits for total in totals)
    flagged = flags.sum().row(0, named=True)
    if "open_findings" in cpas and (blocked := int((cpas["open_findings"] > 0).sum())):
        flagged["blocked"] = blocked
    return Summary(cpas=counts, flags=flagged, credits=credits, totals=totals)


def add_up(parts: Iterable[Summary]) -> Summary:
    cpas: Counter[str] = Counter(dict.fromkeys(("computed", "nothing_new", "held_back", "error"), 0))
    flags: Counter[str] = Counter()
    grouped: defaultdict[tuple[str, int], list[Total]] = defaultdict(list)
    for part in parts:
        cpas.update(part.cpas)
        flags.update(part.flags)
        for total in part.totals:
            grouped[total.type, total.vintage].append(total)

    def added(totals: list[Total]) -> dict[str, Any]:
        whole = {name: sum(getattr(total, name) for total in totals) for name in ("cpas", "credits")}
        return whole | {n: math.fsum(getattr(t, n) for t in totals) for n in ("ER", "correction_t", "estimate_t")}

    totals = [Total(type=key[0], vintage=key[1], **added(grouped[key])) for key in sorted(grouped)]
    return Summary(cpas=dict(cpas), flags=dict(flags), credits=sum(total.credits for total in totals), totals=totals)
