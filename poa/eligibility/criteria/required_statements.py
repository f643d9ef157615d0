"""What a CPA has to state."""

from cpa_types.eligibility.criterion import Claim
from poa.eligibility.baseline import is_settled
from poa.eligibility.candidate import Candidate
from poa.eligibility.criteria.checklist import items_of
from poa.portfolio.specs import ProgrammeSpec


def needed_claims(candidate: Candidate) -> list[Claim]:
    """Every statement that the CPA needs, whether it has it yet or not."""
    return [
        claim
        for item in items_of(candidate)
        if isinstance(claim := item.criterion, Claim)
        and not is_settled(claim, candidate)
        and (claim.recurs != "renewal" or candidate.cpa.renewals)
    ]


def statement_ids(programme: ProgrammeSpec, candidate: Candidate) -> list[str]:
    return [claim.id for claim in needed_claims(candidate)]


def unevidenced(candidate: Candidate) -> list[Claim]:
    stated = candidate.cpa.statements
    return [claim for claim in needed_claims(candidate) if not any(s.has_evidence for s in stated.get(claim.id, ()))]
