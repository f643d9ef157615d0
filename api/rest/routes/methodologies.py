from api.rest.routing import route
from cpa_types.catalog import METHODOLOGIES
from poa.access.policy import Caller, Right
from poa.reference.description import describe, find_methodology
from poa.reference.models import MethodologyDescription
from poa.storage.paging import Page, Paging, page_from
from poa.store import Store


@route("GET", "/methodologies", Right.READ_OWN)
def list_methodologies(store: Store, who: Caller, query: Paging) -> Page[MethodologyDescription]:
    """List each methodology's parameters, readings, units, defaults and equations."""
    return page_from([describe(each) for each in METHODOLOGIES.values()], query)


@route("GET", "/methodologies/<methodology>", Right.READ_OWN)
def get_methodology(store: Store, who: Caller, methodology: str) -> MethodologyDescription:
    """Read one methodology."""
    return describe(find_methodology(methodology))
