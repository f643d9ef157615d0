from flask import Response

from api.downloads import CSV, Formatted, csv_download
from api.rest.routes.runs import RUN
from api.rest.routing import as_json, route
from poa.access.policy import Caller, Right
from poa.issuance import chain, issuing, ledger, prior, review, staleness
from poa.issuance.chain import IssuanceView
from poa.issuance.ledger import LedgerLine
from poa.issuance.review import ReasonRequest, ReasonView, Verification
from poa.storage.paging import Page, Paging
from poa.store import Store


class LedgerQuery(ledger.LedgerQuery, Formatted):
    """CSV is not paged."""


@route("POST", f"{RUN}/verification", Right.VERIFY)
def verify_run(store: Store, who: Caller, run_id: str, body: Verification) -> review.Decision:
    """Verify or reject a computed run.

    It is verified without the CPAs on which a verifier's finding is still open.
    """
    return review.verify_run(store, who, run_id, body)


@route("GET", f"{RUN}/stale", Right.READ)
def list_stale(store: Store, who: Caller, run_id: str, query: Paging) -> Page[staleness.Stale]:
    """List the CPAs that can no longer be issued as this run computed them."""
    return staleness.list_stale(store, who, run_id, query)


@route("POST", f"{RUN}/approvals", Right.MANAGE, 201)
def approve_rises(store: Store, who: Caller, run_id: str, body: ReasonRequest) -> Page[ReasonView]:
    """Approve rises in issued months, so that they are credited and not forgone."""
    return review.give_reason(store, who, run_id, "approval", body)


@route("GET", f"{RUN}/approvals", Right.READ)
def list_approvals(store: Store, who: Caller, run_id: str, query: Paging) -> Page[ReasonView]:
    """List the approved rises."""
    return review.list_reasons(store, who, run_id, "approval", query)


@route("POST", f"{RUN}/estimate-reasons", Right.MANAGE, 201)
def explain_excess(store: Store, who: Caller, run_id: str, body: ReasonRequest) -> Page[ReasonView]:
    """Record why CPAs are above their ex-ante estimate."""
    return review.give_reason(store, who, run_id, "above_estimate", body)


@route("GET", f"{RUN}/estimate-reasons", Right.READ)
def list_excess_reasons(store: Store, who: Caller, run_id: str, query: Paging) -> Page[ReasonView]:
    """List those reasons."""
    return review.list_reasons(store, who, run_id, "above_estimate", query)


@route("GET", f"{RUN}/issuable", Right.READ)
def get_issuable(store: Store, who: Caller, run_id: str) -> issuing.Issuable:
    """Work out the exact total that issuing this run would enter now."""
    return issuing.issuable(store, who, run_id)


@route("POST", f"{RUN}/issuance", Right.MANAGE, 201)
def issue_run(store: Store, who: Caller, run_id: str, body: issuing.IssueRequest) -> IssuanceView:
    """Issue a verified run.

    If any CPA is stale, the answer is 409 and lists them; `skip_stale` then issues the rest.
    """
    return issuing.issue_run(store, who, run_id, body)


@route("GET", "/programmes/<code>/issuances", Right.READ)
def list_issuances(store: Store, who: Caller, code: str, query: Paging) -> Page[IssuanceView]:
    """List the chain of issuances."""
    return chain.list_issuances(store, who, code, query)


@route("POST", "/programmes/<code>/prior-issuances", Right.MANAGE, 201)
def enter_prior(store: Store, who: Caller, code: str, body: prior.PriorRequest) -> IssuanceView:
    """Enter what was issued before the programme moved in."""
    return prior.enter_prior(store, who, code, body)


@route("GET", "/programmes/<code>/ledger", Right.READ, answer=Page[LedgerLine], gives=(CSV,))
def get_ledger(store: Store, who: Caller, code: str, query: LedgerQuery) -> Response:
    """Read the ledger."""
    if query.format == "json":
        return as_json(ledger.list_ledger(store, who, code, query))
    return csv_download(f"ledger-{code}", ledger.export_ledger(store, who, code, query))
