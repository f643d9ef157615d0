"""Links that let a person in. Each works once, and only until it expires."""

import secrets
from datetime import datetime, timedelta
from typing import Annotated

from pydantic import Field
from sqlalchemy import ColumnElement, and_, exists, or_, select
from sqlalchemy.orm import Session

from poa.access.audit_trail import record
from poa.access.passwords import Credentials, add_login, hashed
from poa.access.people import require_charge_of
from poa.access.policy import COMMAND_LINE, Caller, Right, Role, find_programme
from poa.access.tokens import add_token, digest_of, grants_of, in_force
from poa.errors import NotFound, Problem, Refused
from poa.months import now
from poa.portfolio.fields import Code, Line, NoFlag, Spec
from poa.storage.paging import Page, Paging, View, page
from poa.storage.tables.access import Invitation, Token
from poa.storage.tables.programmes import Programme
from poa.store import Store

FIRST_LINK_LASTS = timedelta(hours=24)
_GONE = "this link has been used, was cancelled or has expired; ask for a new one"


class InvitationRequest(Spec):
    name: Line = Field(pattern=r"\S", description="The person, as the records will name them. They cannot change it.")
    role: Role = "operator"
    cpas: list[Code] = Field([], max_length=10_000, title="Sites", description="An operator's own CPAs.")
    expires_in_days: Annotated[float, Field(gt=0, le=30), NoFlag] = Field(7, title="The link lasts for (days)")


class InvitationView(View):
    id: int
    name: str | None
    role: str
    programme: str | None
    cpas: list[str]
    invited_by: str
    expires_at: datetime


class NewInvitation(InvitationView):
    key: str = Field(description="Shown this once. The link is /join?key= and this, on the server's address.")


class FirstAdmin(Credentials):
    name: Line = Field(pattern=r"\S", title="Your name", description="As the records will name you.")


def _view(invitation: Invitation) -> InvitationView:
    fields = {name: getattr(invitation, name) for name in InvitationView.model_fields}
    return InvitationView(**fields | {"programme": invitation.programme and invitation.programme.code})


def _is_open() -> ColumnElement[bool]:
    """A link ends with its sender's access, and a first admin's as soon as anybody has a token."""
    by_whom = or_(Invitation.inviter_id.is_(None), Invitation.inviter_id.in_(select(Token.id).where(in_force())))
    is_needed = or_(Invitation.name.is_not(None), ~exists(select(Token.id)))
    return and_(Invitation.closed_at.is_(None), Invitation.expires_at > now(), by_whom, is_needed)


def _add(session: Session, who: Caller, invitation: Invitation, lasts: timedelta) -> str:
    key = secrets.token_urlsafe(32)
    invitation.digest, invitation.invited_by, invitation.inviter_id = digest_of(key), who.name, who.token_id
    invitation.created_at, invitation.expires_at = now(), now() + lasts
    session.add(invitation)
    session.flush()
    return key


def _programme(session: Session, who: Caller, code: str | None) -> Programme | None:
    """With no programme, invitations are for an admin alone."""
    who.require(Right.MANAGE if code else Right.ADMINISTER)
    return find_programme(session, who, code, Right.MANAGE) if code else None


def invite(store: Store, who: Caller, programme_code: str | None, request: InvitationRequest) -> NewInvitation:
    with store.database.write() as session:
        programme = _programme(session, who, programme_code)
        require_charge_of(who, request.role)
        if request.role == "operator" and not programme:
            raise Refused(Problem("an operator is invited within a programme", field="role"))
        if request.role == "admin" and programme:
            raise Refused(Problem("an admin has every programme, and is invited outside any", field="role"))
        grants = grants_of(session, who, request.role, [programme.code] if programme else [], request.cpas)
        cpas = list(dict.fromkeys(grant.cpa.code for grant in grants if grant.cpa))
        invitation = Invitation(programme=programme, name=request.name.strip(), role=request.role, cpas=cpas)
        key = _add(session, who, invitation, timedelta(days=request.expires_in_days))
        record(session, who, programme, "invitation.sent", str(invitation.id), request.model_dump())
        return NewInvitation(**dict(_view(invitation)), key=key)


def invite_first_admin(store: Store) -> str | None:
    """The key of a link, if the server has never had a token."""
    with store.database.read() as session:
        if session.scalar(select(Token.id).limit(1)):
            return None
    with store.database.write() as session:
        return _add(session, COMMAND_LINE, Invitation(role="admin", cpas=[]), FIRST_LINK_LASTS)


def list_invitations(store: Store, who: Caller, programme_code: str | None, paging: Paging) -> Page[InvitationView]:
    """Those that can still be used. With no programme, the whole server's."""
    with store.database.read() as session:
        found = select(Invitation).where(_is_open()).order_by(Invitation.id)
        if programme := _programme(session, who, programme_code):
            found = found.filter_by(programme_id=programme.id)
        return page(session, found, paging, _view)


def cancel_invitation(store: Store, who: Caller, programme_code: str | None, invitation_id: int) -> InvitationView:
    with store.database.write() as session:
        found = select(Invitation).where(Invitation.id == invitation_id, _is_open()).with_for_update(of=Invitation)
        if programme := _programme(session, who, programme_code):
            found = found.filter_by(programme_id=programme.id)
        if not (invitation_id < 2**31 and (invitation := session.scalar(found))):
            raise NotFound(f"there is no open invitation {invitation_id}")
        require_charge_of(who, invitation.role)
        invitation.closed_at = now()
        record(
            session, who, invitation.programme, "invitation.cancelled", str(invitation.id), {"name": invitation.name}
        )
        return _view(invitation)


def _opened_by(session: Session, key: str) -> Invitation:
    if invitation := session.scalar(select(Invitation).where(Invitation.digest == digest_of(key), _is_open())):
        return invitation
    raise NotFound(_GONE)


def read_invitation(store: Store, key: str) -> InvitationView:
    """Leaves it open, since mail programs follow links to check them."""
    with store.database.read() as session:
        return _view(_opened_by(session, key))


def accept_invitation(store: Store, key: str, credentials: Credentials) -> int:
    """Gives the id of the person's token."""
    password_hash = hashed(credentials.password)
    with store.database.write() as session:
        # Each start of an empty server prints a link, and only one of them all may work.
        rivals = or_(Invitation.digest == digest_of(key), Invitation.name.is_(None))
        session.execute(select(Invitation.id).where(rivals).order_by(Invitation.id).with_for_update())
        invitation = _opened_by(session, key)
        if not (name := invitation.name or (credentials.name if isinstance(credentials, FirstAdmin) else None)):
            raise Refused(Problem("must not be empty", field="name"))
        programmes = [invitation.programme.code] if invitation.programme else []
        grants = grants_of(session, COMMAND_LINE, invitation.role, programmes, invitation.cpas)
        token, _ = add_token(session, name, invitation.role, grants)
        add_login(session, token, credentials.user_name, password_hash)
        invitation.closed_at = now()
        details = {"token": token.id, "role": token.role, "invited_by": invitation.invited_by}
        newcomer = Caller(token.name, token.role, token.id)
        record(session, newcomer, invitation.programme, "invitation.accepted", str(invitation.id), details)
        return token.id
