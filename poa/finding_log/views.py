"""Findings as REST and the console give them."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import Any, Literal

import polars as pl
from pydantic import Field

from poa.finding_log.events import Event
from poa.finding_log.settled import IS_OPEN, fingerprint, with_acceptances
from poa.findings.kinds import VERIFIER, cause_of
from poa.findings.table import most_tonnes_first
from poa.portfolio.fields import Code, Line
from poa.storage.paging import Page, Paging, View, page_of

Status = Literal["open", "accepted", "listed", "answered", "closed"]
CSV_COLUMNS = ("cpa", "kind", "blocks", "months", "tonnes", "message", "id", "status", "accepted_by", "reason")


class FindingQuery(Paging):
    cpa: Code | None = None
    kind: Line | None = None
    blocks: bool | None = None
    status: Status | None = None


class Acceptance(View):
    by: str
    at: datetime
    reason: str
    evidence: str
    files: list[str]


class FindingView(View):
    id: str = Field(description="The same in every run.")
    cpa: str
    kind: str
    title: str = Field(description="Of its kind.")
    blocks: bool
    status: Status = Field(description="One that is `open` or `answered` keeps its CPA from being issued.")
    months: str = Field(examples=["2021-03 to 2021-05, 2021-09"])
    readings: list[str]
    tonnes: float | None = Field(description="At stake, where they can be worked out.")
    message: str
    remedy: str
    fingerprint: str | None = Field(description="Of the values behind one that blocks.")
    acceptance: Acceptance | None
    accepted_since: bool = Field(description="It is open in this run, and a new run will find it accepted.")
    history: list[Event] = Field(description="All that people have said of it, acceptances that have lapsed too.")


class CauseView(View):
    kind: str
    title: str
    blocks: bool
    is_open: bool
    findings: int
    cpas: int
    tonnes: float
    remedy: str


class FindingList(Page[FindingView]):
    """Grouped by cause: what is open first, and then the most tonnes."""

    causes: list[CauseView] = Field(description="Of every page.")
    blocked_cpas: int
    run_id: str | None = Field(description="The run that found them. Null if they were worked out just now.")


def select_findings(table: pl.DataFrame, query: FindingQuery) -> pl.DataFrame:
    wanted = query.model_dump(include={"kind", "blocks", "status"}, exclude_none=True)
    if query.cpa:
        table = table.filter(pl.col("cpa").str.to_lowercase() == query.cpa.lower())
    table = table.filter(**wanted) if wanted else table
    return most_tonnes_first(table.with_columns(is_open=IS_OPEN), ("is_open", "blocks"))


def list_of(
    table: pl.DataFrame, events: Sequence[Event], query: FindingQuery, run_id: str | None = None
) -> FindingList:
    table = select_findings(table, query)
    causes = table.group_by("is_open", "blocks", "kind", maintain_order=True).agg(
        pl.sum("tonnes"), findings=pl.len(), cpas=pl.col("cpa").n_unique()
    )
    return FindingList(
        **dict(page_of(views_of(table.slice(query.offset, query.limit), events), table.height, query)),
        causes=[CauseView(**row, **cause_of(row["kind"])._asdict()) for row in causes.iter_rows(named=True)],
        blocked_cpas=table.filter("is_open")["cpa"].n_unique(),
        run_id=run_id,
    )


def views_of(table: pl.DataFrame, events: Sequence[Event]) -> list[FindingView]:
    history = defaultdict(list)
    for event in events:
        history[event.finding].append(event)
    then_open = table.filter(pl.col("kind") != VERIFIER, status="open")
    accepted_since = set(with_acceptances(then_open, events).filter(status="accepted")["id"])

    def view(row: dict[str, Any]) -> FindingView:
        acceptance = row["reason"] and Acceptance.model_validate(
            row | {"by": row["accepted_by"], "at": row["accepted_at"]}
        )
        more = {"acceptance": acceptance, "accepted_since": row["id"] in accepted_since, "history": history[row["id"]]}
        more["fingerprint"] = fingerprint(row["basis"]) if row["basis"] else None
        return FindingView.model_validate(row | cause_of(row["kind"])._asdict() | more)

    return [view(row) for row in table.iter_rows(named=True)]
