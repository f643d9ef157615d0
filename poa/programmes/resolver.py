"""From stored CPAs to what assessment and calculation take."""

from collections.abc import Callable, Iterable, Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from poa.calculation.groups import parameter_faults
from poa.eligibility.candidate import Candidate
from poa.errors import Problem, Refused
from poa.portfolio.by_column import Resolved, resolve_all
from poa.portfolio.cpa_lists import Entry
from poa.portfolio.fields import nearest, parse
from poa.portfolio.resolving import resolve
from poa.portfolio.specs import CpaSpec
from poa.programmes.cpa_types import checked
from poa.storage.tables.programmes import Cpa, CpaTypeVersion, Programme


class Resolver:
    """Holds a programme's types, so that resolving a CPA needs no query."""

    def __init__(self, session: Session, programme: Programme) -> None:
        self.programme = programme.spec
        query = select(CpaTypeVersion).filter_by(programme_id=programme.id).order_by(CpaTypeVersion.version)
        self.versions = {row.id: row for row in session.scalars(query)}
        self.latest = {row.key: row.id for row in self.versions.values()}
        self.types = {row.id: checked(row) for row in self.versions.values()}
        self._offered = [self.types[each] for each in self.latest.values()]

    def version_of(self, cpa: Cpa) -> CpaTypeVersion:
        return self.versions[cpa.type_version_id or self.latest[cpa.type_key]]

    def of_spec(self, spec: CpaSpec, type_version_id: int | None = None) -> Candidate:
        if not (version_id := type_version_id or self.latest.get(spec.type.lower())):
            message = f"there is no type {spec.type!r}{nearest(spec.type, self.latest)}"
            raise Refused(Problem(message, cpa=spec.code, field="type"))
        cpa_type = self.types[version_id]
        return Candidate(spec, cpa_type, resolve(self.programme, cpa_type, spec, self._offered))

    def sound(self, spec: CpaSpec, type_version_id: int | None = None) -> Candidate:
        """Also refuses parameters that contradict each other."""
        candidate = self.of_spec(spec, type_version_id)
        if faults := parameter_faults([candidate.site]):
            raise Refused(faults)
        return candidate

    def of(self, cpa: Cpa) -> Candidate:
        return self.of_spec(parse(CpaSpec, cpa.definition, cpa=cpa.code), cpa.type_version_id)

    def of_each(self, cpas: Iterable[Cpa]) -> tuple[list[Candidate], list[Problem]]:
        """A proposed CPA may no longer fit its type's latest version. It is then among the problems."""
        found = self.of_all(list(cpas))
        problems = [problem for each in found if isinstance(each, Refused) for problem in each.problems]
        return [each for each in found if isinstance(each, Candidate)], problems

    def of_all(self, cpas: Sequence[Cpa]) -> list[Candidate | Refused]:
        """For each, what `of` gives or raises."""
        versions = [cpa.type_version_id for cpa in cpas]
        return _by_column([cpa.definition for cpa in cpas], lambda position: self.of(cpas[position]), versions)

    def of_entries(self, entries: Sequence[Entry]) -> list[Candidate | Refused]:
        return _by_column([entry.data for entry in entries], lambda position: self.of_spec(entries[position].parse()))


def _by_column(
    written: list[object], one: Callable[[int], Candidate], versions: list[int | None] | None = None
) -> list[Candidate | Refused]:
    def in_full(position: int) -> Resolved:
        candidate = one(position)
        return candidate.cpa, candidate.cpa_type, candidate.site

    return [each if isinstance(each, Refused) else Candidate(*each) for each in resolve_all(written, in_full, versions)]
