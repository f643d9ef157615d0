"""What was issued before a programme moved in. Its months are then locked like any others."""

from typing import Annotated

from pydantic import Field
from sqlalchemy import select
from sqlalchemy.orm import Session

from poa.access.policy import Caller, Right, find_programme
from poa.errors import Conflict, Problem, Refused
from poa.issuance.chain import ATTEMPTS, Draft, IssuanceView, last_issuance, view_of
from poa.issuance.seals import require_whole_ledger, seal_if_possible
from poa.months import month_of, parse_month, today
from poa.portfolio.fields import Code, Month, NoFlag, Reason, Spec
from poa.programmes.cpas import ids_of
from poa.programmes.programmes import keep_until
from poa.runs.balances import positions
from poa.storage.tables.programmes import Cpa, Programme
from poa.store import Store

_Credits = Annotated[int, Field(ge=0, le=10**12), NoFlag]


class PriorVintage(Spec):
    vintage: int = Field(ge=1950, le=2200)
    credits: _Credits = Field(description="Before deductions.")
    net_credits: _Credits | None = Field(default=None, description="Default: the same.")
    er_t: Annotated[float, Field(ge=-1e12, le=1e12), NoFlag] | None = Field(
        default=None, description="The verified reductions, at which the months are locked. Default: the credits."
    )


class PriorCpa(Spec):
    cpa: Code
    through: Month = Field(description="The last month that was issued.")
    vintages: list[PriorVintage] = Field(min_length=1, max_length=200)


class PriorRequest(Spec):
    cpas: list[PriorCpa] = Field(min_length=1, max_length=100_000)
    reason: Reason = Field(description="Where the figures come from, such as the registry's issuance records.")


def enter_prior(store: Store, who: Caller, programme_code: str, request: PriorRequest) -> IssuanceView:
    for _ in range(ATTEMPTS):
        with store.database.read() as session:
            programme = find_programme(session, who, programme_code, Right.MANAGE)
            draft, until = _draft(session, programme, request), keep_until(session, programme)
        require_whole_ledger(store, programme)
        with draft.archived(store, who, until) as stored, store.database.write() as session:
            programme = find_programme(session, who, programme_code, Right.MANAGE, lock=True)
            if not draft.is_next(session, programme, stored):
                continue
            issuance = draft.commit(session, who, stored)
        seal_if_possible(store, issuance)
        return view_of(store, issuance)
    raise Conflict("the ledger kept changing; nothing was entered, so try again")


def _draft(session: Session, programme: Programme, request: PriorRequest) -> Draft:
    ids = ids_of(session, programme, [prior.cpa for prior in request.cpas])
    if len(ids) < len(request.cpas):
        raise Refused(Problem("a CPA is listed twice", field="cpas"))
    cpas = {cpa.id: cpa for cpa in session.scalars(select(Cpa).filter_by(programme_id=programme.id))}
    if settled := positions(session, ids):
        raise Conflict(Problem("has ledger entries already", cpa=cpas[cpa_id].code) for cpa_id in settled)
    draft, problems = Draft(programme, last_issuance(session, programme)), []
    for cpa_id, prior in zip(ids, request.cpas, strict=True):
        cpa = cpas[cpa_id]
        first, last = month_of(cpa.crediting_start), parse_month(prior.through)
        problems += [Problem(fault, cpa=cpa.code, field="cpas") for fault in _faults(cpa, prior, first, last)]
        draft.settle(cpa.id, cpa.code, 1, first, last)
        for each in sorted(prior.vintages, key=lambda each: each.vintage):
            draft.enter(
                cpa.id,
                each.vintage,
                "prior",
                each.credits if each.er_t is None else each.er_t,
                first_month=max(first, each.vintage * 12),
                last_month=min(last, each.vintage * 12 + 11),
                credits=each.credits,
                net_credits=each.credits if each.net_credits is None else each.net_credits,
                reason=request.reason,
            )
    if problems:
        raise Refused(problems)
    return draft


def _faults(cpa: Cpa, prior: PriorCpa, first: int, last: int) -> list[str]:
    vintages = [each.vintage for each in prior.vintages]
    checks = {
        "is not included": cpa.state != "included",
        "through must be a past month of its crediting period": not (
            first <= last <= min(month_of(cpa.crediting_end), month_of(today()) - 1)
        ),
        f"its vintages must lie in {first // 12} to {last // 12}, each given once": (
            len(set(vintages)) < len(vintages) or not first // 12 <= min(vintages) <= max(vintages) <= last // 12
        ),
        "net_credits cannot be above credits": any((each.net_credits or 0) > each.credits for each in prior.vintages),
    }
    return [message for message, broken in checks.items() if broken]
