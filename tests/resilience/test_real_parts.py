"""Stores, poolers and installations that differ from the usual."""

import os
import shutil
import subprocess
import sys
from contextlib import closing
from datetime import date

import boto3
import pytest

from poa.errors import Damaged, Refused
from poa.settings import Settings
from poa.storage.archive.s3 import S3Archive
from poa.store import open_store
from tests.support.deployment import ROOT
from tests.support.outside import ceph, pgbouncer
from tests.support.restoring import back_up
from tests.support.service import PROGRAMME, Service, eligible_cpa, months_from, readings

pytestmark = pytest.mark.slow


def test_ceph_over_https_in_a_locked_bucket(poa, monkeypatch):
    with ceph() as (endpoint, certificate):
        settings = {"AWS_ENDPOINT_URL": endpoint, "AWS_CA_BUNDLE": certificate, "AWS_CONFIG_FILE": os.devnull}
        for name, value in (settings | {"POA_ARCHIVE_URL": "s3://poa/live", "POA_ARCHIVE_LOCK": "compliance"}).items():
            monkeypatch.setenv(name, value)
        monkeypatch.delenv("AWS_ENDPOINT_URL_S3", raising=False)
        s3 = boto3.client("s3", endpoint_url=endpoint)
        s3.create_bucket(Bucket="poa", ObjectLockEnabledForBucket=True)

        archive = S3Archive("poa", "apart", "compliance", part_bytes=5 * 2**20)
        for key, data in (("small", b"abc"), ("large", os.urandom(5 * 2**20 + 1))):
            stored = archive.put(key, data, date(2060, 6, 30))
            assert s3.head_object(Bucket="poa", Key=f"apart/{key}")["ObjectLockRetainUntilDate"].year == 2060
            for _ in ("in view", "behind a delete marker"):
                with pytest.raises(Damaged, match="other contents"):
                    archive.put(key, data[::-1])
                assert archive.get(stored) == data
                s3.delete_object(Bucket="poa", Key=f"apart/{key}")

        with closing(open_store()) as store:
            site = Service(store).set_up("a")
            site.manager.upload(readings(a={"2015-01": 100}))
            restore = back_up(store)
            assert site.issue("2015-01")["sealed"]
            s3.delete_object(Bucket="poa", Key="live/programmes/p/issuances/000001.seal.json")
            restore()
        assert "Entered issuance 1: 100 credits." in poa("recover-ledger", "p").stdout
        diagnosis = poa("doctor")
        assert (diagnosis.exit_code, "ignores If-None-Match" in diagnosis.stdout) == (0, True), diagnosis.stdout


def test_behind_pgbouncer_in_transaction_mode(postgres):
    url = postgres.new_database()
    with pgbouncer(postgres.port) as port:
        settings = Settings(database_url=url.replace(f":{postgres.port}/", f":{port}/"))
        with closing(open_store(settings)) as first, closing(open_store(settings)) as second:
            site = Service(first).set_up("a")
            senders = [site.admin, Service(second).admin]
            for n, sender in enumerate(senders * 2):  # a list is inserted with a statement that psycopg would prepare
                sender.post("/programmes/p/cpas", [eligible_cpa(f"{code}{n}", 9) for code in "xy"])
            for n, month in enumerate(months_from("2015-01", range(12))):
                senders[n % 2].upload(readings(a={month: 10}))

            assert site.issue("2015-12")["credits"] == 120


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_a_new_database_that_is_not_utf8_is_refused(postgres, encoding):
    postgres.execute(f"CREATE DATABASE new_{encoding} ENCODING '{encoding}' TEMPLATE template0")

    with pytest.raises(Refused, match=f"encoding is {encoding}.*createdb --encoding=UTF8"):
        open_store(Settings(database_url=postgres.url(f"new_{encoding.lower()}")))


def test_one_that_is_in_use_opens_and_refuses_what_it_cannot_hold(postgres, monkeypatch, poa):
    postgres.execute("CREATE DATABASE used ENCODING 'LATIN1' TEMPLATE template0")
    monkeypatch.setenv("POA_DATABASE_URL", postgres.url("used"))
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr("poa.storage.connection._require_utf8", lambda _: None)
        open_store().close()

    with closing(open_store()) as store:
        admin = Service(store).admin
        admin.post("/programmes", PROGRAMME)
        assert "not UTF8" in admin.post("/tokens", {"name": "สมชาย", "role": "admin"}, expect=422)["detail"]
    diagnosis = poa("doctor")
    assert (diagnosis.exit_code, "encoding is LATIN1" in diagnosis.stdout) == (1, True)


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    """Permissions do not bind root, so files stand where the folders for a cache would be made."""
    shutil.copytree(ROOT / "cpa_types", tmp_path / "cpa_types", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("cpa_types/kernels/__pycache__", "home"):
        (tmp_path / name).touch()
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("NUMBA_", "XDG_"))}
    environment |= {"HOME": str(tmp_path / "home"), "POA_HOME": str(tmp_path / "data"), "PYTHONPATH": str(ROOT)}

    command = [sys.executable, "-c", "import api.cli as c; c.main()", "doctor"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)

    assert (done.returncode, "NUMBA_CACHE_DIR" in done.stdout) == (0, True), done.stdout + done.stderr
