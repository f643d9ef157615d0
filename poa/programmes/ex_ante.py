"""What is worked out from a stored CPA's description: its baseline and its estimate."""

from sqlalchemy import select

from cpa_types.investment.outcome import BaselineOutcome
from poa.access.policy import Caller, Right, find_cpa, find_programme
from poa.eligibility.baseline import analyse_baseline
from poa.eligibility.candidate import Candidate
from poa.eligibility.estimates import estimates
from poa.errors import NotFound
from poa.programmes.cpa_types import find_type
from poa.programmes.resolver import Resolver
from poa.storage.paging import View
from poa.storage.tables.programmes import Cpa
from poa.store import Store


class VintageEstimate(View):
    vintage: int
    estimate_t: float


class Estimate(View):
    cpa: str
    vintages: list[VintageEstimate]


def candidate_of(store: Store, who: Caller, programme_code: str, code: str) -> Candidate:
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ_OWN)
        return Resolver(session, programme).of(find_cpa(session, who, programme, code))


def candidates_of_type(store: Store, who: Caller, programme_code: str, code: str) -> list[tuple[Candidate, int]]:
    """Those that are not excluded, each with its version."""
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ)
        of_type = select(Cpa).filter_by(programme_id=programme.id, type_key=find_type(session, programme, code).key)
        cpas = {cpa.code: cpa for cpa in session.scalars(of_type.where(Cpa.state != "excluded").order_by(Cpa.key))}
        candidates, _ = Resolver(session, programme).of_each(cpas.values())
    return [(candidate, cpas[candidate.cpa.code].version) for candidate in candidates]


def baseline_of(store: Store, who: Caller, programme_code: str, code: str) -> BaselineOutcome:
    if outcome := analyse_baseline(candidate_of(store, who, programme_code, code)):
        return outcome
    raise NotFound(f"CPA {code} has no `baseline` to analyse")


def estimate_of(store: Store, who: Caller, programme_code: str, code: str) -> Estimate:
    """No vintages if it has neither design values nor a design document's figure."""
    candidate = candidate_of(store, who, programme_code, code)
    return Estimate.model_validate({"cpa": candidate.cpa.code, "vintages": estimates([candidate]).to_dicts()})
