"""The recurring statements that a run's months lack."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from itertools import pairwise

from cpa_types.eligibility.criterion import Claim
from poa.eligibility.baseline import is_settled
from poa.eligibility.candidate import Candidate
from poa.eligibility.criteria.checklist import Item, items_of
from poa.eligibility.criteria.statements import ONE_DAY, judge_renewal, validity
from poa.errors import Problem
from poa.months import first_day
from poa.portfolio.specs import CpaSpec

Days = tuple[date, date]
"""The first and the last."""


@dataclass(frozen=True)
class MissingStatement(Problem):
    days: Sequence[Days] = ()
    is_denial: bool = False


def missing_statements(
    candidates: Sequence[Candidate], first_months: Mapping[str, int], through: int, included: Collection[str] = ()
) -> list[MissingStatement]:
    """One problem for each CPA and criterion with credited days, from its first month on, that no evidence covers.

    A statement that does not recur was shown at inclusion, and is listed only for the days that a denial covers,
    or if a change of parameters calls for it, or if it has become required since the CPA was `included`.
    One that only warns need not have been shown then, so it is listed whenever it lacks evidence.
    """

    def is_due(claim: Claim, cpa: CpaSpec) -> bool:
        if claim.only_warns:
            return True
        return bool(cpa.changes or cpa.renewals) or (claim.id not in cpa.statements and cpa.code in included)

    finders = {"yearly": _uncovered, "renewal": _unproven_renewals, None: _denied}
    problems = []
    last_day = first_day(through + 1) - ONE_DAY
    for candidate in candidates:
        cpa, site = candidate.cpa, candidate.site
        first = max(site.first_day, first_day(first_months[cpa.code])) if cpa.code in first_months else site.first_day
        if first > (last := min(site.last_day, last_day)):
            continue
        denied, may_be_due = cpa.denials, bool(cpa.changes or cpa.renewals) or cpa.code in included
        for claim in _claims(items_of(candidate), recurring_only=not (denied or may_be_due)):
            if claim.recurs or claim.id in denied:
                if days := finders[claim.recurs](claim, cpa, (first, last)):
                    problems.append(_problem(claim, cpa, days))
            elif is_due(claim, cpa) and _is_unstated(claim, candidate):
                what = (
                    "the parameters as changed" if cpa.changes or cpa.renewals else "what is required since inclusion"
                )
                what = "the option that is taken" if claim.only_warns else what
                message, field = f"no evidence for {what} ({claim.text}; {claim.source})", f"statements.{claim.id}"
                problems.append(MissingStatement(message, cpa=cpa.code, field=field, days=[(first, last)]))
    return problems


@lru_cache(maxsize=1024)
def _claims(items: tuple[Item, ...], recurring_only: bool) -> list[Claim]:
    claims = [item.criterion for item in items if isinstance(item.criterion, Claim)]
    return [claim for claim in claims if claim.recurs or claim.only_warns or not recurring_only]


def _is_unstated(claim: Claim, candidate: Candidate) -> bool:
    stated = candidate.cpa.statements.get(claim.id, ())
    return not any(statement.has_evidence for statement in stated) and not is_settled(claim, candidate)


def _problem(claim: Claim, cpa: CpaSpec, days: list[Days]) -> MissingStatement:
    listed = ", ".join(f"{first} to {last}" for first, last in days)
    undated = any(statement.holds and not statement.valid_from for statement in cpa.statements.get(claim.id, ()))
    hint = "; evidence with no valid_from covers no dates" * undated
    fault = f"no valid evidence for {listed}{hint}" if claim.recurs else f"stated not to be so for {listed}"
    message = f"{fault} ({claim.text}; {claim.source})"
    return MissingStatement(
        message, cpa=cpa.code, field=f"statements.{claim.id}", days=days, is_denial=not claim.recurs
    )


def _denied(claim: Claim, cpa: CpaSpec, period: Days) -> list[Days]:
    return _joined([validity(s, claim) for s in cpa.statements[claim.id] if not s.holds], period)


def _uncovered(claim: Claim, cpa: CpaSpec, period: Days) -> list[Days]:
    if not (statements := cpa.statements.get(claim.id)):
        return [period]
    shown = sorted(validity(s, claim) for s in statements if s.holds and s.valid_from and s.has_evidence)
    gaps = [validity(s, claim) for s in statements if not s.holds]
    day = period[0]
    for first, last in shown:
        gaps.append((day, first - ONE_DAY))
        day = max(day, last + ONE_DAY)
    return _joined([*gaps, (day, period[1])], period)


def _unproven_renewals(claim: Claim, cpa: CpaSpec, period: Days) -> list[Days]:
    if not cpa.renewals:
        return []
    renewed = pairwise(cpa.period_starts[1:])
    return _joined([(a, b - ONE_DAY) for a, b in renewed if judge_renewal(claim, cpa, a).status != "pass"], period)


def _joined(stretches: list[Days], within: Days) -> list[Days]:
    joined: list[Days] = []
    for first, last in sorted(stretches):
        first, last = max(first, within[0]), min(last, within[1])
        if first > last:
            continue
        if joined and first <= joined[-1][1] + ONE_DAY:
            joined[-1] = joined[-1][0], max(joined[-1][1], last)
        else:
            joined.append((first, last))
    return joined
