from datetime import datetime

from sqlalchemy import JSON, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from poa.storage.tables.base import Base
from poa.storage.tables.programmes import Cpa, Programme


class Token(Base):
    __tablename__ = "tokens"

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    """Of the person. Two tokens with one name are one person."""
    role: Mapped[str]
    digest: Mapped[str] = mapped_column(unique=True)
    created_at: Mapped[datetime]
    expires_at: Mapped[datetime | None]
    revoked_at: Mapped[datetime | None]
    grants: Mapped[list["Grant"]] = relationship(order_by="Grant.id")


class Grant(Base):
    """A programme, or for an operator one CPA of it."""

    __tablename__ = "grants"

    id: Mapped[int] = mapped_column(primary_key=True)
    token_id: Mapped[int] = mapped_column(ForeignKey("tokens.id"), index=True)
    programme_id: Mapped[int] = mapped_column(ForeignKey("programmes.id"))
    cpa_id: Mapped[int | None] = mapped_column(ForeignKey("cpas.id"))
    programme: Mapped[Programme] = relationship()
    cpa: Mapped[Cpa | None] = relationship()


class Login(Base):
    """The user name and password that stand for a token in the console."""

    __tablename__ = "logins"

    token_id: Mapped[int] = mapped_column(ForeignKey("tokens.id"), primary_key=True)
    key: Mapped[str] = mapped_column(unique=True)
    """The user name, in lower case."""
    password_hash: Mapped[str]


class Invitation(Base):
    """A link that makes one token."""

    __tablename__ = "invitations"

    id: Mapped[int] = mapped_column(primary_key=True)
    digest: Mapped[str] = mapped_column(unique=True)
    programme_id: Mapped[int | None] = mapped_column(ForeignKey("programmes.id"))
    name: Mapped[str | None]
    """None for a server's first admin, who gives their own."""
    role: Mapped[str]
    cpas: Mapped[list[str]] = mapped_column(JSON)
    invited_by: Mapped[str]
    inviter_id: Mapped[int | None] = mapped_column(ForeignKey("tokens.id"))
    created_at: Mapped[datetime]
    expires_at: Mapped[datetime]
    closed_at: Mapped[datetime | None]
    """When it was used or cancelled."""
    programme: Mapped[Programme | None] = relationship()
