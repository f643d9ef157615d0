"""What the months that are issued already come to now, and how much of that is due to a change of the rules."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from cpa_types.rules import CHANGES
from poa.calculation.calculate import calculate
from poa.calculation.site import MonitoringPlan
from poa.months import month_ranges
from poa.readings.frame import month_number, reading_names
from poa.runs.archived.account import Account, up_to

RowsOf = Callable[[dict[str, int]], pl.DataFrame]
"""Gives the rows of CPAs, each up to its own last month."""
KEY = ["cpa", "vintage"]
LEAST_CORRECTION_T = 1e-6
"""Tonnes are rounded to six decimals, so a smaller change is float noise."""
_MONTHS = pl.Schema({"cpa": pl.String(), "month": pl.Int32()})
_STANDING = pl.Schema(
    {"cpa": pl.String(), "vintage": pl.Int32(), "prior_t": pl.Float64(), "shares_vintage": pl.Boolean()}
)
_BY_RULES = pl.Schema({"cpa": pl.String(), "vintage": pl.Int32(), "cause": pl.String()})


def vintage_sums(months: pl.DataFrame, last_months: dict[str, int], name: str) -> pl.DataFrame:
    """The ER of each vintage up to a CPA's last month. NumPy adds it, since polars keeps no order of sums."""
    last = pl.DataFrame(list(last_months.items()), {"cpa": pl.String, "last": pl.Int32}, orient="row")
    rows = months.select("cpa", "month", "ER").head(months.height if last.height else 0)
    rows = rows.join(last, "cpa", maintain_order="left").filter(pl.col("month") <= pl.col("last"))
    rows = rows.with_columns(vintage=pl.col("month") // 12)
    group = rows.select(pl.struct(KEY).rle_id()).to_series().to_numpy().astype(np.int64)
    sums = pl.Series(name, np.bincount(group, rows["ER"].to_numpy()), dtype=pl.Float64)
    return rows.select(KEY)[np.flatnonzero(np.diff(group, prepend=-1))].with_columns(sums)


def months_without_history(accounts: Sequence[Account], months: pl.DataFrame, readings: pl.DataFrame) -> pl.DataFrame:
    """The months under a prior issuance that have no reading at all."""
    last = pl.DataFrame(list(_prior_through(accounts).items()), {"cpa": pl.String, "last": pl.Int32}, orient="row")
    if not last.height:
        return _MONTHS.to_frame()
    prior = (
        months.select("cpa", "month").join(last, "cpa", maintain_order="left").filter(pl.col("month") <= pl.col("last"))
    )
    has_value = pl.any_horizontal(False, *(pl.col(name).is_not_null() for name in reading_names(readings)))
    sent = readings.filter(pl.col("cpa").is_in(last["cpa"].implode()), has_value)
    sent = sent.select("cpa", month=month_number(pl.col("time"))).unique()
    return prior.join(sent, ["cpa", "month"], how="anti", maintain_order="left").drop("last")


def _prior_through(accounts: Sequence[Account]) -> dict[str, int]:
    return {account.code: account.prior_through for account in accounts if account.prior_through is not None}


def standing_priors(
    accounts: Sequence[Account], months: pl.DataFrame, unknown: pl.DataFrame, opening: pl.DataFrame
) -> pl.DataFrame:
    """For each vintage with `unknown` months, the tonnes that make its prior months come to what was issued.

    A prior issuance gives one figure for a vintage, so its months can be compared with it only if all have readings.
    """
    of_code = {account.code: account for account in accounts}
    rows = []
    for code, vintage in unknown.select("cpa", vintage=pl.col("month") // 12).unique(maintain_order=True).iter_rows():
        account = of_code[code]
        shares_vintage = min(vintage * 12 + 11, account.issued_through or 0) > (account.prior_through or 0)
        rows.append((code, vintage, dict(account.prior_t).get(vintage, 0.0), shares_vintage))
    table = pl.DataFrame(rows, _STANDING, orient="row")
    for more in (vintage_sums(months, _prior_through(accounts), "computed_t"), opening):
        table = table.join(more, KEY, how="left", maintain_order="left")
    # What is locked has any earlier correction in it, which taking readings away must not undo.
    issued_t = pl.when("shares_vintage").then("prior_t").otherwise(pl.col("locked_t").fill_null(0))
    return table.select(*KEY, standing_t=issued_t - pl.col("computed_t"))


def standing_notes(unknown: pl.DataFrame) -> list[tuple[str, str]]:
    by_cpa = unknown.group_by("cpa", maintain_order=True).agg("month")
    return [
        (
            code,
            f"the prior issuance stands as issued for the vintages of {month_ranges(months)}, which have no readings",
        )
        for code, months in by_cpa.iter_rows()
    ]


def changed_by_rules(accounts: Sequence[Account], months: pl.DataFrame, rows_of: RowsOf | None) -> pl.DataFrame:
    """For months that were issued under older rules: what the new ones alone make of them, in words.

    Older rules roll rows up in their own way. A replay compares no words, and needs no rows.
    """
    if rows_of is None:
        return _BY_RULES.to_frame()
    found = []
    older = [a for a in accounts if a.site and a.issued_rules and a.issued_rules < a.site.rules]
    for rules in {account.issued_rules or 0 for account in older}:
        last = {a.code: a.issued_through or 0 for a in older if a.issued_rules == rules}
        sites = [up_to(a.site, last[a.code]) for a in older if a.site and a.code in last]
        as_then = [replace(site, rules=rules, meters=(), plan=MonitoringPlan()) for site in sites]
        then = calculate(as_then, rows_of(last), max(last.values()), by=["month"], threads=1).tables["month"]
        both = vintage_sums(months, last, "now_t").join(vintage_sums(then, last, "then_t"), KEY, maintain_order="left")
        news = "; ".join(f"version {each}, on {CHANGES[each]}" for each in range(rules + 1, sites[0].rules + 1))
        found += [
            (
                code,
                vintage,
                f"the new rules ({news}) {'lower' if now < before else 'raise'} it by {abs(now - before):,.2f} t",
            )
            for code, vintage, now, before in both.iter_rows()
            if abs(now - before) > LEAST_CORRECTION_T
        ]
    return pl.DataFrame(found, _BY_RULES, orient="row")
