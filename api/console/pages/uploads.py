"""Sending readings: a dry run, the meaning of unknown columns, and the confirmation."""

from dataclasses import replace
from functools import partial

from flask import flash, g, render_template, request
from flask.typing import ResponseReturnValue

from api.console.drafts import MAX_FILE_BYTES, Draft, options_of, seal, sent_draft
from api.console.pages.cpas import types_of
from api.console.routing import PROGRAMME, action, asked, go, page, typed
from api.console.upload_columns import column_rows, fuel_by_volume, tables_of
from api.downloads import download
from api.statuses import status_of
from poa.access.policy import Caller, Right
from poa.errors import NotFound, Refused
from poa.files.file_map import FileMap
from poa.files.limits import MIB
from poa.finding_log.of_uploads import receive_and_check
from poa.portfolio.fields import parse
from poa.portfolio.specs import WithReason
from poa.programmes.cpas import CpaQuery, get_cpa, list_cpas
from poa.readings.file_report import FileReport, RefusedUpload
from poa.store import Store
from poa.uploads import upload_log
from poa.uploads.column_meanings import meanings_for
from poa.uploads.maps import get_map
from poa.uploads.receiving import receive_upload
from poa.uploads.upload_log import UploadQuery
from poa.uploads.views import UploadView

_UPLOADS = f"{PROGRAMME}/uploads"
_UPLOAD = f"{_UPLOADS}/<upload_id>"
_LISTED_CPAS, _SHOWN_TABLES = 100, 20
_OF_ONE_LAYOUT = ("columns", "headers", "date_format", "day_first", "decimal", "step", "sheet", "delimiter", "encoding")


@page(_UPLOADS, Right.READ_OWN)
def uploads(store: Store, who: Caller, code: str) -> ResponseReturnValue:
    cpas = list_cpas(store, who, code, CpaQuery(limit=_LISTED_CPAS))
    own = {cpa.type.lower() for cpa in cpas.items}
    types = [each for each in types_of(store, who, code) if cpas.next_offset or each.code.lower() in own]
    sites = [("", "As the file's cpa column says")] * (cpas.total > 1)
    sites += [(cpa.code, f"{cpa.code} {cpa.name}") for cpa in cpas.items]
    found = upload_log.list_uploads(store, who, code, asked(UploadQuery, 20))
    return render_template(
        "uploads/list.html", uploads=found, cpas=cpas, sites=sites, types=types, most_mb=MAX_FILE_BYTES // MIB
    )


@action(_UPLOADS, Right.UPLOAD, uploads)
def send(store: Store, who: Caller, code: str) -> ResponseReturnValue:
    """Every step is a dry run first. The last one stores the file only if it still comes out as it was shown."""
    draft = sent_draft()
    if draft.cpa:
        try:
            get_cpa(store, who, code, draft.cpa)
        except NotFound as unknown:
            raise Refused(unknown.problems) from None
    receive = partial(receive_upload, store, who, code, [draft.file], cpa=draft.cpa)
    try:
        file_map = draft.file_map()
        preview = receive_and_check(store, who, code, [draft.file], file_map, cpa=draft.cpa, dry_run=True)
    except Refused as refusal:
        g.refusal = refusal
        return _review(store, who, code, draft, _understood(refusal, receive)), status_of(refusal)
    is_settled = not draft.asking(preview.files).has_open_question
    if is_settled and request.form.get("confirm") == seal(preview, file_map):
        said = typed("reason")
        upload = receive(file_map, reason=parse(WithReason, said).reason if said else None)
        flash("This file was stored before, so nothing changed." if upload.duplicate else "The readings are stored.")
        return go("upload", upload_id=upload.id)
    shown = _review(store, who, code, draft, preview.files, preview, file_map)
    return shown, 409 if "confirm" in request.form else 200


def _understood(refusal: Refused, receive: "partial[UploadView]") -> list[FileReport]:
    """Where the user's choices are at fault, the columns as they read without those, so that they can be mended."""
    if isinstance(refusal, RefusedUpload):
        return refusal.files
    try:
        return receive(dry_run=True).files if "content" in request.form else []
    except Refused as plain:
        return plain.files if isinstance(plain, RefusedUpload) else []


def _review(
    store: Store,
    who: Caller,
    code: str,
    draft: Draft,
    files: list[FileReport],
    preview: UploadView | None = None,
    file_map: FileMap | None = None,
) -> str:
    if "content" not in request.form:
        base = _starting_map(store, who, code, draft.cpa, files)
        draft = replace(draft, base=base, options=options_of(base))
    meanings, tables = meanings_for(store, who, code, draft.cpa), tables_of(files)
    columns = [column for file in tables for column in file.columns]
    problems = g.refusal.problems if "refusal" in g else []
    return render_template(
        "uploads/review.html",
        draft=draft.asking(files),
        tables=list(zip(tables, column_rows(tables, draft, meanings, problems), strict=True))[:_SHOWN_TABLES],
        unshown=max(0, len(tables) - _SHOWN_TABLES),
        meanings=meanings,
        units=list(dict.fromkeys(unit for meaning in meanings for unit in meaning.units)),
        fuels=sorted({fuel for column in columns if (fuel := fuel_by_volume(column))}),
        names_cpas=any(column.understood_as == "cpa" for column in columns),
        preview=preview,
        seal=preview and seal(preview, file_map),
        saves_map=file_map is not None,
    )


def _starting_map(store: Store, who: Caller, code: str, cpa: str | None, files: list[FileReport]) -> FileMap:
    """A map that is sent replaces the saved one, so it starts with the headers of the site's other files too."""
    applied = files[0].map if files and all(file.map == files[0].map for file in files) else None
    saved = get_map(store, who, code, cpa) if cpa else FileMap()
    base = applied or FileMap.model_validate(saved.model_dump(exclude={*_OF_ONE_LAYOUT}))
    return base.model_copy(update={"cpa": None, "columns": {**saved.by_header, **base.columns}})


@page(_UPLOAD, Right.READ_OWN)
def upload(store: Store, who: Caller, code: str, upload_id: str) -> ResponseReturnValue:
    found = upload_log.get_upload(store, who, code, upload_id)
    may_withdraw = upload_log.may_withdraw(who, found.sender)
    tables = tables_of(found.files)
    shown = {"files": tables[:_SHOWN_TABLES], "unshown": max(0, len(tables) - _SHOWN_TABLES)}
    return render_template("uploads/upload.html", upload=found, may_withdraw=may_withdraw, **shown)


@page(f"{_UPLOAD}/files/<int:position>", Right.READ_OWN)
def upload_file(store: Store, who: Caller, code: str, upload_id: str, position: int) -> ResponseReturnValue:
    return download(*upload_log.upload_file(store, who, code, upload_id, position))


@action(f"{_UPLOAD}/withdrawal", Right.UPLOAD, upload)
def withdraw(store: Store, who: Caller, code: str, upload_id: str) -> ResponseReturnValue:
    reason = parse(WithReason, {"reason": request.form.get("reason", "")}).reason
    upload_log.withdraw_upload(store, who, code, upload_id, reason)
    flash("The upload is withdrawn. The values that it had replaced count again.")
    return go("upload", upload_id=upload_id)
