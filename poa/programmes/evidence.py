"""Files that back a CPA's statements and calibrations. They are kept in the archive, and named by their SHA-256."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime

from pydantic import Field
from sqlalchemy import select
from sqlalchemy.orm import Session

from poa.access.audit_trail import record
from poa.access.policy import Caller, Right, find_cpa, find_programme
from poa.errors import NotFound, Problem, Refused
from poa.months import now
from poa.portfolio.specs import CpaSpec
from poa.programmes.programmes import keep_until
from poa.readings.intake import SourceFile
from poa.storage.archive.base import sha256
from poa.storage.paging import Page, Paging, View, page
from poa.storage.tables.programmes import Evidence, Programme
from poa.store import Store


class EvidenceView(View):
    sha256: str = Field(description="List this among the `files` of a statement or calibration.")
    name: str
    size: int
    received_at: datetime
    sender: str


def add_evidence(
    store: Store, who: Caller, programme_code: str, name: str, data: bytes, cpa: str | None = None
) -> EvidenceView:
    """With `cpa`, it is a certificate for that site, which the site's operator may send too."""
    right = Right.UPLOAD if cpa else Right.MANAGE
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, right)
        if cpa:
            find_cpa(session, who, programme, cpa)
        until = keep_until(session, programme)
    if not data:
        raise Refused(Problem("is empty", file=name))
    stored = store.archive.put(f"{programme.folder}/evidence/{sha256(data)}", data, until)
    with store.database.write() as session:
        programme = find_programme(session, who, programme_code, right, lock=True)
        if not (row := session.get(Evidence, (programme.id, stored["sha256"]))):
            row = Evidence(programme_id=programme.id, sha256=stored["sha256"], name=name, size=len(data), stored=stored)
            row.received_at, row.sender = now(), who.name
            session.add(row)
            record(session, who, programme, "evidence.added", row.sha256, {"name": name, "size": row.size})
        return EvidenceView.model_validate(row)


def add_files(
    store: Store, who: Caller, programme_code: str, files: Sequence[SourceFile], cpa: str | None = None
) -> None:
    if empty := [Problem("is empty", file=file.name) for file in files if not file.data]:
        raise Refused(empty)
    for file in files:
        add_evidence(store, who, programme_code, file.name, file.data, cpa)


def names_of_files(store: Store, who: Caller, programme_code: str, spec: CpaSpec) -> dict[str, str]:
    """By sum, of the files that a CPA cites."""
    return names_of(store, who, programme_code, {digest for _, digest in _cited(spec)})


def names_of(store: Store, who: Caller, programme_code: str, sums: Collection[str]) -> dict[str, str]:
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ_OWN)
        files = select(Evidence.sha256, Evidence.name).filter_by(programme_id=programme.id)
        return dict(session.execute(files.where(Evidence.sha256.in_(sums))).all())


def list_evidence(store: Store, who: Caller, programme_code: str, paging: Paging) -> Page[EvidenceView]:
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ)
        files = select(Evidence).filter_by(programme_id=programme.id).order_by(Evidence.received_at.desc())
        return page(session, files, paging, EvidenceView.model_validate)


def evidence_file(store: Store, who: Caller, programme_code: str, digest: str) -> tuple[str, bytes]:
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ)
        if not (row := session.get(Evidence, (programme.id, digest.lower()))):
            raise NotFound(f"there is no evidence file {digest!r} in {programme.code}")
    return row.name, store.archive.get(row.stored)


def _cited(spec: CpaSpec) -> Iterator[tuple[str, str]]:
    for criterion, statements in spec.statements.items():
        yield from ((f"statements.{criterion}", digest) for each in statements for digest in each.files)
    yield from (("equipment", digest) for count in spec.equipment for digest in count.files)
    for meter in spec.meters:
        yield from ((f"meters.{meter.code}", digest) for each in meter.calibrations for digest in each.files)


def unknown_evidence(session: Session, programme: Programme, specs: Iterable[CpaSpec]) -> list[Problem]:
    cited = [(spec.code, field, digest) for spec in specs for field, digest in _cited(spec)]
    held = set(session.scalars(select(Evidence.sha256).filter_by(programme_id=programme.id))) if cited else set()
    return [
        Problem(f"the evidence file {digest} has not been sent", cpa=code, field=field)
        for code, field, digest in cited
        if digest not in held
    ]
