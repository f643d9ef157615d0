from contextlib import closing

import pytest

from poa.settings import Settings
from poa.store import open_store


@pytest.fixture
def store(database_url):
    """So every test here runs on both databases."""
    with closing(open_store(Settings(shard_size=2, database_url=database_url))) as opened:
        yield opened
