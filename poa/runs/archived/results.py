"""A run's tables, read from the archive shard by shard."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import polars as pl

from poa.access.policy import Caller, Right, find_run
from poa.calculation.losses import LOSSES
from poa.calculation.tables import for_display
from poa.runs.archived.run import ArchivedRun, Shard
from poa.storage.paging import Page, Paging, page_of
from poa.store import Store

_BY_TERM = {"months": ("cpa", "month"), "years": ("cpa", "from", "to")}


def open_run(store: Store, who: Caller, run_id: str) -> ArchivedRun:
    with store.database.read() as session:
        run = find_run(session, who, run_id, Right.READ)
    return ArchivedRun.of(store.archive, run)


@dataclass(frozen=True)
class RunTable:
    """One of a run's result tables as users see it: months spelt out, and the same columns in every shard."""

    run: ArchivedRun
    name: str
    cpa: str | None = None
    where: pl.Expr | None = None

    @property
    def _files(self) -> tuple[str, ...]:
        return ("notes", "statements") if self.name == "notes" else (self.name,)

    def _shards(self) -> list[Shard]:
        return [self.run.shard_of(self.cpa)[0]] if self.cpa else self.run.manifest.shards

    def _read(self, shard: Shard) -> pl.DataFrame:
        if self.name == "losses" and self.name not in shard.files:  # the first rules had no bounds
            return LOSSES.to_frame()
        table = pl.concat([self.run.table(shard, name) for name in self._files])
        if self.cpa:
            table = table.filter(pl.col("cpa").str.to_lowercase() == self.cpa.lower())
        return table if self.where is None else table.filter(self.where)

    def _shown(self, table: pl.DataFrame) -> pl.DataFrame:
        if keys := _BY_TERM.get(self.name):
            names = dict.fromkeys([*keys, *self.run.terms, *table.columns])
            table = table.select(n if n in table.columns else pl.lit(None, pl.Float64).alias(n) for n in names)
        return for_display(table)

    def parts(self) -> Iterator[pl.DataFrame]:
        """One for each shard."""
        return (self._shown(self._read(shard)) for shard in self._shards())

    def check(self) -> None:
        """Finds damage before a stream begins, when it can still be an error and not a short file."""
        for shard in self._shards():
            for name in shard.files.keys() & self._files:
                self.run.archive.get(self.run.stored(shard, name))

    def page(self, paging: Paging) -> Page[dict[str, Any]]:
        whole = self.cpa is None and self.where is None and len(self._files) == 1
        items: list[dict[str, Any]] = []
        total = 0
        for shard in self._shards():
            skip, wanted = max(0, paging.offset - total), paging.limit - len(items)
            rows = (file.rows or 0) if (file := shard.files.get(self.name)) else 0
            if not whole or (wanted and skip < rows):  # the manifest's count spares opening the others
                table = self._read(shard)
                rows = table.height
                items += self._shown(table.slice(skip, wanted)).to_dicts()
            total += rows
        return page_of(items, total, paging)
