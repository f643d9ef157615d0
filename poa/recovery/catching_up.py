"""Enters all that a programme's archive has and its database lacks, or stops where a person must decide."""

from collections.abc import Iterator

from poa.access.audit_trail import record
from poa.access.policy import Caller, Right, find_programme
from poa.errors import Conflict, NotFound, Problem
from poa.issuance.chain import IssuanceView
from poa.issuance.records import number_of, read_record, unknown_records, write_void
from poa.issuance.recovery import enter_issuance, recover_ledger
from poa.months import now
from poa.recovery.changes import enter_change
from poa.recovery.uploads import fingerprints_in
from poa.storage.tables.programmes import Programme
from poa.store import Store


def catch_up(store: Store, who: Caller, programme_code: str, enter: str | None = None) -> Iterator[str]:
    """Says what it enters. `enter` names an issuance record with no seal, whose credits a person knows went out."""
    programme = _programme(store, who, programme_code)
    unknown = unknown_records(store, programme)
    chosen = enter and _named(enter, unknown.issuances, "issuance with no seal")
    lost_files = {each for key in unknown.changes for each in fingerprints_in(read_record(store.archive, key)[1])}
    for key in unknown.changes:
        change = read_record(store.archive, key)[1]
        about = f"{change['action']} of {change['subject']}, by {change['by']} on {change['at'][:10]}"
        try:
            enter_change(store, who, programme.code, key, change, lost_files)
        except Conflict as conflict:
            way_out = f"Then run this again. To go on without the change: {_command(programme, '--dismiss', key)}"
            lines = [Problem(f"the change {about}, cannot be entered yet:"), *conflict.problems[:20], Problem(way_out)]
            raise Conflict(lines) from None
        yield f"Entered the change {about}."
    yield from map(_entered, recover_ledger(store, who, programme.code))
    if chosen:
        yield _entered(enter_issuance(store, who, programme, chosen))
        yield from map(_entered, recover_ledger(store, who, programme.code))
    if doubtful := unknown_records(store, programme).issuances:
        raise Conflict(Problem(_question(store, programme, key)) for key in doubtful)


def dismiss(store: Store, who: Caller, programme_code: str, name: str, reason: str) -> str:
    programme = _programme(store, who, programme_code)
    unknown = unknown_records(store, programme)
    key = _named(name, unknown.issuances + unknown.changes, "change, or issuance with no seal,")
    write_void(store, programme.id, key, {"reason": reason, "by": who.name, "at": now().isoformat()})
    with store.database.write() as session:
        record(session, who, programme, "record.dismissed", key, {"reason": reason})
    return f"Dismissed {key}."


def _programme(store: Store, who: Caller, code: str) -> Programme:
    with store.database.read() as session:
        return find_programme(session, who, code, Right.ADMINISTER)


def _named(name: str, keys: list[str], kind: str) -> str:
    """By its file's name, key or address."""
    for key in keys:
        if key.rpartition("/")[2] == name.rpartition("/")[2]:
            return key
    raise NotFound(f"{name!r} is no {kind} that the database lacks")


def _entered(issuance: IssuanceView) -> str:
    return f"Entered issuance {issuance.number}: {issuance.credits:,} credits."


def _command(programme: Programme, option: str, key: str) -> str:
    reason = ' --reason "..."' * (option == "--dismiss")
    return f"poa recover-ledger {programme.code} {option} {key.rpartition('/')[2]}{reason}"


def _question(store: Store, programme: Programme, key: str) -> str:
    found = read_record(store.archive, key)[1]
    return (
        f"{key} is a record of issuance {number_of(key)}: {found['credits']:,} credits, by {found['issued_by']} on "
        f"{found['issued_on']}. It has no seal, so ask them, or the registry, whether it was completed.\n"
        f"  If it was:      {_command(programme, '--enter', key)}\n"
        f"  If it was not:  {_command(programme, '--dismiss', key)}"
    )
