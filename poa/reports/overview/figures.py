"""A run's figures, taken apart: a total into its CPAs, and a CPA's figure into its months."""

import math
from dataclasses import dataclass
from typing import Any

import polars as pl

from cpa_types.catalog import METHODOLOGIES
from poa.access.policy import Caller
from poa.errors import NotFound
from poa.portfolio.fields import Code, Line, Month, Spec
from poa.runs.archived.results import RunTable, open_run
from poa.storage.paging import Page, Paging
from poa.store import Store

Rows = list[dict[str, Any]]


class LineQuery(Paging):
    type: Code | None = None
    vintage: int | None = None


class FigureQuery(Spec):
    term: Line = "ER"
    first: Month
    last: Month


@dataclass(frozen=True)
class CpaResults:
    outcome: dict[str, Any]
    terms: list[str]
    """Those that have a figure for this CPA."""
    due: Rows
    opening: Rows
    """What earlier issuances had settled, by vintage."""
    years: Rows
    months: Rows
    notes: Rows


@dataclass(frozen=True)
class Figure:
    cpa: str
    value: float
    is_sum: bool
    """Otherwise it is a ratio to date, and so its last month's."""
    months: dict[str, float]


def due_lines(store: Store, who: Caller, run_id: str, query: LineQuery) -> Page[dict[str, Any]]:
    """The lines that add up to a total of the run's summary."""
    run = open_run(store, who, run_id)
    where = ~pl.col("held_back")
    if query.type:
        cpas = [cpa for table in run.tables("cpas", ["cpa", "type"]) for cpa in table.filter(type=query.type)["cpa"]]
        where &= pl.col("cpa").is_in(cpas)
    if query.vintage:
        where &= pl.col("vintage").cast(pl.String) == str(query.vintage)
    return RunTable(run, "due", where=where).page(query)


def results_of(store: Store, who: Caller, run_id: str, cpa: str) -> CpaResults:
    run = open_run(store, who, run_id)
    cpas, due, opening, years, months, notes = (
        pl.concat(RunTable(run, name, cpa).parts()) for name in ("cpas", "due", "opening", "years", "months", "notes")
    )
    terms = [term for term in run.terms if months[term].count()]
    return CpaResults(cpas.row(0, named=True), terms, *(t.to_dicts() for t in (due, opening, years, months, notes)))


def figure_of(store: Store, who: Caller, run_id: str, cpa: str, query: FigureQuery) -> Figure:
    run = open_run(store, who, run_id)
    cpas, table = (pl.concat(RunTable(run, name, cpa).parts()) for name in ("cpas", "months"))
    table = table.filter(pl.col("month").is_between(pl.lit(query.first), pl.lit(query.last)))
    if query.term not in run.terms or not table[query.term].count():
        raise NotFound(f"run {run_id} has no {query.term} of {cpa} for {query.first} to {query.last}")
    months: dict[str, float] = dict(table.select("month", query.term).drop_nulls().iter_rows())
    is_sum = query.term not in METHODOLOGIES[cpas["methodology"][0]].year_end_results
    return Figure(cpas["cpa"][0], math.fsum(months.values()) if is_sum else months[max(months)], is_sum, months)
