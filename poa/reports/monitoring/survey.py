"""What the report takes from each shard besides its tonnes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import polars as pl

from cpa_types.catalog import METHODOLOGIES, READINGS
from cpa_types.engine.details import DAYS, detail_name
from cpa_types.engine.reading import family_of
from poa.calculation.losses import LOSSES
from poa.readings.frame import DAY, MONTH, reading_names
from poa.reports.monitoring.reach import Reach, reaches
from poa.reports.parameter_history import in_force
from poa.runs.archived.account import Account, up_to
from poa.runs.archived.shard import OpenShard
from poa.runs.log_quality import QUALITY_TABLES

TypeKey = tuple[str, int, str]
"""A CPA type's code, version and methodology."""
Periods = dict[str, tuple[int, int]]
"""The first and last month of each CPA."""
_DERIVED = {use.reading.name for of in METHODOLOGIES.values() for use in of.readings if use.reading.derived}
_TYPE = ("type", "methodology")


@dataclass
class Usage:
    """Who has one value of a parameter, and between which days."""

    cpas: list[str] = field(default_factory=list)
    first: date = date.max
    last: date = date.min
    throughout: bool = True


Values = dict[float | str, Usage]


class Survey:
    def __init__(self) -> None:
        self.accounts: dict[str, Account] = {}
        self.computed: Periods = {}
        self.new: Periods = {}
        self.cpas_of_type: defaultdict[TypeKey, int] = defaultdict(int)
        """Those with new months."""
        self.reaches: defaultdict[TypeKey, dict[Reach, list[str]]] = defaultdict(dict)
        """By type, each with its CPAs."""
        self.parameters: defaultdict[TypeKey, defaultdict[tuple[str, str, str], Values]] = defaultdict(
            lambda: defaultdict(dict)
        )
        """By type, and then by name, origin and source."""
        self.readings: list[pl.DataFrame] = []
        self.notes: list[pl.DataFrame] = []
        self.findings: list[pl.DataFrame] = []
        self.uploads: dict[int, dict[str, Any]] = {}
        self._tables = {name: [schema.to_frame()] for name, schema in (QUALITY_TABLES | {"losses": LOSSES}).items()}

    def add(self, shard: OpenShard) -> None:
        cpas = shard.table("cpas")
        new = {code: (first, last) for code, first, last in cpas.select("cpa", "from", "to").drop_nulls().iter_rows()}
        self.accounts |= shard.accounts
        self.computed |= shard.periods
        self.new |= new

        def of_new_months(rows: pl.DataFrame) -> pl.DataFrame:
            rows = rows.join(cpas.select("cpa", "from"), "cpa", maintain_order="left")
            return rows.filter(pl.col("month").is_null() | (pl.col("month") >= pl.col("from"))).drop("from")

        self._add_parameters(shard, new)
        self.readings += _ranges(of_new_months(shard.readings).join(cpas.select("cpa", *_TYPE), "cpa"))
        self.notes.append(of_new_months(pl.concat([shard.table("notes"), shard.table("statements")])))
        self.findings.append(shard.run.findings(shard.shard))
        for name in self._tables.keys() & shard.shard.files.keys():
            self._tables[name].append(of_new_months(shard.table(name)) if name == "losses" else shard.table(name))
        self.uploads |= {number: shard.sources[number] for number in shard.uploads}

    def of_new_months(self, table: str) -> pl.DataFrame:
        return pl.concat(self._tables[table])

    def _add_parameters(self, shard: OpenShard, new: Mapping[str, tuple[int, int]]) -> None:
        sites = (up_to(site, last) for code, (_, last) in new.items() if (site := shard.accounts[code].site))
        reached = dict(reaches(sites, _given(shard)))
        for code, values in in_force(shard, new):
            account, reach = shard.accounts[code], reached[code]
            key = account.type, account.type_version, account.methodology
            self.cpas_of_type[key] += 1
            self.reaches[key].setdefault(reach, []).append(code)
            of_type = self.parameters[key]
            for name in values.keys() & reach.parameters:
                for first, last, value, origin, source in (stretches := values[name]):
                    if value is not None:  # or it is among the equations
                        seen = of_type[name, origin, source]
                        usage = seen.get(value) or seen.setdefault(value, Usage())
                        usage.cpas.append(code)
                        usage.first, usage.last = min(usage.first, first), max(usage.last, last)
                        usage.throughout &= len(stretches) == 1


def _given(shard: OpenShard) -> Mapping[str, frozenset[str]]:
    """Each CPA's readings, with those that the roll-up derived from its logs."""
    given, rows = dict(shard.reported), shard.readings
    for name in _DERIVED.intersection(column.removeprefix("_") for column in rows.columns):
        for code in rows.drop_nulls(f"_{name}")["cpa"].unique():
            given[code] |= {name}
    return given


def _ranges(rows: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """Of each reading's monthly values. Finer rows are here only if the run did not keep them rolled up."""
    is_finer = pl.col("step").is_between(MONTH, DAY, closed="right")
    finer, by_month = rows.filter(is_finer), rows.filter(~is_finer)
    keys = ["cpa", "month", *_TYPE]
    for name in reading_names(rows.drop("month", *_TYPE)):
        value, days = pl.col(name), f"_{detail_name(DAYS, name)}"
        is_monthly = pl.col(days).is_null() if days in rows.columns else pl.lit(True)
        months = by_month.select(*keys, name, monthly=is_monthly).drop_nulls(name)
        if finer.height:
            rollup = {"sum": value.sum(), "mean": value.mean(), "any": value.max()}[READINGS[family_of(name)].rollup]
            months = months.vstack(finer.drop_nulls(name).group_by(keys).agg(rollup).with_columns(monthly=False))
        yield months.group_by(*_TYPE, "monthly").agg(
            reading=pl.lit(name),
            cpas=pl.col("cpa").n_unique(),
            values=pl.len(),
            lowest=value.min(),
            highest=value.max(),
            total=value.sum(),
        )
