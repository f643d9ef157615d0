from flask import Response, request
from pydantic import Field

from api.downloads import CSV, Formatted, download, problems_csv
from api.rest.bodies import BINARY, file_name, multipart, sent_files
from api.rest.routes.cpas import CPA
from api.rest.routing import as_json, route
from api.statuses import status_of
from poa.access.policy import Caller, Right
from poa.errors import Refused
from poa.files.file_map import FileMap, parse_map
from poa.finding_log.of_uploads import CheckedUpload, receive_and_check
from poa.portfolio.fields import Code, Line, Reason, parse
from poa.portfolio.specs import WithReason
from poa.storage.paging import Page
from poa.store import Store
from poa.uploads import history, maps, upload_log
from poa.uploads.history import ReadingQuery, ReadingValue
from poa.uploads.upload_log import UploadQuery
from poa.uploads.views import UploadSummary, UploadView

_UPLOADS = "/programmes/<code>/uploads"
_MAP = {"type": "string", "description": "A map in YAML or JSON, as a file or as text. It is saved for the CPAs."}
_TAKES = {**multipart(map=_MAP, reason={"type": "string"}), CSV: BINARY, "application/octet-stream": BINARY}


class NewUpload(Formatted):
    dry_run: bool = Field(default=False, description="Show what would happen, and store nothing.")
    cpa: Code | None = Field(default=None, description="The CPA of a file that has no `cpa` column.")
    name: Line = Field(default="upload", description="The name of a file that is sent as the whole body.")
    reason: Reason | None = Field(default=None, description="Why it is sent, such as what it corrects.")


def _sent_map() -> FileMap | None:
    if request.mimetype != "multipart/form-data":
        return None
    if (part := request.files.get("map")) is not None:
        return parse_map(part.read(), file_name(part.filename, "map"))
    return parse_map(text.encode(), "map") if (text := request.form.get("map")) else None


@route("POST", _UPLOADS, Right.UPLOAD, 201, CheckedUpload, takes=_TAKES, gives=(CSV,), also=(200,))
def upload_readings(store: Store, who: Caller, code: str, query: NewUpload) -> Response:
    """Upload readings: CSV, TSV, XLSX, XLS or ODS, also in a ZIP or gzip.

    All or nothing. A dry run, or a file that was sent before, answers 200 and changes nothing. With `format=csv`
    the answer is the list of problems, or of warnings.
    """
    try:
        files = sent_files(file_name(query.name, "upload"), other_parts=["map", "reason"])
        said = request.form.get("reason") if request.mimetype == "multipart/form-data" else None
        reason = parse(WithReason, {"reason": said}).reason if said else query.reason
        upload = receive_and_check(
            store, who, code, files, _sent_map(), cpa=query.cpa, dry_run=query.dry_run, reason=reason
        )
    except Refused as refused:
        if query.format == "json":
            raise
        response, status = problems_csv("error", refused.problems, refused.unlisted), status_of(refused)
    else:
        warnings = upload.warnings, upload.unlisted_warnings
        response = as_json(upload) if query.format == "json" else problems_csv("warning", *warnings)
        status = 200 if upload.dry_run or upload.duplicate else 201
    response.status_code = status
    return response


@route("GET", _UPLOADS, Right.READ_OWN)
def list_uploads(store: Store, who: Caller, code: str, query: UploadQuery) -> Page[UploadSummary]:
    """List uploads, newest first."""
    return upload_log.list_uploads(store, who, code, query)


@route("GET", f"{_UPLOADS}/<upload_id>", Right.READ_OWN, answer=UploadView, gives=(CSV,))
def get_upload(store: Store, who: Caller, code: str, upload_id: str, query: Formatted) -> Response:
    """Read how an upload was understood; as CSV, its warnings."""
    upload = upload_log.get_upload(store, who, code, upload_id)
    return (
        as_json(upload)
        if query.format == "json"
        else problems_csv("warning", upload.warnings, upload.unlisted_warnings)
    )


@route("GET", f"{_UPLOADS}/<upload_id>/files/<int:position>", Right.READ_OWN, gives=("application/octet-stream",))
def get_upload_file(store: Store, who: Caller, code: str, upload_id: str, position: int) -> Response:
    """Download an upload's file as it was received; the first is 0."""
    return download(*upload_log.upload_file(store, who, code, upload_id, position))


@route("POST", f"{_UPLOADS}/<upload_id>/withdrawal", Right.UPLOAD)
def withdraw_upload(store: Store, who: Caller, code: str, upload_id: str, body: WithReason) -> UploadView:
    """Withdraw a wrong upload."""
    return upload_log.withdraw_upload(store, who, code, upload_id, body.reason)


@route("GET", f"{CPA}/readings", Right.READ_OWN)
def list_readings(store: Store, who: Caller, code: str, cpa: str, query: ReadingQuery) -> Page[ReadingValue]:
    """List a CPA's readings and their history, each with its file, row, sender and time."""
    return history.list_readings(store, who, code, cpa, query)


@route("GET", f"{CPA}/map", Right.READ_OWN)
def get_map(store: Store, who: Caller, code: str, cpa: str) -> FileMap:
    """Read a CPA's saved map."""
    return maps.get_map(store, who, code, cpa)


@route("PUT", f"{CPA}/map", Right.UPLOAD)
def save_map(store: Store, who: Caller, code: str, cpa: str, body: FileMap) -> FileMap:
    """Save a CPA's map; an empty one forgets it."""
    return maps.save_map(store, who, code, cpa, body)
