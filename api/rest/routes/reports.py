from flask import Response
from pydantic import Field, RootModel

from api.downloads import CSV, DOCX, XLSX, ZIP, Formatted, ReportQuery, csv_download, download, report_response
from api.rest.routes.runs import RUN
from api.rest.routing import as_json, queued, route
from poa.access.policy import Caller, Right
from poa.months import parse_month
from poa.portfolio.fields import Line, Month, Spec
from poa.reports import archived_cpa, comparison
from poa.reports.comparison import Comparison, ComparisonQuery
from poa.reports.explanation import Explanation
from poa.reports.packs import pack_tasks
from poa.reports.packs.pack_tasks import PackRequest, PackView
from poa.storage.paging import Page, Paging
from poa.store import Store


class ExplanationQuery(Spec):
    term: Line = Field(default="ER", description="A result column, or any term under one.")
    month: Month | None = Field(default=None, description="Default: the last month computed.")


class ExplanationView(RootModel[Explanation]):
    pass


class OtherRunQuery(ComparisonQuery, Formatted):
    """CSV is not paged."""

    other: Line = Field(alias="with", description="The run to compare with, whose figures are the old ones.")


@route("GET", f"{RUN}/cpas/<cpa>/explanation", Right.READ)
def get_explanation(store: Store, who: Caller, run_id: str, cpa: str, query: ExplanationQuery) -> ExplanationView:
    """Explain a month's figure, down to parameters and the uploaded files and rows."""
    month = parse_month(query.month) if query.month else None
    return ExplanationView(archived_cpa.explain_in_run(store, who, run_id, cpa, query.term, month))


@route("GET", f"{RUN}/cpas/<cpa>/workbook", Right.READ, gives=(XLSX,))
def get_workbook(store: Store, who: Caller, run_id: str, cpa: str) -> Response:
    """Download a CPA's calculation as a workbook with live formulas."""
    return download(f"{run_id}-{cpa}.xlsx", archived_cpa.workbook_of_run(store, who, run_id, cpa), XLSX)


@route("GET", f"{RUN}/report", Right.READ, gives=("text/html", DOCX))
def get_report(store: Store, who: Caller, run_id: str, query: ReportQuery) -> Response:
    """Read a run's monitoring report, as one HTML page or as a Word document."""
    return report_response(store, who, run_id, query)


@route("GET", f"{RUN}/comparison", Right.READ, answer=Comparison, gives=(CSV,))
def get_comparison(store: Store, who: Caller, run_id: str, query: OtherRunQuery) -> Response:
    """Compare a run with another: which CPAs and vintages moved, and which changed inputs lie behind it."""
    if query.format == "json":
        return as_json(comparison.compare_runs(store, who, run_id, query.other, query))
    parts = comparison.comparison_rows(store, who, run_id, query.other, query.cpa)
    return csv_download(f"{run_id}-against-{query.other}", parts)


@route("POST", f"{RUN}/packs", Right.PREVIEW, 202, PackView)
def start_pack(store: Store, who: Caller, run_id: str, body: PackRequest) -> Response:
    """Build a pack in the background: the summary workbook, the report, the manifest and CPAs' workbooks.

    Poll it until its `status` is `done` or `failed`.
    """
    pack = pack_tasks.start_pack(store, who, run_id, body)
    return queued(pack, f"/runs/{run_id}/packs/{pack.id}")


@route("GET", f"{RUN}/packs", Right.READ)
def list_packs(store: Store, who: Caller, run_id: str, query: Paging) -> Page[PackView]:
    """List a run's packs, newest first."""
    return pack_tasks.list_packs(store, who, run_id, query)


@route("GET", f"{RUN}/packs/<pack_id>", Right.READ)
def get_pack(store: Store, who: Caller, run_id: str, pack_id: str) -> PackView:
    """Read a pack's status."""
    return pack_tasks.get_pack(store, who, run_id, pack_id)


@route("GET", f"{RUN}/packs/<pack_id>/file", Right.READ, gives=(ZIP,))
def get_pack_file(store: Store, who: Caller, run_id: str, pack_id: str) -> Response:
    """Download a pack."""
    return download(f"{run_id}-pack-{pack_id}.zip", pack_tasks.pack_file(store, who, run_id, pack_id), ZIP)
