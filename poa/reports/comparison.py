"""What moved between two runs, and which changed inputs lie behind it."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import polars as pl
from pydantic import Field

from poa.access.policy import Caller, Right, find_run
from poa.errors import NotFound, Problem, Refused
from poa.portfolio.fields import Code
from poa.reports.causes import CAUSES, Cause, causes_of
from poa.runs.archived.run import ArchivedRun
from poa.runs.archived.shard import OpenShard
from poa.runs.issued_months import LEAST_CORRECTION_T
from poa.runs.overrides import archived_what_if_warnings
from poa.storage.paging import Page, Paging, View, page_of
from poa.store import Store

CAUSES_LISTED = 50
"""Of each CPA's changed readings, on a page that is not about that CPA alone."""
_KEY = ["cpa", "vintage"]
_SIDE = pl.Schema({"cpa": pl.String(), "vintage": pl.Int32(), "ER": pl.Float64(), "credits": pl.Int64()})
_PLACES = pl.Schema({"cpa": pl.String(), "shard": pl.Int32()})
_FIGURES = ("old_ER", "new_ER", "change_t", "old_credits", "new_credits", "change_credits")


class ComparisonQuery(Paging):
    cpa: Code | None = Field(default=None, description="Only this CPA, with every changed reading.")


class Movement(View):
    old_ER: float | None = Field(description="Of every month computed, issued or not. Null where the run has none.")
    new_ER: float | None
    change_t: float
    old_credits: int | None = Field(description="Those issued before the run and those newly due in it, together.")
    new_credits: int | None
    change_credits: int


class VintageMovement(Movement):
    vintage: int


class CpaMovement(Movement):
    cpa: str
    vintages: list[VintageMovement] = Field(description="Those that moved.")
    causes: list[Cause]
    causes_unlisted: int = Field(description="Ask for this CPA alone, or for CSV, to have them all.")


class Comparison(Page[CpaMovement]):
    """`old` is the run compared with, and a change is new less old. The CPAs that moved most come first."""

    new_run: str
    old_run: str
    unmoved: int = Field(description="How many CPAs did not move.")
    overall: Movement
    by_vintage: list[VintageMovement] = Field(description="Over all CPAs, those that are held back too.")
    notes: list[str]


def compare_runs(store: Store, who: Caller, run_id: str, other_id: str, query: ComparisonQuery) -> Comparison:
    pair = _Pair(store, who, run_id, other_id, query.cpa)
    shown = pair.movers.slice(query.offset, query.limit)
    causes = pl.concat([CAUSES.to_frame(), *pair.causes(shown, None if query.cpa else CAUSES_LISTED)])
    listed = _by_cpa(causes)
    vintages = _by_cpa(pair.moved.join(shown.select("cpa"), "cpa", maintain_order="left"))
    items = [
        CpaMovement.model_validate(
            cpa
            | {"vintages": vintages.get(cpa["cpa"], []), "causes": listed[cpa["cpa"]]}
            | {"causes_unlisted": max(cause["unlisted"] or 0 for cause in listed[cpa["cpa"]])}
        )
        for cpa in shown.iter_rows(named=True)
    ]
    return Comparison(
        **dict(page_of(items, pair.movers.height, query)),
        new_run=run_id,
        old_run=other_id,
        unmoved=pair.places.height - pair.movers.height,
        overall=Movement.model_validate(pair.vintages.select(_sums()).row(0, named=True)),
        by_vintage=[
            VintageMovement.model_validate(row)
            for row in pair.vintages.group_by("vintage").agg(_sums()).sort("vintage").iter_rows(named=True)
        ],
        notes=pair.notes(),
    )


def comparison_rows(
    store: Store, who: Caller, run_id: str, other_id: str, cpa: str | None = None
) -> Iterator[pl.DataFrame]:
    """The whole comparison as parts of one table: a row for each note, each vintage that moved, and each cause."""
    pair = _Pair(store, who, run_id, other_id, cpa)
    pair.check()
    return _rows(pair)


def _rows(pair: "_Pair") -> Iterator[pl.DataFrame]:
    head = pl.DataFrame(schema={"cpa": pl.String, "kind": pl.String, **pair.moved.drop("cpa").schema})
    notes = pl.DataFrame({"note": pair.notes()}, {"note": pl.String}).with_columns(kind=pl.lit("note"))
    head = pl.concat([head, CAUSES.to_frame().drop("unlisted")], how="diagonal")
    yield pl.concat([head, notes], how="diagonal")
    for causes in pair.causes(pair.movers, None):
        moved = pair.moved.join(causes, "cpa", how="semi", maintain_order="left").with_columns(kind=pl.lit("vintage"))
        yield pl.concat([head, moved, causes.drop("unlisted")], how="diagonal").sort("cpa", maintain_order=True)


def _by_cpa(table: pl.DataFrame) -> dict[str, list[dict[str, Any]]]:
    rows = table.sort("cpa", maintain_order=True).iter_rows(named=True)
    return {code: list(found) for code, found in groupby(rows, lambda row: row["cpa"])}


def _sums() -> Sequence[pl.Expr]:
    """A side with no figure at all stays null, which is not 0."""
    return [
        pl.sum(name) if name.startswith("change") else pl.when(pl.count(name) > 0).then(pl.sum(name))
        for name in _FIGURES
    ]


class _Pair:
    def __init__(self, store: Store, who: Caller, run_id: str, other_id: str, cpa: str | None) -> None:
        with store.database.read() as session:
            new, old = (find_run(session, who, each, Right.READ) for each in (run_id, other_id))
        if new.programme_id != old.programme_id:
            raise Refused(Problem("the two runs are of different programmes", field="with"))
        self.old, self.new = ArchivedRun.of(store.archive, old), ArchivedRun.of(store.archive, new)
        self.places = _side_by_side(_places(self.old), _places(self.new), ["cpa"])
        vintages = _side_by_side(_vintages(self.old), _vintages(self.new), _KEY)
        if cpa:
            self.places = self.places.filter(pl.col("cpa").str.to_lowercase() == cpa.lower())
            if self.places.is_empty():
                raise NotFound(f"neither run covers a CPA {cpa!r}")
            vintages = vintages.filter(cpa=self.places["cpa"][0])
        self.vintages = vintages.with_columns(
            change_t=pl.col("new_ER").fill_null(0) - pl.col("old_ER").fill_null(0),
            change_credits=pl.col("new_credits").fill_null(0) - pl.col("old_credits").fill_null(0),
        ).select(*_KEY, *_FIGURES)
        self.moved = self.vintages.filter(
            (pl.col("change_t").abs() > LEAST_CORRECTION_T)
            | (pl.col("change_credits") != 0)
            | pl.any_horizontal(pl.col("old_ER", "new_ER").is_null())
        )
        self.movers = self._movers()

    def _movers(self) -> pl.DataFrame:
        size = self.moved.group_by("cpa").agg(size=pl.col("change_t").abs().sum())
        cpas = self.places.join(size, "cpa", how="left").filter(
            pl.col("size").is_not_null() | pl.any_horizontal(pl.col("old_shard", "new_shard").is_null())
        )
        cpas = cpas.join(self.vintages.group_by("cpa").agg(_sums()), "cpa", how="left")
        cpas = cpas.with_columns(pl.col("size", "change_t", "change_credits").fill_null(0))
        return cpas.sort(-pl.col("size").round(6), "cpa")

    def causes(self, cpas: pl.DataFrame, most_readings: int | None) -> Iterator[pl.DataFrame]:
        """A shard at a time."""
        by_shards = cpas.group_by("old_shard", "new_shard").agg("cpa").sort("old_shard", "new_shard")
        for old, new, codes in by_shards.iter_rows():
            yield causes_of(_open(self.old, old), _open(self.new, new), codes, most_readings)

    def check(self) -> None:
        """Finds damage before a stream begins, when it can still be an error and not a short file."""
        for run in (self.old, self.new):
            for shard in run.manifest.shards:
                for name in shard.files.keys() & {"parameters", "readings", "loose_rows", "blocks", "sources", "years"}:
                    run.archive.get(run.stored(shard, name))

    def notes(self) -> list[str]:
        notes = []
        for run in {each.manifest.run: each for each in (self.new, self.old)}.values():
            notes += [f"run {run.manifest.run}: {each}" for each in archived_what_if_warnings(run)]
        return notes


def _open(run: ArchivedRun, index: int | None) -> OpenShard | None:
    return None if index is None else OpenShard(run, run.manifest.shards[index])


def _places(run: ArchivedRun) -> pl.DataFrame:
    parts = (table.with_columns(shard=pl.lit(at, pl.Int32)) for at, table in enumerate(run.tables("cpas", ["cpa"])))
    return pl.concat([_PLACES.to_frame(), *parts])


def _vintages(run: ArchivedRun) -> pl.DataFrame:
    """With the credits issued before, or else an issuance between the runs would seem to take them all away."""
    parts = (
        vintages.join(opening, _KEY, how="left", maintain_order="left").select(
            *_KEY, "ER", pl.col("credits") + pl.col("issued").fill_null(0)
        )
        for vintages, opening in zip(run.tables("vintages"), run.tables("opening"), strict=True)
    )
    return pl.concat([_SIDE.to_frame(), *parts])


def _side_by_side(old: pl.DataFrame, new: pl.DataFrame, key: list[str]) -> pl.DataFrame:
    old, new = (t.select(*key, pl.exclude(key).name.prefix(side)) for side, t in (("old_", old), ("new_", new)))
    return old.join(new, key, how="full", coalesce=True).sort(key)
