"""`poa backup` and `poa restore`."""

import shutil
from contextlib import closing, contextmanager

import pytest

from poa.recovery import backup as backing_up
from poa.store import open_store
from tests.support.deployment import ledger_of
from tests.support.restoring import writes_failing
from tests.support.service import Client, Service, months_from, readings

P = "/programmes/p"


@pytest.fixture
def site(service):
    service.set_up("a", "b").manager.upload(readings(**{cpa: months_from("2015-01", [100, 50, 7]) for cpa in "ab"}))
    service.issue("2015-01")
    return service


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "backup"


@contextmanager
def reopened(site):
    with closing(open_store()) as store:
        again = Service(store)
        again.manager, again.verifier = (Client(again, each.token) for each in (site.manager, site.verifier))
        yield again


def test_a_lost_database_comes_back_with_what_happened_after_the_backup(
    site, poa, folder, database_url, request, monkeypatch
):
    assert poa("backup", folder).exit_code == 0
    site.issue("2015-02")
    site.manager.post(f"{P}/cpas/b/exclusion", {"reason": "Registered elsewhere"})
    ledger = ledger_of(site)
    assert "the database is not empty" in poa("restore", folder).stderr
    if site.store.database.is_sqlite:
        assert "stop the server first" in poa("restore", folder, "--replace").stderr
    else:
        monkeypatch.setenv("POA_DATABASE_URL", request.getfixturevalue("postgres").new_database())
    site.store.close()

    restored = poa("restore", folder, "--replace")

    assert (restored.exit_code, "Entered issuance 2: 100 credits." in restored.stdout) == (0, True), restored.output
    with reopened(site) as again:
        assert ledger_of(again) == ledger
        again.issue("2015-03")
        assert again.issued() == {("a", 2015): 157, ("b", 2015): 150}


@pytest.mark.parametrize("to", ["a new folder", pytest.param("PostgreSQL and S3", marks=pytest.mark.slow)])
def test_everything_is_restored_elsewhere(site, poa, folder, tmp_path, monkeypatch, request, to):
    poa("backup", folder)
    site.manager.upload(readings(a={"2015-02": 40}))
    assert "(3 new objects)" in poa("backup", folder).stdout  # the file, its readings and its record
    assert len(list(folder.glob("database-*"))) == 1
    rows, keys = site.contents()
    monkeypatch.setenv("POA_HOME", str(tmp_path / "new"))
    if "S3" in to:
        monkeypatch.setenv("POA_DATABASE_URL", request.getfixturevalue("postgres").new_database())
        monkeypatch.setenv("POA_ARCHIVE_URL", f"s3://{request.getfixturevalue('bucket')}")

    restored = poa("restore", folder)

    assert (restored.exit_code, "the live archive was not found" in restored.stderr) == (0, True), restored.output
    with reopened(site) as again:
        found_rows, found_keys = again.contents()
        differing = {name for name in rows if sorted(map(repr, rows[name])) != sorted(map(repr, found_rows[name]))}
        assert differing == {"archive_tie", "tokens", "audit_events"}  # its new address, and this test's new admin
        assert sorted(found_keys) == sorted(keys)
        assert again.issue("2015-02")["credits"] == 90


def test_an_issuance_under_way_during_the_backup_is_not_taken_for_abandoned(site, poa, folder, monkeypatch):
    run_id, put = site.verified("2015-02"), site.store.archive.put
    monkeypatch.setattr(backing_up, "abandon_drafts", lambda *_: None)  # as if it was drafted just after that step

    def put_and_back_up(key, *args):
        if "/000002-" in key:
            assert poa("backup", folder).exit_code == 0
        return put(key, *args)

    monkeypatch.setattr(site.store.archive, "put", put_and_back_up)
    with writes_failing(site.store.archive, "000002.seal"):
        site.manager.post(f"/runs/{run_id}/issuance")
    site.store.close()

    restored = poa("restore", folder, "--replace")

    assert (restored.exit_code, "--enter 000002-" in restored.stderr) == (5, True)


def test_an_empty_mount_point_is_filled_only_when_asked(site, poa, folder):
    poa("backup", folder)
    site.store.close()
    shutil.rmtree(site.store.settings.folder)
    site.store.archive.root.mkdir(parents=True)

    assert "add --new-archive" in poa("restore", folder).stderr
    assert list(site.store.archive.root.iterdir()) == []
    assert poa("restore", folder, "--new-archive").exit_code == 0


def test_a_backup_of_the_database_alone_needs_the_live_archive(site, poa, folder, tmp_path, monkeypatch):
    poa("backup", folder, "--database-only")
    monkeypatch.setenv("POA_HOME", str(tmp_path / "new"))
    assert "has only the database" in poa("restore", folder).stderr

    monkeypatch.setenv("POA_ARCHIVE_URL", site.store.archive.url())
    assert poa("restore", folder).exit_code == 0


def test_a_damaged_archive_leaves_the_backup_before(site, poa, folder):
    poa("backup", folder)
    before, upload = (folder / "backup.json").read_text(), site.manager.upload(readings(a={"2015-02": 40}))
    next(site.store.archive.root.glob(f"programmes/p/uploads/{upload['id']}/*.csv")).write_text("altered")

    assert poa("backup", folder).exit_code == 3
    assert (folder / "backup.json").read_text() == before


def test_wrong_folders_and_damaged_backups_are_refused(site, poa, folder, tmp_path):
    (tmp_path / "papers").mkdir()
    (tmp_path / "papers/notes.txt").touch()
    for wrong in (tmp_path / "papers", site.store.settings.folder, site.store.archive.root / "inside"):
        assert poa("backup", wrong).exit_code == 1
    assert "holds no finished backup" in poa("restore", tmp_path / "papers").stderr

    poa("backup", folder)
    next(folder.glob("database-*")).write_bytes(b"")
    assert "does not match its SHA-256 sum" in poa("restore", folder, "--replace").stderr
    assert site.issued() == {("a", 2015): 100, ("b", 2015): 100}


def test_a_mistyped_data_folder_is_not_backed_up_as_an_empty_one(poa, folder, tmp_path, monkeypatch):
    monkeypatch.setenv("POA_HOME", str(tmp_path / "typo"))
    refused = poa("backup", folder)
    assert (refused.exit_code, "there is no database" in refused.stderr) == (1, True)
    assert not folder.exists() and not (tmp_path / "typo").exists()
