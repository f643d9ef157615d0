"""The report's account of what went in: the programme, its CPAs, parameters, readings and uploads."""

from dataclasses import dataclass

import polars as pl

from cpa_types.catalog import METHODOLOGIES
from cpa_types.engine.methodology import Methodology
from cpa_types.engine.reading import family_of
from poa.months import month_text
from poa.reports.monitoring.survey import Survey, TypeKey, Usage, Values
from poa.reports.monitoring.tables import Column, Table, code, months, number, table, whole, words
from poa.reports.run_facts import RunFacts

_MOST_VALUES, _MOST_CODES = 6, 3
STATUS = {"computed": "computed", "nothing_new": "nothing new", "held_back": "held back", "error": "no result"}


@dataclass(frozen=True)
class OfType:
    code: str
    version: int
    methodology: Methodology
    cpas: int
    fixed: Table
    monitored: Table | None


class Inputs:
    def __init__(self, facts: RunFacts, survey: Survey) -> None:
        self.facts, self.survey = facts, survey

    def warnings(self) -> list[str]:
        warnings = self.facts.archived.manifest.summary.warnings
        own = (each for each in warnings if "list of CPAs" not in each)  # the report lists those CPAs itself
        return [each[:1].upper() + each[1:] for each in own]

    def software(self) -> str:
        used = {each for shard in self.facts.archived.manifest.shards for each in shard.software.items()}
        return ", ".join(f"{name} {version}" for name, version in sorted(used))

    def cpas(self) -> Table:
        status = pl.when(pl.col("left_out").is_null()).then(pl.col("status").replace(STATUS))
        return table(
            "cpas",
            self.facts.cpas,
            [
                Column("CPA", "cpa", code),
                Column("Name", "name"),
                Column("Type", "type", code),
                Column("Country", "country"),
                Column("Crediting", pl.format("{} to {}", "first_day", "last_day"), code),
                Column("Issued through", "issued_through", month_text) if self.facts.any_issued else None,
                Column("New months", months(), code),
                Column("Outcome", status.otherwise(pl.lit("stale")), code),
            ],
        )

    def types(self) -> list[OfType]:
        keys = sorted(self.survey.cpas_of_type)
        newest = {(each[0], each[2]): each for each in keys}.values()  # readings are summed over a type's versions
        return [
            OfType(
                *key[:2],
                METHODOLOGIES[key[2]],
                self.survey.cpas_of_type[key],
                self._fixed(key),
                self._monitored(key) if key in newest else None,
            )
            for key in keys
        ]

    def _fixed(self, key: TypeKey) -> Table:
        known, rows = METHODOLOGIES[key[2]].parameter, []
        found = self.survey.parameters[key]
        for name, origin, source in sorted(found, key=lambda at: (at[0], min(u.first for u in found[at].values()), at)):
            parameter = known.get(family_of(name))
            meaning, unit = getattr(parameter, "meaning", ""), getattr(parameter, "unit", "") * (origin != "equation")
            for value, usage in _few(found[name, origin, source]):
                when = "" if usage.throughout else f", within {usage.first} to {usage.last}"
                cpas = _who(usage.cpas, self.survey.cpas_of_type[key]) + when
                rows.append((name, f"{value} {unit}", meaning, "default: " * (origin == "default") + source, cpas))
        names = ("Parameter", "Value", "Meaning", "Source", "CPAs")
        data = pl.DataFrame(rows, dict.fromkeys(names, pl.String), orient="row")
        columns = [Column(name, name, words if index else code) for index, name in enumerate(names)]
        return table(f"fixed-{key[0]}-{key[1]}", data, columns).unfolded()

    def _monitored(self, key: TypeKey) -> Table | None:
        if not self.survey.readings:
            return None
        known = METHODOLOGIES[key[2]].use
        found = pl.concat(self.survey.readings).filter(type=key[0], methodology=key[2]).group_by("reading", "monthly")
        data = found.agg(pl.sum("cpas", "values", "total"), pl.min("lowest"), pl.max("highest"))
        data = data.filter(pl.Series([family_of(n) in known for n in data["reading"]], dtype=pl.Boolean))
        readings = [known[family_of(name)].reading for name in data["reading"]]
        data = data.with_columns(
            meaning=pl.Series([each.meaning for each in readings], dtype=pl.String),
            unit=pl.Series([each.unit for each in readings], dtype=pl.String),
        )
        return table(
            f"monitored-{key[0]}",
            data.sort("reading", "monthly"),
            [
                Column("Reading", "reading", code),
                Column("Meaning", "meaning"),
                Column("Unit", "unit"),
                Column("Rows", pl.when("monthly").then(pl.lit("monthly")).otherwise(pl.lit("finer")), code),
                Column("CPAs", "cpas", whole),
                Column("Values", "values", whole),
                Column("Lowest", "lowest", number),
                Column("Mean", pl.col("total") / pl.col("values"), number),
                Column("Highest", "highest", number),
            ],
        )

    def uploads(self) -> Table:
        names = ("Upload", "Received", "Sent by", "Files")
        rows = [
            (each["id"], each["received_at"][:10], each["sender"], ", ".join(each["names"]))
            for _, each in sorted(self.survey.uploads.items())
        ]
        data = pl.DataFrame(rows, dict.fromkeys(names, pl.String), orient="row")
        return table("uploads", data, [Column(name, name, code if at < 2 else words) for at, name in enumerate(names)])


def _few(values: Values) -> list[tuple[str, Usage]]:
    """Each value; or one line for all, where they are too many to read."""
    if len(values) <= _MOST_VALUES:
        return [(_spelt(value), usage) for value, usage in sorted(values.items(), key=lambda each: each[1].first)]
    numbers = [value for value in values if isinstance(value, float)]
    spread = f", from {_spelt(min(numbers))} to {_spelt(max(numbers))}" if numbers else ""
    return [(f"{len(values):,} values{spread}", Usage([each for usage in values.values() for each in usage.cpas]))]


def _spelt(value: float | str | None) -> str:
    return "by its equation" if value is None else value if isinstance(value, str) else f"{value:,.10g}"


def _who(cpas: list[str], of_type: int) -> str:
    codes = list(dict.fromkeys(cpas))
    return "all" if len(codes) == of_type else ", ".join(codes) if len(codes) <= _MOST_CODES else f"{len(codes):,} CPAs"
