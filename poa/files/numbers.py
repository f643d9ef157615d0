"""Turns text into numbers, with the decimal mark decided once for a whole file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import polars as pl

from poa.errors import Problem
from poa.files.problem_list import ProblemList, quoted
from poa.files.table import EXACT, is_filled, trimmed

_SPACES = "[ '’\u00a0\u2009\u202f]"
_OTHER = {".": ",", ",": "."}


def _pattern(mark: str) -> str:
    """A number with this decimal mark. Thousands never start with 0, so 0.673 can only be read one way."""
    group, mark = f"[{_OTHER[mark]}]", f"[{mark}]"
    thousands = f"[1-9][0-9]{{0,2}}(({group}[0-9]{{3}})+|({_SPACES}[0-9]{{3}})+)"
    lakhs = f"[1-9][0-9]?({group}[0-9]{{2}})+{group}[0-9]{{3}}"
    plain = f"([0-9]+({mark}[0-9]*)?|{mark}[0-9]+)([eE][-+]?[0-9]+)?"
    return f"^[-+−]?({plain}|({thousands}|{lakhs})({mark}[0-9]*)?){_SPACES}?%?$"


@dataclass
class Numbers:
    values: dict[str, pl.Series]
    percent: dict[str, pl.Series]
    """For columns in which some cell ends in %: which do."""
    mark: str | None


def read_numbers(
    body: pl.DataFrame,
    labels: Mapping[str, str],
    *,
    mark: str | None,
    fallback: str | None = None,
    comma_delimited: bool,
    file: str,
    problems: ProblemList,
    mend: str = 'set `decimal` to "." or "," in a map',
    place: Callable[[Problem], Problem] = lambda problem: problem,
) -> Numbers:
    """Reads the columns that `labels` names. A cell that cannot be read is reported, and null.

    `mark` is the decimal mark, if stated. `fallback` serves if neither it nor the cells settle one.
    """
    floats = {key: body[key] for key in labels if body[key].dtype == pl.Float64}
    floats |= {key: values.fill_nan(None) for key, values in floats.items() if values.is_nan().any()}
    cells = {key: _classify(body, key) for key in labels if key not in floats}
    if mark is None:
        mark = _decide(list(cells.values()), comma_delimited) or fallback
    numbers = Numbers(floats, {}, mark)
    for key, column in cells.items():
        readable = pl.col("exact") | (pl.col(mark) if mark else pl.col(".") & pl.col(",") & ~pl.col("marked"))
        unreadable = column.filter(pl.col("filled") & ~readable)
        problems.add_rows(unreadable, partial(_describe, mark, mend, Problem("", file, column=labels[key]), place))
        numbers.values[key] = column.select(pl.when(readable).then(_value(mark or "."))).to_series()
        if (percent := column["text"].str.ends_with("%")).any():
            numbers.percent[key] = percent.fill_null(False)
    return numbers


def _classify(body: pl.DataFrame, key: str) -> pl.DataFrame:
    text, cells = pl.col("text"), body.select("row", text=key)
    if not (bare := cells.with_columns(trimmed(text))).equals(cells):  # or every column would be held twice
        cells = bare
    return cells.with_columns(
        *(text.str.contains(_pattern(mark)).alias(mark) for mark in _OTHER),
        filled=is_filled(text),
        exact=text.str.contains(f"^{EXACT}-?[0-9.]+(e[-+]?[0-9]+)?%?$"),
        marked=text.str.contains("[.,]"),
    )


def _decide(columns: list[pl.DataFrame], comma_delimited: bool) -> str | None:
    """The mark that most cells prove. The other cells are then refused, not read another way."""
    proofs = {mark: sum((cells[mark] & ~cells[_OTHER[mark]]).sum() for cells in columns) for mark in _OTHER}
    if any(proofs.values()):
        return max(proofs, key=proofs.__getitem__)
    has_commas = any((cells[","] & cells["text"].str.contains(",")).any() for cells in columns)
    return "." if comma_delimited and not has_commas else None


def _value(mark: str) -> pl.Expr:
    digits = (
        pl.col("text").str.replace_all(f"[{_OTHER[mark]}%]|{_SPACES}", "").str.replace_many([mark, "−"], [".", "-"])
    )
    exact = pl.col("text").str.strip_chars(f"{EXACT}%")
    return pl.when("exact").then(exact).otherwise(digits).cast(pl.Float64, strict=False)


def _describe(
    mark: str | None, mend: str, column: Problem, place: Callable[[Problem], Problem], cell: dict[str, Any]
) -> Problem:
    shown = quoted(cell["text"])
    if cell["text"].startswith("="):
        message = f"{shown} is not a value; recalculate and save the file in a spreadsheet, or paste values"
    elif not (cell["."] or cell[","]):
        message = f"{shown} is not a number; write a plain number, or leave the cell empty"
    elif mark:
        message = f'{shown} does not fit the decimal mark of this file, "{mark}"; use one mark throughout'
    else:
        message = f"{shown} may have a decimal mark or a thousands separator, and no cell settles which; {mend}"
    return place(replace(column, message=message, row=cell["row"]))
