from flask import Response

from api.downloads import CSV, XLSX, TemplateQuery, template_download
from api.rest.bodies import PATCH, patch_and_version
from api.rest.routing import route
from poa.access.policy import Caller, Right
from poa.portfolio.specs import CpaTypeSpec
from poa.programmes import cpa_types
from poa.programmes.blank_files import list_template, type_template
from poa.programmes.cpa_types import CpaTypeDetail, CpaTypeView
from poa.storage.paging import Page, Paging
from poa.store import Store

_TYPES = "/programmes/<code>/cpa-types"


@route("POST", _TYPES, Right.MANAGE, 201)
def create_type(store: Store, who: Caller, code: str, body: CpaTypeSpec) -> CpaTypeDetail:
    """Add a CPA type."""
    return cpa_types.create_type(store, who, code, body)


@route("GET", _TYPES, Right.READ_OWN)
def list_types(store: Store, who: Caller, code: str, query: Paging) -> Page[CpaTypeView]:
    """List the latest version of each CPA type."""
    return cpa_types.list_types(store, who, code, query)


@route("GET", f"{_TYPES}/<cpa_type>", Right.READ_OWN)
def get_type(store: Store, who: Caller, code: str, cpa_type: str) -> CpaTypeDetail:
    """Read a CPA type's latest version."""
    return cpa_types.get_type(store, who, code, cpa_type)


@route("PATCH", f"{_TYPES}/<cpa_type>", Right.MANAGE, takes=PATCH)
def update_type(store: Store, who: Caller, code: str, cpa_type: str) -> CpaTypeDetail:
    """Make a new version of a CPA type.

    Included CPAs keep the version that they were included under.
    """
    return cpa_types.update_type(store, who, code, cpa_type, *patch_and_version())


@route("GET", f"{_TYPES}/<cpa_type>/versions", Right.READ_OWN)
def list_type_versions(store: Store, who: Caller, code: str, cpa_type: str, query: Paging) -> Page[CpaTypeView]:
    """List a CPA type's versions, newest first."""
    return cpa_types.list_versions(store, who, code, cpa_type, query)


@route("GET", f"{_TYPES}/<cpa_type>/template", Right.READ_OWN, gives=(CSV, XLSX))
def get_type_template(store: Store, who: Caller, code: str, cpa_type: str, query: TemplateQuery) -> Response:
    """Download a CPA type's blank readings file."""
    return template_download(cpa_type, query, type_template(store, who, code, cpa_type, query.format))


@route("GET", f"{_TYPES}/<cpa_type>/list-template", Right.MANAGE, gives=(CSV, XLSX))
def get_list_template(store: Store, who: Caller, code: str, cpa_type: str, query: TemplateQuery) -> Response:
    """Download the template for a list of this type's CPAs.

    The workbook has units, help and drop-downs, and a row for each CPA that is proposed.
    """
    return template_download(cpa_type, query, list_template(store, who, code, cpa_type, query.format), "cpas")
