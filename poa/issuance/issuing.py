"""Issues a verified run, once."""

import math
import threading
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from itertools import groupby

from pydantic import Field, StrictBool

from poa.access.policy import Caller, Right, find_run
from poa.eligibility.standards import deductions
from poa.errors import Conflict, Damaged, Problem
from poa.finding_log.raised import left_out_of
from poa.issuance.chain import ATTEMPTS, Draft, IssuanceView, last_issuance, view_of
from poa.issuance.review import ReasonView, reasons_of, require_status
from poa.issuance.seals import require_whole_ledger, seal_if_possible
from poa.issuance.staleness import Freshness, check_freshness
from poa.portfolio.fields import Spec
from poa.programmes.programmes import keep_until
from poa.runs.archived.run import ArchivedRun
from poa.storage.paging import View
from poa.storage.tables.base import Json
from poa.store import Store

# The database decides who wins. This only keeps one server's requests from each drafting a record in vain.
_turns: defaultdict[int, threading.Lock] = defaultdict(threading.Lock)


class IssueRequest(Spec):
    skip_stale: StrictBool = Field(default=False, description="Issue the rest, and leave stale CPAs to a later run.")


class Issuable(View):
    credits: int = Field(description="Before deductions, with the approved rises and without the CPAs left out.")
    net_credits: int
    from_rises: int = Field(description="The part of `credits` that comes from approved rises.")
    cpas: int
    left_out: dict[str, str] = Field(description="The CPAs that would not be issued, each with the cause.")


def issuable(store: Store, who: Caller, run_id: str) -> Issuable:
    """What issuing the run would enter in the ledger as things stand. It is drafted in the same way, and dropped."""
    with store.database.read() as session:
        run = find_run(session, who, run_id, Right.READ)
        require_status(run, "computed", "verified")
        approvals, in_doubt = reasons_of(session, run.id, "approval"), left_out_of(session, run.programme_id, run.id)
    archived = ArchivedRun.of(store.archive, run)
    freshness, unverified = _without(check_freshness(store, run, archived), in_doubt)
    draft, unapproved = Draft(run.programme, None, run), Draft(run.programme, None, run)
    _fill(draft, archived, freshness, approvals)
    if approvals:
        _fill(unapproved, archived, freshness, {})
    return Issuable(
        credits=draft.total("credits"),
        net_credits=draft.total("net_credits"),
        from_rises=draft.total("credits") - unapproved.total("credits") if approvals else 0,
        cpas=len(draft.settlements),
        left_out=freshness.stale | unverified,
    )


def _without(freshness: Freshness, in_doubt: dict[str, str]) -> tuple[Freshness, dict[str, str]]:
    """Sets apart the run's CPAs that the verifier keeps back. Whether those are stale is of no account."""
    accounts = {code: account for code, account in freshness.accounts.items() if code not in in_doubt}
    stale = {code: cause for code, cause in freshness.stale.items() if code not in in_doubt}
    unverified = {code: cause for code, cause in in_doubt.items() if code in freshness.accounts}
    return replace(freshness, accounts=accounts, stale=stale), unverified


def issue_run(store: Store, who: Caller, run_id: str, request: IssueRequest) -> IssuanceView:
    with store.database.read() as session:
        programme_id = find_run(session, who, run_id, Right.MANAGE).programme_id
    with _turns[programme_id]:
        for _ in range(ATTEMPTS):
            if issued := _attempt(store, who, run_id, request):
                return issued
    raise Conflict("the programme kept changing while this run was being issued; nothing was issued, so try again")


def _attempt(store: Store, who: Caller, run_id: str, request: IssueRequest) -> IssuanceView | None:
    with store.database.read() as session:
        run = find_run(session, who, run_id, Right.MANAGE)
        require_status(run, "verified")
        approvals, until = reasons_of(session, run.id, "approval"), keep_until(session, run.programme)
        draft = Draft(run.programme, last_issuance(session, run.programme), run)
        in_doubt = left_out_of(session, run.programme_id, run.id)
    require_whole_ledger(store, run.programme)
    archived = ArchivedRun.of(store.archive, run)
    freshness, unverified = _without(check_freshness(store, run, archived), in_doubt)
    if unverified and not freshness.accounts:
        causes = [Problem(cause, cpa=code) for code, cause in unverified.items()]
        raise Conflict([Problem("the verifier's findings keep back every CPA of this run"), *causes])
    if (stale := freshness.stale) and (not request.skip_stale or len(stale) == len(freshness.accounts)):
        rest = len(freshness.accounts) - len(stale)
        advice = f"send skip_stale to issue the other {rest}" if rest else "none is left to issue, so start a new run"
        causes = [Problem(f"is stale: {cause}", cpa=code) for code, cause in stale.items()]
        raise Conflict([Problem(f"{len(stale)} of this run's CPAs are stale; {advice}"), *causes])
    if damage := archived.damage():  # credits must replay
        raise Damaged([Problem("nothing was issued, since this run's archive is damaged"), *damage])
    draft.left_out = stale | unverified
    _fill(draft, archived, freshness, approvals)
    with draft.archived(store, who, until) as stored, store.database.write() as session:
        run = find_run(session, who, run_id, Right.MANAGE, lock=True)
        require_status(run, "verified")
        unmoved = draft.is_next(session, run.programme, stored) and freshness.still_holds(session, run.programme)
        if not unmoved or reasons_of(session, run.id, "approval") != approvals:
            return None
        if left_out_of(session, run.programme_id, run.id) != in_doubt:
            return None
        run.status = "issued"
        issuance = draft.commit(session, who, stored)
    seal_if_possible(store, issuance)
    return view_of(store, issuance)


def _fill(draft: Draft, archived: ArchivedRun, freshness: Freshness, approvals: dict[str, ReasonView]) -> None:
    rates = cache(partial(deductions, draft.programme.spec))
    for cpas, due in zip(archived.tables("cpas"), archived.tables("due"), strict=True):
        outcomes = {outcome["cpa"]: outcome for outcome in cpas.iter_rows(named=True)}
        for code, lines in groupby(due.iter_rows(named=True), lambda line: line["cpa"]):
            if code not in freshness.accounts or code in freshness.stale:
                continue
            account, cpa_id, outcome = freshness.accounts[code], freshness.standing[code].id, outcomes[code]
            if approval := approvals.get(code):
                draft.approvals[code] = approval.model_dump(mode="json", include={"reason", "by", "at"})
            draft.settle(
                cpa_id, code, account.position + 1, outcome["from"], outcome["to"] or account.issued_through or 0
            )
            for line in lines:
                _enter(draft, cpa_id, line, approval, rates(account.country))
            draft.entries[-1]["deficit_carried"] = outcome["deficit_if_approved" if approval else "deficit"]


def _enter(
    draft: Draft, cpa_id: int, line: Json, approval: ReasonView | None, rates: list[tuple[str, Fraction]]
) -> None:
    enter = partial(
        draft.enter, cpa_id, line["vintage"], er_t=line["ER"], first_month=line["from"], last_month=line["to"]
    )
    if line["line"] == "correction":
        rise = line["ER"] > 0
        reasons = line.get("cause"), f"approved by {approval.by}: {approval.reason}" if rise and approval else None
        enter("correction", reason="; ".join(filter(None, reasons)) or None)
        if used := line.get("forgone_used_t"):
            enter("forgone", er_t=-used, reason="the fall uses up tonnes that were forgone")
        if rise and not approval:
            enter("forgone", reason="the rise was not approved")
        return
    credits = line["credits_if_approved" if approval else "credits"]
    if credits or line["from"]:
        taken = deducted(credits, rates)
        net = credits - sum(taken.values())
        enter("issued", credits=credits, deductions=taken, net_credits=net, **draft.serials(credits))


def deducted(credits: int, rates: Sequence[tuple[str, Fraction]]) -> dict[str, int]:
    """Each share of the whole block is rounded up, but together they never take more than there is."""
    taken: dict[str, int] = {}
    for name, rate in rates:
        taken[name] = min(math.ceil(credits * rate), credits - sum(taken.values()))
    return taken
