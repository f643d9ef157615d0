"""Backup and restore with the tools of the database and the store."""

import shutil
import sqlite3
import subprocess
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from poa.store import open_store
from tests.support.deployment import ledger_of
from tests.support.servers import postgres_program
from tests.support.service import Client, Service, months_from, readings


@contextmanager
def installation(monkeypatch, **settings):
    for name, value in settings.items():
        monkeypatch.setenv(f"POA_{name.upper()}", str(value))
    with closing(open_store()) as store:
        yield Service(store)


def issue_january(site):
    site.set_up("a").manager.upload(readings(a=months_from("2015-01", [100, 50])))
    site.issue("2015-01")
    return ledger_of(site)


def copy_database(home, backup):
    backup.mkdir()
    with closing(sqlite3.connect(home / "poa.sqlite")) as connection:
        connection.execute("VACUUM INTO ?", [str(backup / "poa.sqlite")])


def assert_carries_on(poa, restored, original, ledger):
    checked = poa("check-archive")
    assert (checked.exit_code, "objects match their sums" in checked.stdout) == (0, True)
    assert ledger_of(restored) == ledger
    restored.manager, restored.verifier = (
        Client(restored, each.token) for each in (original.manager, original.verifier)
    )
    restored.issue("2015-02")
    assert [(line["serial_from"], line["serial_to"]) for line in ledger_of(restored)] == [(1, 100), (101, 150)]


def test_a_backup_taken_while_serving_is_restored_in_another_folder(poa, monkeypatch, tmp_path):
    home, backup = tmp_path / "live", tmp_path / "backup"
    with installation(monkeypatch, home=home) as original:
        ledger = issue_january(original)
        copy_database(home, backup)
        late = original.manager.upload(readings(a={"2015-02": 999}))
        shutil.copytree(home / "archive", backup / "archive")
    shutil.rmtree(home)

    with installation(monkeypatch, home=backup) as restored:
        assert f"Not named by the database: programmes/p/uploads/{late['id']}/" in poa("check-archive").stdout
        assert poa("recover-ledger", "p").exit_code == 0
        restored.admin.post(f"/programmes/p/uploads/{late['id']}/withdrawal", {"reason": "Wrong"})
        assert_carries_on(poa, restored, original, ledger)


def test_an_archive_that_is_older_than_the_database_is_damaged(poa, monkeypatch, tmp_path):
    with installation(monkeypatch) as site:
        issue_january(site)
        record = Path(site.manager.items("/programmes/p/issuances")[0]["record"])
    record.unlink()
    (readings_file,) = (tmp_path / "home").glob("archive/programmes/p/runs/*/shards/*/readings.parquet")
    readings_file.write_bytes(b"")

    checked = poa("check-archive")

    assert checked.exit_code == 3
    assert f"{record} is missing" in checked.stderr
    assert f"{readings_file} does not match" in checked.stderr


def test_an_archive_that_was_not_restored_is_not_started_anew(poa, monkeypatch):
    with installation(monkeypatch) as site:
        issue_january(site)
    shutil.rmtree(site.store.archive.root)

    with installation(monkeypatch) as restarted:
        assert restarted.store.health() == {"database": True, "archive": False}
    assert poa("check-archive").exit_code == 1


@pytest.mark.slow
def test_postgresql_and_s3_are_restored_elsewhere(poa, monkeypatch, tmp_path, postgres, s3, bucket):
    live, new, dump = postgres.new_database(), postgres.new_database(), tmp_path / "poa.dump"
    with installation(monkeypatch, database_url=live, archive_url=f"s3://{bucket}/live") as original:
        ledger = issue_january(original)
        subprocess.run([postgres_program("pg_dump"), "--format=custom", f"--file={dump}", live], check=True)
        for key in list(original.store.archive.keys()):
            s3.copy_object(Bucket=bucket, Key=f"copy/{key}", CopySource=f"{bucket}/live/{key}")
            s3.delete_object(Bucket=bucket, Key=f"live/{key}")

    options = ["--single-transaction", "--no-owner", f"--dbname={new}"]
    subprocess.run([postgres_program("pg_restore"), *options, dump], check=True)

    with installation(monkeypatch, database_url=new, archive_url=f"s3://{bucket}/copy") as restored:
        assert_carries_on(poa, restored, original, ledger)
