"""`poa doctor`."""

import pytest

from tests.support.restoring import writes_failing
from tests.support.s3_front import IGNORES_CONDITION
from tests.support.servers import free_port
from tests.support.service import readings


def faults(poa):
    done = poa("doctor")
    found = done.stdout.split("fault  ")[1:]
    assert done.exit_code == bool(found)
    return found


def test_a_sound_deployment_has_no_fault_and_is_left_sound(service, poa, database_url):
    service.set_up("a").manager.upload(readings(a={"2015-01": 100}))
    service.issue("2015-01")

    assert faults(poa) == faults(poa) == []
    assert "Not named" not in poa("check-archive").stdout


def test_a_lost_marker_is_mended_as_it_says(service, poa):
    service.set_up("a")
    (service.store.archive.root / "archive.json").unlink()

    (fault,) = faults(poa)

    (service.store.archive.root / "archive.json").write_text(fault[fault.index("{") : fault.index("}") + 1])
    assert faults(poa) == []


def test_a_database_or_an_archive_that_is_behind(service, poa, back_up):
    service.set_up("a", "b")
    restore = back_up()
    service.manager.post("/programmes/p/cpas/a/exclusion", {"reason": "Closed"})
    with writes_failing(service.store.archive, "/changes/"):
        service.manager.post("/programmes/p/cpas/b/exclusion", {"reason": "Closed"})

    assert "The archive lacks a seal or a change of p" in faults(poa)[0]
    restore()
    assert "poa recover-ledger p" in faults(poa)[0]


@pytest.mark.parametrize("ignores", [False, True])
def test_it_finds_out_whether_a_store_honours_the_condition(poa, monkeypatch, bucket, s3_front, ignores):
    monkeypatch.setenv("POA_ARCHIVE_URL", f"s3://{bucket}")
    s3_front.fault = lambda *_: IGNORES_CONDITION if ignores else None

    done = poa("doctor")

    assert (done.exit_code, "ignores If-None-Match for whole objects" in done.stdout) == (0, ignores)


def test_each_fault_is_named(poa, monkeypatch, bucket):
    monkeypatch.setenv("POA_ARCHIVE_URL", f"s3://{bucket}")
    monkeypatch.setenv("POA_ARCHIVE_LOCK", "governance")
    monkeypatch.setenv("POA_BROKER_URL", "localhost")
    monkeypatch.setattr("importlib.metadata.requires", lambda _: ["sqlalchemy>=99", "flask>=1"])

    library, lock, broker = faults(poa)

    assert "pip install 'sqlalchemy>=99'" in library
    assert "the bucket has no Object Lock" in lock
    assert "not a Redis URL" in broker


def test_a_database_that_is_down(poa, monkeypatch):
    monkeypatch.setenv("POA_DATABASE_URL", f"postgresql://poa@127.0.0.1:{free_port()}/poa")

    assert "the database cannot be used" in faults(poa)[0]
