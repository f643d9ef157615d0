"""Checks an upload's rows against one another, across all its files."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
import polars as pl

from cpa_types.catalog import READINGS
from cpa_types.engine.reading import family_of
from poa.errors import Problem
from poa.files.problem_list import ProblemList
from poa.readings.file_report import FileReport
from poa.readings.frame import DAY, MONTH, reading_names, runs_of, start_of
from poa.readings.times.steps import describe_step
from poa.readings.upload_warnings import WarningList

_KEY = ("cpa", "time", "step")
_ROUNDING = 1e-9
_Row = dict[str, Any]


def differ(one: pl.Expr, other: pl.Expr) -> pl.Expr:
    """By more than a conversion of units could leave."""
    return (one - other).abs() > 1e-12 * one.abs()


def when(row: _Row) -> str:
    return str(row["time"].strftime({MONTH: "%Y-%m", DAY: "%Y-%m-%d"}.get(row["step"], "%Y-%m-%d %H:%M")))


def at(row: _Row, files: Sequence[FileReport], message: str, reading: str | None = None) -> Problem:
    """A problem with a row of the frame, under the header that its file gave the reading."""
    file = files[row["file"]]
    header = next((column.header for column in file.columns if reading and column.understood_as == reading), None)
    return Problem(message, file.name, row["row"], header or reading, row["cpa"])


def _other(row: _Row, files: Sequence[FileReport]) -> str:
    where = "" if row["file_other"] == row["file"] else f" of {files[row['file_other']].name}"
    return f"row {row['row_other']}{where}"


def drop_duplicates(
    readings: pl.DataFrame, files: Sequence[FileReport], problems: ProblemList, warnings: WarningList
) -> pl.DataFrame:
    """Keeps the first of equal values for one CPA, time and reading, and refuses unequal ones."""
    if _is_in_order(readings):
        return readings
    keys = readings.select(pl.col("cpa").hash() ^ (pl.col("time").cast(pl.Int64) + pl.col("step")).hash()).to_series()
    if keys.n_unique() == len(keys):
        return readings
    shared = readings.select(_KEY).with_row_index("position").filter(keys.is_duplicated())
    shared = shared.select("position", group=pl.col("position").first().over(_KEY))
    # Column by column, and only by position: a file of nothing but duplicates must not take many times its size.
    originals = pl.repeat(None, readings.height, dtype=pl.UInt32, eager=True)
    for name in (names := reading_names(readings)):
        repeats = _repeats(readings[name], shared)
        _refuse_unequal(readings, name, repeats.filter(~pl.col("equal")), files, problems)
        equal = repeats.filter("equal")
        originals.scatter(equal["position"], equal["other"])
        readings = readings.with_columns(readings[name].clone().scatter(repeats["position"], None))

    def describe(pair: _Row) -> Problem:
        row = _paired(readings, pair)
        return at(row, files, f"is a duplicate of {_other(row, files)}, and counts once")

    pairs = readings.select("cpa", "time", other=originals).with_row_index("position").drop_nulls("other")
    warnings.add_rows("duplicate", pairs, describe)
    return readings.filter(pl.any_horizontal(pl.col(names).is_not_null()))


def _is_in_order(readings: pl.DataFrame) -> bool:
    """Each CPA's rows are together, and their times rise."""
    codes, starts = runs_of(readings["cpa"])
    rises = np.diff(readings["time"].to_physical().to_numpy()) > 0
    rises[starts[1:] - 1] = True
    return bool(rises.all()) and codes.n_unique() == len(codes)


def _repeats(values: pl.Series, shared: pl.DataFrame) -> pl.DataFrame:
    """The `position` of each value that comes after the first of its group, which is at `other`."""
    cells = shared.filter(values.gather(shared["position"]).is_not_null())
    cells = cells.select("position", other=pl.col("position").first().over("group"))
    cells = cells.filter(pl.col("position") != pl.col("other"))
    return cells.with_columns(equal=~differ(*(pl.lit(values.gather(cells[side])) for side in ("position", "other"))))


def _paired(readings: pl.DataFrame, pair: _Row) -> _Row:
    other = readings.row(pair["other"], named=True)
    return readings.row(pair["position"], named=True) | {f"{name}_other": value for name, value in other.items()}


def _refuse_unequal(
    readings: pl.DataFrame, name: str, pairs: pl.DataFrame, files: Sequence[FileReport], problems: ProblemList
) -> None:
    def describe(pair: _Row) -> Problem:
        row = _paired(readings, pair)
        values = f"{row[name]:.12g} here and {row[f'{name}_other']:.12g} in {_other(row, files)}"
        return at(row, files, f"two different values of {name} for {when(row)}: {values}; keep one", name)

    problems.add_rows(pairs, describe)


def check_steps(readings: pl.DataFrame, files: Sequence[FileReport], problems: ProblemList) -> None:
    """A value and finer values of the same period would count it twice."""
    steps = sorted({file.step for file in files if file.step is not None}, key=lambda step: (step != MONTH, -step))
    for coarse, fine in combinations(steps, 2):
        for name in reading_names(readings):
            _refuse_overlap(readings, name, coarse, fine, files, problems)


def _refuse_overlap(
    readings: pl.DataFrame, name: str, coarse: int, fine: int, files: Sequence[FileReport], problems: ProblemList
) -> None:
    def cells(step: int) -> pl.DataFrame:
        rows = readings.select(*_KEY, "file", "row", name).filter(pl.col("step") == step, pl.col(name).is_not_null())
        rows = rows.with_columns(period=start_of(MONTH if coarse == MONTH else DAY))
        return rows.unique(["cpa", "period"], keep="first", maintain_order=True)

    def describe(row: _Row) -> Problem:
        other = f"by the {describe_step(fine)} in {_other(row, files)}"
        return at(
            row,
            files,
            f"{name} for {when(row)} is given here by the {describe_step(coarse)}, and {other}; keep one",
            name,
        )

    problems.add_rows(
        cells(coarse).join(cells(fine), ["cpa", "period"], suffix="_other", maintain_order="left"), describe
    )


def check_parts(readings: pl.DataFrame, files: Sequence[FileReport], problems: ProblemList) -> None:
    """A part cannot exceed its whole, nor a family's members their total."""
    families = defaultdict(list)
    for name in reading_names(readings):
        reading = READINGS[family_of(name)]
        families[reading.key].append(name)
        if reading.part_of and reading.part_of in readings.columns:
            _refuse_excess(readings, [name], reading.part_of, files, problems)
    for key, members in families.items():
        if (total := READINGS[key].members_total) is not None:
            _refuse_excess(readings, members, total, files, problems)


def _refuse_excess(
    readings: pl.DataFrame, parts: list[str], whole: str | float, files: Sequence[FileReport], problems: ProblemList
) -> None:
    names = [*parts, whole] if isinstance(whole, str) else parts
    rows = readings.select(*_KEY, "file", "row", *names)
    if len(files) > 1:  # one time's values may be spread over several files
        rows = rows.filter(pl.any_horizontal(pl.col(names).is_not_null()))
        rows = rows.group_by(_KEY, maintain_order=True).agg(pl.col("file", "row").first(), pl.col(names).max())
    rows = rows.with_columns(parts=pl.sum_horizontal(parts), whole=pl.col(whole) if isinstance(whole, str) else whole)

    def describe(row: _Row) -> Problem:
        if isinstance(whole, str):
            cause = (
                f"{parts[0]} is {row['parts']:.12g}, more than the {row['whole']:.12g} of {whole} that it is part of"
            )
        else:
            cause = f"the {family_of(parts[0])}* columns add up to {row['parts']:.12g}, more than {whole:g}"
        return at(row, files, cause, parts[0])

    problems.add_rows(rows.filter(pl.col("parts") > pl.col("whole") * (1 + _ROUNDING)), describe)
