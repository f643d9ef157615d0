"""The database and the archive together. Every function that reads or changes a programme takes one."""

import secrets
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from poa.errors import Unavailable
from poa.months import now
from poa.settings import Settings, load_settings
from poa.storage.archive import Archive, open_archive
from poa.storage.archive.crowding import REQUESTS, Places
from poa.storage.archive.folder import FolderArchive
from poa.storage.connection import Database
from poa.storage.health import Probe
from poa.storage.journal.outbox import archive_if_possible
from poa.storage.marker import Marker


@dataclass(frozen=True)
class Store:
    settings: Settings
    database: Database
    archive: Archive

    @cached_property
    def _probes(self) -> dict[str, Probe]:
        return {"database": Probe("database", self.database.check), "archive": Probe("archive", self.archive.check)}

    def health(self) -> dict[str, bool]:
        answers = {name: probe.start() for name, probe in self._probes.items()}
        return {name: answer() for name, answer in answers.items()}

    def close(self) -> None:
        self.database.engine.dispose()


def unopened_store(settings: Settings) -> Store:
    """Not migrated, and its archive is not tied to its database."""
    folder, timeout = settings.folder, settings.timeout_seconds
    archive = open_archive(settings.archive_url or str(folder / "archive"), settings.archive_lock, timeout)
    archive.places = Places(REQUESTS + settings.threads)
    if not settings.database_url:
        _make_folder(folder, mode=0o700)
    return Store(settings, Database(settings.database_url or folder / "poa.sqlite", timeout), archive)


def open_store(settings: Settings | None = None) -> Store:
    """Creates what is missing, and brings the database up to date."""
    store = unopened_store(settings or load_settings())
    store.database.migrate()
    return _tied(store)


def joined_store(settings: Settings) -> Store:
    """For a process whose parent has opened the store, and so has migrated it."""
    return _tied(unopened_store(settings))


def _tied(store: Store) -> Store:
    database, archive = store.database, store.archive
    marker = Marker(database, copy(archive))
    archive.guard = marker.require
    database.on_change = partial(archive_if_possible, database, archive)
    # Once it has been used, a folder that is not there has been lost or not mounted, and an empty one would hide that.
    if isinstance(archive, FolderArchive) and marker.is_unused:
        _make_folder(archive.root)
    if not marker.is_tied:
        with suppress(Unavailable):  # its first use tries again, and says why not
            marker.require()
    return store


def _make_folder(folder: Path, mode: int = 0o777) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True, mode=mode)
    except OSError as error:
        raise Unavailable(f"the folder {folder} cannot be made: {error.strerror}") from None


def new_id() -> str:
    """Random, so that a database restored from a backup never reuses a name that the archive already holds."""
    return f"{now():%Y%m%d}-{secrets.token_hex(6)}"
