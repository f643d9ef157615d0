from api.rest.bodies import PATCH, patch_and_version
from api.rest.routing import route
from poa.access.audit_trail import AuditQuery, AuditView, list_events
from poa.access.policy import Caller, Right
from poa.portfolio.specs import ProgrammeSpec
from poa.programmes import programmes
from poa.programmes.programmes import ProgrammeView
from poa.storage.paging import Page, Paging
from poa.store import Store


@route("POST", "/programmes", Right.MANAGE, 201)
def create_programme(store: Store, who: Caller, body: ProgrammeSpec) -> ProgrammeView:
    """Create a programme."""
    return programmes.create_programme(store, who, body)


@route("GET", "/programmes", Right.READ_OWN)
def list_programmes(store: Store, who: Caller, query: Paging) -> Page[ProgrammeView]:
    """List the programmes that this token is granted."""
    return programmes.list_programmes(store, who, query)


@route("GET", "/programmes/<code>", Right.READ_OWN)
def get_programme(store: Store, who: Caller, code: str) -> ProgrammeView:
    """Read a programme."""
    return programmes.get_programme(store, who, code)


@route("PATCH", "/programmes/<code>", Right.MANAGE, takes=PATCH)
def update_programme(store: Store, who: Caller, code: str) -> ProgrammeView:
    """Change a programme or its rules."""
    return programmes.update_programme(store, who, code, *patch_and_version())


@route("GET", "/programmes/<code>/audit", Right.READ)
def programme_audit(store: Store, who: Caller, code: str, query: AuditQuery) -> Page[AuditView]:
    """List every change to a programme, newest first."""
    return list_events(store, who, code, query)
