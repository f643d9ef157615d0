"""Checks an upload's rows against one another, across all its files."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from cpa_types.catalog import READINGS
from cpa_types.engine.reading import family_of
from poa.errors import Problem
from poa.files.problem_list import ProblemList
from poa.readings.columns.units import is_weighed
from poa.readings.file_report import FileReport
from poa.readings.frame import DAY, MONTH, OTHERS, describe_step, end_of_row, reading_names, runs_of
from poa.readings.registers import COUNT, REGISTER
from poa.readings.upload_warnings import WarningList

WRITTEN, OTHER_CELLS, PART = ROW_MARKS = "_written", "_other_cells", "_part"
"""Working columns that tell rows of one interval apart: the time as written, the cells not read, and the meter."""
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
        _refuse_equal_loads(readings, name, equal, files, problems)
        originals.scatter(equal["position"], equal["other"])
        readings = readings.with_columns(readings[name].clone().scatter(repeats["position"], None))

    def describe(pair: _Row) -> Problem:
        row = _paired(readings, pair)
        return at(row, files, f"is a duplicate of {_other(row, files)}, and counts once")

    pairs = readings.select("cpa", "time", other=originals).with_row_index("position").drop_nulls("other")
    warnings.add_rows("duplicate", pairs, describe)
    return readings.filter(pl.any_horizontal(pl.col(names).is_not_null()))


def is_in_order(readings: pl.DataFrame) -> bool:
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
        how = "add them up" if READINGS[family_of(name)].rollup == "sum" else "average them"
        mend = f"if both are true, set `combine: true` in a map to {how}, and otherwise remove the wrong one"
        sheets = {files[row[side]].sheet for side in ("file", "file_other")}
        if len(sheets) > 1 and all(sheets):
            mend += ", or name the right sheet with `sheet`"
        return at(row, files, f"two different values of {name} for {when(row)}: {values}; {mend}", name)

    problems.add_rows(pairs, describe)
    if is_weighed(READINGS[family_of(name)]):
        _ask_about_loads(readings, pairs, files)


def _refuse_equal_loads(
    readings: pl.DataFrame, name: str, pairs: pl.DataFrame, files: Sequence[FileReport], problems: ProblemList
) -> None:
    """Equal amounts on rows that differ elsewhere may be two loads, and must not pass for duplicates."""
    reading = READINGS[family_of(name)]
    if reading.rollup != "sum" or pairs.is_empty():
        return

    def sides(column: str) -> tuple[pl.Series, pl.Series]:
        return readings[column].gather(pairs["position"]), readings[column].gather(pairs["other"])

    file, other_file = sides("file")
    differs = pl.repeat(False, pairs.height, eager=True)
    for column in (WRITTEN, OTHER_CELLS) if is_weighed(reading) else (WRITTEN,):
        if column in readings.columns:
            one, other = sides(column)
            across_files = (one != other).fill_null(False) & is_weighed(reading)
            differs |= one.ne_missing(other).zip_with(file == other_file, across_files)
    is_open = ~file.is_in([index for index, report in enumerate(files) if report.combines is False])
    doubtful = pairs.filter(differs & is_open & (sides(name)[0] > 0))

    def describe(pair: _Row) -> Problem:
        row = _paired(readings, pair)
        cause = f"is a second amount in one {describe_step(row['step'])}, equal to that of {_other(row, files)}"
        mend = "set `combine` in a map: true to add them up, or false if they are one amount written twice"
        return at(row, files, f"{cause}, though the rows differ; {mend}", name)

    problems.add_rows(doubtful, describe)
    if is_weighed(reading):
        _ask_about_loads(readings, doubtful, files)


def _ask_about_loads(readings: pl.DataFrame, pairs: pl.DataFrame, files: Sequence[FileReport]) -> None:
    for index in readings["file"].gather(pairs["position"]).unique().sort().head(1):
        files[index].ask(
            "combine",
            "Several rows give a load for the same day or month. Are they separate loads, to be added up?",
            ("Yes, add them up", {"combine": True}),
            ("No, equal ones are one load written twice", {"combine": False}),
        )


def check_steps(readings: pl.DataFrame, files: Sequence[FileReport], problems: ProblemList) -> None:
    """A value and finer values of the same period would count it twice."""
    if readings["step"].min() == readings["step"].max() and OTHERS not in readings.columns:
        return
    for name in reading_names(readings):
        _refuse_overlap(readings, name, files, problems)


def _refuse_overlap(readings: pl.DataFrame, name: str, files: Sequence[FileReport], problems: ProblemList) -> None:
    cells = readings.select(*_KEY, "file", "row", name).drop_nulls(name).with_columns(end=end_of_row())
    cells = cells.sort("cpa", "time", "end", descending=[False, False, True], maintain_order=True)
    pairs = cells.with_columns(pl.col("cpa", "time", "step", "file", "row").shift(-1).name.suffix("_other"))

    def describe(row: _Row) -> Problem:
        other = f"by the {describe_step(row['step_other'])} in {_other(row, files)}"
        given = f"{name} for {when(row)} is given here by the {describe_step(row['step'])}, and {other}"
        return at(row, files, f"{given}, which would count it twice; remove the total, or else its parts", name)

    problems.add_rows(
        pairs.filter(pl.col("cpa") == pl.col("cpa_other"), pl.col("time_other") < pl.col("end")), describe
    )


def drop_repeated_registers(
    registers: pl.DataFrame, files: Sequence[FileReport], problems: ProblemList
) -> pl.DataFrame:
    moment = ["cpa", REGISTER, "time"]
    rows = registers.with_columns(pl.col(COUNT, "file", "row").first().over(moment).name.suffix("_other"))

    def describe(row: _Row) -> Problem:
        values = f"{row[COUNT]:.12g} here and {row[f'{COUNT}_other']:.12g} in {_other(row, files)}"
        message = f"two different readings of one register at one time: {values}; give each its time of day"
        return at(row, files, f"{message}, or remove the wrong one", row[REGISTER])

    problems.add_rows(rows.filter(pl.col(COUNT).is_finite(), differ(pl.col(COUNT), pl.col(f"{COUNT}_other"))), describe)
    return registers.unique(moment, keep="first", maintain_order=True)


def check_parts(readings: pl.DataFrame, files: Sequence[FileReport], in_order: bool, problems: ProblemList) -> None:
    """A part cannot exceed its whole, nor a family's members their total."""
    families = defaultdict(list)
    for name in reading_names(readings):
        reading = READINGS[family_of(name)]
        families[reading.key].append(name)
        if reading.part_of and reading.part_of in readings.columns:
            _refuse_excess(readings, [name], reading.part_of, files, in_order, problems)
    for key, members in families.items():
        if (total := READINGS[key].members_total) is not None:
            _refuse_excess(readings, members, total, files, in_order, problems)


def _refuse_excess(
    readings: pl.DataFrame,
    parts: list[str],
    whole: str | float,
    files: Sequence[FileReport],
    in_order: bool,
    problems: ProblemList,
) -> None:
    names = [*parts, whole] if isinstance(whole, str) else parts
    rows = readings.select(*_KEY, "file", "row", *names)
    if not in_order:  # one time's values may be spread over several rows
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
