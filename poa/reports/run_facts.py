"""All that the report and the summary workbook say of a run, gathered once so that they cannot differ."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property, partial

import polars as pl
from sqlalchemy import select

from poa.eligibility.standards import deductions
from poa.errors import Conflict, Damaged
from poa.finding_log.raised import left_out_of
from poa.issuance.chain import IssuanceView, view_of
from poa.issuance.issuing import deducted
from poa.issuance.review import ReasonView, reasons_of
from poa.issuance.staleness import check_freshness
from poa.portfolio.specs import ProgrammeSpec
from poa.reports.run_tonnes import shard_figures
from poa.runs.archived.run import ArchivedRun
from poa.runs.archived.shard import OpenShard, shards_of
from poa.storage.tables.issuance import Issuance
from poa.storage.tables.runs import Run
from poa.store import Store

DEDUCTION = "deduction: "
"""Starts the name of each deduction's column."""
_KEY = ["cpa", "vintage"]
_CLAIMED = pl.col("credits") + pl.col("approved") - pl.col("left_out")
_BLOCK = pl.Schema({"cpa": pl.String(), "vintage": pl.Int32(), "granted": pl.Int64()})
Block = tuple[str, int, int, dict[str, int]]
"""CPA, vintage, credits, and what each deduction takes."""


@dataclass(frozen=True)
class RunFacts:
    run: Run
    archived: ArchivedRun
    issuance: IssuanceView | None
    approvals: dict[str, ReasonView]
    excess_reasons: dict[str, ReasonView]
    rules: ProgrammeSpec
    """The programme as it stands now, since an issuance would deduct by that."""
    cpas: pl.DataFrame
    """The run's outcomes, with `country`, `first_day`, `last_day`, `issued_through` and `left_out`."""
    lines: pl.DataFrame
    """The columns of `shard_figures`, then `approved`, `left_out`, `granted`, each deduction, and `net`.

    `granted` is `credits`, plus those of `approved` rises, less those `left_out` as stale. It is what was issued;
    before an issuance, what is expected.
    """
    months: pl.DataFrame

    @cached_property
    def counted(self) -> pl.DataFrame:
        """The lines that add to the run's totals."""
        return self.lines.filter(pl.col("status") != "held_back")

    @property
    def any_issued(self) -> bool:
        """Before this run."""
        return self.cpas["issued_through"].count() > 0

    @property
    def is_under_first_rules(self) -> bool:
        """Such a run archived no meters, findings, owners or quality of logs."""
        return self.archived.manifest.summary.rules == 1

    @property
    def deductions(self) -> list[str]:
        return [name for name in self.lines.columns if name.startswith(DEDUCTION)]

    @property
    def granted_as(self) -> str:
        if self.issuance:
            return "issued"
        return (
            "indicative" if self.run.kind == "preview" or self.run.status in ("rejected", "discarded") else "expected"
        )


def gather(store: Store, run_id: str, visit: Callable[[OpenShard], None] = lambda _: None) -> RunFacts:
    """The caller has checked access. `visit` sees each shard while it is open."""
    with store.database.read() as session:
        run = session.get_one(Run, run_id)
        # No approval can follow an issuance, so those read after it are the ones that it used.
        issuance = session.scalar(select(Issuance).filter_by(run_id=run_id))
        approvals, excess = reasons_of(session, run_id, "approval"), reasons_of(session, run_id, "above_estimate")
    archived = ArchivedRun.of(store.archive, run)
    parts = []
    for shard in shards_of(archived):
        parts.append((_cpas(shard), *shard_figures(archived, shard.shard, shard.table("cpas"))))
        visit(shard)
    if not parts:
        raise Conflict(f"run {run_id} covers no CPA, so there is nothing to report")
    cpas, lines, months = (pl.concat(each) for each in zip(*parts, strict=True))
    stale = issuance.left_out if issuance else _stale_now(store, run, archived)
    cpas = cpas.with_columns(left_out=pl.Series([stale.get(code) for code in cpas["cpa"]], dtype=pl.String))
    lines = _claims(lines, list(approvals), list(stale))
    blocks = _issued(store, issuance) if issuance else _expected(lines, cpas, run.programme.spec)
    lines = _with_blocks(lines, blocks)
    if lines.select((pl.col("granted") != _CLAIMED).any()).item():
        raise Damaged(f"the issuance of run {run_id} does not agree with the run's own figures")
    months = months.group_by("month", "new").agg(pl.sum("ER")).sort("month")
    view = view_of(store, issuance) if issuance else None
    return RunFacts(run, archived, view, approvals, excess, run.programme.spec, cpas, lines, months)


def _stale_now(store: Store, run: Run, archived: ArchivedRun) -> dict[str, str]:
    """Or else a run that another has overtaken would seem to promise its credits a second time.

    A CPA that a verifier's finding keeps out is among them, as it is in an issuance.
    """
    if run.kind != "issuance" or run.status not in ("computed", "verified"):
        return {}
    with store.database.read() as session:
        in_doubt = left_out_of(session, run.programme_id, run.id)
    freshness = check_freshness(store, run, archived)
    return freshness.stale | {code: why for code, why in in_doubt.items() if code in freshness.accounts}


def _cpas(shard: OpenShard) -> pl.DataFrame:
    facts = pl.DataFrame(
        [
            (a.code, a.country, a.site and a.site.first_day, a.site and a.site.last_day, a.issued_through)
            for a in shard.accounts.values()
        ],
        {"cpa": pl.String, "country": pl.String, "first_day": pl.Date, "last_day": pl.Date, "issued_through": pl.Int32},
        orient="row",
    )
    return shard.table("cpas").join(facts, "cpa", maintain_order="left")


def _claims(lines: pl.DataFrame, approved: list[str], stale: list[str]) -> pl.DataFrame:
    is_stale = pl.col("cpa").is_in(stale)
    with_rise = pl.col("cpa").is_in(approved) & ~is_stale
    return lines.with_columns(
        approved=pl.when(with_rise).then(pl.col("credits_if_approved") - pl.col("credits")).otherwise(0),
        left_out=pl.when(is_stale).then("credits").otherwise(0),
    )


def _issued(store: Store, issuance: Issuance) -> list[Block]:
    entries = json.loads(store.archive.get(issuance.record))["entries"]
    return [(e["cpa"], e["vintage"], e["credits"], e["deductions"]) for e in entries if e["kind"] == "issued"]


def _expected(lines: pl.DataFrame, cpas: pl.DataFrame, programme: ProgrammeSpec) -> list[Block]:
    rates: Callable[[str | None], list[tuple[str, Fraction]]] = cache(partial(deductions, programme))
    claimed = lines.select(*_KEY, _CLAIMED).filter(pl.col("credits") > 0)
    return [
        (code, vintage, credits, deducted(credits, rates(country)))
        for code, vintage, credits, country in claimed.join(cpas.select("cpa", "country"), "cpa").iter_rows()
    ]


def _with_blocks(lines: pl.DataFrame, blocks: list[Block]) -> pl.DataFrame:
    names = sorted({name for *_, taken in blocks for name in taken})
    table = pl.DataFrame([block[:3] for block in blocks], _BLOCK, orient="row").with_columns(
        pl.Series(DEDUCTION + name, [taken.get(name, 0) for *_, taken in blocks], pl.Int64) for name in names
    )
    amounts = pl.selectors.by_name(table.columns[2:])
    lines = lines.join(table, _KEY, how="left", maintain_order="left").with_columns(amounts.fill_null(0))
    taken = pl.sum_horizontal(pl.lit(0, pl.Int64), pl.selectors.starts_with(DEDUCTION))
    return lines.with_columns(deducted=taken, net=pl.col("granted") - taken)
