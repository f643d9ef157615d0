"""Judges a CPA by the items of its checklist."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from cpa_types.eligibility.catalog import rulebook
from cpa_types.eligibility.criterion import Claim, FieldTest, LeastDeveloped, Scrapping, Verdict
from cpa_types.investment.outcome import BaselineOutcome
from poa.countries import country_key
from poa.eligibility.baseline import analyse_baseline, is_settled, judge_outcome
from poa.eligibility.candidate import Candidate
from poa.eligibility.criteria.checklist import REVIEW_YEARS, Item, checklist
from poa.eligibility.criteria.statements import denial, judge_claim, judge_renewals
from poa.eligibility.criteria.values import is_fact, judge_field
from poa.eligibility.equipment import judge_scrapping
from poa.months import years_after
from poa.portfolio.fields import nearest


@dataclass(frozen=True)
class Judge:
    today: date
    day: date
    """Of inclusion."""
    estimates: Mapping[str, float]
    least_developed: Sequence[str] = ()
    """The programme's list of such countries."""

    def verdicts(self, candidate: Candidate, items: Iterable[Item]) -> Iterator[tuple[Item, Verdict]]:
        outcome = analyse_baseline(candidate)
        for item in items:
            if verdict := self._verdict(item, candidate, outcome):
                if item.criterion.only_warns and verdict.status == "open":
                    verdict = verdict._replace(
                        reason=f"{verdict.reason}. Without it the CPA is included, with a finding"
                    )
                yield item, self._reviewed(verdict, item.reviewed_on) if item.reviewed_on else verdict

    def _verdict(self, item: Item, candidate: Candidate, outcome: BaselineOutcome | None) -> Verdict | None:
        criterion, cpa = item.criterion, candidate.cpa
        if item.unset:
            return Verdict("open", "", f"needs {item.unset}, which decides whether this applies")
        if isinstance(criterion, Claim):
            if criterion.recurs == "renewal":
                return judge_renewals(criterion, cpa, self.today)
            if outcome and is_settled(criterion, candidate):
                return denial(criterion, cpa, self.day) or judge_outcome(criterion, candidate, outcome)
            return judge_claim(criterion, cpa, self.day)
        if isinstance(criterion, FieldTest):
            return judge_field(criterion, candidate, self.estimates)
        if isinstance(criterion, Scrapping):
            return judge_scrapping(criterion, candidate)
        if isinstance(criterion, LeastDeveloped):
            return self._least_developed(cpa.country)
        raise TypeError(f"criterion {criterion.id} is of no kind that can be judged")

    def _least_developed(self, country: str | None) -> Verdict:
        if not country:
            return Verdict("open", "", "needs country, which must be a least developed one")
        if country_key(country) in map(country_key, self.least_developed):
            return Verdict("pass", country, f"{country} is a least developed country")
        return Verdict("fail", country, f"{country} is not among the programme's rules.least_developed_countries")

    def _reviewed(self, verdict: Verdict, reviewed_on: date) -> Verdict:
        """A range that is out of date can neither pass nor fail anything."""
        if reviewed_on > self.today:
            return Verdict("open", verdict.value, f"the criterion's reviewed_on, {reviewed_on}, is in the future")
        if (lapsed := years_after(reviewed_on, REVIEW_YEARS)) <= self.day:
            return Verdict("open", verdict.value, f"the criterion lapsed on {lapsed}, and must be reviewed")
        return verdict


def judge_names(candidate: Candidate) -> Verdict | None:
    """Fails a CPA that gives something that no criterion reads, since it was meant for one. Otherwise None."""
    cpa, of, known = candidate.cpa, candidate.cpa_type.methodology, checklist(candidate.cpa_type)
    ids = known.statement_ids
    strays = {f"statements.{name}": nearest(name, ids) for name in sorted(cpa.statements.keys() - ids)}
    for name in cpa.facts:
        if not is_fact(name, of):
            strays[f"facts.{name}"] = "; that is a parameter or a field of the CPA, so give it there"
        elif name not in known.fields:
            strays[f"facts.{name}"] = nearest(name, known.fields)
    if cpa.baseline and not rulebook(of.id).baselines:
        strays["baseline"] = f"; {of.label} has no procedure for choosing one"
    if not strays:
        return None
    reason = " ".join(f"No criterion reads {name}{hint or '.'}" for name, hint in strays.items())
    return Verdict("fail", ", ".join(strays), reason.rstrip("."))
