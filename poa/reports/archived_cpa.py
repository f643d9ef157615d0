"""The explanation and the workbook of one CPA, as an archived run computed it."""

from dataclasses import replace

import polars as pl

from poa.access.policy import Caller
from poa.calculation.trace import Trace, trace_site
from poa.errors import Conflict, Problem, Refused
from poa.months import month_text
from poa.reports.explanation import Explanation, explain
from poa.reports.workbook import write_workbook
from poa.runs.archived.results import open_run
from poa.runs.archived.shard import OpenShard
from poa.runs.overrides import overridden, warnings_of
from poa.store import Store
from poa.uploads.row_set import window


def explain_in_run(
    store: Store, who: Caller, run_id: str, cpa: str, term: str = "ER", month: int | None = None
) -> Explanation:
    """Without a month, the last one computed."""
    shard, code = _find(store, who, run_id, cpa)
    return replace(explain(_trace(shard, code), term, month), notes=_notes(shard, code))


def workbook_of_run(store: Store, who: Caller, run_id: str, cpa: str) -> bytes:
    return workbook_in(*_find(store, who, run_id, cpa))


def workbook_in(shard: OpenShard, code: str) -> bytes:
    """Raises Conflict for a CPA with no result."""
    trace = _trace(shard, code)
    return write_workbook(trace, {label: text for label, text in _about(shard, code).items() if text})


def _find(store: Store, who: Caller, run_id: str, cpa: str) -> tuple[OpenShard, str]:
    run = open_run(store, who, run_id)
    shard, code = run.shard_of(cpa)
    return OpenShard(run, shard), code


def _trace(shard: OpenShard, code: str) -> Trace:
    """Computed anew from the archived inputs. A working that does not lead to the archived figures is refused."""
    account, readings, sources = shard.accounts[code], shard.inputs([code]), shard.sources
    archived_t = shard.of("months", [code])["ER"]
    if account.site is None:
        raise Conflict(Problem(fault, cpa=code) for fault in account.faults)
    try:
        trace = trace_site(account.site, readings, lambda upload, file: sources[upload]["names"][file], account.through)
    except Refused as refused:
        raise Conflict(refused.problems) from None
    now = pl.DataFrame({"month": trace.months, "ER": trace.values(trace.graph.results["ER"])})
    now_t = now.group_by("month").sum().sort("month")["ER"]
    if len(now_t) != len(archived_t) or not now_t.is_close(archived_t, rel_tol=1e-9, abs_tol=1e-6).all():
        raise Conflict(Problem("this release computes other figures than the run archived; start a new run", cpa=code))
    ids = {number: upload["id"] for number, upload in sources.items()}
    rows, what_if = shard.rows([code]), frozenset(shard.run.manifest.request.parameters)
    return replace(trace, rows_of=lambda *months: rows.rows(window(code, *months)), upload_ids=ids, what_if=what_if)


def _notes(shard: OpenShard, code: str) -> list[str]:
    outcome = shard.table("cpas").filter(cpa=code).row(0, named=True)
    notes = warnings_of(overridden(shard, shard.run.manifest.request.parameters).filter(cpa=code))
    if outcome["status"] == "held_back":
        notes.append(f"it is held back for gaps, and earns no credits in this run: {outcome['message']}")
    return notes


def _about(shard: OpenShard, code: str) -> dict[str, str]:
    run, account = shard.run, shard.accounts[code]
    request = run.manifest.request
    about = {
        "CPA name": account.name,
        "CPA type": f"{account.type}, version {account.type_version}",
        "Programme": run.manifest.programme["code"],
        "Programme title": run.manifest.programme.get("title", ""),
        "Run": run.manifest.run,
        "Kind of run": "for issuance" if request.kind == "issuance" else "a preview, which can never be issued",
        "SHA-256 of the run's manifest": run.manifest_sha256,
        "What-if": "; ".join(f"{name} = {value}" for name, value in request.parameters.items()),
        "Take note": "\n".join(_notes(shard, code)),
    }
    if request.kind == "issuance":
        issued, due = shard.table("opening").filter(cpa=code)["issued"], shard.table("vintages").filter(cpa=code)
        through = account.issued_through
        about["Issued before this run"] = (
            f"{issued.sum():,} credits, through {month_text(through)}" if through else "nothing"
        )
        about["Newly due in this run"] = (
            f"{due['credits'].sum():,} credits, before deductions and with no rise approved. "
            "The totals below are of every month since crediting began."
        )
    return about
