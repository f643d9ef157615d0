from typing import Any, Literal

import polars as pl
from flask import Response
from pydantic import Field

from api.context import services
from api.downloads import CSV, Formatted, csv_download, download
from api.rest.routing import as_json, queued, route
from poa.access.policy import Caller, Right
from poa.portfolio.fields import Code, Line
from poa.portfolio.specs import WithReason
from poa.runs import starting
from poa.runs.archived.results import RunTable, open_run
from poa.runs.request import RunRequest
from poa.runs.starting import RunQuery, RunView
from poa.storage.paging import Page, Paging
from poa.store import Store

RUN = "/runs/<run_id>"
Rows = Page[dict[str, Any]]


class TableQuery(Paging, Formatted):
    """CSV is not paged."""

    cpa: Code | None = None


class ResultQuery(TableQuery):
    by: Literal["year", "vintage", "month"] = "year"


class OutcomeQuery(TableQuery):
    status: Literal["computed", "nothing_new", "held_back", "error"] | None = None
    above_estimate: bool | None = None


class NoteQuery(TableQuery):
    kind: Line | None = Field(default=None, description="error, gap, part_days, left_empty, missing_evidence, ...")


def _table(store: Store, who: Caller, run_id: str, name: str, query: TableQuery, *filters: str) -> Response:
    wanted = [pl.col(column) == value for column in filters if (value := getattr(query, column)) is not None]
    table = RunTable(open_run(store, who, run_id), name, query.cpa, pl.all_horizontal(wanted) if wanted else None)
    if query.format == "json":
        return as_json(table.page(query))
    table.check()
    return csv_download(f"{run_id}-{name}", table.parts())


@route("POST", "/programmes/<code>/runs", Right.PREVIEW, 202, RunView)
def start_run(store: Store, who: Caller, code: str, body: RunRequest) -> Response:
    """Start a run in the background.

    Poll it until its `status` is `computed` or `failed`.
    """
    run = starting.start_run(store, who, code, body)
    return queued(run, f"/runs/{run.id}")


@route("GET", "/programmes/<code>/runs", Right.READ)
def list_runs(store: Store, who: Caller, code: str, query: RunQuery) -> Page[RunView]:
    """List runs, newest first."""
    return starting.list_runs(store, who, code, query)


@route("GET", RUN, Right.READ)
def get_run(store: Store, who: Caller, run_id: str) -> RunView:
    """Read a run's status, progress and totals."""
    return starting.get_run(store, who, run_id)


@route("POST", f"{RUN}/retry", Right.PREVIEW, 202)
def retry_run(store: Store, who: Caller, run_id: str) -> RunView:
    """Try a failed run again."""
    run = starting.retry_run(store, who, run_id)
    services().wake()
    return run


@route("POST", f"{RUN}/discard", Right.MANAGE)
def discard_run(store: Store, who: Caller, run_id: str, body: WithReason) -> RunView:
    """Discard a run, so that it can never be verified or issued."""
    return starting.discard_run(store, who, run_id, body.reason)


@route("GET", f"{RUN}/results", Right.READ, answer=Rows, gives=(CSV,))
def get_results(store: Store, who: Caller, run_id: str, query: ResultQuery) -> Response:
    """Read a run's results by year, vintage or month.

    In a run for issuance, a vintage's `credits` are those newly due.
    """
    return _table(store, who, run_id, f"{query.by}s", query)


@route("GET", f"{RUN}/due", Right.READ, answer=Rows, gives=(CSV,))
def get_due(store: Store, who: Caller, run_id: str, query: TableQuery) -> Response:
    """Read what is newly due by CPA and vintage, with corrections as lines of their own."""
    return _table(store, who, run_id, "due", query)


@route("GET", f"{RUN}/cpas", Right.READ, answer=Rows, gives=(CSV,))
def get_outcomes(store: Store, who: Caller, run_id: str, query: OutcomeQuery) -> Response:
    """Read each CPA's outcome, those that are held back or at fault too."""
    return _table(store, who, run_id, "cpas", query, "status", "above_estimate")


@route("GET", f"{RUN}/notes", Right.READ, answer=Rows, gives=(CSV,))
def get_notes(store: Store, who: Caller, run_id: str, query: NoteQuery) -> Response:
    """Read a run's faults, gaps, part months and missing evidence."""
    return _table(store, who, run_id, "notes", query, "kind")


@route("GET", f"{RUN}/losses", Right.READ, answer=Rows, gives=(CSV,))
def get_losses(store: Store, who: Caller, run_id: str, query: TableQuery) -> Response:
    """Read `lost_to_monitoring` by CPA, month, reading and cause."""
    return _table(store, who, run_id, "losses", query)


@route("GET", f"{RUN}/manifest", Right.READ, gives=("application/octet-stream",))
def get_manifest(store: Store, who: Caller, run_id: str) -> Response:
    """Download a run's manifest, byte for byte."""
    run = open_run(store, who, run_id)
    return download("manifest.json", run.archive.read(f"{run.folder}manifest.json"))
