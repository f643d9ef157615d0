"""Lists come in pages."""

from collections.abc import Callable, Collection, Sequence
from typing import Any, Generic, TypeVar

from pydantic import BaseModel, ConfigDict, Field
from sqlalchemy import ColumnElement, Select, bindparam, func, select
from sqlalchemy.orm import QueryableAttribute, Session

from poa.portfolio.fields import Spec

T = TypeVar("T")


class View(BaseModel):
    """What a function answers, and REST sends as it is."""

    model_config = ConfigDict(from_attributes=True, defer_build=True)


class Paging(Spec):
    limit: int = Field(default=100, ge=1, le=10_000)
    offset: int = Field(default=0, ge=0, le=10**9)


class Page(View, Generic[T]):
    items: list[T]
    total: int
    limit: int
    offset: int
    next_offset: int | None = Field(description="Null on the last page.")


def page_of(items: Sequence[T], total: int, paging: Paging) -> Page[T]:
    following = paging.offset + paging.limit
    after = following if following < total else None
    return Page(items=list(items), total=total, limit=paging.limit, offset=paging.offset, next_offset=after)


def page_from(everything: Sequence[T], paging: Paging) -> Page[T]:
    return page_of(everything[paging.offset : paging.offset + paging.limit], len(everything), paging)


def page(session: Session, query: Select[Any], paging: Paging, view: Callable[[Any], T]) -> Page[T]:
    total = session.scalar(select(func.count()).select_from(query.order_by(None).subquery())) or 0
    return page_of(
        [view(row) for row in session.scalars(query.limit(paging.limit).offset(paging.offset))], total, paging
    )


def among(column: QueryableAttribute[Any], ids: Collection[int]) -> ColumnElement[bool]:
    """IN for any number of whole numbers: they are written into the query, since bound values are limited."""
    return column.in_(bindparam(None, [int(each) for each in ids], expanding=True, literal_execute=True))
