"""What is worked out from a stored CPA's or type's description: baseline, estimate and blank readings file."""

from typing import Literal

from sqlalchemy import select

from cpa_types.investment.outcome import BaselineOutcome
from poa.access.policy import Caller, Right, find_cpa, find_programme
from poa.eligibility.baseline import analyse_baseline
from poa.eligibility.candidate import Candidate
from poa.eligibility.estimates import estimates
from poa.errors import NotFound
from poa.programmes.cpa_types import checked, find_type
from poa.programmes.resolver import Resolver
from poa.reference.template import blank_readings
from poa.storage.paging import View
from poa.storage.tables.programmes import Cpa
from poa.store import Store

Form = Literal["csv", "xlsx"]


class VintageEstimate(View):
    vintage: int
    estimate_t: float


class Estimate(View):
    cpa: str
    vintages: list[VintageEstimate]


def _candidate(store: Store, who: Caller, programme_code: str, code: str) -> Candidate:
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ_OWN)
        return Resolver(session, programme).of(find_cpa(session, who, programme, code))


def baseline_of(store: Store, who: Caller, programme_code: str, code: str) -> BaselineOutcome:
    if outcome := analyse_baseline(_candidate(store, who, programme_code, code)):
        return outcome
    raise NotFound(f"CPA {code} has no `baseline` to analyse")


def estimate_of(store: Store, who: Caller, programme_code: str, code: str) -> Estimate:
    """No vintages if it has neither design values nor a design document's figure."""
    candidate = _candidate(store, who, programme_code, code)
    return Estimate.model_validate({"cpa": candidate.cpa.code, "vintages": estimates([candidate]).to_dicts()})


def cpa_template(store: Store, who: Caller, programme_code: str, code: str, form: Form) -> bytes:
    candidate = _candidate(store, who, programme_code, code)
    return blank_readings(candidate.cpa_type, [candidate.site], form)


def type_template(store: Store, who: Caller, programme_code: str, code: str, form: Form) -> bytes:
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ_OWN)
        row = find_type(session, programme, code)
        cpas = select(Cpa).filter_by(programme_id=programme.id, type_key=row.key).where(who.visible_cpas)
        candidates, _ = Resolver(session, programme).of_each(session.scalars(cpas))
    cpa_type = checked(row)
    return blank_readings(
        cpa_type, [c.site for c in candidates if c.cpa_type.methodology is cpa_type.methodology], form
    )
