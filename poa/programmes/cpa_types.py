"""CPA types. A change makes a new version, and an included CPA keeps the one that it was included under."""

from datetime import date, datetime

from pydantic import Field
from sqlalchemy import Select, exists, select
from sqlalchemy.orm import Session, aliased

from poa.access.audit_trail import difference, record
from poa.access.policy import Caller, Right, find_programme
from poa.eligibility.criteria.checklist import lapses_on
from poa.eligibility.parameters.requirements import Requirements, requirements_of
from poa.errors import Conflict, NotFound, Problem
from poa.months import now
from poa.portfolio.fields import parse
from poa.portfolio.resolving import CpaType
from poa.portfolio.specs import CpaTypeSpec
from poa.programmes.editing import check_version, definition_of, keep_fixed, merged
from poa.storage.paging import Page, Paging, page
from poa.storage.tables.base import Json
from poa.storage.tables.programmes import CpaTypeVersion, Programme
from poa.store import Store


class CpaTypeView(CpaTypeSpec):
    version: int
    created_at: datetime
    criteria_lapse_on: date | None = Field(description="From then, cost and revenue criteria block inclusions.")


class CpaTypeDetail(CpaTypeView):
    """Lists leave this out, since it means working through each type's equations."""

    cpas_must_give: Requirements


def checked(row: CpaTypeVersion) -> CpaType:
    return CpaType(CpaTypeSpec.model_validate(row.definition))


def _view(row: CpaTypeVersion) -> CpaTypeView:
    cpa_type = checked(row)
    return CpaTypeView(
        **dict(cpa_type.spec),
        version=row.version,
        created_at=row.created_at,
        criteria_lapse_on=lapses_on(cpa_type),
    )


def _detail(row: CpaTypeVersion) -> CpaTypeDetail:
    return CpaTypeDetail(**dict(_view(row)), cpas_must_give=requirements_of(checked(row)))


def _versions(programme: Programme, code: str) -> Select[CpaTypeVersion]:
    versions = select(CpaTypeVersion).filter_by(programme_id=programme.id, key=code.lower())
    return versions.order_by(CpaTypeVersion.version.desc())


def find_type(session: Session, programme: Programme, code: str) -> CpaTypeVersion:
    if row := session.scalar(_versions(programme, code).limit(1)):
        return row
    raise NotFound(f"there is no CPA type {code!r} in {programme.code}")


def _add_version(session: Session, programme: Programme, spec: CpaTypeSpec, version: int) -> CpaTypeVersion:
    CpaType(spec)  # refuses wrong parameters
    row = CpaTypeVersion(programme_id=programme.id, key=spec.code.lower(), version=version, created_at=now())
    row.definition = definition_of(spec)
    session.add(row)
    return row


def add_type(session: Session, who: Caller, programme: Programme, spec: CpaTypeSpec) -> CpaTypeVersion:
    if session.scalar(_versions(programme, spec.code).limit(1)):
        raise Conflict(Problem(f"there is a type {spec.code} already; PATCH it to make a new version", field="code"))
    row = _add_version(session, programme, spec, 1)
    record(session, who, programme, "cpa_type.created", spec.code, row.definition)
    return row


def create_type(store: Store, who: Caller, programme_code: str, spec: CpaTypeSpec) -> CpaTypeDetail:
    with store.database.write() as session:
        return _detail(
            add_type(session, who, find_programme(session, who, programme_code, Right.MANAGE, lock=True), spec)
        )


def update_type(
    store: Store, who: Caller, programme_code: str, code: str, patch: Json, version: int | None
) -> CpaTypeDetail:
    with store.database.write() as session:
        programme = find_programme(session, who, programme_code, Right.MANAGE, lock=True)
        row = find_type(session, programme, code)
        check_version(row.version, version)
        spec = parse(CpaTypeSpec, merged(row.definition, patch))
        if changed := difference(row.definition, definition_of(spec)):
            keep_fixed(changed, {"code"}, "cannot change")
            row = _add_version(session, programme, spec, row.version + 1)
            record(session, who, programme, "cpa_type.changed", spec.code, {**changed, "version": row.version})
        return _detail(row)


def get_type(store: Store, who: Caller, programme_code: str, code: str) -> CpaTypeDetail:
    with store.database.read() as session:
        return _detail(find_type(session, find_programme(session, who, programme_code, Right.READ_OWN), code))


def list_types(store: Store, who: Caller, programme_code: str, paging: Paging) -> Page[CpaTypeView]:
    """The latest version of each."""
    this, other = CpaTypeVersion, aliased(CpaTypeVersion)
    newer = exists().where(other.programme_id == this.programme_id, other.key == this.key, other.version > this.version)
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ_OWN)
        latest = select(this).where(this.programme_id == programme.id, ~newer).order_by(this.key)
        return page(session, latest, paging, _view)


def list_versions(store: Store, who: Caller, programme_code: str, code: str, paging: Paging) -> Page[CpaTypeView]:
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ_OWN)
        find_type(session, programme, code)
        return page(session, _versions(programme, code), paging, _view)
