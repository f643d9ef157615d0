"""What settling flags of a CPA, as findings beside the others."""

import polars as pl

from poa.findings.kinds import CORRECTION, ESTIMATE
from poa.findings.table import Finding, table_of

_MESSAGES = {
    "rise": "Months that are already issued now come to {:,.1f} t more. A manager must approve that for it to count.",
    "fall": "Months that are already issued now come to {:,.1f} t less. That is deducted from this issuance.",
}


def flag_findings(cpas: pl.DataFrame, due: pl.DataFrame) -> pl.DataFrame:
    """From a run's tables of those names."""
    found = []
    for name, sign in (("rise", 1), ("fall", -1)):
        lines = due.filter(pl.col("ER") * sign > 0, line="correction")
        months = lines.group_by("cpa").agg(months=pl.int_ranges("from", pl.col("to") + 1).explode())
        moved = cpas.select("cpa", tonnes=pl.col(f"{name}_t") * sign).filter(pl.col("tonnes") > 0)
        found += [
            Finding(code, CORRECTION, name, _MESSAGES[name].format(tonnes), listed, tonnes=tonnes)
            for code, tonnes, listed in moved.join(months, "cpa", maintain_order="left").iter_rows()
        ]
    above = cpas.filter("above_estimate").select("cpa", "from", "to", "actual_t", "estimate_t")
    for code, first, last, actual, estimate in above.iter_rows():
        message = f"Its reductions of {actual:,.1f} t are above the estimate of {estimate:,.1f} t."
        found.append(Finding(code, ESTIMATE, "total", message, range(first, last + 1), tonnes=actual - estimate))
    return table_of(found)
