"""Reads the time of each row of a readings file."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from typing import Any

import polars as pl

from poa.errors import Refused
from poa.files import limits
from poa.files.file_map import FileMap
from poa.files.problem_list import quoted
from poa.files.table import BLANKS
from poa.readings.columns.headers import ZONE_IN_HEADER
from poa.readings.file_job import FileJob, counted
from poa.readings.frame import DAY, seconds
from poa.readings.times import dates
from poa.readings.times.month_names import in_english
from poa.readings.times.stamps import FIRST_YEAR, LAST_YEAR, Stamp, is_month_name, read_stamp
from poa.readings.times.unsettled import Unsettled

OFFSET = "_offset"
"""Seconds ahead of UTC, in a file whose offsets differ."""
SET_ZONE = "set `time_zone` in a map to the site's zone, such as Asia/Bangkok"
_JOINT = "\x1f"
_SHEET_DATE = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d")
_ISO = r"^\d{4}-\d\d-\d\d[ T]([01]\d|2[0-3]):[0-5]\d(:[0-5]\d)?(Z|[-+][01]\d:[0-5]\d)?$"
_EPOCH = r"^1\d{9}(\d{3}|\.\d+)?$"
_NO_YEAR = re.compile(r"(\d\d?[-/.]\d\d?\.?|\d\d?[-/. ]*[^\W\d]{3,9}\.?|[^\W\d]{3,9}[-/. ]*\d)(,? \d\d?:\d\d.*)?")
_ORDER_HINT = re.compile(r"\b(dd?\W?mm?|mm?\W?dd?)\W?yy")
_TIME = pl.col("time")
_SCHEMA = pl.Schema(
    {"text": pl.String(), "time": pl.Datetime("ms"), OFFSET: pl.Int32(), "day": pl.Boolean(), "clock": pl.Float64()}
)


@dataclass(frozen=True)
class Written:
    """How a file writes its times."""

    any_day: bool
    all_days: bool
    timed: bool
    """They have a time of day. A sheet's midnights are dates."""
    has_seconds: bool
    has_24: bool
    has_0: bool
    """Some time of day is 00:00, written so."""
    in_utc: bool
    """And were left so."""
    on_firsts: bool
    """Each is the first moment of a month."""


def read_times(body: pl.DataFrame, job: FileJob) -> tuple[pl.DataFrame, Written]:
    """Each row's `time` on the site's clock, null where it was refused, and its OFFSET if those differ."""
    layout = job.layout
    roles = {role: column.key for role, column in layout.roles.items() if role != "cpa"}
    texts = body.select(text=pl.concat_str([pl.col(key).fill_null("") for key in roles.values()], separator=_JOINT))
    cells = texts["text"]
    distinct = cells.unique(maintain_order=True)
    limits.check(len(distinct), limits.MAX_DISTINCT, "different times in a file", layout.table.name)
    reader = _Reader(job, list(roles), lambda text: body["row"].filter(cells == text)[0])
    found = _in_site_zone(reader.read(distinct), job)
    names = ["time", OFFSET] if found[OFFSET].n_unique() > 1 else ["time"]
    times = pl.DataFrame([_look_up(cells, found, name) for name in names])
    if times["time"].has_nulls():
        job.problems.add_rows(
            counted(body.with_columns(cells), times["time"].is_null()),
            lambda cell: layout.problem(reader.fault(cell["text"]), cell["row"], layout.time_column),
        )
    return times, _how_written(found, job)


def _look_up(cells: pl.Series, found: pl.DataFrame, name: str) -> pl.Series:
    if found.is_empty():
        return found[name].extend_constant(None, len(cells))
    return cells.replace_strict(found["text"], found[name], default=None).alias(name)


def _how_written(found: pl.DataFrame, job: FileJob) -> Written:
    clock = pl.col("clock")
    shows_midnight = not job.layout.table.sheet or bool({"time", "hour"} & set(job.layout.roles))
    facts = found.select(
        pl.col("day").any(),
        all_days=pl.col("day").all(),
        timed=(clock.is_not_null() & ((clock > 0) | shows_midnight | pl.col(OFFSET).is_not_null())).any(),
        has_seconds=(_TIME.dt.second() != 0).any(),
        has_24=(clock == DAY).any(),
        has_0=(clock == 0).any(),
        in_utc=(pl.col(OFFSET) == 0).all(ignore_nulls=False).fill_null(False) & (not job.map.time_zone),
        on_firsts=(_TIME.dt.truncate("1mo") == _TIME).all(),
    )
    return Written(*facts.row(0))


def _in_site_zone(found: pl.DataFrame, job: FileJob) -> pl.DataFrame:
    column = job.layout.time_column
    if column and (hint := ZONE_IN_HEADER.search(f"{column.header} {column.unit_cell}")):
        ahead = (int(hint[2] or 0) * 3600 + int(hint[3] or 0) * 60) * (-1 if hint[1] == "-" else 1)
        if (found["clock"] > 0).any():
            found = found.with_columns(pl.col(OFFSET).fill_null(ahead))
    if not job.map.time_zone or not found[OFFSET].count():
        return found
    utc = _TIME - seconds(pl.col(OFFSET))
    local = utc.dt.replace_time_zone("UTC").dt.convert_time_zone(job.map.time_zone).dt.replace_time_zone(None)
    return found.with_columns(local.fill_null(_TIME), (local - utc).dt.total_seconds().cast(pl.Int32).alias(OFFSET))


class _Reader:
    """Reads each distinct text once."""

    def __init__(self, job: FileJob, roles: list[str], row_of: Callable[[str | None], int]) -> None:
        self.job, self.layout, self.roles, self.row_of = job, job.layout, roles, row_of
        self.stamps: dict[str, Stamp] = {}
        self.english: dict[str, str] = {}

    def read(self, texts: pl.Series) -> pl.DataFrame:
        if self.roles[0] == "date" and not self.job.stated.date_format:
            plain = texts.str.replace(_JOINT, " ", literal=True)
            if plain.str.contains(_ISO).all() and (found := _iso(texts, plain)) is not None:
                return found
            if (is_epoch := plain.str.contains(_EPOCH)).any() and not self.job.map.date_format:
                return self._epochs(texts.filter(is_epoch))
        return self._one_by_one(texts.to_list())

    def _epochs(self, texts: pl.Series) -> pl.DataFrame:
        if not self.job.map.time_zone:
            with self._refusing(SET_ZONE):
                raise Unsettled(
                    "counts the time since 1970 in UTC, so its date on the site's clock is not known", texts[0]
                )
        number = pl.col("text").cast(pl.Float64)
        whole = pl.when(number > 1e11).then(number / 1000).otherwise(number).round().cast(pl.Int64)
        columns: dict[str, Any] = {"time": (whole * 1000).cast(pl.Datetime("ms")), OFFSET: 0, "day": True, "clock": 1.0}
        return texts.to_frame().with_columns(**columns).cast(_SCHEMA)

    def _one_by_one(self, texts: list[str]) -> pl.DataFrame:
        job, layout = self.job, self.layout
        stamps = self._stamps(texts, job.map.date_format)
        if len(stamps) < len(texts) and job.map.date_format != job.stated.date_format:
            stamps = max(stamps, self._stamps(texts, job.stated.date_format), key=len)
        if len(stamps) < len(texts) and not job.stated.date_format:
            at = self.roles.index("date" if "date" in self.roles else "month")
            cells = {text.split(_JOINT)[at].strip(BLANKS): text for text in texts}
            with self._refusing("", cells):
                self.english = in_english(cells, job.map.language)
            stamps = max(stamps, self._stamps(texts, None), key=len) if self.english else stamps
        self.stamps = stamps
        self._check(texts, job.context.today)
        with self._refusing("set `day_first` to true or false, or `date_format`, in a map"):
            day_first = self._day_first()
        if layout.table.sheet and not all(int(stamp.seconds or 0) == DAY - 1 for stamp in stamps.values()):
            stamps = {text: _rounded(stamp, day_first, len(self.roles)) for text, stamp in stamps.items()}
        rows = [(text, s.time(day_first), s.offset, s.day is not None, s.seconds) for text, s in stamps.items()]
        return pl.DataFrame(rows, _SCHEMA, orient="row").drop_nulls("time")

    def _check(self, texts: list[str], today: date) -> None:
        job, stamps = self.job, self.stamps
        if self.layout.table.sheet:  # no map can mend this
            with self._refusing("send the file that the dates came from, or enter them again"):
                dates.check_not_half_converted(self._stamps(texts, None) if job.map.date_format else stamps)
        with self._refusing("write each in full, as in 2021-03-01; if they are months, set `date_format` in a map"):
            dates.check_has_years(stamps, self.layout.says_month)
        if not job.map.calendar:
            try:
                dates.check_not_buddhist(stamps, today)
            except Unsettled as doubt:
                question = f"The date {doubt}. Are the years Buddhist?"
                job.report.ask(
                    "calendar", question, ("Yes", {"calendar": "buddhist"}), ("No", {"calendar": "gregorian"})
                )
                with self._refusing("set `calendar: buddhist` in a map, or `calendar: gregorian` if it is not"):
                    raise

    @contextmanager
    def _refusing(self, mend: str, texts: dict[str, str] | None = None) -> Iterator[None]:
        try:
            yield
        except Unsettled as doubt:
            row = self.row_of((texts or {}).get(doubt.text or "", doubt.text))
            raise Refused(
                self.layout.problem(f"{doubt}; {doubt.mend or mend}", row, self.layout.time_column)
            ) from doubt

    def _stamps(self, texts: list[str], pattern: str | None) -> dict[str, Stamp]:
        return {text: stamp for text in texts if (stamp := self._stamp(text, pattern))}

    def _stamp(self, text: str, pattern: str | None) -> Stamp | None:
        cells = [self.english.get(cell := each.strip(BLANKS), cell) for each in text.split(_JOINT)]
        if len(cells) != len(self.roles):
            return None
        is_real_date = self.layout.table.sheet and _SHEET_DATE.match(cells[0])
        by_role = dict(zip(self.roles, cells, strict=True))
        return read_stamp(by_role, None if is_real_date else pattern, self.job.map.calendar == "buddhist")

    def _day_first(self) -> bool:
        day_first, column = self.job.stated.day_first, self.layout.time_column
        if day_first is None and column and (hint := _ORDER_HINT.search(f"{column.header} {column.unit_cell}".lower())):
            day_first = hint[1].startswith("d")

        def settled(day_first: bool | None, file_map: FileMap) -> bool:
            return dates.settle_order(self.stamps, day_first, file_map.step == "month" or self.layout.says_month)

        try:
            return settled(day_first, self.job.stated)
        except Unsettled:
            return settled(self.job.map.day_first, self.job.map)

    def fault(self, text: str) -> str:
        cells = dict(zip(self.roles, (cell.strip(BLANKS) for cell in text.split(_JOINT)), strict=False))
        written = cells.get("date", cells.get("month", ""))
        if not any(cells.values()):
            return "has readings but no date; fill it in, or label the row Total if it is one"
        if pattern := self.job.stated.date_format:
            return f"{quoted(text)} does not fit the map's date_format, {pattern}"
        if (stamp := self.stamps.get(text)) and (stamp.time(True) or stamp.time(False)):
            return f"{quoted(text)} has its day and month in another order than the rest; use one order throughout"
        if cells.get("year") == "":
            return f"{quoted(written)} has no year, as its year cell is empty; write the year on every row"
        if "year" not in cells and (_NO_YEAR.fullmatch(written) or (written.isalpha() and is_month_name(written))):
            return (
                f"{quoted(text)} has no year that can be told from a day; write it in full, as in 2021-03 or 2021-03-31"
            )
        return (
            f"{quoted(text)} is not a date or month; write it as 2021-03 or 2021-03-31, or set `date_format` in a map"
        )


def _rounded(stamp: Stamp, day_first: bool, cells: int) -> Stamp:
    """Filling a column down leaves times a few milliseconds short of what the sheet shows."""
    if not stamp.seconds or stamp.seconds == round(stamp.seconds):
        return stamp
    whole = stamp._replace(seconds=round(stamp.seconds))
    if whole.seconds == DAY and cells == 1 and (time := whole.time(day_first)):  # it shows 00:00 of the next day
        return Stamp(time.year, time.month, time.day, 0)
    return whole


def _iso(texts: pl.Series, plain: pl.Series) -> pl.DataFrame | None:
    """A logger's stamps, all at once. None if one of them needs a closer look."""
    text = pl.lit(plain)
    second = pl.when(text.str.slice(16, 1) == ":").then(text.str.slice(17, 2)).otherwise(pl.lit("00"))
    time = pl.concat_str(text.str.slice(0, 10), text.str.slice(11, 5), second).str.to_datetime(
        "%Y-%m-%d%H:%M%S", time_unit="ms", strict=False
    )
    zone = text.str.slice(16).str.replace(r"^:\d\d", "").replace({"Z": "+00:00"})
    hours, minutes = (zone.str.slice(at, 2).cast(pl.Int32, strict=False) for at in (1, 4))
    offset = (hours * 3600 + minutes * 60) * pl.when(zone.str.starts_with("-")).then(-1).otherwise(1)
    found = texts.to_frame().with_columns(time.alias("time"), offset.alias(OFFSET), day=True)
    found = found.with_columns(clock=_TIME.dt.epoch("s") % DAY).cast(_SCHEMA)
    years = found["time"].dt.year()
    return None if years.has_nulls() or not years.is_between(FIRST_YEAR + 50, LAST_YEAR).all() else found
