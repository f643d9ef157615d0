"""A run's tonnes by CPA and vintage, with what is new kept apart from what was issued before."""

import polars as pl

from poa.calculation.calculate import terms_of
from poa.runs.archived.run import ArchivedRun, Shard
from poa.runs.issued_months import LEAST_CORRECTION_T

TERMS = ("BE", "PE", "LE", "not_creditable", "lost_to_cap", "ER")
"""BE less the next four is ER. `not_creditable` is whatever else a methodology's equation for ER takes off."""
_SUMMED = ("BE", "PE", "LE", "lost_to_cap", "ER", "lost_to_gaps", "lost_to_monitoring")
_LATER_COLUMNS = pl.Schema({"forgone_used_t": pl.Float64(), "cause": pl.String()})
"""Which a run of archive format 1 lacks."""
_KEY = ["cpa", "vintage"]


def shard_figures(run: ArchivedRun, shard: Shard, cpas: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """A row for each CPA and vintage; and the ER of each month, `new` or not, without the CPAs held back.

    TERMS are of the new months, `from` to `to`. `earlier_t` is what the issued months come to now, `locked_t` what
    the ledger has for them, and `whole_t` the ER of the whole vintage.
    """
    names = [name for name in _SUMMED if name in terms_of(shard.methodologies, shard.rules)]
    months = run.table(shard, "months", ["cpa", "month", *names])
    months = months.with_columns(pl.lit(0.0).alias(name) for name in _SUMMED if name not in names)
    months = months.join(cpas.select("cpa", "status", "from"), "cpa", maintain_order="left").with_columns(
        vintage=pl.col("month") // 12, new=(pl.col("month") >= pl.col("from")).fill_null(False)
    )
    new = months.filter("new").group_by(_KEY).agg(pl.col(_SUMMED).sum())
    due = pl.concat([_LATER_COLUMNS.to_frame(), run.table(shard, "due")], how="diagonal")
    lines = run.table(shard, "vintages").select(*_KEY, whole_t="ER")
    for more in (
        due.filter(line="period").select(*_KEY, "from", "to", "ER", "credits", "credits_if_approved", "estimate_t"),
        due.filter(line="correction").select(*_KEY, "forgone_used_t", "cause", correction_t="ER"),
        new.drop("ER"),  # the run's own figure stands
        run.table(shard, "opening").select(*_KEY, "locked_t", issued_before="issued"),
    ):
        lines = lines.join(more, _KEY, how="left", maintain_order="left")
    lines = lines.with_columns(pl.exclude("cpa", "from", "to", "estimate_t", "cause").fill_null(0))
    rest = pl.col("BE") - pl.sum_horizontal("PE", "LE", "lost_to_cap", "ER")
    lines = lines.with_columns(earlier_t=pl.col("whole_t") - pl.col("ER"))
    lines = lines.with_columns(not_creditable=pl.when(rest.abs() > LEAST_CORRECTION_T).then(rest).otherwise(0.0))
    by_month = months.filter(pl.col("status") != "held_back").group_by("month", "new").agg(pl.sum("ER"))
    return lines.join(cpas.select("cpa", "type", "status"), "cpa", maintain_order="left"), by_month
