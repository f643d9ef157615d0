"""Whether a CPA's statements meet a criterion that needs evidence."""

from collections.abc import Sequence
from datetime import date, timedelta

from cpa_types.eligibility.criterion import Claim, Verdict, worst
from poa.months import years_after
from poa.portfolio.evidence import Evidenced, Statement
from poa.portfolio.specs import CpaSpec

ONE_DAY = timedelta(days=1)
_QUOTED = 200


def validity(statement: Statement, claim: Claim) -> tuple[date, date]:
    """Its first and last day."""
    first, last = statement.valid_from, statement.valid_to
    if claim.recurs and first and not last:
        last = years_after(first, 1) - ONE_DAY
    return first or date.min, last or date.max


def valid_on(day: date, statements: Sequence[Statement], claim: Claim) -> list[Statement]:
    return [statement for statement in statements if (days := validity(statement, claim))[0] <= day <= days[1]]


def cited(item: Evidenced) -> str:
    text = " ".join(item.evidence.split())
    files = [f"{len(item.files)} file{'s' * (len(item.files) > 1)}"] if item.files else []
    return ", ".join(filter(None, [text[:_QUOTED] + "…" * (len(text) > _QUOTED), *files]))


def denial(claim: Claim, cpa: CpaSpec, day: date) -> Verdict | None:
    """It outweighs any other statement that is valid on the same day."""
    for statement in cpa.statements.get(claim.id, ()):
        if not statement.holds and valid_on(day, [statement], claim):
            return Verdict("fail", "false", f"{claim.text}: stated not to be so. {cited(statement)}".rstrip(". "))
    return None


def judge_claim(claim: Claim, cpa: CpaSpec, day: date) -> Verdict:
    """For inclusion on `day`. Of a yearly statement, the first evidence will do; runs ask for the rest."""
    if not (statements := cpa.statements.get(claim.id)):
        return Verdict("open", "", f"{claim.text}: needs statements.{claim.id}, with evidence")
    if denied := denial(claim, cpa, day):
        return denied
    if not (shown := [statement for statement in statements if statement.holds and statement.has_evidence]):
        return Verdict("open", "", f"{claim.text}: statements.{claim.id} has no evidence that it holds")
    if claim.recurs == "yearly":
        day = min(day, cpa.crediting_start)
        shown = [statement for statement in shown if validity(statement, claim)[1] >= day]
    else:
        shown = valid_on(day, shown, claim)
    if not shown:
        return Verdict("open", "", f"{claim.text}: no evidence is valid on {day}")
    return Verdict("pass", "true", f"{claim.text}: {cited(shown[-1])}")


def judge_renewals(claim: Claim, cpa: CpaSpec, today: date) -> Verdict | None:
    """None until a renewed period has begun."""
    starts = [day for day in cpa.period_starts[1:-1] if day <= today] if cpa.renewals else []
    verdicts = [judge_renewal(claim, cpa, day) for day in starts]
    return worst(verdicts) if verdicts else None


def judge_renewal(claim: Claim, cpa: CpaSpec, first_day: date) -> Verdict:
    """The evidence must be dated, or what was given for one renewal would serve for the next."""
    if denied := denial(claim, cpa, first_day):
        return denied
    for statement in valid_on(first_day, cpa.statements.get(claim.id, ()), claim):
        if statement.valid_from and statement.has_evidence:
            return Verdict("pass", "true", f"{claim.text}: {cited(statement)}")
    return Verdict("open", "", f"{claim.text}: needs statements.{claim.id}, with evidence dated for {first_day}")
