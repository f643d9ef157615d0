"""What a CPA has to state."""

from cpa_types.eligibility.criterion import Claim
from poa.eligibility.baseline import is_settled
from poa.eligibility.candidate import Candidate
from poa.eligibility.criteria.checklist import items_of
from poa.portfolio.specs import ProgrammeSpec


def statement_ids(programme: ProgrammeSpec, candidate: Candidate) -> list[str]:
    """Every statement that the CPA needs in this programme, whether it has it yet or not."""
    return [
        claim.id
        for item in items_of(candidate)
        if isinstance(claim := item.criterion, Claim)
        and not is_settled(claim, candidate)
        and (claim.recurs != "renewal" or candidate.cpa.renewals)
    ]
