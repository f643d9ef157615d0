"""Who has access to a programme. Its managers look after its operators, and an admin after everybody."""

from pydantic import Field
from sqlalchemy import ColumnElement, delete, select, update
from sqlalchemy.orm import Session

from poa.access.audit_trail import record
from poa.access.policy import Caller, Right, find_programme
from poa.access.tokens import grants_of, in_force, with_grants
from poa.errors import Forbidden, NotFound
from poa.months import now
from poa.portfolio.fields import Code, Spec
from poa.storage.paging import Page, Paging, View, page
from poa.storage.tables.access import Grant, Invitation, Token
from poa.storage.tables.programmes import Programme
from poa.store import Store


class Person(View):
    id: int = Field(description="Of their token.")
    name: str
    role: str
    cpas: list[str]


class Access(Spec):
    cpas: list[Code] = Field([], max_length=10_000, title="Sites", description="An operator's own CPAs.")


def require_charge_of(who: Caller, role: str) -> None:
    if role != "operator" and not who.may(Right.ADMINISTER):
        raise Forbidden(f"only an admin gives or ends a {role}'s access, so that no manager verifies their own run")


def _person(token: Token) -> Person:
    return Person(id=token.id, name=token.name, role=token.role, cpas=[g.cpa.code for g in token.grants if g.cpa])


def _has(programme: Programme) -> ColumnElement[bool]:
    return Token.id.in_(select(Grant.token_id).filter_by(programme_id=programme.id))


def _find(session: Session, who: Caller, programme: Programme, person_id: int, anywhere: bool = False) -> Token:
    found = select(Token).where(Token.id == person_id, in_force()).with_for_update()
    if not (person_id < 2**31 and (token := session.scalar(found if anywhere else found.where(_has(programme))))):
        raise NotFound(f"there is no person {person_id} in {programme.code}")
    require_charge_of(who, token.role)
    return token


def list_people(store: Store, who: Caller, programme_code: str, paging: Paging) -> Page[Person]:
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.MANAGE)
        found = with_grants(select(Token)).where(_has(programme), in_force())
        return page(session, found.order_by(Token.role, Token.name, Token.id), paging, _person)


def get_person(store: Store, who: Caller, programme_code: str, person_id: int) -> Person:
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.MANAGE)
        found = select(Token).where(Token.id == person_id, _has(programme), in_force())
        if not (person_id < 2**31 and (token := session.scalar(found))):
            raise NotFound(f"there is no person {person_id} in {programme.code}")
        return _person(token)


def set_access(store: Store, who: Caller, programme_code: str, person_id: int, access: Access) -> Person:
    """Changes an operator's sites. An admin can also bring in a manager or verifier from another programme."""
    with store.database.write() as session:
        programme = find_programme(session, who, programme_code, Right.MANAGE)
        token = _find(session, who, programme, person_id, anywhere=who.may(Right.ADMINISTER))
        if token.role == "operator" and any(grant.programme_id != programme.id for grant in token.grants):
            raise NotFound(f"operator {person_id} works in another programme; invite them to this one")
        grants = grants_of(session, who, token.role, [programme.code], list(dict.fromkeys(access.cpas)))
        _drop_grants(session, token, programme)
        token.grants += grants
        record(
            session, who, programme, "token.access_changed", str(token.id), {"name": token.name, "cpas": access.cpas}
        )
        return _person(token)


def remove_person(store: Store, who: Caller, programme_code: str, person_id: int) -> Person:
    """Someone who has no other programme is revoked altogether."""
    with store.database.write() as session:
        programme = find_programme(session, who, programme_code, Right.MANAGE)
        token = _find(session, who, programme, person_id)
        person = _person(token)
        if all(grant.programme_id == programme.id for grant in token.grants):
            token.revoked_at = now()
        else:
            _drop_grants(session, token, programme)
        sent = update(Invitation).filter_by(inviter_id=token.id, programme_id=programme.id, closed_at=None)
        session.execute(sent.values(closed_at=now()))
        record(session, who, programme, "token.access_revoked", str(token.id), {"name": token.name})
        return person


def _drop_grants(session: Session, token: Token, programme: Programme) -> None:
    session.execute(delete(Grant).filter_by(token_id=token.id, programme_id=programme.id))
    session.expire(token, ["grants"])
