"""Opens SQLite or PostgreSQL, migrates it, and hands out transactions."""

import logging
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from importlib.resources import files
from pathlib import Path

from sqlalchemy import URL, Connection, create_engine, event, exc, make_url, text
from sqlalchemy.orm import Session

from poa.errors import Refused, Unavailable
from poa.storage.journal.capture import WatchedSession, leave_record

log = logging.getLogger(__name__)
_BUSY_SECONDS = 60
_MIGRATION_LOCK = 0x504F41
_UNTRANSLATABLE = "22P05"
UTF8_ADVICE = "make one with `createdb --encoding=UTF8 --template=template0 --locale=C NAME`"


class Database:
    def __init__(self, place: str | Path, timeout_seconds: float = 8) -> None:
        try:
            url = URL.create("sqlite", database=str(place)) if isinstance(place, Path) else make_url(place)
            if url.drivername in ("postgres", "postgresql"):
                url = url.set(drivername="postgresql+psycopg")
            self.is_sqlite = url.get_backend_name() == "sqlite"
            if not (url.database not in (None, "", ":memory:") if self.is_sqlite else "postgres" in url.drivername):
                raise Refused("POA_DATABASE_URL must name a SQLite file or a PostgreSQL database")
            options = {"timeout": _BUSY_SECONDS} if self.is_sqlite else {}
            self.engine = create_engine(url, connect_args=options, pool_pre_ping=not self.is_sqlite, max_overflow=40)
            if not self.is_sqlite:
                from poa.storage.postgres import Connector

                event.listen(self.engine, "do_connect", Connector(timeout_seconds).connect)
        except (exc.ArgumentError, ValueError):
            raise Refused("POA_DATABASE_URL is not a database URL, such as postgresql://user@host/poa") from None
        except ImportError:
            raise Refused("PostgreSQL needs the postgres extra: pip install '.[postgres]'") from None
        # SQLite's waiters poll and can starve, so this process's writers queue here first.
        self._writing = threading.Lock()
        self._reader = self._writer = self.engine
        if self.is_sqlite:
            event.listen(self.engine, "connect", _prepare_sqlite)
            event.listen(self.engine, "begin", _begin_sqlite)
            self._writer = self.engine.execution_options(writes=True)
        else:
            self._reader = self.engine.execution_options(isolation_level="REPEATABLE READ")
            # Whatever the server's default: a writer that waited for a lock must see what its holder committed.
            self._writer = self.engine.execution_options(isolation_level="READ COMMITTED")
        self.on_change: Callable[[int], None] = lambda _programme_id: None
        """Called after a transaction that left a change record."""

    @contextmanager
    def read(self) -> Iterator[Session]:
        """Sees the database as of one moment."""
        with _reachable(), Session(self._reader) as session:
            yield session

    @contextmanager
    def write(self) -> Iterator[WatchedSession]:
        """Commits at the end, or undoes everything. Never parse a file or call the archive inside one."""
        session = WatchedSession(self._writer, expire_on_commit=False)
        with self._turn_to_write() if self.is_sqlite else nullcontext(), _reachable(), session, session.begin():
            yield session
            changed = leave_record(session)
        if changed:
            self.on_change(changed)

    @contextmanager
    def _turn_to_write(self) -> Iterator[None]:
        if not self._writing.acquire(timeout=_BUSY_SECONDS):
            raise Unavailable(
                f"the database cannot be used: other changes have kept it busy for {_BUSY_SECONDS} seconds"
            )
        try:
            yield
        finally:
            self._writing.release()

    def check(self) -> None:
        with self.read() as session:
            session.execute(text("SELECT version_num FROM alembic_version"))

    def migrate(self) -> None:
        """Under a lock, since several servers and workers may start at once."""
        from alembic import command, config, util

        settings = config.Config()
        settings.set_main_option("script_location", str(files("migrations")).replace("%", "%%"))
        with self.write() as session:
            if not self.is_sqlite:
                session.execute(text("SELECT pg_advisory_xact_lock(:key)"), {"key": _MIGRATION_LOCK})
                _require_utf8(session)
            settings.attributes["connection"] = session.connection()
            try:
                command.upgrade(settings, "head")
            except util.CommandError as error:
                raise Refused(f"the database is from a later release of poa-portfolio: {error}") from None


def _require_utf8(session: Session) -> None:
    """One that is in use already still opens, so that it can be backed up."""
    if (encoding := session.scalar(text("SHOW server_encoding"))) != "UTF8":
        if not session.scalar(text("SELECT to_regclass('alembic_version')")):
            raise Refused(f"the database's encoding is {encoding}, which cannot hold every name; {UTF8_ADVICE}")
        log.warning("the database's encoding is %s; `poa doctor` says how to change it", encoding)


@contextmanager
def _reachable() -> Iterator[None]:
    try:
        yield
    except (exc.DBAPIError, exc.TimeoutError) as error:
        if getattr(getattr(error, "orig", None), "sqlstate", None) == _UNTRANSLATABLE:
            raise Refused("the database is not UTF8, and cannot hold a character of this; see `poa doctor`") from None
        if isinstance(error, exc.IntegrityError | exc.ProgrammingError | exc.DataError):
            raise
        cause = str(getattr(error, "orig", error)).splitlines()[0]
        log.warning("database unavailable: %s", cause)
        raise Unavailable(f"the database cannot be used: {cause}") from error


def _prepare_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    connection.isolation_level = None  # _begin_sqlite starts the transactions
    deadline = time.monotonic() + _BUSY_SECONDS
    while True:  # the switch to WAL does not wait for the busy timeout
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            break
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.05)
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA synchronous = FULL")


def _begin_sqlite(connection: Connection) -> None:
    connection.exec_driver_sql("BEGIN IMMEDIATE" if connection.get_execution_options().get("writes") else "BEGIN")
