"""A CPA's readings, each with where it came from."""

from collections import defaultdict
from datetime import datetime, timedelta
from typing import Any, Literal

import polars as pl
from pydantic import Field
from sqlalchemy import select

from poa.access.policy import Caller, Right, find_cpa, find_programme
from poa.months import parse_month
from poa.portfolio.fields import Line, Month
from poa.readings import registers
from poa.readings.current import current
from poa.readings.differences import long_form
from poa.readings.frame import KEYS, OTHERS, SOURCE, combine, month_number, reading_names, with_every_source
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
    stored = every_row_of(store, programme, cpa, parse_month(query.month) if query.month else None)
    sets = _row_sets(stored, pl.col("upload").is_in(withdrawn), query)
    times, earlier, total = (None, 0, None) if registers.REGISTER in stored.columns else _page_times(sets[-1], query)
    values = _values(
        [rows if times is None else rows.filter(pl.col("time").is_between(*times)) for rows in sets],
        pl.col("upload").is_in(withdrawn),
    )
    shown = values.sort("time", "reading", "upload").slice(query.offset - earlier, query.limit).with_row_index("_value")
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

    return page_of(
        [view(value) for value in shown.iter_rows(named=True)], values.height if total is None else total, query
    )


def _row_sets(stored: pl.DataFrame, is_withdrawn: pl.Expr, query: ReadingQuery) -> list[pl.DataFrame]:
    """The rows with the values that stand; and for a history, those with every value."""

    def asked_for(rows: pl.DataFrame) -> pl.DataFrame:
        rows = rows.filter(month_number(pl.col("time")) == parse_month(query.month)) if query.month else rows
        return rows.drop(name for name in reading_names(rows) if query.reading not in (None, "", name))

    counting = with_amounts(stored.filter(~is_withdrawn))
    sets = [current(asked_for(counting))]
    if query.history:
        # A register's former amounts are those that each upload gave by itself.
        values, counts = registers.split(stored)
        by_itself = registers.amounts(registers.rises(counts, by=["upload"]))
        sets.append(asked_for(combine([values, by_itself, counting.clear() if counts.is_empty() else counting])))
    return sets


def _page_times(rows: pl.DataFrame, query: ReadingQuery) -> tuple[tuple[datetime, datetime], int, int]:
    """The first and last time on the page, how many values lie before, and how many there are in all.

    A logger's years hold millions of values, and only those of the page need a row each.
    """
    count = pl.sum_horizontal(pl.lit(0, pl.Int64), *(pl.col(name).is_not_null() for name in reading_names(rows)))
    times = rows.with_columns(count=count).group_by("time").agg(pl.sum("count")).sort("time")
    times = times.with_columns(through=pl.col("count").cum_sum()).with_columns(
        before=pl.col("through") - pl.col("count")
    )
    page, total = (
        times.filter(pl.col("through") > query.offset, pl.col("before") < query.offset + query.limit),
        int(times["count"].sum()),
    )
    if page.is_empty():
        return (datetime(2, 1, 1), datetime(1, 1, 1)), 0, total
    return (page["time"][0], page["time"][-1]), page["before"][0], total


def _values(sets: list[pl.DataFrame], is_withdrawn: pl.Expr) -> pl.DataFrame:
    former = pl.when(is_withdrawn).then(pl.lit("withdrawn")).otherwise(pl.lit("superseded"))
    frames = [
        long_form(rows, [OTHERS] * (OTHERS in rows.columns)).with_columns(status=status)
        for rows, status in zip(sets, (pl.lit("current"), former), strict=False)
    ]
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
