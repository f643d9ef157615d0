"""A CPA's readings, each with where it came from."""

from collections import defaultdict
from datetime import datetime, timedelta
from typing import Any, Literal

import polars as pl
from pydantic import Field
from sqlalchemy import select

from poa.access.policy import Caller, Right, find_cpa, find_programme
from poa.portfolio.fields import Line, Month
from poa.readings import registers
from poa.readings.current import current
from poa.readings.differences import long_form
from poa.readings.frame import KEYS, OTHERS, SOURCE, combine, with_every_source
from poa.storage.paging import Page, Paging, View, among, page_of
from poa.storage.tables.uploads import Upload
from poa.store import Store
from poa.uploads.stored_rows import every_row_of, with_amounts, withdrawn_by
from poa.uploads.views import SiteTime


class ReadingQuery(Paging):
    reading: Line | None = Field(default=None, description="A reading's name, such as `flow_m3`.")
    month: Month | None = None
    history: bool = Field(default=True, description="Also list the values that are superseded or withdrawn.")


class Source(View):
    upload: str
    file: str
    sheet: str | None
    row: int
    column: str | None = Field(description="Its header. Several are joined by +.")
    register_reading: float | None = Field(description="What the meter showed, if the value is a register's rise.")
    read_at: SiteTime | None


class ReadingValue(View):
    reading: str
    time: SiteTime = Field(description="The start of its interval, on the site's clock.")
    step: int = Field(description="The interval in seconds; 0 for a month.")
    value: float = Field(description="In the unit that the reading's name ends in.")
    status: Literal["current", "superseded", "withdrawn"]
    upload: str
    file: str
    row: int
    sources: list[Source] = Field(description="Every cell behind it: both readings of a register, or each load.")
    sender: str
    received_at: datetime
    reason: str | None = Field(description="Why its upload was sent, if the sender said.")


def list_readings(store: Store, who: Caller, programme_code: str, code: str, query: ReadingQuery) -> Page[ReadingValue]:
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ_OWN)
        cpa = find_cpa(session, who, programme, code)
        withdrawn = withdrawn_by(session, programme, programme.sequence)
    stored = every_row_of(store, programme, cpa)
    values = _values(stored, pl.col("upload").is_in(withdrawn), query)
    shown = values.sort("time", "reading", "upload").slice(query.offset, query.limit).with_row_index("_value")
    places = _places(shown, stored)
    with store.database.read() as session:
        found = select(Upload).filter_by(programme_id=programme.id).where(among(Upload.sequence, set(places["upload"])))
        uploads = {upload.sequence: upload for upload in session.scalars(found)}
    sources = defaultdict(list)
    for place in places.iter_rows(named=True):
        sources[place["_value"]].append(_source(place, uploads[place["upload"]]))

    def view(value: dict[str, Any]) -> ReadingValue:
        upload = uploads[value["upload"]]
        origin = {
            "upload": upload.id,
            "file": upload.sources["names"][value["file"]],
            "sources": sources[value["_value"]],
        }
        sending = {"sender": upload.sender, "received_at": upload.received_at, "reason": upload.receipt.get("reason")}
        return ReadingValue.model_validate(value | origin | sending)

    return page_of([view(value) for value in shown.iter_rows(named=True)], values.height, query)


def _values(stored: pl.DataFrame, is_withdrawn: pl.Expr, query: ReadingQuery) -> pl.DataFrame:
    def asked_for(rows: pl.DataFrame, standing: bool) -> pl.DataFrame:
        if query.month:
            rows = rows.filter(pl.col("time").dt.strftime("%Y-%m") == query.month)
        values = long_form(current(rows) if standing else rows, [OTHERS] * (OTHERS in rows.columns))
        return values.filter(reading=query.reading) if query.reading else values

    counting = with_amounts(stored.filter(~is_withdrawn))
    frames = [asked_for(counting, standing=True).with_columns(status=pl.lit("current"))]
    if query.history:
        # A register's former amounts are those that each upload gave by itself.
        values, counts = registers.split(stored)
        by_itself = registers.amounts(registers.rises(counts, by=["upload"]))
        former = pl.when(is_withdrawn).then(pl.lit("withdrawn")).otherwise(pl.lit("superseded"))
        every = combine([values, by_itself, counting.clear() if counts.is_empty() else counting])
        frames.append(asked_for(every, standing=False).with_columns(status=former))
    return pl.concat(frames, how="diagonal").unique([*KEYS, "reading"], keep="first", maintain_order=True)


def _places(shown: pl.DataFrame, stored: pl.DataFrame) -> pl.DataFrame:
    """Each source of each value. Where dates run across, one row holds all the readings of a register."""
    counts = registers.split(stored)[1]
    counts = counts.select(*SOURCE, reading=registers.REGISTER, register_reading=registers.COUNT, read_at="time")
    places = with_every_source(shown).unique(["_value", *SOURCE]).join(counts, ["reading", *SOURCE], "left")
    read_at, time = pl.col("read_at"), pl.col("time")
    before, after = read_at.filter(read_at <= time).max(), read_at.filter(read_at > time).min()
    is_next = read_at.is_null() | (read_at == before.over("_value")) | (read_at == after.over("_value"))
    return places.filter(is_next).sort("read_at", *SOURCE)


def _source(place: dict[str, Any], upload: Upload) -> Source:
    report = upload.receipt["files"][place["file"]]
    headers = [each["header"] for each in report["columns"] if each["understood_as"] == place["reading"]]
    across = report.get("across", {})
    inside = (place["read_at"] - timedelta(seconds=1) if place["read_at"] else place["time"]).isoformat()
    column = across.get(max((start for start in across if start <= inside), default="")) or report.get("value_column")
    names = {"upload": upload.id, "file": upload.sources["names"][place["file"]], "sheet": report["sheet"]}
    return Source.model_validate(place | names | {"column": column or " + ".join(dict.fromkeys(headers)) or None})
