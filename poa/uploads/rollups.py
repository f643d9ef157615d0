"""Keeps each CPA-month's roll-up until its rows, meters or rules change, so that cost follows the new data.

A roll-up carries a `_mark` of all that it rests on. The cache is no more than the roll-ups that earlier runs archived.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from importlib.metadata import version

import numpy as np
import polars as pl
from numpy.typing import NDArray
from sqlalchemy import select
from sqlalchemy.exc import IntegrityError

from poa.calculation.rollup.rolled_rows import as_rolled, conditions_of, roll, within
from poa.calculation.rollup.site_rows import months_of
from poa.calculation.site import Site
from poa.errors import Damaged
from poa.readings.current import current
from poa.readings.frame import (
    DAY,
    KEYS,
    ROLLED,
    combine,
    month_number,
    reading_names,
    runs_of,
    with_every_source,
    without_empty_columns,
    without_empty_rows,
)
from poa.storage.archive import Stored
from poa.storage.tables.programmes import Programme
from poa.storage.tables.uploads import RollupCache
from poa.store import Store
from poa.uploads.row_set import CPA_MONTH, RowSet, in_lots
from poa.uploads.stored_rows import row_set

MARK = "_mark"
_MONTH = month_number(pl.col("time")).alias("month")
_START = pl.date(pl.col("month") // 12, pl.col("month") % 12 + 1, 1)


@dataclass(frozen=True)
class Readings:
    """What a calculation takes for some CPAs."""

    rows: pl.DataFrame
    """The standing rows of the CPAs that have no block."""
    rollups: pl.DataFrame
    """For the others: each month's rolled row, and a row for each file behind it, with its counts of values."""
    logged: RowSet
    """What those are rolled up from."""

    @property
    def together(self) -> pl.DataFrame:
        return with_rollups(self.rows, self.rollups)

    @property
    def origins(self) -> pl.DataFrame:
        return with_origins(self.rows, self.rollups)

    @property
    def uploads(self) -> list[int]:
        """The numbers of those behind them."""
        numbers = (with_every_source(self.rows), with_every_source(self.logged.loose), self.logged.blocks)
        return sorted({number for table in numbers for number in table["upload"].unique()})


def with_rollups(rows: pl.DataFrame, rollups: pl.DataFrame) -> pl.DataFrame:
    return combine([rows, rollups.filter(step=ROLLED).drop(MARK)]) if rollups.height else rows


def with_origins(rows: pl.DataFrame, rollups: pl.DataFrame) -> pl.DataFrame:
    """For telling which file gave a CPA which readings in which month. The values mean nothing."""
    if rollups.is_empty():
        return rows
    return combine([rows, rollups.filter(pl.col("step") != ROLLED).select(*KEYS, *reading_names(rollups))])


def readings_of(
    store: Store, programme: Programme, shard: int, stored: RowSet, sites: Sequence[Site], through: int | None = None
) -> Readings:
    codes = set(stored.blocks["cpa"].unique())
    rows = stored.loose.filter(~pl.col("cpa").is_in(list(codes))) if codes else stored.loose
    logged = stored.of(codes)
    cached = partial(_cached, store, programme, shard, codes)
    rollups = roll_up(logged, [site for site in sites if site.code in codes], through, cached, store.settings.threads)
    return Readings(without_empty_columns(without_empty_rows(current(rows))), rollups, logged)


def standing_readings(
    store: Store, programme: Programme, shard: int, cpas: dict[int, str], sites: Sequence[Site]
) -> pl.DataFrame:
    """What a calculation takes for some CPAs of one shard today."""
    stored = row_set(store, programme, shard, cpas, programme.sequence)
    return readings_of(store, programme, shard, stored, sites).together


def roll_up(
    stored: RowSet,
    sites: Sequence[Site],
    through: int | None,
    cached: Callable[[], Iterable[pl.DataFrame]],
    threads: int,
) -> pl.DataFrame:
    """Takes what it can from the `cached` tables, and reads rows only for the rest."""
    if not sites:
        return KEYS.to_frame()
    lacking, found = _marked_months(stored, sites, through), []
    for table in cached():
        table = table.with_columns(_MONTH).join(lacking, [*CPA_MONTH, MARK], how="semi")
        lacking = lacking.join(table, CPA_MONTH, how="anti", maintain_order="left")
        found.append(table)
        if lacking.is_empty():
            break
    by_code = {site.code: site for site in sites}

    def rolled(windows: pl.DataFrame) -> pl.DataFrame:
        credited = (within(by_code[code], first, last) for code, first, last in windows.iter_rows())
        rows = stored.rows(windows)
        return combine([roll([site for site in credited if site], rows), _files_behind(rows)])

    with ThreadPoolExecutor(threads) as pool:
        new = combine(list(pool.map(rolled, in_lots(lacking)))).with_columns(_MONTH)
    # A month outside the crediting period keeps an empty row, which says that the CPA's readings reach so far.
    uncredited = lacking.join(new.filter(step=ROLLED), CPA_MONTH, how="anti")
    new = combine([new, as_rolled(uncredited.select(*CPA_MONTH, time=_START.cast(KEYS["time"])))])
    new = new.unique(KEYS.names()).join(lacking.drop("rows"), CPA_MONTH)
    every = combine([*found, new]).drop("month").sort("cpa", "step", "time", "upload", "file")
    return every.select(*KEYS, *sorted(name for name in every.columns if name not in KEYS and every[name].count()))


def _files_behind(rows: pl.DataFrame) -> pl.DataFrame:
    """A row for each CPA, month and file, with its number of values for each reading."""
    names = reading_names(rows)
    codes, starts = runs_of(rows["cpa"])
    keys = [months_of(rows["time"].to_numpy()), rows["upload"].to_numpy(), rows["file"].to_numpy()]
    # Rows come in long stretches, and counting by stretch is many times as fast as grouping them.
    firsts = np.union1d(starts, np.flatnonzero(np.any([each[1:] != each[:-1] for each in keys], axis=0)) + 1)
    lengths = np.diff(firsts, append=rows.height)

    def counts(column: pl.Series) -> NDArray[np.int64]:
        return (
            np.add.reduceat(column.is_not_null().to_numpy(), firsts, dtype=np.int64) if column.has_nulls() else lengths
        )

    stretches = pl.DataFrame(
        {"cpa": codes[starts.searchsorted(firsts, "right") - 1]}
        | {name: each[firsts] for name, each in zip(("month", "upload", "file"), keys, strict=True)}
        | {name: counts(rows[name]) for name in names}
    )
    files = stretches.group_by(*CPA_MONTH, "upload", "file").sum().filter(pl.sum_horizontal(0, *names) > 0)
    values = (pl.col(name).cast(pl.Float64).replace(0, None) for name in names)
    return files.select(
        "cpa", _START.alias("time"), pl.lit(DAY).alias("step"), "upload", "file", pl.lit(0).alias("row"), *values
    ).cast(KEYS)


def _marked_months(stored: RowSet, sites: Sequence[Site], through: int | None) -> pl.DataFrame:
    months = stored.of([site.code for site in sites]).months()
    months = months if through is None else months.filter(pl.col("month") <= through)
    days = months.select(*CPA_MONTH, start=_START).join(conditions_of(sites), "cpa")
    days = days.with_columns(
        first_day=pl.max_horizontal("first_day", "start"),
        day_after=pl.min_horizontal("day_after", pl.col("start").dt.offset_by("1mo")),
    ).filter(pl.col("first_day") < pl.col("day_after"))
    marks = days.group_by(CPA_MONTH).agg(conditions=pl.struct("first_day", "day_after", "what").hash().bitwise_xor())
    mark = pl.struct("mark", "conditions", pl.lit(_software())).hash().alias(MARK)
    return months.join(marks, CPA_MONTH, how="left", maintain_order="left").select(*CPA_MONTH, "rows", mark)


@cache
def _software() -> str:
    """polars does not promise the same hashes from one version to the next."""
    return f"{version('poa-portfolio')} {pl.__version__}"


def _cached(store: Store, programme: Programme, shard: int, codes: Collection[str]) -> Iterator[pl.DataFrame]:
    query = (
        select(RollupCache.stored).filter_by(programme_id=programme.id, shard=shard).order_by(RollupCache.is_fullest)
    )
    with store.database.read() as session:
        files = {stored["key"]: stored for stored in session.scalars(query)}
    for stored in files.values():
        with suppress(Damaged):  # it is only a cache
            yield store.archive.table(stored, cpas=codes)


def remember(store: Store, programme: Programme, shard: int, stored: Stored, rows: int) -> None:
    """The newest, and the fullest too, so that a run of a few CPAs or months does not make the next one start over."""
    place = {"programme_id": programme.id, "shard": shard}
    with suppress(IntegrityError), store.database.write() as session:  # another run may just have done it
        fullest = session.scalar(select(RollupCache.rows).filter_by(**place, is_fullest=True)) or 0
        for is_fullest in {False, rows >= fullest}:
            session.merge(RollupCache(**place, is_fullest=is_fullest, stored=stored, rows=rows))
