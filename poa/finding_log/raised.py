"""A verifier's own findings. Each belongs to its CPA, so that starting a new run does not get round it."""

from typing import Literal, Self

from pydantic import Field, model_validator
from sqlalchemy.orm import Session

from poa.access.policy import Caller, Right, find_cpa, find_programme
from poa.errors import Conflict, NotFound
from poa.finding_log.events import add_events, events_of
from poa.finding_log.settled import IS_OPEN, raised_findings
from poa.finding_log.views import FindingView, views_of
from poa.findings.kinds import VERIFIER
from poa.findings.table import SEPARATOR, cpa_of
from poa.months import month_ranges, parse_month
from poa.portfolio.evidence import Evidenced
from poa.portfolio.fields import Month, Reason, Spec
from poa.storage.tables.base import Json
from poa.storage.tables.programmes import Cpa, Programme
from poa.store import Store, new_id


class Raising(Spec):
    message: Reason = Field(title="What is in doubt")
    from_month: Month | None = None
    to_month: Month | None = Field(None, description="By default, the same month.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.to_month and not (self.from_month and self.from_month <= self.to_month):
            raise ValueError("to_month needs a from_month that is no later")
        return self

    @property
    def months(self) -> str:
        if not self.from_month:
            return ""
        return month_ranges([*range(parse_month(self.from_month), parse_month(self.to_month or self.from_month) + 1)])


class Answer(Evidenced):
    answer: Reason


class Closing(Spec):
    note: Reason = Field(description="Why it is settled.")


def raise_finding(store: Store, who: Caller, programme_code: str, code: str, body: Raising) -> FindingView:
    with store.database.write() as session:
        programme = find_programme(session, who, programme_code, Right.VERIFY, lock=True)
        cpa = find_cpa(session, who, programme, code)
        finding_id = SEPARATOR.join((cpa.code, VERIFIER, new_id()[-8:]))
        add_events(session, who, programme, "raised", body.message, {finding_id: {"months": body.months}})
        return _view(session, programme, cpa, finding_id)


def answer_finding(store: Store, who: Caller, programme_code: str, finding_id: str, body: Answer) -> FindingView:
    details = {"evidence": body.evidence, "files": body.files}
    return _reply(store, who, programme_code, finding_id, "answered", body.answer, details)


def close_finding(store: Store, who: Caller, programme_code: str, finding_id: str, body: Closing) -> FindingView:
    return _reply(store, who, programme_code, finding_id, "closed", body.note, {})


def _reply(
    store: Store,
    who: Caller,
    programme_code: str,
    finding_id: str,
    kind: Literal["answered", "closed"],
    text: str,
    details: Json,
) -> FindingView:
    right = Right.MANAGE if kind == "answered" else Right.VERIFY
    with store.database.write() as session:
        programme = find_programme(session, who, programme_code, right, lock=True)
        cpa = find_cpa(session, who, programme, cpa_of(finding_id))
        if _view(session, programme, cpa, finding_id).status == "closed":
            raise Conflict(f"finding {finding_id} is closed already")
        add_events(session, who, programme, kind, text, {finding_id: details})
        return _view(session, programme, cpa, finding_id)


def _view(session: Session, programme: Programme, cpa: Cpa, finding_id: str) -> FindingView:
    events = events_of(session, programme.id, [cpa.id])
    if not (views := views_of(raised_findings(events).filter(id=finding_id), events)):
        raise NotFound(f"no verifier has raised a finding {finding_id!r}")
    return views[0]


def open_findings(session: Session, programme_id: int) -> list[str]:
    return raised_findings(events_of(session, programme_id)).filter(IS_OPEN)["id"].to_list()


def left_out_of(session: Session, programme_id: int, run_id: str) -> dict[str, str]:
    """The CPAs that the verifier keeps from being issued by a run, each with the cause."""
    events = events_of(session, programme_id)
    still_open = raised_findings(events).filter(IS_OPEN)["id"]
    unverified = (each.finding for each in events if each.kind == "left_out" and each.run_id == run_id)
    return {cpa_of(name): f"the verifier's finding {name} is open" for name in still_open} | {
        cpa_of(name): f"the run was verified without it, while the finding {name} was open" for name in unverified
    }
