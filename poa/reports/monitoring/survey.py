"""What the report takes from each shard besides its tonnes: parameters, readings, notes and uploads."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import polars as pl

from poa.readings.frame import MONTH, reading_names
from poa.reports.parameter_history import in_force
from poa.runs.archived.shard import OpenShard

TypeKey = tuple[str, int, str]
"""A CPA type's code, version and methodology."""


@dataclass
class Usage:
    """Who has one value of a parameter, and between which days."""

    cpas: list[str] = field(default_factory=list)
    first: date = date.max
    last: date = date.min
    throughout: bool = True


Values = dict[float | str | None, Usage]


class Survey:
    def __init__(self) -> None:
        self.cpas_of_type: defaultdict[TypeKey, int] = defaultdict(int)
        self.parameters: defaultdict[TypeKey, defaultdict[tuple[str, str, str], Values]] = defaultdict(
            lambda: defaultdict(dict)
        )
        """By type, and then by name, origin and source."""
        self.readings: list[pl.DataFrame] = []
        self.notes: list[pl.DataFrame] = []
        self.uploads: dict[int, dict[str, Any]] = {}

    def add(self, shard: OpenShard) -> None:
        self._add_parameters(shard)
        self._add_readings(shard)
        first_new = shard.table("cpas").select("cpa", "from")
        notes = pl.concat([shard.table("notes"), shard.table("statements")]).join(
            first_new, "cpa", maintain_order="left"
        )
        self.notes.append(notes.filter(pl.col("month").is_null() | (pl.col("month") >= pl.col("from"))).drop("from"))
        self.uploads |= {number: shard.sources[number] for number in shard.uploads}

    def _add_parameters(self, shard: OpenShard) -> None:
        """Those of the months that are new in this run."""
        new = shard.table("cpas").select("cpa", "from", "to").drop_nulls()
        for code, values in in_force(shard, {code: (first, last) for code, first, last in new.iter_rows()}):
            account = shard.accounts[code]
            key = account.type, account.type_version, account.methodology
            self.cpas_of_type[key] += 1
            of_type = self.parameters[key]
            for name, stretches in values.items():
                for first, last, value, origin, source in stretches:
                    seen = of_type[name, origin, source]
                    usage = seen.get(value) or seen.setdefault(value, Usage())
                    usage.cpas.append(code)
                    usage.first, usage.last = min(usage.first, first), max(usage.last, last)
                    usage.throughout &= len(stretches) == 1

    def _add_readings(self, shard: OpenShard) -> None:
        rows = shard.readings.join(shard.table("cpas").select("cpa", "type", "methodology", "from"), "cpa")
        rows = rows.filter(pl.col("month") >= pl.col("from")).with_columns(monthly=pl.col("step") == MONTH)
        for name in reading_names(shard.readings.drop("month")):
            value = pl.col(name)
            given = rows.select("cpa", "type", "methodology", "monthly", name).drop_nulls(name)
            self.readings.append(
                given.group_by("type", "methodology", "monthly").agg(
                    reading=pl.lit(name),
                    cpas=pl.col("cpa").n_unique(),
                    values=pl.len(),
                    lowest=value.min(),
                    highest=value.max(),
                    total=value.sum(),
                )
            )
