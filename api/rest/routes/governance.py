from flask import Response
from pydantic import Field

from api.downloads import CSV, Formatted, csv_download, download
from api.rest.bodies import BINARY, file_name, multipart, one_file, seen_version
from api.rest.routes.cpas import CPA
from api.rest.routing import as_json, route
from poa.access.policy import Caller, Right
from poa.portfolio.evidence import EquipmentCount
from poa.portfolio.fields import Line, Spec
from poa.portfolio.specs import ParameterChange, Renewal, WithReason
from poa.programmes import amendments, evidence, inclusion
from poa.programmes.cpas import CpaView, Registered
from poa.programmes.evidence import EvidenceView
from poa.programmes.inclusion import Eligibility, EligibilityQuery, InclusionOutcome, InclusionRequest, InclusionView
from poa.storage.paging import Page, Paging, page_of
from poa.store import Store


class Versioned(Spec):
    version: int | None = Field(default=None, exclude=True, description="The CPA's, as you read it; or send If-Match.")


class NewChange(ParameterChange, Versioned):
    pass


class NewRenewal(Renewal, Versioned):
    pass


class Assessed(inclusion.Criterion):
    cpa: str


class AssessmentQuery(Paging, Formatted):
    """CSV is not paged."""

    status: inclusion.Status | None = None


class Named(Spec):
    name: Line = Field(default="evidence", description="The name of a file that is sent as the whole body.")


@route("GET", f"{CPA}/eligibility", Right.READ)
def get_eligibility(store: Store, who: Caller, code: str, cpa: str, query: EligibilityQuery) -> Eligibility:
    """Assess a CPA against every criterion."""
    return inclusion.eligibility(store, who, code, cpa, query)


@route("POST", "/programmes/<code>/inclusions", Right.MANAGE, 201, InclusionOutcome, also=(200,))
def include_cpas(store: Store, who: Caller, code: str, body: InclusionRequest) -> Response:
    """Include the CPAs that pass every criterion.

    The others are listed with their reasons. If none passes, the request is refused.
    """
    return as_json(inclusion.include_cpas(store, who, code, body), 200 if body.dry_run else 201)


@route("GET", "/programmes/<code>/inclusions", Right.READ)
def list_inclusions(store: Store, who: Caller, code: str, query: Paging) -> Page[InclusionView]:
    """List the inclusions."""
    return inclusion.list_inclusions(store, who, code, query)


@route("GET", "/programmes/<code>/inclusions/<int:inclusion_id>", Right.READ, answer=Page[Assessed], gives=(CSV,))
def get_assessment(store: Store, who: Caller, code: str, inclusion_id: int, query: AssessmentQuery) -> Response:
    """Read the assessment that an inclusion stored, of the CPAs that it turned away too."""
    rows = inclusion.stored_assessment(store, who, code, inclusion_id)
    if query.status:
        rows = rows.filter(status=query.status)
    if query.format == "csv":
        return csv_download(f"inclusion-{inclusion_id}", [rows])
    shown = rows.slice(query.offset, query.limit).iter_rows(named=True)
    return as_json(page_of([Assessed.model_validate(row) for row in shown], rows.height, query))


@route("POST", f"{CPA}/exclusion", Right.MANAGE)
def exclude_cpa(store: Store, who: Caller, code: str, cpa: str, body: WithReason) -> CpaView:
    """Exclude a CPA, for good."""
    return amendments.exclude(store, who, code, cpa, body.reason, seen_version())


@route("POST", f"{CPA}/parameter-changes", Right.MANAGE, 201)
def change_parameters(store: Store, who: Caller, code: str, cpa: str, body: NewChange) -> CpaView:
    """Change a CPA's parameters from a month on."""
    return amendments.change_parameters(store, who, code, cpa, body, seen_version(body.version))


@route("POST", "/programmes/<code>/parameter-changes", Right.MANAGE, 201)
def change_many(store: Store, who: Caller, code: str, body: amendments.SharedChange) -> Registered:
    """Change the parameters of many CPAs from a month on.

    All or nothing.
    """
    return amendments.change_many(store, who, code, body)


@route("POST", f"{CPA}/renewals", Right.MANAGE, 201)
def renew_cpa(store: Store, who: Caller, code: str, cpa: str, body: NewRenewal) -> CpaView:
    """Open a CPA's next crediting period."""
    return amendments.renew(store, who, code, cpa, body, seen_version(body.version))


@route("POST", f"{CPA}/statements", Right.MANAGE, 201)
def add_statement(store: Store, who: Caller, code: str, cpa: str, body: amendments.NewStatement) -> CpaView:
    """Add a statement with its evidence."""
    return amendments.add_statement(store, who, code, cpa, body, seen_version())


@route("POST", f"{CPA}/equipment", Right.MANAGE, 201)
def count_equipment(store: Store, who: Caller, code: str, cpa: str, body: EquipmentCount) -> CpaView:
    """Add a count of distributed and scrapped equipment."""
    return amendments.count_equipment(store, who, code, cpa, body, seen_version())


@route(
    "POST", "/programmes/<code>/evidence", Right.MANAGE, 201, takes={**multipart(), "application/octet-stream": BINARY}
)
def add_evidence(store: Store, who: Caller, code: str, query: Named) -> EvidenceView:
    """Archive an evidence file."""
    file = one_file(file_name(query.name, "evidence"))
    return evidence.add_evidence(store, who, code, file.name, file.data)


@route("GET", "/programmes/<code>/evidence", Right.READ)
def list_evidence(store: Store, who: Caller, code: str, query: Paging) -> Page[EvidenceView]:
    """List the evidence files."""
    return evidence.list_evidence(store, who, code, query)


@route("GET", "/programmes/<code>/evidence/<sha256>", Right.READ, gives=("application/octet-stream",))
def get_evidence(store: Store, who: Caller, code: str, sha256: str) -> Response:
    """Download an evidence file."""
    return download(*evidence.evidence_file(store, who, code, sha256))
