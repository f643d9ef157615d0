from flask import Response, request
from pydantic import Field

from api.downloads import CSV, XLSX, TemplateQuery, template_download
from api.rest.bodies import BINARY, PATCH, json_body, multipart, one_file, patch_and_version
from api.rest.routing import route
from cpa_types.investment.outcome import BaselineOutcome
from poa.access.policy import Caller, Right
from poa.portfolio.cpa_lists import Entry, list_entries, table_entries
from poa.portfolio.fields import Line, Spec
from poa.portfolio.specs import CpaSpec
from poa.programmes import blank_files, cpas, ex_ante, revising
from poa.programmes.cpas import CpaQuery, CpaView, Registered
from poa.storage.paging import Page
from poa.store import Store

_CPAS = "/programmes/<code>/cpas"
CPA = f"{_CPAS}/<cpa>"
_LISTS = {"application/json": (CpaSpec, [CpaSpec]), CSV: BINARY, XLSX: BINARY, **multipart()}


class RevisionQuery(Spec):
    dry_run: bool = False
    seal: Line | None = Field(default=None, description="From a dry run of the same list.")


def _sent_entries() -> list[Entry]:
    if not request.is_json:
        return table_entries(one_file("cpas"))
    body = json_body()
    return list_entries(body) if isinstance(body, list) else [Entry(body)]


@route("POST", _CPAS, Right.MANAGE, 201, takes=_LISTS)
def register_cpas(store: Store, who: Caller, code: str) -> Registered:
    """Register CPAs, sent as JSON (one or several) or as a CSV or XLSX table.

    All or nothing. They start as proposed.
    """
    return cpas.register_cpas(store, who, code, _sent_entries())


@route("POST", "/programmes/<code>/cpa-lists", Right.MANAGE, takes=_LISTS)
def revise_cpas(store: Store, who: Caller, code: str, query: RevisionQuery) -> revising.Revision:
    """Send a list of CPAs again, to add new ones and update those that are proposed.

    All or nothing. What the list leaves out stays as it is.
    """
    return revising.revise_cpas(store, who, code, _sent_entries(), query.dry_run, query.seal)


@route("GET", _CPAS, Right.READ_OWN)
def list_cpas(store: Store, who: Caller, code: str, query: CpaQuery) -> Page[CpaView]:
    """List, search and filter CPAs."""
    return cpas.list_cpas(store, who, code, query)


@route("GET", CPA, Right.READ_OWN)
def get_cpa(store: Store, who: Caller, code: str, cpa: str) -> CpaView:
    """Read a CPA."""
    return cpas.get_cpa(store, who, code, cpa)


@route("PATCH", CPA, Right.MANAGE, takes=PATCH)
def update_cpa(store: Store, who: Caller, code: str, cpa: str) -> CpaView:
    """Edit a proposed CPA, or rename an included one."""
    return cpas.update_cpa(store, who, code, cpa, *patch_and_version())


@route("GET", f"{CPA}/baseline", Right.READ_OWN)
def get_baseline(store: Store, who: Caller, code: str, cpa: str) -> BaselineOutcome:
    """Work out a CPA's baseline selection and additionality."""
    return ex_ante.baseline_of(store, who, code, cpa)


@route("GET", f"{CPA}/estimate", Right.READ_OWN)
def get_estimate(store: Store, who: Caller, code: str, cpa: str) -> ex_ante.Estimate:
    """Work out a CPA's ex-ante estimate by vintage."""
    return ex_ante.estimate_of(store, who, code, cpa)


@route("GET", f"{CPA}/template", Right.READ_OWN, gives=(CSV, XLSX))
def get_cpa_template(store: Store, who: Caller, code: str, cpa: str, query: TemplateQuery) -> Response:
    """Download a CPA's blank readings file."""
    return template_download(cpa, query, blank_files.cpa_template(store, who, code, cpa, query.format))
