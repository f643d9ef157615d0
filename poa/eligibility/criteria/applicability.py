"""The methodologies' own conditions that a portfolio's CPAs fail, for a calculation to warn of."""

from cpa_types.eligibility.criterion import FieldTest
from poa.eligibility.candidate import Candidate, candidates_of
from poa.eligibility.criteria.checklist import Item, items_of
from poa.eligibility.criteria.judging import Judge
from poa.eligibility.criteria.values import fails_field
from poa.eligibility.estimates import yearly_estimates
from poa.eligibility.standards import rules_of
from poa.errors import Problem
from poa.months import today
from poa.portfolio.file import Portfolio
from poa.portfolio.specs import CpaSpec


def failed_conditions(portfolio: Portfolio) -> list[Problem]:
    candidates = candidates_of(portfolio)
    # Only the small-scale limit tests the estimate, and a design takes a calculation.
    estimates = yearly_estimates([each for each in candidates if each.cpa_type.methodology.small_scale])
    judge = Judge(today(), today(), estimates, rules_of(portfolio.programme).least_developed_countries)
    tests: dict[tuple[Item, ...], list[FieldTest]] = {}
    problems = []
    for candidate in candidates:
        items = items_of(candidate)
        if items not in tests:
            own = (item.criterion for item in items if item.layer == "methodology")
            tests[items] = [criterion for criterion in own if isinstance(criterion, FieldTest)]
        # Most CPAs fail nothing, and writing the reasons for a pass is what takes the time.
        if _may_fail(candidate.cpa) or True in [fails_field(test, candidate, estimates) for test in tests[items]]:
            for item, verdict in judge.verdicts(candidate, [item for item in items if item.layer == "methodology"]):
                if verdict.status == "fail":
                    message = f"fails {item.criterion.id}: {verdict.reason} ({item.criterion.source})"
                    problems.append(Problem(message, cpa=candidate.cpa.code))
    return problems


def newly_failed(before: Candidate, after: Candidate) -> list[Problem]:
    """The methodology's conditions on parameters that a CPA meets, and would not after a change or renewal."""

    def failures(candidate: Candidate) -> dict[tuple[str, str], str]:
        tests = [i for i in items_of(candidate) if i.layer == "methodology" and isinstance(i.criterion, FieldTest)]
        return {
            (item.criterion.id, verdict.status): f"{verdict.reason} ({item.criterion.source})"
            for item, verdict in Judge(today(), today(), {}).verdicts(candidate, tests)
            if verdict.status != "pass"
        }

    known = failures(before)
    messages = {
        "fail": "would fail {}: {}; if that is so, the methodology no longer applies: exclude the CPA",
        "open": "would leave {} open: {}",
    }
    return [
        Problem(messages[status].format(name, reason), cpa=after.cpa.code, field="parameters")
        for (name, status), reason in failures(after).items()
        if (name, status) not in known
    ]


def _may_fail(cpa: CpaSpec) -> bool:
    """Other than by a value."""
    return bool((cpa.statements and cpa.denials) or cpa.baseline or cpa.equipment)
