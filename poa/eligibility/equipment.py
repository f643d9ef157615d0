"""Reconciles the units that a CPA distributed with those that it scrapped."""

from collections.abc import Sequence
from datetime import date

from cpa_types.eligibility.criterion import Scrapping, Verdict
from poa.eligibility.candidate import Candidate
from poa.eligibility.criteria.checklist import items_of
from poa.eligibility.criteria.statements import ONE_DAY
from poa.errors import Problem
from poa.months import first_day


def judge_scrapping(rule: Scrapping, candidate: Candidate, through: date = date.max) -> Verdict | None:
    """None if no equipment is recorded by then."""
    counts = [count for count in candidate.cpa.equipment if (count.counted_on or date.min) <= through]
    if not counts:
        return None
    distributed, scrapped = sum(c.distributed for c in counts), sum(c.scrapped for c in counts)
    found = f"{distributed:,} distributed, {scrapped:,} scrapped"
    if all(span.parameters.get(rule.unless) for span in candidate.site.spans):
        return Verdict("pass", found, f"{found}; the leakage is counted in {rule.unless}")
    if distributed != scrapped:
        return Verdict("fail", found, f"{found}; the two must be equal, or {rule.unless} must count the leakage")
    if not all(count.has_evidence for count in counts if count.scrapped):
        return Verdict("open", found, f"{found}; the scrapping needs evidence of an independent check")
    return Verdict("pass", found, f"{found}, with evidence")


def unreconciled_equipment(candidates: Sequence[Candidate], through: int) -> list[Problem]:
    """For a run: the CPAs whose counts up to that month do not agree, or lack evidence."""
    problems, last_day = [], first_day(through + 1) - ONE_DAY
    for candidate in candidates:
        for item in items_of(candidate) if candidate.cpa.equipment else ():
            if isinstance(rule := item.criterion, Scrapping):
                verdict = judge_scrapping(rule, candidate, last_day)
                if verdict and verdict.status != "pass":
                    problems.append(
                        Problem(f"{verdict.reason} ({rule.source})", cpa=candidate.cpa.code, field="equipment")
                    )
    return problems
