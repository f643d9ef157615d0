"""A part that takes requests and never answers. Each hang lasts until the test ends it, so no answer can be luck."""

from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing

import pytest
from sqlalchemy import text

from poa.errors import Unavailable
from poa.settings import Settings
from poa.storage.archive.s3 import S3Archive
from poa.store import open_store
from tests.support.outside import Wire
from tests.support.s3_front import HANGS
from tests.support.servers import until
from tests.support.service import readings

pytestmark = pytest.mark.slow


def test_uploads_to_a_hung_archive_leave_room_for_everything_else(deploy, bucket, s3_front):
    site = deploy(archive_url=f"s3://{bucket}", timeout_seconds=3600).set_up("a")
    site.serve().wait_for("Serving on")
    s3_front.fault = lambda *_: HANGS

    with ThreadPoolExecutor(24) as pool:
        try:
            uploads = [pool.submit(site.manager.upload, readings(a={"2015-01": n}), expect=503) for n in range(24)]
            until(lambda: sum(each.done() for each in uploads) >= 15, 180, what="those with no place to be turned away")

            assert site.manager.get("/programmes/p/cpas")["total"] == 1
            assert site.send("GET", "/health").json == {"status": "failing", "database": True, "archive": False}
            assert all("not answering" in each.result()["detail"] for each in uploads if each.done())
        finally:
            s3_front.mend()
        wait(uploads)
    until(lambda: site.send("GET", "/health").status_code == 200)


def test_a_call_to_a_hung_archive_ends(bucket, s3_front, monkeypatch):
    monkeypatch.setenv("AWS_MAX_ATTEMPTS", "1")
    s3_front.fault = lambda *_: HANGS

    with pytest.raises(Unavailable, match="Read timeout"):
        S3Archive(bucket, "", timeout_seconds=0.2).put("key", b"")


@pytest.fixture
def wire(postgres):
    with closing(Wire(postgres.port)) as wire:
        wire.url = postgres.new_database().replace(f":{postgres.port}/", f":{wire.port}/")
        yield wire


def test_health_answers_while_a_hung_database_holds_every_thread(deploy, wire):
    site = deploy(database_url=wire.url, timeout_seconds=3600).set_up("a")
    site.serve().wait_for("Serving on")
    wire.flowing.clear()

    with ThreadPoolExecutor(24) as pool:
        try:
            reads = [pool.submit(site.manager.get, "/programmes") for _ in range(24)]
            for _ in range(2):
                assert site.send("GET", "/health").json == {"status": "failing", "database": False, "archive": True}
            assert not any(each.done() for each in reads)
        finally:
            wire.flowing.set()
        assert [each.result()["total"] for each in reads] == [1] * 24


def test_a_query_ends_if_the_database_hangs_and_not_if_it_is_only_slow(wire):
    with closing(open_store(Settings(database_url=wire.url, timeout_seconds=0.3))) as store:
        with store.database.read() as session:
            assert session.scalar(text("SELECT 7 FROM pg_sleep(1)")) == 7

        with pytest.raises(Unavailable, match="not answering"), store.database.read() as session:
            session.execute(text("SELECT 1"))
            wire.flowing.clear()
            session.execute(text("SELECT 2"))

        wire.flowing.set()
        until(lambda: store.health()["database"])
