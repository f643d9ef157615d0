import shutil
from contextlib import closing

import pytest
from sqlalchemy import delete

from poa.settings import Settings
from poa.storage.tables.records import ArchiveTie
from poa.store import open_store
from tests.support.service import Service, readings

FILE = readings(a={"2015-02": 5})


def unmount(store):
    mounted = store.archive.root.rename(store.archive.root.with_name("disk"))
    store.archive.root.mkdir()

    def mount():
        store.archive.root.rmdir()  # which fails if anything was written there
        mounted.rename(store.archive.root)

    return mount


def as_before_markers(store):
    (store.archive.root / "archive.json").unlink()
    with store.database.write() as session:
        session.execute(delete(ArchiveTie))


@pytest.mark.parametrize("history", ["no upload yet", "an upload", "an upload from before markers"])
def test_an_empty_mount_point_is_an_outage_and_is_left_empty(service, history):
    service.set_up("a")
    if history != "no upload yet":
        service.manager.upload(readings(a={"2015-01": 100}))
    if "before markers" in history:
        as_before_markers(service.store)
    mount = unmount(service.store)

    with closing(open_store()) as restarted:
        for site in (service, Service(restarted)):
            assert "is not this database's" in site.admin.upload(FILE, expect=503)["detail"]
            assert site.store.health() == {"database": True, "archive": False}
        mount()
        assert site.admin.upload(FILE)["rows"] == 1
    assert (service.store.archive.root / "archive.json").exists()


def test_another_database_s_archive_is_refused_and_a_copy_of_its_own_is_not(service, tmp_path):
    service.set_up("a").manager.upload(readings(a={"2015-01": 100}))
    open_store(Settings(home=tmp_path / "other")).close()
    shutil.copytree(service.store.archive.root, tmp_path / "copy")

    for place, status in (("other/archive", 503), ("copy", 201)):
        with closing(open_store(Settings(archive_url=str(tmp_path / place)))) as store:
            Service(store).admin.upload(FILE, expect=status)


def test_the_archive_can_be_chosen_until_something_is_stored_in_it(service, tmp_path):
    service.set_up("a")

    with closing(open_store(Settings(archive_url=str(tmp_path / "new")))) as store:
        assert Service(store).admin.upload(FILE)["rows"] == 1


def test_a_backup_from_before_markers_takes_its_archive_s_marker(service):
    service.set_up("a").manager.upload(readings(a={"2015-01": 100}))
    with service.store.database.write() as session:
        session.execute(delete(ArchiveTie))

    with closing(open_store()) as store:
        assert Service(store).admin.upload(FILE)["rows"] == 1
