"""Bearer tokens. Only a hash is stored; a token is 256 random bits, so a fast hash is enough."""

import hashlib
import secrets
from datetime import datetime, timedelta
from typing import Annotated

from pydantic import Field
from sqlalchemy import ColumnElement, select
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


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def _view(token: Token) -> TokenView:
    plain = {name: getattr(token, name) for name in TokenView.model_fields if hasattr(token, name)}
    programmes = list(dict.fromkeys(grant.programme.code for grant in token.grants))
    return TokenView(**plain, programmes=programmes, cpas=[grant.cpa.code for grant in token.grants if grant.cpa])


def create_token(store: Store, who: Caller, request: TokenRequest) -> NewToken:
    who.require(Right.ADMINISTER)
    secret = "poa_" + secrets.token_urlsafe(32)
    created = now()
    expires = created + timedelta(days=request.expires_in_days) if request.expires_in_days else None
    with store.database.write() as session:
        token = Token(name=request.name.strip(), role=request.role, digest=_digest(secret), created_at=created)
        token.expires_at, token.grants = expires, _grants(session, who, request)
        session.add(token)
        session.flush()
        record(session, who, None, "token.created", str(token.id), request.model_dump())
        return NewToken(**dict(_view(token)), token=secret)


def _grants(session: Session, who: Caller, request: TokenRequest) -> list[Grant]:
    if request.role == "admin" and request.programmes:
        raise Refused(Problem("an admin has every programme; name none", field="programmes"))
    if request.cpas and (request.role != "operator" or len(request.programmes) != 1):
        raise Refused(Problem("CPAs are granted to an operator, within exactly one programme", field="cpas"))
    if request.role == "operator" and request.programmes and not request.cpas:
        raise Refused(Problem("name the operator's own CPAs", field="cpas"))
    field = "programmes"
    try:
        programmes = [find_programme(session, who, code, Right.ADMINISTER) for code in request.programmes]
        field = "cpas"
        cpas = [Grant(programme=programmes[0], cpa=find_cpa(session, who, programmes[0], c)) for c in request.cpas]
    except NotFound as error:
        raise Refused(Problem(str(error).removesuffix(" that this token is granted"), field=field)) from None
    return cpas or [Grant(programme=programme) for programme in programmes]


def list_tokens(store: Store, who: Caller, paging: Paging) -> Page[TokenView]:
    who.require(Right.ADMINISTER)
    grants = selectinload(Token.grants, chunksize=10_000).options(joinedload(Grant.programme), joinedload(Grant.cpa))
    with store.database.read() as session:
        return page(session, select(Token).options(grants).order_by(Token.id), paging, _view)


def revoke_token(store: Store, who: Caller, token_id: int) -> TokenView:
    who.require(Right.ADMINISTER)
    with store.database.write() as session:
        if not (0 < token_id < 2**31 and (token := session.get(Token, token_id, with_for_update=True))):
            raise NotFound(f"there is no token {token_id}")
        if token.revoked_at is None:
            token.revoked_at = now()
            record(session, who, None, "token.revoked", str(token.id), {"name": token.name})
        return _view(token)


def authenticate(store: Store, secret: str) -> Caller | None:
    return _caller(store, Token.digest == _digest(secret))


def caller_of(store: Store, token_id: int) -> Caller | None:
    """For a session that was opened with that token: it ends when the token does."""
    return _caller(store, Token.id == token_id)


def _caller(store: Store, which: ColumnElement[bool]) -> Caller | None:
    with store.database.read() as session:
        token = session.scalar(select(Token).where(which, Token.revoked_at.is_(None)))
        if token is None or (token.expires_at and token.expires_at <= now()):
            return None
        grants = session.execute(select(Grant.programme_id, Grant.cpa_id).where(Grant.token_id == token.id)).all()
        programmes, cpas = frozenset(p for p, _ in grants), frozenset(c for _, c in grants if c)
        return Caller(token.name, token.role, token.id, programmes, cpas)
