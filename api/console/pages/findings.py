"""Findings by cause, one finding with its rows, and what managers and verifiers say of it."""

from typing import Any

from flask import flash, g, render_template, request
from flask.typing import ResponseReturnValue

from api.console.formats import counted
from api.console.routing import PROGRAMME, RUN, action, asked, go, page, typed
from api.downloads import csv_download
from api.rest.bodies import file_name
from poa.access.policy import Caller, Right
from poa.errors import Conflict, Refused
from poa.finding_log import accepting, raised
from poa.finding_log.standing import FindingDetail, Found, get_finding
from poa.finding_log.views import CSV_COLUMNS, FindingQuery, list_of, select_findings
from poa.portfolio.fields import parse
from poa.programmes import evidence
from poa.readings.intake import SourceFile
from poa.runs import findings as of_runs
from poa.storage.archive.base import sha256
from poa.storage.paging import Paging
from poa.store import Store

_FINDINGS, _OF_RUN = f"{PROGRAMME}/findings", f"{RUN}/findings"
_FINDING, _FINDING_OF_RUN = f"{_FINDINGS}/<finding_id>", f"{_OF_RUN}/<finding_id>"
_ACCEPTED = "Accepted {}. A run that starts from now on is no longer held back by that."


def _list(found: Found | None, query: FindingQuery, why_none: str = "") -> ResponseReturnValue:
    if found and request.args.get("format") == "csv":
        return csv_download("findings", iter([select_findings(found.table, query).select(CSV_COLUMNS)]))
    listed = found and list_of(found.table, found.events, query, found.run_id)
    return render_template("findings/list.html", found=listed, query=query, why_none=why_none)


@page(_FINDINGS, Right.READ_OWN)
def findings(store: Store, who: Caller, code: str) -> ResponseReturnValue:
    query = asked(FindingQuery)
    try:
        return _list(of_runs.of_programme(store, who, code, query.cpa), query)
    except Conflict as no_run:
        return _list(None, query, str(no_run))


@page(_OF_RUN, Right.READ)
def run_findings(store: Store, who: Caller, run_id: str) -> ResponseReturnValue:
    query = asked(FindingQuery)
    return _list(of_runs.of_run(store, who, run_id, query.cpa), query)


def _show(store: Store, who: Caller, found: FindingDetail) -> str:
    cited = {digest for event in found.history for digest in event.files}
    names = evidence.names_of(store, who, g.programme.code, cited)
    return render_template("findings/finding.html", finding=found, names=names)


@page(_FINDING, Right.READ_OWN)
def finding(store: Store, who: Caller, code: str, finding_id: str) -> ResponseReturnValue:
    return _show(store, who, get_finding(store, who, code, finding_id))


@page(_FINDING_OF_RUN, Right.READ)
def run_finding(store: Store, who: Caller, run_id: str, finding_id: str) -> ResponseReturnValue:
    return _show(store, who, of_runs.get_run_finding(store, who, run_id, finding_id))


def _attached() -> list[SourceFile]:
    sent = (each for each in request.files.getlist("files") if each.filename)
    return [SourceFile(file_name(each.filename, "evidence"), each.read()) for each in sent]


def _with_evidence(model: Any, store: Store, who: Caller, given: dict[str, Any]) -> Any:
    """The files are archived only once the rest of the form is sound."""
    files = _attached()
    body = parse(model, given | typed("evidence") | {"files": [sha256(file.data) for file in files]})
    evidence.add_files(store, who, g.programme.code, files)
    return body


@action(f"{_FINDING}/acceptance", Right.MANAGE, finding)
def accept_finding(store: Store, who: Caller, code: str, finding_id: str) -> ResponseReturnValue:
    body = _with_evidence(accepting.AcceptRequest, store, who, typed("reason", "fingerprint"))
    accepting.accept_finding(store, who, code, finding_id, body)
    flash(_ACCEPTED.format("the finding"))
    return go("finding", finding_id=finding_id)


@action(f"{_FINDING_OF_RUN}/acceptance", Right.MANAGE, run_finding)
def accept_run_finding(store: Store, who: Caller, run_id: str, finding_id: str) -> ResponseReturnValue:
    body = _with_evidence(of_runs.Acceptances, store, who, {**typed("reason"), "findings": [finding_id]})
    of_runs.accept_in_run(store, who, run_id, body)
    flash(_ACCEPTED.format("the finding"))
    return go("run_finding", finding_id=finding_id)


@action(f"{RUN}/acceptances", Right.MANAGE, run_findings)
def accept_cause(store: Store, who: Caller, run_id: str) -> ResponseReturnValue:
    """Every open finding of the kind that the address names."""
    query = asked(FindingQuery)
    rows = select_findings(of_runs.of_run(store, who, run_id, query.cpa).table, query).filter(status="open")
    if not query.kind or not rows.height:
        raise Refused("choose a cause that has open findings")
    body = _with_evidence(of_runs.Acceptances, store, who, {**typed("reason"), "findings": rows["id"].to_list()})
    flash(_ACCEPTED.format(counted(len(of_runs.accept_in_run(store, who, run_id, body)), "finding")))
    return go("run_findings", kind=query.kind, cpa=query.cpa)


@action(_FINDINGS, Right.VERIFY, findings)
def raise_finding(store: Store, who: Caller, code: str) -> ResponseReturnValue:
    body = parse(raised.Raising, typed("message", "from_month", "to_month"))
    made = raised.raise_finding(store, who, code, request.form.get("on_cpa", "").strip(), body)
    flash(f"The finding is raised. No run issues {made.cpa} until you close it.")
    return go("finding", finding_id=made.id)


@action(f"{_FINDING}/answers", Right.MANAGE, finding)
def answer_finding(store: Store, who: Caller, code: str, finding_id: str) -> ResponseReturnValue:
    raised.answer_finding(store, who, code, finding_id, _with_evidence(raised.Answer, store, who, typed("answer")))
    flash("Your answer is recorded. The verifier can now close the finding.")
    return go("finding", finding_id=finding_id)


@action(f"{_FINDING}/closure", Right.VERIFY, finding)
def close_finding(store: Store, who: Caller, code: str, finding_id: str) -> ResponseReturnValue:
    raised.close_finding(store, who, code, finding_id, parse(raised.Closing, typed("note")))
    flash("The finding is closed.")
    return go("finding", finding_id=finding_id)


@page(f"{PROGRAMME}/evidence", Right.READ)
def evidence_files(store: Store, who: Caller, code: str) -> ResponseReturnValue:
    return render_template("findings/evidence.html", files=evidence.list_evidence(store, who, code, asked(Paging)))
