"""Starting a run, watching it, and deciding on it."""

from flask import flash, g, render_template, request
from flask.typing import ResponseReturnValue

from api.console.formats import counted
from api.console.pages.outcomes import REASONS
from api.console.routing import PROGRAMME, RUN, action, asked, codes_in, go, page, typed
from api.context import services
from poa.access.policy import Caller, Right
from poa.issuance.issuing import IssueRequest, issuable, issue_run
from poa.issuance.review import Verification, list_reasons, unverified_cpas, verify_run
from poa.issuance.staleness import list_stale
from poa.months import month_of, month_text, today
from poa.portfolio.fields import parse
from poa.portfolio.specs import WithReason
from poa.reports.number_text import number
from poa.runs import starting
from poa.runs.request import RunRequest
from poa.runs.starting import RunQuery
from poa.storage.paging import Paging
from poa.store import Store


@page(f"{PROGRAMME}/runs", Right.READ)
def runs(store: Store, who: Caller, code: str) -> ResponseReturnValue:
    found = starting.list_runs(store, who, code, asked(RunQuery, 20))
    return render_template("runs/list.html", runs=found, last_month=month_text(month_of(today()) - 1))


@action(f"{PROGRAMME}/runs", Right.PREVIEW, runs)
def start(store: Store, who: Caller, code: str) -> ResponseReturnValue:
    given = {**typed("kind", "through"), "cpas": codes_in("cpas"), "apply_gap_rule": "apply_gap_rule" in request.form}
    started = starting.start_run(store, who, code, parse(RunRequest, given))
    services().wake()
    return go("run", run_id=started.id)


def _reasons_given(store: Store, who: Caller, run_id: str) -> dict[str, int]:
    return {flag: list_reasons(store, who, run_id, kind, Paging(limit=1)).total for flag, kind in REASONS.items()}


def _unreasoned(given: dict[str, int]) -> dict[str, int]:
    """By flag, how many CPAs have no reason yet."""
    return {flag: max(0, g.run.summary.flags.get(flag, 0) - count) for flag, count in given.items()}


@page(RUN, Right.READ)
def run(store: Store, who: Caller, run_id: str) -> ResponseReturnValue:
    can_be_issued = g.run.kind == "issuance" and g.run.status in ("computed", "verified")
    settles_nothing = can_be_issued and g.run.summary.settles_nothing
    can_be_issued = can_be_issued and not settles_nothing
    return render_template(
        "runs/run.html",
        run=g.run,
        working=g.run.status in ("queued", "running"),
        can_be_issued=can_be_issued,
        can_be_discarded=g.run.status in starting.DISCARDABLE,
        unverified=can_be_issued and unverified_cpas(store, who, run_id),
        settles_nothing=settles_nothing,
        awaits_verifier=can_be_issued and g.run.status == "computed",
        unreasoned=can_be_issued and _unreasoned(_reasons_given(store, who, run_id)),
    )


@action(f"{RUN}/retry", Right.PREVIEW, run)
def retry(store: Store, who: Caller, run_id: str) -> ResponseReturnValue:
    starting.retry_run(store, who, run_id)
    services().wake()
    return go("run")


@action(f"{RUN}/discard", Right.MANAGE, run)
def discard(store: Store, who: Caller, run_id: str) -> ResponseReturnValue:
    starting.discard_run(store, who, run_id, parse(WithReason, typed("reason")).reason)
    flash("The run is discarded.")
    return go("run")


@action(f"{RUN}/verification", Right.VERIFY, run)
def decide(store: Store, who: Caller, run_id: str) -> ResponseReturnValue:
    decided = verify_run(store, who, run_id, parse(Verification, typed("decision", "note")))
    without = f", without {counted(len(decided.left_out), 'CPA')}" * bool(decided.left_out)
    flash(f"You have {decided.status} this run{without}.")
    return go("run")


@page(f"{RUN}/stale", Right.READ)
def stale(store: Store, who: Caller, run_id: str) -> ResponseReturnValue:
    return render_template("runs/stale.html", run=g.run, stale=list_stale(store, who, run_id, asked(Paging)))


@page(f"{RUN}/issuance", Right.MANAGE)
def issue_form(store: Store, who: Caller, run_id: str) -> ResponseReturnValue:
    if g.run.status != "verified":
        return run(store, who, run_id)
    found, given = list_stale(store, who, run_id, Paging(limit=10)), _reasons_given(store, who, run_id)
    total = issuable(store, who, run_id)
    left_out = {"stale": found, "unverified": unverified_cpas(store, who, run_id)}
    return render_template("runs/issue.html", run=g.run, total=total, unreasoned=_unreasoned(given), **left_out)


@action(f"{RUN}/issuance", Right.MANAGE, issue_form)
def issue(store: Store, who: Caller, run_id: str) -> ResponseReturnValue:
    why = "" if unverified_cpas(store, who, run_id) else " as stale"
    issued = issue_run(store, who, run_id, IssueRequest(skip_stale="skip_stale" in request.form))
    left_out = f" Left out{why}: {counted(len(issued.left_out), 'CPA')}." * bool(issued.left_out)
    flash(f"Issued {counted(issued.credits, 'credit')}, {number(issued.net_credits)} after deductions.{left_out}")
    if not issued.sealed:
        flash("The issuance stands, but the archive has not confirmed it yet. The server keeps trying.")
    return go("ledger", issuance=issued.number)
