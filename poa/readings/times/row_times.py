"""Gives each row of a readings file its time, and the file its step."""

import re
from collections.abc import Callable
from datetime import datetime

import polars as pl

from poa.errors import Refused
from poa.files import limits
from poa.files.file_map import FileMap
from poa.files.problem_list import ProblemList, quoted
from poa.files.table import BLANKS
from poa.readings.columns.layout import Layout
from poa.readings.frame import DAY, MONTH, start_of
from poa.readings.times.dates import Unsettled, check_not_half_converted, settle_order
from poa.readings.times.stamps import Stamp, read_stamp
from poa.readings.times.steps import STEPS, Clues, infer_step

_JOINT = "\x1f"
_SHEET_DATE = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d")
_NO_YEAR = re.compile(r"\d\d?[-/.]\d\d?\.?")
_ORDER_HINT = re.compile(r"\b(dd?\W?mm?|mm?\W?dd?)\W?yy")
_SET_ORDER = "set `day_first` to true or false, or `date_format`, in a map"
_SET_STEP = "set `step` to month, day or hour in a map"


def read_times(
    body: pl.DataFrame, layout: Layout, file_map: FileMap, fallback: FileMap, problems: ProblemList
) -> tuple[pl.Series, list[Stamp]]:
    """Each row's time, null where it was refused, and the distinct stamps."""
    roles = {role: column.key for role, column in layout.roles.items() if role != "cpa"}
    cells = body.select(
        "row", text=pl.concat_str([pl.col(key).fill_null("") for key in roles.values()], separator=_JOINT)
    )
    distinct = cells["text"].unique(maintain_order=True)
    limits.check(len(distinct), limits.MAX_DISTINCT, "different times in a file", layout.table.name)
    texts = distinct.to_list()
    stamps = _stamps(texts, list(roles), layout, fallback)
    if len(stamps) < len(texts) and fallback.date_format != file_map.date_format:
        stamps = max(stamps, _stamps(texts, list(roles), layout, file_map), key=len)

    def refusal(doubt: Unsettled, mend: str) -> Refused:
        row = cells.filter(pl.col("text") == doubt.text)["row"][0]
        return Refused(layout.problem(f"{doubt}; {mend}", row, layout.time_column))

    try:
        if layout.table.sheet:  # no map can mend this
            check_not_half_converted(_stamps(texts, list(roles), layout, FileMap()) if fallback.date_format else stamps)
    except Unsettled as doubt:
        raise refusal(doubt, "send the file that the dates came from, or enter them again") from doubt
    try:
        day_first = _day_first(stamps, layout, file_map, fallback)
    except Unsettled as doubt:
        raise refusal(doubt, _SET_ORDER) from doubt
    found = {text: time for text, stamp in stamps.items() if (time := stamp.time(day_first))}
    times = _look_up(cells["text"], found)
    problems.add_rows(
        cells.filter(times.is_null()),
        lambda cell: layout.problem(_fault(cell["text"], stamps, file_map), cell["row"], layout.time_column),
    )
    return times, [stamps[text] for text in found]


def _stamps(texts: list[str], roles: list[str], layout: Layout, file_map: FileMap) -> dict[str, Stamp]:
    return {text: stamp for text in texts if (stamp := _stamp(text, roles, layout, file_map))}


def _stamp(text: str, roles: list[str], layout: Layout, file_map: FileMap) -> Stamp | None:
    cells = [cell.strip(BLANKS) for cell in text.split(_JOINT)]
    is_real_date = layout.table.sheet and _SHEET_DATE.match(cells[0])
    pattern = None if is_real_date else file_map.date_format
    return read_stamp(dict(zip(roles, cells, strict=True)), pattern) if len(cells) == len(roles) else None


def _says_month(layout: Layout) -> bool:
    return "month" in layout.roles and "day" not in layout.roles


def _day_first(stamps: dict[str, Stamp], layout: Layout, file_map: FileMap, fallback: FileMap) -> bool:
    day_first = file_map.day_first
    column = layout.time_column
    if day_first is None and column and (hint := _ORDER_HINT.search(f"{column.header} {column.unit_cell}".lower())):
        day_first = hint[1].startswith("d")
    try:
        return settle_order(stamps, day_first, are_months=file_map.step == "month" or _says_month(layout))
    except Unsettled:
        return settle_order(stamps, fallback.day_first, are_months=fallback.step == "month" or _says_month(layout))


def _look_up(texts: pl.Series, times: dict[str, datetime]) -> pl.Series:
    if not times:
        return pl.Series("time", dtype=pl.Datetime("ms")).extend_constant(None, len(texts))
    values = pl.Series(list(times.values()), dtype=pl.Datetime("ms"))
    return texts.replace_strict(list(times), values, default=None).alias("time")


def _fault(text: str, stamps: dict[str, Stamp], file_map: FileMap) -> str:
    if not text.strip(BLANKS + _JOINT):
        return "has readings but no date; fill it in, or label the row Total if it is one"
    if file_map.date_format:
        return f"{quoted(text)} does not fit the map's date_format, {file_map.date_format}"
    if text in stamps and (stamps[text].time(True) or stamps[text].time(False)):
        return f"{quoted(text)} has its day and month in another order than the rest; use one order throughout"
    if _NO_YEAR.fullmatch(text.strip(BLANKS)):
        return f"{quoted(text)} has no year that can be told from a day; write it in full, as in 2021-03 or 2021-03-31"
    return f"{quoted(text)} is not a date or month; write it as 2021-03 or 2021-03-31, or set `date_format` in a map"


def settle_step(
    rows: pl.DataFrame,
    stamps: list[Stamp],
    layout: Layout,
    file_map: FileMap,
    fallback: FileMap,
    usual: Callable[[], int | None],
) -> int:
    """`rows` has `cpa`, `time` and the readings."""
    sums = [quantity.name for _, quantity in layout.quantities if quantity.reading.rollup == "sum"]
    clues = Clues(_says_month(layout), any(rows[name].count() for name in sums), usual)
    try:
        if file_map.step:
            step = STEPS[file_map.step]
        else:
            step = _guess_step(rows, stamps, layout, clues, STEPS.get(fallback.step or ""))
    except Unsettled as doubt:
        raise Refused(layout.problem(f"{doubt}; {_SET_STEP}", column=layout.time_column)) from doubt
    if step != MONTH and not all(stamp.day for stamp in stamps):
        cause = (
            f"the map says `step: {file_map.step}`"
            if file_map.step
            else "others are days; send each kind in its own file"
        )
        raise Refused(layout.problem(f"some rows are whole months, but {cause}", column=layout.time_column))
    return step


def _guess_step(rows: pl.DataFrame, stamps: list[Stamp], layout: Layout, clues: Clues, saved: int | None) -> int:
    try:
        step = infer_step(rows, clues) if any(stamp.day for stamp in stamps) else MONTH
        _check_guess(step, rows, stamps, layout)
    except Unsettled:
        if saved is None:
            raise
        return saved
    # Mid-month dates, one a month, are days only for want of a better clue.
    return MONTH if (step, saved) == (DAY, MONTH) and _one_a_month(rows) and clues.usual() != DAY else step


def _one_a_month(rows: pl.DataFrame) -> bool:
    return bool(rows.select(pl.struct("cpa", start_of(MONTH)).n_unique()).item() == rows.height)


def _check_guess(step: int, rows: pl.DataFrame, stamps: list[Stamp], layout: Layout) -> None:
    if step == MONTH and any(stamp.utc and 0 < stamp.seconds < DAY - 60 and (stamp.day or 0) > 27 for stamp in stamps):
        raise Unsettled("its times are in UTC, and may fall in the next month on the site's clock")
    has_both = "date" in layout.roles and any(column.meaning == "month" for column in layout.columns)
    if step == DAY and has_both and _one_a_month(rows):
        raise Unsettled("it has both a date and a month, and one row a month, which may cover either")
