"""What an upload would do to the readings that are stored."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import polars as pl

from cpa_types.plausibility import CROSS_CHECKS
from poa.errors import MAX_LISTED, Problem
from poa.readings.checks.consistency import at, differ, when
from poa.readings.checks.cross_checks import CHECKED, breaches, by_month, first_breaches
from poa.readings.checks.outliers import describe_outlier, outliers
from poa.readings.checks.rising import MEND, ask_if_registers
from poa.readings.current import current, is_on_one_grid, overlapped_by_later
from poa.readings.differences import long_form
from poa.readings.file_report import FileReport
from poa.readings.frame import MONTH, combine, describe_step, end_of_row, reading_names, start_of
from poa.readings.registers import COUNT, REGISTER
from poa.readings.upload_warnings import WarningList

_KEY = ["cpa", "time", "step"]


@dataclass(frozen=True)
class Change:
    cpa: str
    reading: str
    time: datetime
    old: float
    new: float | None
    """None where values of another step replace the old one."""
    step: int


@dataclass
class Changes:
    added: int = 0
    changed: int = 0
    unchanged: int = 0
    """These three add up to the upload's values."""
    replaced: int = 0
    """Stored values that give way to values of another step."""
    changes: list[Change] = field(default_factory=list)
    """The first of those changed or replaced."""
    warnings: WarningList = field(default_factory=WarningList)


def compare(stored: pl.DataFrame, new: pl.DataFrame, file_names: Sequence[str] = ()) -> Changes:
    """`stored` has the CPAs' rows in and around its months. With `file_names`, warnings name their file and row."""
    history = current(stored)
    first, last = new.select(
        pl.col("time").min().dt.truncate("1mo"), last=pl.col("time").max().dt.truncate("1mo").dt.offset_by("1mo")
    ).row(0)
    standing = history.filter(pl.col("time").is_between(first, last, closed="left")) if first else history.clear()
    result = Changes()
    warnings = result.warnings
    for name in reading_names(new):
        if name in standing.columns and standing[name].count():
            _compare_reading(name, _cells(standing, name, "old"), _cells(new, name, "new"), result, warnings)
        else:
            result.added += new[name].count()

    def placed(row: dict[str, Any], message: str) -> Problem:
        file, number = (file_names[row["file"]], row["row"]) if file_names else (None, None)
        return Problem(message, file, number, cpa=row["cpa"])

    warnings.add_rows("outlier", outliers(new, history), lambda row: placed(row, describe_outlier(row)))
    for found in _breaches_with_stored(standing, new):
        warnings.add_rows(
            "cross_check", found, lambda row: placed(row, f"with the readings that are stored, {row['message']}")
        )
    return result


def _breaches_with_stored(standing: pl.DataFrame, new: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """In the upload's months, those that it does not show by itself."""
    if standing.is_empty() or CHECKED.isdisjoint(new.columns):
        return
    alone, month = by_month(new), [pl.col("cpa"), start_of(MONTH)]
    earlier = standing.join(alone, left_on=month, right_on=["cpa", "time"], how="semi")
    if earlier.is_empty():
        return
    latest = new.with_columns(upload=pl.lit(earlier["upload"].max(), pl.UInt32) + 1)
    together = by_month(current(combine([latest, earlier])))
    for check in CROSS_CHECKS:
        found = breaches(together, check).join(
            breaches(alone, check), ["cpa", "time"], how="anti", maintain_order="left"
        )
        yield first_breaches(found, check)


def _cells(readings: pl.DataFrame, name: str, alias: str) -> pl.DataFrame:
    return readings.select(*_KEY, pl.col(name).alias(alias)).drop_nulls(alias)


def _compare_reading(name: str, old: pl.DataFrame, new: pl.DataFrame, result: Changes, warnings: WarningList) -> None:
    both = new.join(old, _KEY, maintain_order="left")
    changed = both.filter(differ(pl.col("old"), pl.col("new")))
    result.added += new.height - both.height
    result.changed += changed.height
    result.unchanged += both.height - changed.height
    _list(name, changed, result)
    replaced = _displaced(old.join(new, _KEY, how="anti", maintain_order="left"), new)
    result.replaced += replaced.height
    _list(name, replaced, result)
    _warn_of_replacement(name, replaced, new, warnings)


def _list(name: str, cells: pl.DataFrame, result: Changes) -> None:
    for cell in cells.head(MAX_LISTED - len(result.changes)).iter_rows(named=True):
        result.changes.append(Change(cell["cpa"], name, cell["time"], cell["old"], cell.get("new"), cell["step"]))


def _displaced(old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    """The old cells that a new one overlaps."""
    cells = pl.concat([old.select(*_KEY, upload=0), new.select(*_KEY, upload=1)])
    return (
        old.clear() if old.is_empty() or is_on_one_grid(cells) else old.filter(overlapped_by_later(cells)[: old.height])
    )


def _warn_of_replacement(name: str, replaced: pl.DataFrame, new: pl.DataFrame, warnings: WarningList) -> None:
    def describe(row: dict[str, Any]) -> Problem:
        steps = f"by the {describe_step(row['step_new'])} replaces what was stored by the {describe_step(row['step'])}"
        return Problem(f"{name} for {row['time']:%Y-%m} {steps}; the two never add", cpa=row["cpa"])

    def by_month(cells: pl.DataFrame) -> pl.DataFrame:
        return cells.group_by("cpa", start_of(MONTH), maintain_order=True).agg(pl.col("step").mode().max())

    if replaced.height:
        months = by_month(replaced).join(by_month(new), ["cpa", "time"], suffix="_new", maintain_order="left")
        warnings.add_rows("replaced", months.with_columns(reading=pl.lit(name)), describe)


def warn_of_counts_as_amounts(
    stored: pl.DataFrame, amounts: pl.DataFrame, counts: pl.DataFrame, warnings: WarningList
) -> None:
    """When a file is sent again as registers, its first reading gives no amount, and so replaces nothing."""
    if stored.is_empty():
        return
    later = amounts.with_columns(upload=pl.lit(stored["upload"].max(), pl.UInt32) + 1)
    standing = long_form(current(combine([stored, later])).head(stored.height)).with_columns(end=end_of_row())
    read = counts.select("cpa", reading=REGISTER, value=COUNT, read_at="time").filter(pl.col("value") > 0)
    left = standing.join(read, ["cpa", "reading", "value"]).filter(pl.col("read_at").is_between("time", "end"))

    def describe(row: dict[str, Any]) -> Problem:
        cause = f"{row['reading']} for {when(row)} is stored as an amount of {row['value']:.12g}"
        mend = f"withdraw upload number {row['upload']}"
        return Problem(f"{cause}, which is this register's reading, and still counts; {mend}", cpa=row["cpa"])

    warnings.add_rows("cumulative", left.sort("cpa", "time", "reading"), describe)


def warn_of_amounts_like_counts(
    counts: pl.DataFrame, values: pl.DataFrame, files: Sequence[FileReport], warnings: WarningList
) -> None:
    """One row cannot show that it counts up, but the stored readings of its register can."""
    if counts.is_empty():
        return
    last = counts.sort("time", "upload").group_by("cpa", reading=REGISTER).agg(pl.last(COUNT)).filter(pl.col(COUNT) > 0)
    like = (
        long_form(values).join(last, ["cpa", "reading"], maintain_order="left").filter(pl.col("value") >= pl.col(COUNT))
    )
    for row in like.unique(["cpa", "reading"], keep="first", maintain_order=True).iter_rows(named=True):
        columns = files[row["file"]].columns_of(row["reading"])
        if headers := [column.header for column in columns if column.cumulative is None and not column.rate]:
            cause = f"was taken as an amount, but seems to continue the register that last read {row[COUNT]:.12g}"
            problem = at(row, files, f"{cause}; {MEND}", row["reading"])
            warnings.add("cumulative", problem, [row["reading"]], [f"{row['time']:%Y-%m}"])
            ask_if_registers(files[row["file"]], headers)
