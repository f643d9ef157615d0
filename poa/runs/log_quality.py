"""How good a run's logs and samples are. A run archives it, so that its report need read no logger's rows."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import polars as pl

from cpa_types.engine.details import AGE, DAYS, HOURS, PASSING_HOURS, SAMPLES, SPREAD, detail_name
from cpa_types.engine.evaluation import Mask
from cpa_types.engine.nodes import Reported
from cpa_types.engine.reading import Passing, family_of
from cpa_types.engine.terms import Grid, Term
from poa.calculation.batch import Computed

_KEYS = pl.Schema({"cpa": pl.String(), "reading": pl.String(), "vintage": pl.Int32()})
_COVERED = pl.col("covered_h") / pl.col("credited_h")
_COUNT, _MEAN = pl.col("samples"), pl.col("mean")
_POOLED = (_COUNT * _MEAN).sum() / _COUNT.sum()
_SQUARES = ((_COUNT - 1) * pl.col("spread") ** 2 + _COUNT * (_MEAN - _POOLED) ** 2).sum()
_OF_VINTAGE = {
    "coverage": {
        **{name: pl.sum(name) for name in ("credited_h", "covered_h")},
        "least_covered": _COVERED.min(),
        "worst_month": pl.col("month").get(_COVERED.arg_min()),
    },
    "flares": {name: pl.sum(name) for name in ("credited_h", "burning_h", "flared_m3", "burnt_m3")},
    "samples": {
        "samples": _COUNT.sum(),
        "mean": _POOLED,
        "deviation": pl.when(_COUNT.sum() > 1).then((_SQUARES / (_COUNT.sum() - 1)).sqrt()),
    },
}
QUALITY_TABLES = {
    table: pl.Schema(_KEYS | {name: pl.Int32() if name == "worst_month" else pl.Float64() for name in figures})
    for table, figures in _OF_VINTAGE.items()
}
"""Of each vintage's new months. A shard has each only if it has rows."""


class LogQuality:
    """Show it each batch of a calculation, and then ask for the `tables`."""

    def __init__(self) -> None:
        self._parts: defaultdict[str, list[pl.DataFrame]] = defaultdict(list)

    def __call__(self, computed: Computed, sound: Mask) -> None:
        batch, graph = computed.evaluation.batch, computed.evaluation.graph
        counted, credited_h = computed.timeline.active & sound, batch.calendar["credited_days"] * 24

        def add(table: str, name: str, cells: Mask, **grids: Term) -> None:
            self._parts[table].append(_rows(computed, name, cells & counted, grids))

        def detail(kind: str, name: str) -> Grid:
            return batch.details.get(detail_name(kind, name), np.zeros((1, 1)))

        used = {node.reading for node in graph.nodes.values() if isinstance(node, Reported)}
        for name in sorted(used & batch.reported.keys()):
            reading, values = graph.methodology.use[family_of(name)].reading, batch.reported[name]
            if (hours := detail(HOURS, name)).any():
                # A monthly value covers its month, and a month with no value is silent throughout.
                covered_h = np.where(detail(DAYS, name) > 0, hours, credited_h * ~np.isnan(values))
                add("coverage", name, np.asarray(hours.any(axis=0)), credited_h=credited_h, covered_h=covered_h)
            if (samples := detail(SAMPLES, name)).any():
                is_own = (samples > 0) & (detail(AGE, name) == 0)
                add("samples", name, is_own, samples=samples, mean=values, spread=detail(SPREAD, name))
            if isinstance(passing := reading.derived, Passing) and passing.amount in batch.reported:
                part = np.where(detail(DAYS, passing.amount) > 0, 1, batch.calendar["share"])
                flared = np.nan_to_num(batch.reported[passing.amount]) * part
                # The share is also 0 in a month that drops one of its signals, whatever the others say.
                burning_h = np.where(values == 0, 0, detail(PASSING_HOURS, name))
                figures = {"burning_h": burning_h, "flared_m3": flared, "burnt_m3": flared * np.nan_to_num(values)}
                add("flares", passing.amount, ~np.isnan(values) | (burning_h > 0), credited_h=credited_h, **figures)

    def tables(self, outcomes: pl.DataFrame) -> dict[str, pl.DataFrame]:
        """`outcomes` give each CPA's first new month."""
        found = {}
        for name, parts in self._parts.items():
            months = pl.concat(parts).join(outcomes.select("cpa", "from"), "cpa", maintain_order="left")
            new = months.filter(pl.col("month") >= pl.col("from")).with_columns(vintage=pl.col("month") // 12)
            if new.height:
                found[name] = new.group_by(*_KEYS).agg(**_OF_VINTAGE[name]).sort(*_KEYS).cast(QUALITY_TABLES[name])
        return found


def _rows(computed: Computed, reading: str, cells: Mask, grids: Mapping[str, Term]) -> pl.DataFrame:
    cpa, row = np.nonzero(cells.T)
    columns = {name: np.broadcast_to(grid, cells.shape)[row, cpa] for name, grid in grids.items()}
    rows = pl.DataFrame({"cpa": computed.codes[cpa], "month": computed.timeline.month[row, cpa], **columns})
    return rows.select("cpa", "month", pl.lit(reading).alias("reading"), *grids)
