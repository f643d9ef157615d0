"""A run's CPAs: how each came out, and the manager's reasons for those that need one."""

from typing import Literal

import polars as pl
from flask import flash, g, render_template, request
from flask.typing import ResponseReturnValue

from api.console.formats import counted
from api.console.routing import RUN, action, asked, codes_in, go, page
from poa.access.policy import Caller, Right
from poa.errors import Refused
from poa.issuance.review import ReasonKind, ReasonRequest, ReasonView, give_reason, list_reasons
from poa.portfolio.fields import Line, parse
from poa.runs.archived.results import RunTable, open_run
from poa.storage.paging import Paging
from poa.store import Store

_SHOWN = {
    **{status: pl.col("status") == status for status in ("computed", "nothing_new", "held_back", "error")},
    "gaps": pl.col("gap_months") > 0,
    "rise": pl.col("rise_t") > 0,
    "fall": pl.col("fall_t") < 0,
    "above_estimate": pl.col("above_estimate"),
}
_USUAL_COLUMNS = {"ER": "ER, t CO₂e", "credits": "Credits"}
_COLUMNS = {
    "rise": {"rise_t": "Rise, t CO₂e", "credits": "Credits", "credits_if_approved": "If approved"},
    "fall": {"fall_t": "Fall, t CO₂e", "credits": "Credits", "deficit": "Deficit carried"},
    "above_estimate": {"actual_t": "Vintages so far, t CO₂e", "estimate_t": "Estimate, t"},
}
REASONS: dict[str, ReasonKind] = {"rise": "approval", "above_estimate": "above_estimate"}
"""The kind of reason that each flag calls for."""


class OutcomeQuery(Paging):
    show: Literal["computed", "nothing_new", "held_back", "error", "gaps", "rise", "fall", "above_estimate"] | None = (
        None
    )
    search: Line | None = None


def _table(store: Store, who: Caller, run_id: str, query: OutcomeQuery) -> RunTable:
    wanted = [_SHOWN[query.show]] if query.show else []
    if query.search:
        text = pl.col("cpa", "name").str.to_lowercase()
        wanted.append(pl.any_horizontal(text.str.contains(query.search.lower(), literal=True)))
    return RunTable(open_run(store, who, run_id), "cpas", where=pl.all_horizontal(wanted) if wanted else None)


def reasons_by_cpa(store: Store, who: Caller, run_id: str, kind: ReasonKind) -> dict[str, ReasonView]:
    found: dict[str, ReasonView] = {}
    offset: int | None = 0
    while offset is not None:
        part = list_reasons(store, who, run_id, kind, Paging(limit=10_000, offset=offset))
        found, offset = found | {reason.cpa: reason for reason in part.items}, part.next_offset
    return found


@page(f"{RUN}/cpas", Right.READ)
def outcomes(store: Store, who: Caller, run_id: str) -> ResponseReturnValue:
    query = asked(OutcomeQuery)
    kind = REASONS.get(query.show or "")
    reasons = reasons_by_cpa(store, who, run_id, kind) if kind else None
    found = _table(store, who, run_id, query).page(query)
    is_too_late = kind == "approval" and g.run.status not in ("computed", "verified")
    return render_template(
        "runs/cpas.html",
        run=g.run,
        found=found,
        show=query.show,
        columns=_COLUMNS.get(query.show or "", _USUAL_COLUMNS),
        counts=g.run.summary.cpas | g.run.summary.flags,
        reasons=reasons,
        can_give=kind and found.total and who.may(Right.MANAGE) and not is_too_late,
    )


@action(f"{RUN}/cpas", Right.MANAGE, outcomes)
def record_reason(store: Store, who: Caller, run_id: str) -> ResponseReturnValue:
    query = asked(OutcomeQuery)
    if "every" in request.form:
        cpas = [cpa for part in _table(store, who, run_id, query).parts() for cpa in part["cpa"]]
    else:
        cpas = codes_in("cpas") or []
    if not (kind := REASONS.get(query.show or "")) or not cpas:
        raise Refused("tick the CPAs that the reason is for")
    given = give_reason(
        store, who, run_id, kind, parse(ReasonRequest, {"cpas": cpas, "reason": request.form.get("reason", "")})
    )
    flash(f"Recorded for {counted(given.total, 'CPA')}.")
    return go("outcomes", show=query.show, search=query.search, offset=query.offset or None)


@page(f"{RUN}/notes", Right.READ)
def notes(store: Store, who: Caller, run_id: str) -> ResponseReturnValue:
    found = RunTable(open_run(store, who, run_id), "notes").page(asked(Paging))
    return render_template("runs/notes.html", run=g.run, found=found)
