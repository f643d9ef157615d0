"""Sets aside the rows of a table that are not readings: empty ones, notes and totals."""

import polars as pl

from poa.files import limits
from poa.files.problem_list import ProblemList, quoted
from poa.files.table import TIME_FIELD, TOTAL, has_value, is_filled, misshapen, shape_fault, trimmed
from poa.readings.codes import Codes
from poa.readings.columns.layout import Layout
from poa.readings.upload_warnings import WarningList

_OTHER_DELIMITERS = r"[0-9].*[;\t|].*[0-9]|[0-9],[^ ]*,[0-9]"


def data_rows(
    body: pl.DataFrame, layout: Layout, codes: Codes, problems: ProblemList, warnings: WarningList
) -> pl.DataFrame:
    is_reading = body.select(
        pl.any_horizontal(has_value(body, column.key) for column, _ in layout.quantities)
    ).to_series()
    if not is_reading.all():
        _check_valueless(body.filter(~is_reading), layout, problems)
        body = body.filter(is_reading)
    if (is_total := _totals(body, layout, codes)) is not None:
        skipped = body.filter(is_total).select("row")
        warnings.add_rows(
            "totals_row", skipped, lambda row: layout.problem("is a totals row, and was skipped", row["row"])
        )
        body = body.filter(~is_total)
    width = layout.plain.width
    named = max((column.position + 1 for column in layout.columns[:width] if column.header), default=width)
    wrong = misshapen(body, width, named)
    problems.add_rows(wrong, lambda row: layout.problem(shape_fault(row["cells"], width), row["row"]))
    return body.filter(~pl.col("row").is_in(wrong["row"].implode())) if wrong.height else body


def _check_valueless(rows: pl.DataFrame, layout: Layout, problems: ProblemList) -> None:
    """A line that was pasted whole, or has another delimiter, lands in one cell. It must not pass for a note."""
    first = next((column for column in layout.columns if column.header), layout.columns[0])
    text = pl.coalesce(pl.col(key).cast(pl.String) for key in dict.fromkeys(("0", first.key)))
    is_long = (
        text.str.count_matches("[,;\t|]") >= min(len(layout.roles) + len(layout.quantities), layout.plain.width) - 1
    )
    is_alone = pl.col("cells") < layout.plain.width if "cells" in rows.columns else pl.lit(False)
    unsplit = (is_alone & text.str.contains(_OTHER_DELIMITERS)) | (is_long & text.str.contains(TIME_FIELD))
    problems.add_rows(
        rows.select("row", text=text, unsplit=unsplit).filter("unsplit"),
        lambda row: layout.problem(f"{quoted(row['text'])} is not split into cells as the other rows are", row["row"]),
    )


def _totals(body: pl.DataFrame, layout: Layout, codes: Codes) -> pl.Expr | None:
    """A row is a total if its CPA or time says so, or if it has no time and any other cell says so."""
    tests = []
    for role, column in layout.roles.items():
        cells = body[column.key].unique()
        limits.check(len(cells), limits.MAX_DISTINCT, "different codes or times in a file", layout.table.name)
        labels = cells.filter(cells.str.contains(TOTAL))
        if found := [label for label in labels if role != "cpa" or not codes.find(label)]:
            tests.append(pl.col(column.key).is_in(found))
        if column is layout.time_column and not cells.to_frame().select(is_filled(pl.first()).all()).item():
            texts = [other.key for other in layout.columns[: layout.plain.width] if not other.meaning]
            says_so = pl.any_horizontal(
                False, *(trimmed(pl.col(key).cast(pl.String)).str.contains(TOTAL) for key in texts)
            )
            tests.append(~is_filled(pl.col(column.key)) & says_so)
    return pl.any_horizontal(tests).fill_null(False) if tests else None
