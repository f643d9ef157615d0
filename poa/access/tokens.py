"""Bearer tokens. Only a hash is stored; a token is 256 random bits, so a fast hash is enough."""

import hashlib
import secrets
from datetime import datetime, timedelta
from typing import Annotated

from pydantic import Field
from sqlalchemy import ColumnElement, Select, and_, or_, select
from sqlalchemy.orm import Session, joinedload, selectinload

from poa.access.audit_trail import record
from poa.access.policy import Caller, Right, Role, find_cpa, find_programme
from poa.errors import NotFound, Problem, Refused
from poa.months import now
from poa.portfolio.fields import Code, Line, NoFlag, Spec
from poa.storage.paging import Page, Paging, View, page
from poa.storage.tables.access import Grant, Token
from poa.store import Store


class TokenRequest(Spec):
    name: Line = Field(pattern=r"\S", description="The person. A run's verifier must differ in name from its starter.")
    role: Role
    programmes: list[Code] = Field([], max_length=1000, description="For an operator, the one programme of `cpas`.")
    cpas: list[Code] = Field([], max_length=10_000, description="An operator's own CPAs.")
    expires_in_days: Annotated[float, Field(gt=0, le=36_500), NoFlag] | None = None


class TokenView(View):
    id: int
    name: str
    role: str
    programmes: list[str]
    cpas: list[str]
    created_at: datetime
    expires_at: datetime | None
    revoked_at: datetime | None


class NewToken(TokenView):
    token: str = Field(description="Shown this once.")


def digest_of(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def view_of(token: Token) -> TokenView:
    plain = {name: getattr(token, name) for name in TokenView.model_fields if hasattr(token, name)}
    programmes = list(dict.fromkeys(grant.programme.code for grant in token.grants))
    return TokenView(**plain, programmes=programmes, cpas=[grant.cpa.code for grant in token.grants if grant.cpa])


def in_force() -> ColumnElement[bool]:
    return and_(Token.revoked_at.is_(None), or_(Token.expires_at.is_(None), Token.expires_at > now()))


def add_token(session: Session, name: str, role: str, grants: list[Grant]) -> tuple[Token, str]:
    """The token and its secret."""
    secret = "poa_" + secrets.token_urlsafe(32)
    token = Token(name=name.strip(), role=role, digest=digest_of(secret), created_at=now(), grants=grants)
    session.add(token)
    session.flush()
    return token, secret


def create_token(store: Store, who: Caller, request: TokenRequest) -> NewToken:
    who.require(Right.ADMINISTER)
    with store.database.write() as session:
        grants = grants_of(session, who, request.role, request.programmes, request.cpas)
        token, secret = add_token(session, request.name, request.role, grants)
        if request.expires_in_days:
            token.expires_at = token.created_at + timedelta(days=request.expires_in_days)
        record(session, who, None, "token.created", str(token.id), request.model_dump())
        return NewToken(**dict(view_of(token)), token=secret)


def grants_of(
    session: Session, who: Caller, role: str, programme_codes: list[str], cpa_codes: list[str]
) -> list[Grant]:
    """Refuses what does not fit the role, and what the caller does not manage."""
    if role == "admin" and programme_codes:
        raise Refused(Problem("an admin has every programme; name none", field="programmes"))
    if cpa_codes and (role != "operator" or len(programme_codes) != 1):
        raise Refused(Problem("CPAs are granted to an operator, within exactly one programme", field="cpas"))
    if role == "operator" and programme_codes and not cpa_codes:
        raise Refused(Problem("name the operator's own CPAs", field="cpas"))
    field = "programmes"
    try:
        programmes = [find_programme(session, who, code, Right.MANAGE) for code in programme_codes]
        field = "cpas"
        cpas = [Grant(programme=programmes[0], cpa=find_cpa(session, who, programmes[0], c)) for c in cpa_codes]
    except NotFound as error:
        raise Refused(Problem(str(error).removesuffix(" that this token is granted"), field=field)) from None
    return cpas or [Grant(programme=programme) for programme in programmes]


def with_grants(tokens: Select[Token]) -> Select[Token]:
    grants = selectinload(Token.grants, chunksize=10_000).options(joinedload(Grant.programme), joinedload(Grant.cpa))
    return tokens.options(grants)


def list_tokens(store: Store, who: Caller, paging: Paging) -> Page[TokenView]:
    who.require(Right.ADMINISTER)
    with store.database.read() as session:
        return page(session, with_grants(select(Token)).order_by(Token.id), paging, view_of)


def revoke_token(store: Store, who: Caller, token_id: int) -> TokenView:
    who.require(Right.ADMINISTER)
    with store.database.write() as session:
        if not (0 < token_id < 2**31 and (token := session.get(Token, token_id, with_for_update=True))):
            raise NotFound(f"there is no token {token_id}")
        if token.revoked_at is None:
            token.revoked_at = now()
            record(session, who, None, "token.revoked", str(token.id), {"name": token.name})
        return view_of(token)


def authenticate(store: Store, secret: str) -> Caller | None:
    return _caller(store, Token.digest == digest_of(secret))


def caller_of(store: Store, token_id: int) -> Caller | None:
    """For a session that was opened with that token: it ends when the token does."""
    return _caller(store, Token.id == token_id)


def _caller(store: Store, which: ColumnElement[bool]) -> Caller | None:
    with store.database.read() as session:
        token = session.scalar(select(Token).where(which, in_force()))
        if token is None:
            return None
        grants = session.execute(select(Grant.programme_id, Grant.cpa_id).where(Grant.token_id == token.id)).all()
        programmes, cpas = frozenset(p for p, _ in grants), frozenset(c for _, c in grants if c)
        return Caller(token.name, token.role, token.id, programmes, cpas)
