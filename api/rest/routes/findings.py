from flask import Response

from api.downloads import CSV, Formatted, csv_download
from api.rest.routes.cpas import CPA
from api.rest.routes.runs import RUN
from api.rest.routing import as_json, route
from poa.access.policy import Caller, Right
from poa.finding_log import accepting, raised, standing
from poa.finding_log.standing import FindingDetail, Found
from poa.finding_log.views import CSV_COLUMNS, FindingList, FindingQuery, FindingView, list_of, select_findings
from poa.runs import findings
from poa.storage.paging import Page, Paging, page_from
from poa.store import Store

_FINDINGS = "/programmes/<code>/findings"
_FINDING = f"{_FINDINGS}/<finding_id>"


class ListQuery(FindingQuery, Formatted):
    """CSV is not paged."""


def _listed(found: Found, query: ListQuery, name: str) -> Response:
    if query.format == "json":
        return as_json(list_of(found.table, found.events, query, found.run_id))
    return csv_download(f"{name}-findings", iter([select_findings(found.table, query).select(CSV_COLUMNS)]))


@route("GET", _FINDINGS, Right.READ_OWN, answer=FindingList, gives=(CSV,))
def list_findings(store: Store, who: Caller, code: str, query: ListQuery) -> Response:
    """List the findings of a programme, or of an operator's own sites.

    With `cpa`, or for a few CPAs, they are worked out now. For many, they are those of the latest whole run.
    """
    return _listed(findings.of_programme(store, who, code, query.cpa), query, code)


@route("GET", _FINDING, Right.READ_OWN)
def get_finding(store: Store, who: Caller, code: str, finding_id: str) -> FindingDetail:
    """Read a finding as it stands now, with the rows behind it."""
    return standing.get_finding(store, who, code, finding_id)


@route("POST", f"{_FINDING}/acceptance", Right.MANAGE, 201)
def accept_finding(store: Store, who: Caller, code: str, finding_id: str, body: accepting.AcceptRequest) -> FindingView:
    """Accept a finding that blocks, with a reason and evidence.

    Runs that start afterwards issue the CPA. The acceptance lapses when the values behind the finding change.
    """
    return accepting.accept_finding(store, who, code, finding_id, body)


@route("POST", f"{CPA}/findings", Right.VERIFY, 201)
def raise_finding(store: Store, who: Caller, code: str, cpa: str, body: raised.Raising) -> FindingView:
    """Raise a verifier's own finding. Until it is closed, no run issues the CPA."""
    return raised.raise_finding(store, who, code, cpa, body)


@route("POST", f"{_FINDING}/answers", Right.MANAGE, 201)
def answer_finding(store: Store, who: Caller, code: str, finding_id: str, body: raised.Answer) -> FindingView:
    """Answer a verifier's finding."""
    return raised.answer_finding(store, who, code, finding_id, body)


@route("POST", f"{_FINDING}/closure", Right.VERIFY)
def close_finding(store: Store, who: Caller, code: str, finding_id: str, body: raised.Closing) -> FindingView:
    """Close a verifier's finding."""
    return raised.close_finding(store, who, code, finding_id, body)


@route("GET", f"{RUN}/findings", Right.READ, answer=FindingList, gives=(CSV,))
def list_run_findings(store: Store, who: Caller, run_id: str, query: ListQuery) -> Response:
    """List a run's findings with the acceptances that it archived, and the verifier's findings on its CPAs."""
    return _listed(findings.of_run(store, who, run_id, query.cpa), query, run_id)


@route("GET", f"{RUN}/findings/<finding_id>", Right.READ)
def get_run_finding(store: Store, who: Caller, run_id: str, finding_id: str) -> FindingDetail:
    """Read one of them, with the rows behind it."""
    return findings.get_run_finding(store, who, run_id, finding_id)


@route("POST", f"{RUN}/acceptances", Right.MANAGE, 201)
def accept_run_findings(store: Store, who: Caller, run_id: str, body: findings.Acceptances) -> Page[FindingView]:
    """Accept several of a run's findings for one reason. Then start a new run to issue their CPAs."""
    return page_from(findings.accept_in_run(store, who, run_id, body), Paging())
