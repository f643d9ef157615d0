"""Where a what-if has no say, because the readings have a column of the same name."""

from collections.abc import Iterable

import polars as pl

from cpa_types.catalog import METHODOLOGIES
from poa.runs.archived.run import ArchivedRun
from poa.runs.archived.shard import OpenShard, shards_of

OVERRIDDEN = pl.Schema({"cpa": pl.String(), "parameter": pl.String(), "month": pl.Int32()})
_NAMED = 5
_LEAD = "the what-if's"


def overridden(shard: OpenShard, names: Iterable[str]) -> pl.DataFrame:
    """The months in which a reading stands in place of one of these parameters."""
    found = [
        shard.readings.drop_nulls(name).select("cpa", parameter=pl.lit(name), month="month")
        for name in names
        if any(name in METHODOLOGIES[each].use for each in shard.shard.methodologies)  # spares opening the readings
        and name in shard.readings.columns
    ]
    return pl.concat([OVERRIDDEN.to_frame(), *found]).unique(maintain_order=True)


def warnings_of(found: pl.DataFrame) -> list[str]:
    warnings = []
    for (name,), rows in found.group_by("parameter", maintain_order=True):
        codes = rows["cpa"].unique(maintain_order=True).to_list()
        listed = ", ".join(codes[:_NAMED]) + f" and {len(codes) - _NAMED:,} more" * (len(codes) > _NAMED)
        warnings.append(
            f"{_LEAD} {name} is not used in {rows.height:,} month{'s' * (rows.height > 1)} of {listed}: "
            f"the readings give {name} there, and a reading wins over a parameter"
        )
    return warnings


def what_if_warnings(run: ArchivedRun) -> list[str]:
    if not (names := run.manifest.request.parameters):
        return []
    return warnings_of(pl.concat([OVERRIDDEN.to_frame(), *(overridden(shard, names) for shard in shards_of(run))]))


def archived_what_if_warnings(run: ArchivedRun) -> list[str]:
    """The same, as the finished run's summary holds them among its others."""
    return [warning for warning in run.manifest.summary.warnings if warning.startswith(_LEAD)]
