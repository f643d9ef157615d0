"""Takes a database back to an earlier moment with its own tools, while the archive stays as it is."""

import sqlite3
import subprocess
from contextlib import closing, contextmanager

import pytest

from poa.errors import Unavailable
from tests.support.servers import postgres_program


def back_up(store):
    """Gives the function that restores."""
    url = store.database.engine.url
    if store.database.is_sqlite:
        with closing(sqlite3.connect(url.database)) as live, closing(sqlite3.connect(":memory:")) as copy:
            live.backup(copy)
            script = copy.serialize()

        def restore():
            saved = store.settings.folder.with_name("saved.sqlite")
            saved.write_bytes(script)
            with closing(sqlite3.connect(url.database)) as live, closing(sqlite3.connect(saved)) as copy:
                copy.backup(live)

        return restore

    address = url.set(drivername="postgresql").render_as_string()
    dump = subprocess.run([postgres_program("pg_dump"), "--clean", address], check=True, capture_output=True).stdout

    def load():
        store.database.engine.dispose()
        command = [postgres_program("psql"), "--set=ON_ERROR_STOP=1", address]
        subprocess.run(command, input=dump, check=True, capture_output=True)

    return load


@contextmanager
def writes_failing(archive, words):
    put = archive.put

    def failing(key, *args):
        if words in key:
            raise Unavailable("the archive is down")
        return put(key, *args)

    with pytest.MonkeyPatch.context() as patched:
        patched.setattr(archive, "put", failing)
        yield
