from api.rest.bodies import BINARY, PATCH, file_name, multipart, one_file, patch_and_version
from api.rest.routes.cpas import CPA
from api.rest.routing import route
from poa.access.policy import Caller, Right
from poa.portfolio.fields import Line, Spec
from poa.portfolio.meters import CalibrationSpec, MeterSpec
from poa.programmes import evidence, meters
from poa.programmes.evidence import EvidenceView
from poa.programmes.meters import MeterView
from poa.storage.paging import Page, Paging
from poa.store import Store

_METERS = f"{CPA}/meters"


class CertificateName(Spec):
    name: Line = "certificate"
    """Of a file that is sent as the whole body."""


@route("GET", _METERS, Right.READ_OWN)
def list_meters(store: Store, who: Caller, code: str, cpa: str, query: Paging) -> Page[MeterView]:
    """List a CPA's meters, with their calibrations and when the next is due."""
    return meters.list_meters(store, who, code, cpa, query)


@route("POST", _METERS, Right.MANAGE, 201)
def add_meter(store: Store, who: Caller, code: str, cpa: str, body: MeterSpec) -> MeterView:
    """Add a meter to a CPA's register."""
    return meters.add_meter(store, who, code, cpa, body)


@route("PATCH", f"{_METERS}/<meter>", Right.MANAGE, takes=PATCH)
def update_meter(store: Store, who: Caller, code: str, cpa: str, meter: str) -> MeterView:
    """Edit a meter, or record its removal."""
    return meters.update_meter(store, who, code, cpa, meter, *patch_and_version())


@route("POST", f"{_METERS}/<meter>/calibrations", Right.UPLOAD, 201)
def add_calibration(store: Store, who: Caller, code: str, cpa: str, meter: str, body: CalibrationSpec) -> MeterView:
    """Add a calibration.

    If it was late, the next run corrects the readings of the days before it.
    """
    return meters.add_calibration(store, who, code, cpa, meter, body)


@route("POST", f"{CPA}/certificates", Right.UPLOAD, 201, takes={**multipart(), "application/octet-stream": BINARY})
def add_certificate(store: Store, who: Caller, code: str, cpa: str, query: CertificateName) -> EvidenceView:
    """Archive a calibration's certificate.

    List its `sha256` among the calibration's `files`.
    """
    file = one_file(file_name(query.name, "certificate"))
    return evidence.add_evidence(store, who, code, file.name, file.data, cpa)
