"""What befalls a CPA after it is registered. Each of these adds to its record and overwrites nothing."""

from collections.abc import Callable

from pydantic import Field

from poa.access.audit_trail import record
from poa.access.policy import Caller, Right, find_cpa, find_programme
from poa.eligibility.candidate import Candidate
from poa.eligibility.criteria.applicability import newly_failed
from poa.eligibility.criteria.programme_checks import renewal_faults
from poa.eligibility.criteria.required_statements import statement_ids
from poa.errors import Conflict, Problem, Refused
from poa.months import today
from poa.portfolio.evidence import EquipmentCount, Name, Statement
from poa.portfolio.fields import Spec, nearest, parse
from poa.portfolio.specs import CpaSpec, ParameterChange, ProgrammeSpec, Renewal
from poa.programmes.cpas import CpaView, save, view_of
from poa.programmes.editing import check_version, definition_of, require_version
from poa.programmes.resolver import Resolver
from poa.storage.tables.base import Json
from poa.store import Store


class NewStatement(Statement):
    criterion: Name = Field(description="Its id, as the CPA's eligibility lists it.")


Check = Callable[[ProgrammeSpec, Candidate], list[Problem]]


def _amend(
    store: Store,
    who: Caller,
    programme_code: str,
    code: str,
    action: str,
    addition: Callable[[Json], Json],
    *,
    states: tuple[str, ...] = ("proposed", "included", "excluded"),
    check: Check = lambda _programme, _candidate: [],
    version: int | None = None,
) -> CpaView:
    with store.database.write() as session:
        programme = find_programme(session, who, programme_code, Right.MANAGE, lock=True)
        cpa, resolver = find_cpa(session, who, programme, code), Resolver(session, programme)
        if cpa.state not in states:
            raise Conflict(Problem(f"is {cpa.status}, and this needs it {' or '.join(states)}", cpa=cpa.code))
        if version is not None:
            check_version(cpa.version, version)
        spec = parse(CpaSpec, cpa.definition | addition(cpa.definition))
        amended = resolver.sound(spec, cpa.type_version_id)
        faults = check(resolver.programme, amended)
        if cpa.state == "included":  # nothing else would assess it again
            faults += newly_failed(resolver.of(cpa), amended)
        if faults:
            raise Refused(faults)
        save(session, who, programme, cpa, spec, action)
        return view_of(cpa, resolver)


def _appended(field: str, item: Spec) -> Callable[[Json], Json]:
    return lambda definition: {field: [*definition.get(field, ()), definition_of(item)]}


def change_parameters(
    store: Store, who: Caller, programme_code: str, code: str, change: ParameterChange, version: int | None
) -> CpaView:
    """Earlier months keep the old values. It needs the version, since it may undo another manager's change."""
    addition = _appended("changes", change)
    return _amend(
        store, who, programme_code, code, "cpa.parameters_changed", addition, version=require_version(version)
    )


def renew(store: Store, who: Caller, programme_code: str, code: str, renewal: Renewal, version: int | None) -> CpaView:
    """It needs the version, so that one renewal sent twice does not open two periods."""
    addition, seen = _appended("renewals", renewal), require_version(version)
    return _amend(
        store,
        who,
        programme_code,
        code,
        "cpa.renewed",
        addition,
        states=("included",),
        check=renewal_faults,
        version=seen,
    )


def count_equipment(
    store: Store, who: Caller, programme_code: str, code: str, count: EquipmentCount, version: int | None = None
) -> CpaView:
    addition = _appended("equipment", count)
    return _amend(store, who, programme_code, code, "cpa.equipment_counted", addition, version=version)


def add_statement(
    store: Store, who: Caller, programme_code: str, code: str, statement: NewStatement, version: int | None = None
) -> CpaView:
    criterion = statement.criterion

    def addition(definition: Json) -> Json:
        statements = definition.get("statements", {})
        stated = statement.model_dump(mode="json", exclude={"criterion"})
        return {"statements": {**statements, criterion: [*statements.get(criterion, ()), stated]}}

    def known(programme: ProgrammeSpec, candidate: Candidate) -> list[Problem]:
        ids = statement_ids(programme, candidate)
        message = f"this CPA needs no statement {criterion!r}{nearest(criterion, ids)}"
        return [] if criterion in ids else [Problem(message, field="criterion")]

    return _amend(store, who, programme_code, code, "cpa.statement_added", addition, check=known, version=version)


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
