"""From a shard's results and its opening balances to what is newly due. Pure, so that a replay can repeat it."""

from collections.abc import Callable, Sequence

import polars as pl

from poa.calculation.calculate import Inspect, calculate
from poa.calculation.credits import new_credits, whole_tonnes
from poa.calculation.defaults import Defaults
from poa.calculation.notes import ERROR, GAP, notes_of
from poa.calculation.tables import in_order
from poa.eligibility.estimates import ESTIMATES
from poa.findings.kinds import cause_of
from poa.months import month_ranges
from poa.runs.archived.account import Account, last_month_of, up_to
from poa.runs.issued_months import (
    KEY,
    LEAST_CORRECTION_T,
    RowsOf,
    changed_by_rules,
    months_without_history,
    standing_notes,
    standing_priors,
    vintage_sums,
)
from poa.runs.request import RunRequest

OPENING = pl.Schema(
    {
        "cpa": pl.String(),
        "vintage": pl.Int32(),
        "locked_t": pl.Float64(),
        "forgone_t": pl.Float64(),
        "issued": pl.Int64(),
    }
)
RESULT_TABLES = ("months", "years", "vintages", "notes", "due", "cpas", "losses")

Estimator = Callable[[dict[str, int]], pl.DataFrame]
"""Gives the ESTIMATES of CPAs, each up to its own last month."""


def settle(
    request: RunRequest,
    accounts: Sequence[Account],
    readings: pl.DataFrame,
    opening: pl.DataFrame,
    estimator: Estimator,
    findings: Callable[[], pl.DataFrame],
    inspect: Inspect | None = None,
    rows_of: RowsOf | None = None,
) -> tuple[dict[str, pl.DataFrame], list[Defaults]]:
    """The RESULT_TABLES with the `estimates` and `findings` that were used, and the defaults that were.

    `findings` is called once `inspect` has seen every batch. A replay gives the archived ones.
    """
    sites = [up_to(account.site, account.through) for account in accounts if account.site]
    results = calculate(sites, readings, last_month_of(accounts), threads=1, inspect=inspect)
    found = findings()
    codes = [account.code for account in accounts]
    faults = notes_of(ERROR, [(account.code, fault) for account in accounts for fault in account.faults])
    months = results.tables["month"]
    unknown = months_without_history(accounts, months, readings)
    remarks = results.notes.join(unknown, ["cpa", "month"], how="anti", maintain_order="left")
    notes = in_order(pl.concat([faults, remarks, notes_of("prior_stands", standing_notes(unknown))]), codes)

    cpas = _coverage(accounts, results.tables["year"], notes, request.holds_back_gaps)
    cpas = cpas.join(_blocking(found), "cpa", how="left", maintain_order="left")
    cpas = cpas.with_columns(is_blocked=pl.col("blocked_by").is_not_null() & (request.kind == "issuance"))
    estimates = estimator(dict(cpas.select("cpa", "last").drop_nulls().iter_rows())).cast(ESTIMATES)
    issued = {account.code: account.issued_through for account in accounts if account.issued_through is not None}
    vintages = _balances(
        results.tables["vintage"].drop("credits").join(cpas, "cpa", maintain_order="left"),
        opening,
        estimates,
        vintage_sums(months, issued, "issued_months_t"),
        standing_priors(accounts, months, unknown, opening),
        changed_by_rules(accounts, months, rows_of),
    )
    return {
        "months": months,
        "years": results.tables["year"],
        "vintages": vintages.select(*KEY, "ER", "credits"),
        "notes": notes,
        "due": in_order(_lines(vintages), codes),
        "cpas": _outcomes(cpas, vintages),
        "losses": results.losses,
        "estimates": estimates,
        "findings": found,
    }, results.defaults


def _coverage(accounts: Sequence[Account], years: pl.DataFrame, notes: pl.DataFrame, hold_back: bool) -> pl.DataFrame:
    """Each CPA's computed months, and what keeps it from being settled."""
    cpas = pl.DataFrame(
        [
            (a.code, a.name, a.type, a.methodology, a.state, -1 if a.issued_through is None else a.issued_through)
            for a in accounts
        ],
        {**dict.fromkeys(("cpa", "name", "type", "methodology", "state"), pl.String), "issued_through": pl.Int32},
        orient="row",
    )
    cpas = cpas.with_columns(
        rules=pl.Series([account.site and account.site.rules for account in accounts], dtype=pl.Int32)
    )
    gaps = notes.filter(kind=GAP).join(cpas, "cpa", maintain_order="left")
    is_new = pl.col("month") > pl.col("issued_through")
    gaps, issued_gaps = gaps.filter(is_new), gaps.filter(~is_new)  # issued gaps hold nothing back
    in_issued = [
        (cpa, f"issued months lack readings: {month_ranges(months)}")
        for cpa, months in issued_gaps.group_by("cpa").agg("month").iter_rows()
    ]
    by_lack = gaps.group_by("cpa", "message", maintain_order=True).agg("month")
    lacks = [(cpa, f"{month_ranges(months)} {message}") for cpa, message, months in by_lack.iter_rows()]

    def joined(messages: pl.DataFrame, name: str) -> pl.DataFrame:
        return messages.group_by("cpa").agg(pl.col("message").str.join("; ").alias(name))

    for more in (
        years.group_by("cpa").agg(first=pl.min("from"), last=pl.max("to")),
        gaps.group_by("cpa").agg(gap_months=pl.col("month").n_unique().cast(pl.Int32)),
        joined(notes_of(GAP, lacks), "gaps"),
        joined(notes_of(GAP, in_issued), "issued_gaps"),
        joined(notes.filter(kind=ERROR), "errors"),
    ):
        cpas = cpas.join(more, "cpa", how="left", maintain_order="left")
    return cpas.with_columns(held_back=pl.col("gaps").is_not_null() & hold_back)


def _blocking(findings: pl.DataFrame) -> pl.DataFrame:
    kinds = findings.filter(status="open").group_by("cpa").agg("kind")
    rows = [
        (code, len(listed), f"blocked by findings: {', '.join(sorted({cause_of(kind).title for kind in listed}))}")
        for code, listed in kinds.iter_rows()
    ]
    return pl.DataFrame(rows, {"cpa": pl.String, "open_findings": pl.Int32, "blocked_by": pl.String}, orient="row")


def _balances(table: pl.DataFrame, *by_vintage: pl.DataFrame) -> pl.DataFrame:
    for more in by_vintage:
        table = table.join(more, KEY, how="left", maintain_order="left")
    column, january = pl.col, pl.col("vintage") * 12
    table = table.with_columns(column("ER", "issued_months_t") + column("standing_t").fill_null(0))
    first_new = pl.max_horizontal(january, "first", column("issued_through") + 1)
    last_new = pl.min_horizontal(january + 11, "last")
    change = column("issued_months_t") - column("locked_t")
    table = table.with_columns(column("locked_t", "forgone_t", "issued", "issued_months_t").fill_null(0)).with_columns(
        pl.when(first_new <= last_new).then(first_new).alias("from"),
        pl.when(first_new <= last_new).then(last_new).alias("to"),
        new_t=pl.when(first_new <= last_new).then(column("ER") - column("issued_months_t")).otherwise(0.0),
        correction_t=pl.when(change.abs() > LEAST_CORRECTION_T).then(change).otherwise(0.0),
    )
    # A fall first uses up what its vintage has forgone, since those tonnes were never credited.
    regained = pl.min_horizontal(-column("correction_t"), "forgone_t").clip(lower_bound=0)
    table = table.with_columns(forgone_used_t=pl.when(column("rules") > 1).then(regained).otherwise(0.0))
    # What is forgone comes off before rounding, so that no fraction of an unapproved rise ever earns a credit.
    with_rises = column("ER") - column("forgone_t") + column("forgone_used_t")
    table = table.with_columns(
        owed=whole_tonnes(with_rises - column("correction_t").clip(lower_bound=0)) - column("issued"),
        owed_if_approved=whole_tonnes(with_rises) - column("issued"),
    )
    return _with_credits(table)


def _with_credits(balances: pl.DataFrame) -> pl.DataFrame:
    """What each vintage earns, without and with the approval of its rises. A CPA that is held back earns nothing."""
    column = pl.col
    # An excluded CPA earns only by an approved rise, and not what a prior issuance left due.
    is_barred = (column("state") == "excluded") & (column("issued_through") >= 0)
    approved = column("owed_if_approved")
    payable_if_approved = pl.when(is_barred).then(approved - column("due")).otherwise(approved)
    # A finding must not shield a CPA from a fall, if that is all there is to settle.
    claims = (column("from").is_not_null() | (column("correction_t") > 0) | (column("due") > 0)).any().over("cpa")
    balances = balances.with_columns(due=new_credits(column("owed")))
    return balances.with_columns(column("held_back") | (column("is_blocked") & claims)).with_columns(
        credits=pl.when(is_barred | column("held_back")).then(0).otherwise("due"),
        credits_if_approved=pl.when("held_back").then(0).otherwise(new_credits(payable_if_approved)),
    )


def _lines(vintages: pl.DataFrame) -> pl.DataFrame:
    """A `period` line for new months or credits, and a `correction` line where issued months have changed."""
    earns = pl.col("credits", "credits_if_approved")
    periods = vintages.filter(pl.col("from").is_not_null() | pl.any_horizontal(earns > 0)).select(
        *KEY,
        pl.lit("period").alias("line"),
        "from",
        "to",
        pl.col("new_t").alias("ER"),
        earns,
        "estimate_t",
        "held_back",
    )
    corrections = vintages.filter(pl.col("correction_t") != 0).select(
        *KEY,
        pl.lit("correction").alias("line"),
        pl.max_horizontal(pl.col("vintage") * 12, "first").alias("from"),
        pl.min_horizontal(pl.col("vintage") * 12 + 11, "issued_through").alias("to"),
        pl.col("correction_t").alias("ER"),
        pl.lit(0, pl.Int64).alias("credits"),  # a correction's tonnes are credited on the period's line
        pl.lit(0, pl.Int64).alias("credits_if_approved"),
        "held_back",
        "forgone_used_t",
        "cause",
    )
    return pl.concat([periods, corrections], how="diagonal").sort("vintage", "line")


def _outcomes(cpas: pl.DataFrame, vintages: pl.DataFrame) -> pl.DataFrame:
    column = pl.col
    estimated = column("from").is_not_null() & column("estimate_t").is_not_null()
    # Nothing is deducted or forgone for a CPA that is held back. The first rules listed its changes all the same.
    change = pl.when(column("held_back") & (column("rules") > 1)).then(0.0).otherwise("correction_t")
    fall = change + column("forgone_used_t")
    sums = vintages.group_by("cpa").agg(
        column("from").min(),
        column("to").max(),
        column("new_t").sum().alias("ER"),
        fall_t=fall.filter(fall < -LEAST_CORRECTION_T).sum(),
        rise_t=change.clip(lower_bound=0).sum(),
        credits=column("credits").sum(),
        credits_if_approved=column("credits_if_approved").sum(),
        deficit=(-column("owed").sum()).clip(lower_bound=0),
        deficit_if_approved=(-column("owed_if_approved").sum()).clip(lower_bound=0),
        actual_t=pl.when(estimated.any()).then(column("ER").filter(estimated).sum()),
        estimate_t=pl.when(estimated.any()).then(column("estimate_t").filter(estimated).sum()),
    )
    causes = pl.format("{}: {}", "vintage", "cause").filter(column("correction_t") != 0).str.join("; ")
    changes = vintages.group_by("cpa").agg(
        corrects=(column("correction_t") != 0).any(), causes=causes.replace("", None), is_held=column("held_back").any()
    )
    settles = column("from").is_not_null() | column("corrects") | (column("credits") > 0)
    remark = pl.coalesce("gaps", pl.when(column("fall_t") < 0).then("issued_gaps"), "causes")
    status = (
        pl.when(column("errors").is_not_null())
        .then(pl.lit("error"))
        .when(column("held_back") | column("is_held"))
        .then(pl.lit("held_back"))
        .when(settles)
        .then(pl.lit("computed"))
        .otherwise(pl.lit("nothing_new"))
    )
    return cpas.join(sums.join(changes, "cpa"), "cpa", how="left", maintain_order="left").select(
        "cpa",
        "name",
        "type",
        "methodology",
        status.alias("status"),
        *sums.columns[1:],
        above_estimate=(column("actual_t") > column("estimate_t") + LEAST_CORRECTION_T).fill_null(False),
        gap_months=column("gap_months").fill_null(0),
        open_findings=column("open_findings").fill_null(0),
        message=pl.coalesce(
            "errors", pl.concat_str(remark, "blocked_by", separator="; ", ignore_nulls=True).replace("", None)
        ),
    )
