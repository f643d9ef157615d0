"""One shard of an archived run, with each of its files read at most once."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import polars as pl

from poa.readings.frame import KEYS, combine, month_number, reading_names, with_every_source
from poa.runs.archived.account import Account
from poa.runs.archived.run import ArchivedRun, Shard
from poa.uploads.blocks import BLOCKS
from poa.uploads.rollups import with_origins, with_rollups
from poa.uploads.row_set import RowSet


@dataclass
class OpenShard:
    run: ArchivedRun
    shard: Shard
    _tables: dict[str, pl.DataFrame] = field(default_factory=dict)

    def table(self, name: str) -> pl.DataFrame:
        if name not in self._tables:
            self._tables[name] = self.run.table(self.shard, name)
        return self._tables[name]

    @cached_property
    def accounts(self) -> dict[str, Account]:
        return {account.code: account for account in self.run.accounts(self.shard)}

    @cached_property
    def sources(self) -> dict[int, dict[str, Any]]:
        return self.run.sources(self.shard)

    @cached_property
    def covered(self) -> pl.DataFrame:
        """`first` and `last`: the months computed, for each CPA that has a result."""
        return self.table("years").group_by("cpa", maintain_order=True).agg(first=pl.min("from"), last=pl.max("to"))

    @cached_property
    def periods(self) -> dict[str, tuple[int, int]]:
        return {code: (first, last) for code, first, last in self.covered.iter_rows()}

    def _logged(self, name: str, empty: pl.Schema, cpas: Collection[str] | None = None) -> pl.DataFrame:
        """A table that a shard has only if some of its CPAs send daily or finer rows."""
        if name not in self.shard.files:
            return empty.to_frame()
        return self.table(name) if cpas is None else self.of(name, cpas)

    def of(self, name: str, cpas: Collection[str]) -> pl.DataFrame:
        """Some CPAs' part of a table, which spares decoding the rest."""
        return self.run.archive.table(self.run.stored(self.shard, name), cpas=cpas)

    @property
    def rollups(self) -> pl.DataFrame:
        return self._logged("rollups", KEYS)

    def inputs(self, cpas: Collection[str] | None = None) -> pl.DataFrame:
        """The readings as the calculation took them."""
        rows = self.table("readings") if cpas is None else self.of("readings", cpas)
        return with_rollups(rows, self._logged("rollups", KEYS, cpas))

    def rows(self, cpas: Collection[str] | None = None) -> RowSet:
        """The rows of users' files. Those in blocks lie with their uploads, outside the run's folder."""
        loose = [
            self.table("readings") if cpas is None else self.of("readings", cpas),
            self._logged("loose_rows", KEYS, cpas),
        ]
        return RowSet(self.run.archive, combine(loose), self._logged("blocks", BLOCKS, cpas))

    @cached_property
    def readings(self) -> pl.DataFrame:
        """The inputs of the months computed, with their `month`."""
        return within(self.inputs(), self.covered)

    @cached_property
    def uploads(self) -> set[int]:
        """The numbers of those behind the months computed."""
        origins = within(with_origins(self.table("readings"), self.rollups), self.covered)
        return set(with_every_source(origins)["upload"].unique())

    @cached_property
    def reported(self) -> dict[str, frozenset[str]]:
        """The readings for which each CPA has a value."""
        names = reading_names(self.readings.drop("month"))
        has = self.readings.group_by("cpa").agg(pl.col(names).count() > 0)
        return {
            code: frozenset(name for name, found in zip(names, flags, strict=True) if found)
            for code, *flags in has.iter_rows()
        }


def within(readings: pl.DataFrame, periods: pl.DataFrame) -> pl.DataFrame:
    """The rows between each CPA's `first` and `last` month, with their `month`."""
    rows = readings.with_columns(month=month_number(pl.col("time"))).join(periods, "cpa", maintain_order="left")
    return rows.filter(pl.col("month").is_between("first", "last")).drop("first", "last")


def shards_of(run: ArchivedRun) -> Iterator[OpenShard]:
    """One at a time, so that each can be let go before the next."""
    return (OpenShard(run, shard) for shard in run.manifest.shards)
