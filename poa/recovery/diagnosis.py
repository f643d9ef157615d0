"""Tries each part of a deployment as the product uses it, and says how to mend what fails."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from importlib import metadata
from typing import Literal

from packaging.requirements import Requirement
from sqlalchemy import func, select, text

from poa.errors import PoaError, Unavailable
from poa.issuance.chain import last_issuance
from poa.issuance.records import unknown_records
from poa.issuance.seals import last_sealed
from poa.settings import Settings
from poa.storage.archive.base import FORMAT_VERSION, MARKER, json_bytes
from poa.storage.archive.folder import FolderArchive
from poa.storage.connection import UTF8_ADVICE
from poa.storage.tables.programmes import Programme
from poa.storage.tables.records import ArchiveTie, ChangeRecord
from poa.store import Store, open_store

_PROBE = "doctor/probe"


@dataclass(frozen=True)
class Result:
    status: Literal["ok", "note", "fault"]
    text: str
    mend: str = ""


def tried(check: Callable[[], Iterator[Result]], mend: str) -> Iterator[Result]:
    try:
        yield from check()
    except (PoaError, OSError) as error:
        yield Result("fault", str(error), mend)


def diagnose(settings: Settings) -> Iterator[Result]:
    yield from _libraries()
    yield from _kernels()
    yield from tried(
        _scratch, "Set TMPDIR to a folder that can be written. Large uploads and downloads pass through it."
    )
    yield from tried(lambda: _stored(settings), "Check POA_HOME and the POA_ settings, and that the database is up.")


def _libraries() -> Iterator[Result]:
    wanted = [each for each in map(Requirement, metadata.requires("poa-portfolio") or ()) if not each.marker]
    installed = {each: next(iter(metadata.distributions(name=each.name)), None) for each in wanted}
    wrong = [each for each, found in installed.items() if not (found and each.specifier.contains(found.version, True))]
    for each in wrong:
        yield Result("fault", f"The library {each.name} is missing or too old.", f"pip install '{each}'")
    if not wrong:
        yield Result("ok", "The libraries are recent enough.")


def _kernels() -> Iterator[Result]:
    from cpa_types.kernels.compiling import can_cache

    if can_cache():
        yield Result("ok", "Compiled calculations can be kept.")
    else:
        mend = "Set NUMBA_CACHE_DIR to a folder that can be written."
        yield Result("note", "Compiled calculations cannot be kept, so each start compiles them again.", mend)


def _scratch() -> Iterator[Result]:
    with tempfile.TemporaryFile() as file:
        file.write(b"poa")
    yield Result("ok", f"Temporary files can be written in {tempfile.gettempdir()}.")


def _stored(settings: Settings) -> Iterator[Result]:
    with closing(open_store(settings)) as store:
        yield from _database(store)
        results = list(tried(lambda: _archive(store), _archive_advice(store)))
        yield from results
        if all(result.status != "fault" for result in results):
            yield from tried(lambda: _records(store), "Run `poa check-archive`.")


def _database(store: Store) -> Iterator[Result]:
    for _ in range(8):  # more often than psycopg takes to prepare a statement, which a pooler would then lose
        with store.database.write() as session:
            session.execute(select(ArchiveTie).with_for_update()).all()
    yield Result("ok", "The database is up to date, and takes repeated transactions.")
    with store.database.write() as session:
        if store.database.is_sqlite:
            return
        names = ("server_encoding", "transaction_isolation", "idle_in_transaction_session_timeout")
        encoding, isolation, idle = (session.scalar(text(f"SHOW {name}")) for name in names)
    if encoding != "UTF8":
        mend = f"Run `poa backup`; {UTF8_ADVICE}; name it in POA_DATABASE_URL; run `poa restore`."
        yield Result("fault", f"The database's encoding is {encoding}, which cannot hold every name.", mend)
    if isolation == "read committed":
        yield Result("ok", "Changes are made at the isolation level that the ledger's locks need.")
    else:
        yield Result("fault", f"Changes are made at {isolation}.", "Have the pooler pass BEGIN on unchanged.")
    if idle == "0":
        mend = "ALTER DATABASE name SET idle_in_transaction_session_timeout = '10min'"
        yield Result("note", "A machine that vanishes in mid-change would keep its programme locked.", mend)


def _archive_advice(store: Store) -> str:
    is_folder = isinstance(store.archive, FolderArchive)
    advice = "Check that its disk is mounted and has room." if is_folder else "Check the AWS_ settings and the rights."
    with store.database.read() as session:
        tie = session.get(ArchiveTie, 1)
    if tie and tie.marked_url:
        marker = json_bytes({"format_version": FORMAT_VERSION, "marker": tie.marker}).decode()
        advice += f" Only if this is the whole archive, and just its {MARKER} is lost, write that again as {marker}"
    return advice


def _archive(store: Store) -> Iterator[Result]:
    archive = store.archive
    archive.check()
    yield Result("ok", f"The archive at {archive.url()} is this database's.")
    if isinstance(archive, FolderArchive):
        archive.get(archive.put(_PROBE, b"poa doctor"))
        yield Result("ok", "The archive can be written and read.")
        return
    from poa.storage.archive.s3 import S3Archive

    assert isinstance(archive, S3Archive)
    ways = {"whole objects": False, "objects sent in parts": True}
    ignored = [way for way, in_parts in ways.items() if not archive.honours_condition(_PROBE, in_parts)]
    if archive.read(_PROBE) != b"poa doctor" or _PROBE not in archive.keys("doctor"):
        raise Unavailable("the archive does not give back or list what was just written")
    yield Result("ok", "The archive can be written, whole and in parts, and read and listed.")
    if ignored:
        yield Result("note", f"The store ignores If-None-Match for {' and '.join(ignored)}. Nothing rests on it.")
    if archive.lock and archive.has_object_lock() is False:
        mend = "Enable Object Lock on the bucket, or unset POA_ARCHIVE_LOCK."
        yield Result("fault", "POA_ARCHIVE_LOCK is set, but the bucket has no Object Lock.", mend)


def _records(store: Store) -> Iterator[Result]:
    with store.database.read() as session:
        programmes = session.scalars(select(Programme).order_by(Programme.key)).all()
    faults = []
    for programme in programmes:
        sealed, unknown = last_sealed(store.archive, programme), unknown_records(store, programme)
        with store.database.read() as session:
            issued = last.number if (last := last_issuance(session, programme)) else 0
            waiting = session.scalar(
                select(func.count()).where(ChangeRecord.programme_id == programme.id, ChangeRecord.waiting)
            )
        if sealed > issued or unknown.issuances or unknown.changes:
            words = f"The database lacks records that the archive has of {programme.code}, so nothing can be issued."
            faults.append(Result("fault", words, f"poa recover-ledger {programme.code}"))
        if sealed < issued or waiting:
            words = f"The archive lacks a seal or a change of {programme.code}, which a restore would not notice."
            faults.append(Result("fault", words, "Start `poa serve`, which writes them, or run `poa backup`."))
    yield from faults or [Result("ok", "The database and the archive know of the same issuances and changes.")]
