"""The programme's criteria of place and time."""

from collections.abc import Iterator
from datetime import date

from cpa_types.eligibility import common
from cpa_types.eligibility.criterion import Criterion, Verdict
from poa.countries import country_key
from poa.eligibility.candidate import Candidate
from poa.eligibility.standards import rules_of
from poa.errors import Problem
from poa.portfolio.specs import CpaSpec, ProgrammeSpec


class ProgrammeChecks:
    def __init__(self, programme: ProgrammeSpec) -> None:
        self._programme, self._rules = programme, rules_of(programme)
        self._hosts = set(map(country_key, programme.host_countries))
        self._lengths = " or ".join(
            f"{option.years} years" + (f" with up to {option.renewals} renewals of that length" * bool(option.renewals))
            for option in self._rules.crediting
        )

    def judge(self, candidate: Candidate, today: date, included_on: date | None) -> Iterator[tuple[Criterion, Verdict]]:
        cpa = candidate.cpa
        yield common.HOST_COUNTRY, self._host_country(cpa.country)
        yield common.START, self._start(cpa)
        yield common.AFTER_INCLUSION, _after_inclusion(cpa.crediting_start, today, included_on)
        yield common.PROGRAMME_END, self.end(candidate.site.last_day)
        yield common.CREDITING_LENGTH, self.length(cpa)

    def _host_country(self, country: str | None) -> Verdict:
        if not self._hosts:
            return Verdict("open", country or "", "the programme needs host_countries")
        if country is None:
            return Verdict("open", "", "needs country")
        if country_key(country) in self._hosts:
            return Verdict("pass", country, f"{country} is a host country")
        hosts = ", ".join(self._programme.host_countries)
        return Verdict("fail", country, f"{country} is not among the host countries: {hosts}")

    def _start(self, cpa: CpaSpec) -> Verdict:
        start, earliest = cpa.start or cpa.crediting_start, self._programme.start
        found = f"{'the CPA' if cpa.start else 'crediting'} starts on {start}"
        if start < earliest:
            return Verdict("fail", str(start), f"{found}, before the programme does on {earliest}")
        if start > cpa.crediting_start:
            return Verdict("fail", str(start), f"{found}, after its crediting does on {cpa.crediting_start}")
        return Verdict("pass", str(start), f"{found}, and the programme on {earliest}")

    def end(self, last_day: date) -> Verdict:
        found, end = f"crediting ends on {last_day}", self._rules.end
        if last_day > end:
            return Verdict("fail", str(last_day), f"{found}, after the programme does on {end}")
        return Verdict("pass", str(last_day), f"{found}, and the programme on {end}")

    def length(self, cpa: CpaSpec) -> Verdict:
        periods = [cpa.crediting_years, *(renewal.crediting_years for renewal in cpa.renewals)]
        found = " + ".join(map(str, periods))
        if any(set(periods) == {each.years} and len(cpa.renewals) <= each.renewals for each in self._rules.crediting):
            return Verdict("pass", found, f"crediting lasts {found} years, which is allowed")
        return Verdict("fail", found, f"crediting lasts {found} years, but may last {self._lengths}")


def _after_inclusion(start: date, today: date, included_on: date | None) -> Verdict:
    found = f"crediting starts on {start}"
    if start >= (included_on or today):
        return Verdict("pass", str(start), f"{found}, no earlier than inclusion on {included_on or today}")
    if included_on is None:
        return Verdict("open", str(start), f"{found}, so it needs an inclusion that is dated no later")
    return Verdict("fail", str(start), f"{found}, before inclusion on {included_on}")


def renewal_faults(programme: ProgrammeSpec, candidate: Candidate) -> list[Problem]:
    """Why the CPA's crediting periods, the new one among them, are not allowed."""
    checks = ProgrammeChecks(programme)
    verdicts = (checks.length(candidate.cpa), checks.end(candidate.site.last_day))
    return [Problem(v.reason, cpa=candidate.cpa.code, field="renewals") for v in verdicts if v.status == "fail"]
