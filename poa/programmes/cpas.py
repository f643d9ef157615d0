"""Registering, listing and editing CPAs."""

from collections.abc import Sequence
from datetime import date
from typing import Any, Literal

from pydantic import Field
from sqlalchemy import ColumnElement, and_, insert, or_, select
from sqlalchemy.orm import Session

from poa.access.audit_trail import difference, record, record_each
from poa.access.policy import Caller, Right, find_cpa, find_programme
from poa.calculation.groups import parameter_faults
from poa.errors import Conflict, Problem, Refused
from poa.months import today
from poa.portfolio.cpa_lists import Entry, distinct
from poa.portfolio.fields import Code, Line, nearest, parse
from poa.portfolio.specs import CpaSpec
from poa.programmes.editing import check_version, definition_of, keep_fixed, merged
from poa.programmes.evidence import unknown_evidence
from poa.programmes.resolver import Resolver
from poa.storage.paging import Page, Paging, View, page
from poa.storage.tables.base import Json
from poa.storage.tables.programmes import Cpa, Programme
from poa.store import Store

Status = Literal["proposed", "included", "excluded", "ended"]


class CpaView(CpaSpec):
    version: int
    status: Status
    methodology: str
    type_version: int
    last_credited_day: date
    included_on: date | None
    excluded_on: date | None
    exclusion_reason: str | None


class Registered(View):
    count: int
    cpas: list[str]


class CpaQuery(Paging):
    status: Status | None = None
    type: Code | None = None
    search: Line | None = Field(default=None, description="A part of the code or name.")


def open_fields(implementer: str | None) -> set[str]:
    """What can still be edited after inclusion. An owner can be named, so as to be paid, but not replaced."""
    return {"name"} if implementer else {"name", "implementer"}


def view_of(cpa: Cpa, resolver: Resolver) -> CpaView:
    of_type = resolver.version_of(cpa)
    life = {
        name: getattr(cpa, name) for name in ("version", "status", "included_on", "excluded_on", "exclusion_reason")
    }
    derived = {"methodology": of_type.definition["methodology"], "type_version": of_type.version}
    return CpaView.model_validate({**cpa.definition, **life, **derived, "last_credited_day": cpa.crediting_end})


def columns_of(spec: CpaSpec) -> dict[str, Any]:
    dates = {"crediting_start": spec.crediting_start, "crediting_end": spec.crediting_end}
    return {"definition": definition_of(spec), "name": spec.name, "type_key": spec.type.lower(), **dates}


def save(session: Session, who: Caller, programme: Programme, cpa: Cpa, spec: CpaSpec, action: str) -> None:
    """Stores a new definition under a new version, and leaves the old values in the audit trail."""
    if problems := unknown_evidence(session, programme, [spec]):
        raise Refused(problems)
    columns = columns_of(spec)
    if changed := difference(cpa.definition, columns["definition"]):
        for name, value in columns.items():
            setattr(cpa, name, value)
        cpa.version += 1
        record(session, who, programme, action, cpa.code, changed)


def sound_specs(session: Session, programme: Programme, entries: list[Entry]) -> list[CpaSpec]:
    """One for each entry. Refuses with every fault of them all, each at its row."""
    resolver = Resolver(session, programme)
    candidates, entry_of, problems = [], {}, []
    for entry, found in zip(entries, resolver.of_entries(list(distinct(entries))), strict=True):
        if isinstance(found, Refused):
            problems += entry.place(found.problems)
        else:
            candidates.append(found)
            entry_of[found.cpa.code] = entry
    specs = [candidate.cpa for candidate in candidates]
    faults = parameter_faults(candidate.site for candidate in candidates) + unknown_evidence(session, programme, specs)
    if problems := problems + [placed for fault in faults for placed in entry_of[str(fault.cpa)].place([fault])]:
        raise Refused(problems)
    return specs


def add_cpas(session: Session, who: Caller, programme: Programme, entries: list[Entry], shard_size: int) -> list[str]:
    """All or nothing. The caller holds the programme's lock."""
    if not (specs := sound_specs(session, programme, entries)):
        raise Refused("the list holds no CPA")
    taken = set(session.scalars(select(Cpa.key).filter_by(programme_id=programme.id)))
    if again := [(spec.code, entry) for spec, entry in zip(specs, entries, strict=True) if spec.code.lower() in taken]:
        message = "is registered already"
        raise Conflict(p for code, entry in again for p in entry.place([Problem(message, cpa=code, field="code")]))
    rows = [
        {"programme_id": programme.id, "code": s.code, "key": s.code.lower(), "shard": n // shard_size, **columns_of(s)}
        for n, s in enumerate(specs, len(taken))
    ]
    session.execute(insert(Cpa), rows)
    record_each(session, who, programme, "cpa.registered", {row["code"]: row["definition"] for row in rows})
    return [spec.code for spec in specs]


def register_cpas(store: Store, who: Caller, programme_code: str, entries: list[Entry]) -> Registered:
    with store.database.write() as session:
        programme = find_programme(session, who, programme_code, Right.MANAGE, lock=True)
        codes = add_cpas(session, who, programme, entries, store.settings.shard_size)
    return Registered(count=len(codes), cpas=codes)


def has_status(status: str) -> ColumnElement[bool]:
    if status in ("included", "ended"):
        return and_(Cpa.state == "included", (Cpa.crediting_end < today()) == (status == "ended"))
    return Cpa.state == status


def list_cpas(store: Store, who: Caller, programme_code: str, query: CpaQuery) -> Page[CpaView]:
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ_OWN)
        cpas = select(Cpa).where(Cpa.programme_id == programme.id, who.visible_cpas).order_by(Cpa.key)
        if query.status:
            cpas = cpas.where(has_status(query.status))
        if query.type:
            cpas = cpas.where(Cpa.type_key == query.type.lower())
        if text := query.search:
            cpas = cpas.where(or_(*(column.icontains(text, autoescape=True) for column in (Cpa.key, Cpa.name))))
        resolver = Resolver(session, programme)
        return page(session, cpas, query, lambda cpa: view_of(cpa, resolver))


def get_cpa(store: Store, who: Caller, programme_code: str, code: str) -> CpaView:
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ_OWN)
        return view_of(find_cpa(session, who, programme, code), Resolver(session, programme))


def update_cpa(store: Store, who: Caller, programme_code: str, code: str, patch: Json, version: int | None) -> CpaView:
    with store.database.write() as session:
        programme = find_programme(session, who, programme_code, Right.MANAGE, lock=True)
        cpa, resolver = find_cpa(session, who, programme, code), Resolver(session, programme)
        check_version(cpa.version, version)
        spec = parse(CpaSpec, merged(cpa.definition, patch))
        changed = difference(cpa.definition, definition_of(spec))
        keep_fixed(changed, {"code"}, "cannot change")
        if cpa.state != "proposed":
            why = (
                f"is fixed, since the CPA is {cpa.status}; use its parameter-changes, statements, equipment or renewals"
            )
            keep_fixed(changed, changed.keys() - open_fields(cpa.definition.get("implementer")), why)
            if cpa.footprint:
                cpa.footprint = cpa.footprint | {"implementer": spec.implementer}
        resolver.sound(spec, cpa.type_version_id)
        save(session, who, programme, cpa, spec, "cpa.changed")
        return view_of(cpa, resolver)


def ids_of(session: Session, programme: Programme, codes: Sequence[str]) -> list[int]:
    """Refuses a code that the programme does not have."""
    known = dict(session.execute(select(Cpa.key, Cpa.id).filter_by(programme_id=programme.id)).all())
    if unknown := [code for code in codes if code.lower() not in known]:
        hints = {code: nearest(code.lower(), known) for code in unknown[:5]}
        raise Refused(Problem(f"there is no CPA {code!r}{hints.get(code, '')}", field="cpas") for code in unknown)
    return list(dict.fromkeys(known[code.lower()] for code in codes))
