"""What a verifier takes away from a run: its report, workbooks, results and packs."""

from typing import Literal

from flask import g, render_template, request
from flask.typing import ResponseReturnValue

from api.console.routing import RUN, action, asked, codes_in, go, page
from api.context import services
from api.downloads import XLSX, ZIP, ReportQuery, csv_download, download, report_response
from poa.access.policy import Caller, Right
from poa.portfolio.fields import Spec, parse
from poa.reports.archived_cpa import workbook_of_run
from poa.reports.packs.pack_tasks import PackRequest, list_packs, pack_file, start_pack
from poa.runs.archived.results import RunTable, open_run
from poa.storage.paging import Paging
from poa.store import Store


class ResultQuery(Spec):
    by: Literal["year", "vintage", "month"] = "year"


@page(f"{RUN}/report", Right.READ)
def report(store: Store, who: Caller, run_id: str) -> ResponseReturnValue:
    return report_response(store, who, run_id, asked(ReportQuery), as_file="download" in request.args)


@page(f"{RUN}/cpas/<cpa>/workbook", Right.READ)
def workbook(store: Store, who: Caller, run_id: str, cpa: str) -> ResponseReturnValue:
    return download(f"{run_id}-{cpa}.xlsx", workbook_of_run(store, who, run_id, cpa), XLSX)


@page(f"{RUN}/results.csv", Right.READ)
def results_file(store: Store, who: Caller, run_id: str) -> ResponseReturnValue:
    table = RunTable(open_run(store, who, run_id), f"{asked(ResultQuery).by}s")
    table.check()
    return csv_download(f"{run_id}-{table.name}", table.parts())


@page(f"{RUN}/packs", Right.READ)
def packs(store: Store, who: Caller, run_id: str) -> ResponseReturnValue:
    found = list_packs(store, who, run_id, asked(Paging))
    working = any(each.status in ("waiting", "running") for each in found.items)
    return render_template("runs/packs.html", run=g.run, packs=found, working=working)


@action(f"{RUN}/packs", Right.PREVIEW, packs)
def build_pack(store: Store, who: Caller, run_id: str) -> ResponseReturnValue:
    start_pack(store, who, run_id, parse(PackRequest, {"cpas": codes_in("cpas")}))
    services().wake()
    return go("packs")


@page(f"{RUN}/packs/<pack_id>", Right.READ)
def pack(store: Store, who: Caller, run_id: str, pack_id: str) -> ResponseReturnValue:
    return download(f"{run_id}-pack-{pack_id}.zip", pack_file(store, who, run_id, pack_id), ZIP)
