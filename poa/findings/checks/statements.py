"""Conditions that a CPA's statements deny, and the evidence that it lacks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date

import numpy as np

from cpa_types.eligibility.criterion import Claim
from cpa_types.engine.terms import Ref
from poa.eligibility.candidate import Candidate
from poa.eligibility.criteria.checklist import items_of
from poa.eligibility.criteria.recurring import MissingStatement, missing_statements
from poa.eligibility.criteria.statements import validity
from poa.eligibility.equipment import unreconciled_equipment
from poa.findings.inspection import Inspection
from poa.findings.kinds import DENIED, EVIDENCE
from poa.findings.table import Finding
from poa.months import month_of


def _months(stretches: Iterable[tuple[date, date]]) -> Sequence[int]:
    runs = [range(month_of(a), month_of(b) + 1) for a, b in stretches if a <= b]
    return runs[0] if len(runs) == 1 else sorted(set().union(*runs))


def check_denials(batch: Inspection) -> None:
    for at, (_, last_month) in batch.periods.items():
        site = batch.computed.group.sites[at]
        candidate = batch.candidates[site.code]
        if not (denials := candidate.cpa.statements and candidate.cpa.denials):
            continue
        for claim in (item.criterion for item in items_of(candidate)):
            if isinstance(claim, Claim) and claim.id in denials:
                denied = (validity(each, claim) for each in candidate.cpa.statements[claim.id] if not each.holds)
                credited = ((max(first, site.first_day), min(last, site.last_day)) for first, last in denied)
                if months := [month for month in _months(credited) if month <= last_month]:
                    rows = np.isin(batch.computed.timeline.month[:, at], months) & batch.counted[:, at]
                    tonnes = max(0.0, float(batch.computed.evaluation.grid(Ref("ER"))[rows, at].sum()))
                    message = f"The statement {claim.id} says that this does not hold: {claim.text} ({claim.source})."
                    batch.singles.append(Finding(site.code, DENIED, claim.id, message, months, (), tonnes, blocks=True))


def missing_evidence(
    candidates: Mapping[str, Candidate], periods: Mapping[str, tuple[int, int]], included: Mapping[str, int | None]
) -> Iterator[MissingStatement]:
    """For the months that are not yet issued."""
    first_months = {code: month + 1 for code, month in included.items() if month is not None}
    by_last_month: defaultdict[int, list[Candidate]] = defaultdict(list)
    for code, (_, last) in periods.items():
        if first_months.get(code, 0) <= last:
            by_last_month[last].append(candidates[code])
    for last, some in by_last_month.items():
        yield from missing_statements(some, first_months, last, included)
        yield from (MissingStatement(**vars(each)) for each in unreconciled_equipment(some, last))


def evidence_findings(missing: Iterable[MissingStatement]) -> Iterator[Finding]:
    """A denial has a finding of its own."""
    for each in missing:
        if not each.is_denial:
            subject = str(each.field).removeprefix("statements.") if each.days else f"{each.field}.count"
            message = f"The statement {subject}" if each.days else "The count of equipment"
            message += f" falls short: {each.message}."
            yield Finding(str(each.cpa), EVIDENCE, subject, message, _months(each.days))
