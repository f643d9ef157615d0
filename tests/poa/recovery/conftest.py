from contextlib import closing
from functools import partial

import pytest

from poa.settings import Settings
from poa.store import open_store
from tests.support import restoring


@pytest.fixture
def store(request, monkeypatch):
    """On SQLite, or on both databases for a test that asks for `database_url`."""
    if "database_url" in request.fixturenames:
        monkeypatch.setenv("POA_DATABASE_URL", request.getfixturevalue("database_url"))
    with closing(open_store(Settings(shard_size=2))) as opened:
        yield opened


@pytest.fixture
def back_up(store):
    return partial(restoring.back_up, store)
