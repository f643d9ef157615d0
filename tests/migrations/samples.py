"""Opens what a release stored."""

import sqlite3
import zipfile
from contextlib import closing, contextmanager

from poa.store import open_store
from tests.migrations.make_stored import STORED
from tests.support.service import Service


@contextmanager
def opened(name, home):
    with zipfile.ZipFile(STORED / f"{name}.zip") as sample:
        sample.extractall(home)
    with closing(sqlite3.connect(home / "poa.sqlite")) as connection:
        connection.executescript((home / "poa.sql").read_text(encoding="utf-8"))
    with closing(open_store()) as store:
        service = Service(store)
        service.manager, service.verifier = (service.client(role, programmes=["p"]) for role in ("manager", "verifier"))
        yield service
