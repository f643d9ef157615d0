"""Makes missing what a map's `keep` and `missing` say is, and points out columns that may call for them."""

import re

import polars as pl

from poa.errors import Refused
from poa.files.problem_list import quoted
from poa.files.table import EXACT, has_value, trimmed
from poa.readings.columns.column import Column
from poa.readings.columns.headers import Quantity, nearest_name, squash, understand
from poa.readings.columns.units import words
from poa.readings.file_job import KEPT, FileJob

_FLAG_HEADER = re.compile(r"\b(quality|qual|status|flags?|valid|validity|qc|qa|qf)\b|quality$|flag$")
_GOOD = ("good", "ok", "valid", "pass", "passed", "normal", "192", "true", "yes")
_BAD = ("bad", "uncertain", "questionable", "invalid", "suspect", "fault", "error", "fail", "failed")
_MOST_FLAGS = 20
_FUELS = ("diesel", "gasoline", "fuel_oil", "lpg", "natural_gas", "coal", "lignite")
_SENTINEL = r"^-9{2,}([.,][09]*)?$"


def select_rows(body: pl.DataFrame, job: FileJob) -> pl.DataFrame:
    layout, keys = job.layout, [column.key for column, _ in job.layout.quantities]
    tests = {}
    for header, values in job.map.keep.items():
        if column := next((each for each in layout.columns[: layout.plain.width] if each.is_named(header)), None):
            tests[column.label] = _is_among(body, column.key, values)
            job.report.applied.setdefault("keep", {})[header] = values
    if tests:
        body = body.with_columns(pl.all_horizontal(tests.values()).alias(KEPT))
        left_out, by = body.filter(~pl.col(KEPT))["row"], " and ".join(tests)
        if len(left_out) == body.height:
            raise Refused(layout.problem(f"no row has a value of {by} that the map's `keep` lists"))
        if len(left_out):
            message = f"is left out for its {by}, and counts as missing (rows left out in all: {len(left_out):,})"
            job.warnings.add("not_kept", layout.problem(message, left_out[0]))
        body = body.with_columns(pl.when(KEPT).then(key).alias(key) for key in keys)
    if codes := job.map.missing:
        coded = {key: _is_among(body, key, codes) for key in keys}
        if body.select(pl.any_horizontal(coded.values()).any()).item():
            job.report.applied["missing"] = codes
            body = body.with_columns(pl.when(~is_coded).then(key).alias(key) for key, is_coded in coded.items())
    return body


def _is_among(body: pl.DataFrame, key: str, values: list[str]) -> pl.Expr:
    """-999 and -999.00 are one code, and so are Good and GOOD."""
    texts = pl.Series(values, dtype=pl.String).to_frame().select(_folded(pl.first())).to_series()
    numbers = texts.str.replace(",", ".").cast(pl.Float64, strict=False).drop_nulls().implode()
    if body[key].dtype == pl.Float64:
        return pl.col(key).is_in(numbers).fill_null(False)
    text = _folded(pl.col(key).str.strip_prefix(EXACT)).fill_null("")
    number = text.str.replace(r",(\d{1,2}|\d{4,})$", ".$1").str.replace("−", "-").cast(pl.Float64, strict=False)
    return text.is_in(texts.implode()) | number.is_in(numbers).fill_null(False)


def _folded(text: pl.Expr) -> pl.Expr:
    return trimmed(text).str.normalize("NFKC").str.to_lowercase().str.strip_suffix(".")


def ask_about_codes(body: pl.DataFrame, job: FileJob) -> None:
    """For a file that is refused: -999 and the like."""
    texts = [trimmed(pl.col(column.key).cast(pl.String)).str.strip_prefix(EXACT) for column, _ in job.layout.quantities]
    found = {
        code for text in texts for code in body.select(text.filter(text.str.contains(_SENTINEL)).unique()).to_series()
    }
    if codes := sorted({re.sub(r"[.,]0*$", "", code) for code in found})[:10]:
        question = f"Does {' or '.join(codes)} stand for no value?"
        job.report.ask("missing", question, ("Yes, treat it as missing", {"missing": codes}))


def warn_of_ignored(body: pl.DataFrame, job: FileJob) -> None:
    layout = job.layout

    def is_news(column: Column) -> bool:
        if column.mapped or not job.report.columns[column.position].ignored:
            return False
        return bool(column.header or body.select(has_value(body, column.key).any()).item())

    ignored = list(filter(is_news, layout.columns))
    if unnamed := [column.label for column in ignored if not column.header]:
        message = f"columns with no header were ignored: {', '.join(unnamed)}"
        job.warnings.add("ignored_column", layout.problem(message))
    for column in ignored:
        if not column.header:
            continue
        if column.key in body.columns and (flags := _flags(body, column)):
            _warn_of_flags(column, flags, job)
        elif target := _fuel_target(column):
            message = f'was ignored; if it is fuel that the project burns, map "{column.header}" to "{target}"'
            job.warnings.add("ignored_column", layout.problem(message, column=column))
            options = [
                (label, {"columns": {column.header: each}}) for label, each in (("Yes", target), ("No", "ignore"))
            ]
            job.report.ask("columns", f"Is {quoted(column.header)} fuel that the project burns?", *options)
        elif isinstance(meant := understand(column.own_header), Quantity) and meant.reading.only_by_name:
            message = f"was ignored, as few sites need it; if yours does, head it {meant.name}, or name it in a map"
            job.warnings.add("ignored_column", layout.problem(message, column=column))
        else:
            cause = "" if column.meaning else f": it is not a known reading{nearest_name(column.header)}"
            job.warnings.add("ignored_column", layout.problem(f"was ignored{cause}", column=column))


def _fuel_target(column: Column) -> str | None:
    header = re.sub(r"(?i)\b(used|consumed|consumption|burnt|purchased)\b", "", column.header)
    meant = understand(f"fuel {re.sub('(?i)petrol', 'gasoline', header)}", column.unit_cell)
    if not isinstance(meant, Quantity) or meant.fault or meant.reading.key != "fuel_t.":
        return None
    fuel = meant.name.partition(".")[2]
    return f"fuel.{fuel} ({meant.unit_text})" if fuel in _FUELS else None


def _flags(body: pl.DataFrame, column: Column) -> list[str]:
    """The values of a column that looks like a quality flag, the likeliest to mean good first."""
    says_so = _FLAG_HEADER.search(" ".join(words(column.header)))
    text = trimmed(pl.col(column.key).cast(pl.String)).fill_null("")
    cells = (body if says_so else body.head(10_000)).select(value=text)["value"]
    values = cells.value_counts().sort("count", "value", descending=True)["value"].head(_MOST_FLAGS + 1).to_list()
    known = {squash(value) for value in values if value}
    speaks_so = known <= {*_GOOD, *_BAD} and not known.isdisjoint(("good", *_BAD))
    if not known or len(values) > _MOST_FLAGS or not (says_so or speaks_so):
        return []
    return sorted(values, key=lambda value: (squash(value) not in _GOOD, squash(value) in _BAD))


def _warn_of_flags(column: Column, flags: list[str], job: FileJob) -> None:
    good = [flag for flag in flags if squash(flag) in _GOOD] or (["Good"] if squash(flags[0]) in _BAD else flags[:1])
    shown, kept = (", ".join(map(quoted, values)) for values in (flags[:6], good))
    message = (
        f"was ignored, but looks like a quality flag ({shown}), so bad rows count as true; to leave them out, "
        f"set `keep: {{{quoted(column.header)}: [{kept}]}}` in a map, or else map it to ignore"
    )
    job.warnings.add("quality_flag", job.layout.problem(message, column=column))
    job.report.ask(
        "keep",
        f"{quoted(column.header)} looks like a quality flag, with the values {shown}. Use only the rows marked {kept}?",
        ("Yes, the other rows are missing", {"keep": {column.header: good}}),
        ("No, use every row", {"columns": {column.header: "ignore"}}),
    )
