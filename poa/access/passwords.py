"""User names and passwords. Each stands for one token, and ends with it."""

import unicodedata
from functools import cache
from typing import Annotated

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError
from pydantic import Field
from sqlalchemy import delete, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from poa.access.audit_trail import record
from poa.access.policy import Caller
from poa.access.tokens import caller_of, in_force
from poa.errors import Conflict, Problem, Refused
from poa.portfolio.fields import Line, Spec, is_storable
from poa.storage.tables.access import Login, Token
from poa.store import Store

_HASHER = PasswordHasher()
Password = Annotated[
    str,
    Field(
        min_length=12, max_length=500, description="At least 12 characters.", json_schema_extra={"format": "password"}
    ),
]


class Credentials(Spec):
    user_name: Line = Field(pattern=r"\S", description="You will sign in with it. Your email address is a good one.")
    password: Password


class PasswordChange(Spec):
    password: str = Field(max_length=500, title="Present password", json_schema_extra={"format": "password"})
    new_password: Password


def _plain(text: str) -> str:
    """A phone and a computer may send the same letters in different forms."""
    return unicodedata.normalize("NFKC", text)


def _key(user_name: str) -> str:
    return _plain(user_name).strip().casefold()


def hashed(password: str) -> str:
    """Slow by design, so call it outside a transaction."""
    return _HASHER.hash(_plain(password))


@cache
def _decoy() -> str:
    return hashed("")


def _matches(password_hash: str, password: str) -> bool:
    try:
        return _HASHER.verify(password_hash, _plain(password))
    except VerificationError:
        return False


def add_login(session: Session, token: Token, user_name: str, password_hash: str) -> None:
    """The user name of a token that has ended is free again, so that a person can be invited anew."""
    key = _key(user_name)
    session.execute(delete(Login).where(Login.key == key, Login.token_id.in_(select(Token.id).where(~in_force()))))
    session.add(Login(token_id=token.id, key=key, password_hash=password_hash))
    try:
        session.flush()
    except IntegrityError:
        raise Conflict(Problem("is taken; choose another", field="user_name")) from None


def check_password(store: Store, user_name: str, password: str) -> Caller | None:
    """An unknown name takes as long as a wrong password."""
    with store.database.read() as session:
        login = session.scalar(select(Login).filter_by(key=_key(user_name))) if is_storable(user_name) else None
    matches = _matches(login.password_hash if login else _decoy(), password)
    return caller_of(store, login.token_id) if login and matches else None


def user_name_of(store: Store, who: Caller) -> str | None:
    """None for someone who has only a token."""
    with store.database.read() as session:
        return session.scalar(select(Login.key).filter_by(token_id=who.token_id))


def change_password(store: Store, who: Caller, change: PasswordChange) -> None:
    if not check_password(store, user_name_of(store, who) or "", change.password):
        raise Refused(Problem("is wrong", field="password"))
    password_hash = hashed(change.new_password)
    with store.database.write() as session:
        session.get_one(Login, who.token_id).password_hash = password_hash
        record(session, who, None, "token.password_changed", str(who.token_id), {})
