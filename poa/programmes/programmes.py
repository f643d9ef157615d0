"""Programmes."""

from typing import Any

from pydantic import Field
from sqlalchemy import exists, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from poa.access.audit_trail import difference, record
from poa.access.policy import Caller, Right, find_programme
from poa.eligibility.standards import rules_of
from poa.errors import Conflict, Problem, Refused
from poa.portfolio.fields import parse
from poa.portfolio.specs import ProgrammeSpec
from poa.programmes.editing import check_version, definition_of, keep_fixed, merged
from poa.storage.paging import Page, Paging, page
from poa.storage.retention import keep_until as keep_until
from poa.storage.tables.access import Grant
from poa.storage.tables.base import Json
from poa.storage.tables.programmes import Cpa, Programme
from poa.store import Store


class ProgrammeView(ProgrammeSpec):
    version: int
    rules_in_force: dict[str, Any] = Field(description="The standard's rules, with the programme's own over them.")


def _view(programme: Programme) -> ProgrammeView:
    spec = programme.spec
    return ProgrammeView(**dict(spec), version=programme.version, rules_in_force=rules_of(spec).model_dump(mode="json"))


def add_programme(session: Session, who: Caller, spec: ProgrammeSpec) -> Programme:
    who.require(Right.MANAGE)
    programme = Programme(code=spec.code, key=spec.code.lower(), definition=definition_of(spec))
    session.add(programme)
    try:
        session.flush()
    except IntegrityError:
        raise Conflict(Problem(f"there is a programme {spec.code} already", field="code")) from None
    if who.role != "admin":
        session.add(Grant(token_id=who.token_id, programme_id=programme.id))
    record(session, who, programme, "programme.created", spec.code, programme.definition)
    return programme


def create_programme(store: Store, who: Caller, spec: ProgrammeSpec) -> ProgrammeView:
    """A manager is granted the programmes that they create."""
    with store.database.write() as session:
        return _view(add_programme(session, who, spec))


def list_programmes(store: Store, who: Caller, paging: Paging) -> Page[ProgrammeView]:
    who.require(Right.READ_OWN)
    with store.database.read() as session:
        return page(session, select(Programme).where(who.visible_programmes).order_by(Programme.key), paging, _view)


def get_programme(store: Store, who: Caller, code: str) -> ProgrammeView:
    with store.database.read() as session:
        return _view(find_programme(session, who, code, Right.READ_OWN))


def update_programme(store: Store, who: Caller, code: str, patch: Json, version: int | None) -> ProgrammeView:
    with store.database.write() as session:
        programme = find_programme(session, who, code, Right.MANAGE, lock=True)
        check_version(programme.version, version)
        definition = definition_of(parse(ProgrammeSpec, merged(programme.definition, patch)))
        changed = difference(programme.definition, definition)
        keep_fixed(changed, {"code"}, "cannot change")
        if session.scalar(select(exists().where(Cpa.programme_id == programme.id, Cpa.included_on.is_not(None)))):
            keep_fixed(changed, {"standard", "start"}, "cannot change once a CPA is included")
        if "life_years" in changed:
            _outlive_cpas(session, programme, ProgrammeSpec.model_validate(definition))
        if changed:
            programme.definition, programme.version = definition, programme.version + 1
            record(session, who, programme, "programme.changed", programme.code, changed)
        return _view(programme)


def _outlive_cpas(session: Session, programme: Programme, spec: ProgrammeSpec) -> None:
    """An included CPA is not assessed again, so it would go on being credited after the programme's end."""
    end = rules_of(spec).end
    later = select(Cpa.code, Cpa.crediting_end).filter_by(programme_id=programme.id, state="included")
    if found := session.execute(later.where(Cpa.crediting_end > end).order_by(Cpa.key)).all():
        raise Refused(
            Problem(
                f"would end the programme on {end}, but this CPA is credited to {last}", cpa=code, field="life_years"
            )
            for code, last in found
        )
