"""A CPA's readings, each with where it came from."""

from datetime import datetime
from typing import Literal

import polars as pl
from pydantic import Field
from sqlalchemy import select

from poa.access.policy import Caller, Right, find_cpa, find_programme
from poa.portfolio.fields import Line, Month
from poa.readings.current import current
from poa.readings.differences import long_form
from poa.readings.frame import KEYS
from poa.storage.paging import Page, Paging, View, among, page_of
from poa.storage.tables.uploads import Upload
from poa.store import Store
from poa.uploads.stored_rows import every_row_of, withdrawn_by
from poa.uploads.views import SiteTime


class ReadingQuery(Paging):
    reading: Line | None = Field(default=None, description="A reading's name, such as `flow_m3`.")
    month: Month | None = None
    history: bool = Field(default=True, description="Also list the values that are superseded or withdrawn.")


class ReadingValue(View):
    reading: str
    time: SiteTime = Field(description="The start of its interval, on the site's clock.")
    step: int = Field(description="The interval in seconds; 0 for a month.")
    value: float = Field(description="In the unit that the reading's name ends in.")
    status: Literal["current", "superseded", "withdrawn"]
    upload: str
    file: str
    row: int
    sender: str
    received_at: datetime
    reason: str | None = Field(description="Why its upload was sent, if the sender said.")


def list_readings(store: Store, who: Caller, programme_code: str, code: str, query: ReadingQuery) -> Page[ReadingValue]:
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ_OWN)
        cpa = find_cpa(session, who, programme, code)
        is_withdrawn = pl.col("upload").is_in(withdrawn_by(session, programme, programme.sequence))
    rows = every_row_of(store, programme, cpa)
    if query.month:
        rows = rows.filter(pl.col("time").dt.strftime("%Y-%m") == query.month)
    standing = long_form(current(rows.filter(~is_withdrawn))).with_columns(status=pl.lit("current"))
    values = standing
    if query.history:
        former = pl.when(is_withdrawn).then(pl.lit("withdrawn")).otherwise(pl.lit("superseded"))
        values = long_form(rows).join(standing.drop("value"), [*KEYS, "reading"], how="left")
        values = values.with_columns(pl.col("status").fill_null(former))
    if query.reading:
        values = values.filter(reading=query.reading)
    shown = values.sort("time", "reading", "upload").slice(query.offset, query.limit)
    with store.database.read() as session:
        found = select(Upload).filter_by(programme_id=programme.id).where(among(Upload.sequence, set(shown["upload"])))
        uploads = {upload.sequence: upload for upload in session.scalars(found)}

    def view(value: dict[str, int]) -> ReadingValue:
        upload = uploads[value["upload"]]
        origin = {"upload": upload.id, "file": upload.sources["names"][value["file"]], "sender": upload.sender}
        return ReadingValue.model_validate(
            {**value, **origin, "received_at": upload.received_at, "reason": upload.receipt.get("reason")}
        )

    return page_of([view(value) for value in shown.iter_rows(named=True)], values.height, query)
