"""What befalls a CPA after it is registered. Each of these adds to its record and overwrites nothing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from pydantic import Field, StrictInt
from sqlalchemy import select

from poa.access.audit_trail import record
from poa.access.policy import Caller, Right, find_cpa, find_programme
from poa.eligibility.candidate import Candidate
from poa.eligibility.criteria.applicability import newly_failed
from poa.eligibility.criteria.programme_checks import renewal_faults
from poa.eligibility.criteria.required_statements import statement_ids
from poa.errors import Conflict, Problem, Refused
from poa.months import today
from poa.portfolio.evidence import EquipmentCount, Name, Statement
from poa.portfolio.fields import Code, Spec, nearest, parse
from poa.portfolio.specs import CpaSpec, ParameterChange, ProgrammeSpec, Renewal
from poa.programmes.cpas import CpaView, Registered, ids_of, save, view_of
from poa.programmes.editing import Outdated, check_version, definition_of, require_version
from poa.programmes.resolver import Resolver
from poa.storage.paging import among
from poa.storage.tables.base import Json
from poa.storage.tables.programmes import Cpa
from poa.store import Store


class NewStatement(Statement):
    criterion: Name = Field(description="Its id, as the CPA's eligibility lists it.")


class SharedChange(ParameterChange):
    cpas: dict[Code, StrictInt] = Field(
        min_length=1, max_length=10_000, description="Each CPA's code, with its version as you read it."
    )


Check = Callable[[ProgrammeSpec, Candidate], list[Problem]]


@dataclass(frozen=True)
class _Amendment:
    action: str
    addition: Callable[[Json], Json]
    states: tuple[str, ...] = ("proposed", "included", "excluded")
    check: Check = lambda _programme, _candidate: []

    def amended(self, resolver: Resolver, cpa: Cpa, version: int | None) -> CpaSpec:
        if cpa.state not in self.states:
            raise Conflict(Problem(f"is {cpa.status}, and this needs it {' or '.join(self.states)}", cpa=cpa.code))
        if version is not None:
            check_version(cpa.version, version)
        spec = parse(CpaSpec, cpa.definition | self.addition(cpa.definition))
        amended = resolver.sound(spec, cpa.type_version_id)
        faults = self.check(resolver.programme, amended)
        if cpa.state == "included":  # nothing else would assess it again
            faults += newly_failed(resolver.of(cpa), amended)
        if faults:
            raise Refused(faults)
        return spec


def _amend(
    store: Store, who: Caller, programme_code: str, code: str, amendment: _Amendment, version: int | None
) -> CpaView:
    with store.database.write() as session:
        programme = find_programme(session, who, programme_code, Right.MANAGE, lock=True)
        cpa, resolver = find_cpa(session, who, programme, code), Resolver(session, programme)
        save(session, who, programme, cpa, amendment.amended(resolver, cpa, version), amendment.action)
        return view_of(cpa, resolver)


def _appended(field: str, item: Spec) -> Callable[[Json], Json]:
    return lambda definition: {field: [*definition.get(field, ()), definition_of(item)]}


def change_parameters(
    store: Store, who: Caller, programme_code: str, code: str, change: ParameterChange, version: int | None
) -> CpaView:
    """Earlier months keep the old values. It needs the version, since it may undo another manager's change."""
    amendment = _Amendment("cpa.parameters_changed", _appended("changes", change))
    return _amend(store, who, programme_code, code, amendment, require_version(version))


def change_many(store: Store, who: Caller, programme_code: str, request: SharedChange) -> Registered:
    """All or nothing."""
    change = ParameterChange(**request.model_dump(include=set(ParameterChange.model_fields)))
    amendment, problems = _Amendment("cpa.parameters_changed", _appended("changes", change)), []
    versions = {code.lower(): version for code, version in request.cpas.items()}
    with store.database.write() as session:
        programme = find_programme(session, who, programme_code, Right.MANAGE, lock=True)
        chosen = select(Cpa).where(among(Cpa.id, ids_of(session, programme, list(request.cpas))))
        cpas, resolver = session.scalars(chosen.order_by(Cpa.key)).all(), Resolver(session, programme)
        for cpa in cpas:
            try:
                save(
                    session, who, programme, cpa, amendment.amended(resolver, cpa, versions[cpa.key]), amendment.action
                )
            except Outdated as outdated:
                raise Outdated(replace(outdated.problems[0], cpa=cpa.code)) from None
            except Refused as refused:
                problems += [replace(problem, cpa=cpa.code) for problem in refused.problems]
        if problems:
            raise Refused(problems)
        return Registered(count=len(cpas), cpas=[cpa.code for cpa in cpas])


def renew(store: Store, who: Caller, programme_code: str, code: str, renewal: Renewal, version: int | None) -> CpaView:
    """It needs the version, so that one renewal sent twice does not open two periods."""
    amendment = _Amendment("cpa.renewed", _appended("renewals", renewal), ("included",), renewal_faults)
    return _amend(store, who, programme_code, code, amendment, require_version(version))


def count_equipment(
    store: Store, who: Caller, programme_code: str, code: str, count: EquipmentCount, version: int | None = None
) -> CpaView:
    amendment = _Amendment("cpa.equipment_counted", _appended("equipment", count))
    return _amend(store, who, programme_code, code, amendment, version)


def add_statements(
    store: Store, who: Caller, programme_code: str, code: str, new: Sequence[NewStatement], version: int | None = None
) -> CpaView:
    def addition(definition: Json) -> Json:
        statements = dict(definition.get("statements", {}))
        for each in new:
            stated = each.model_dump(mode="json", exclude={"criterion"})
            statements[each.criterion] = [*statements.get(each.criterion, ()), stated]
        return {"statements": statements}

    def known(programme: ProgrammeSpec, candidate: Candidate) -> list[Problem]:
        ids = statement_ids(programme, candidate)
        strays = [each.criterion for each in new if each.criterion not in ids]
        return [Problem(f"this CPA needs no statement {c!r}{nearest(c, ids)}", field="criterion") for c in strays]

    return _amend(store, who, programme_code, code, _Amendment("cpa.statement_added", addition, check=known), version)


def add_statement(
    store: Store, who: Caller, programme_code: str, code: str, statement: NewStatement, version: int | None = None
) -> CpaView:
    return add_statements(store, who, programme_code, code, [statement], version)


def exclude(
    store: Store, who: Caller, programme_code: str, code: str, reason: str, version: int | None = None
) -> CpaView:
    """Final. Later runs cover it for corrections only."""
    with store.database.write() as session:
        programme = find_programme(session, who, programme_code, Right.MANAGE, lock=True)
        cpa = find_cpa(session, who, programme, code)
        if cpa.state == "excluded":
            raise Conflict(Problem("is excluded already", cpa=cpa.code))
        if version is not None:
            check_version(cpa.version, version)
        record(session, who, programme, "cpa.excluded", cpa.code, {"reason": reason, "was": cpa.status})
        cpa.state, cpa.version, cpa.excluded_on, cpa.exclusion_reason = "excluded", cpa.version + 1, today(), reason
        return view_of(cpa, Resolver(session, programme))
