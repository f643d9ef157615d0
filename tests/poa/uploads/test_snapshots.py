import pytest
from polars.testing import assert_frame_equal

from poa.access.policy import COMMAND_LINE, Right, find_programme
from poa.uploads.stored_rows import PARTS_PER_SNAPSHOT, shard_rows
from tests.support.service import readings

COUNT = PARTS_PER_SNAPSHOT + 1


@pytest.fixture
def uploads(manager):
    """Month n of CPA a has an ER of n tonnes; a run leaves a snapshot of them."""
    first = manager.upload("cpa,month,sludge_n_t_t,heat_generated_gj,flow_m3\nb,2015-01,0,1,1\n")
    months = [manager.upload(readings(a={f"2015-{n:02}": n})) for n in range(1, COUNT + 1)]
    assert tonnes(manager) == pytest.approx(sum(range(COUNT + 1)))
    return [first, *months]


def tonnes(manager):
    run = manager.run(cpas=["a"])
    return sum(row["ER"] for row in manager.items(f"/runs/{run['id']}/results"))


def snapshots(store):
    return [store.archive.root / key for key in store.archive.keys("programmes/p/snapshots")]


def assert_cache_equals_rebuild(store):
    with store.database.read() as session:
        programme = find_programme(session, COMMAND_LINE, "p", Right.READ)
    for sequence in range(programme.sequence + 1):
        rebuilt = shard_rows(store, programme, 0, sequence, cached=False)
        assert_frame_equal(shard_rows(store, programme, 0, sequence), rebuilt, check_exact=True)


def lose_parts(store):
    for key in store.archive.keys("programmes/p/uploads"):
        (store.archive.root / key).unlink()


def test_a_snapshot_equals_a_rebuild_at_every_number_after_withdrawals_too(store, manager, uploads, withdraw):
    assert len(snapshots(store)) == 1
    correction = manager.upload(readings(a={"2015-02": 102}))
    assert tonnes(manager) == pytest.approx(sum(range(COUNT + 1)) + 100)
    for upload in (uploads[0], uploads[-1], correction):
        withdraw(upload)
    assert tonnes(manager) == pytest.approx(sum(range(COUNT)))
    assert_cache_equals_rebuild(store)


def test_a_snapshot_keeps_what_is_superseded_for_a_later_withdrawal(store, manager, withdraw):
    versions = [manager.upload(readings(a={"2015-01": n})) for n in range(1, COUNT + 1)]
    assert (tonnes(manager), len(snapshots(store))) == (pytest.approx(COUNT), 1)
    withdraw(versions[-1])
    assert tonnes(manager) == pytest.approx(COUNT - 1)


@pytest.mark.parametrize("harm", [lambda path: path.unlink(), lambda path: path.write_bytes(b"x")], ids=["lost", "bad"])
def test_a_damaged_snapshot_is_harmless_and_is_made_again(store, manager, uploads, harm):
    harm(*snapshots(store))
    assert manager.upload(readings(a={"2015-01": 5}), query="?dry_run=true")["changed"] == 1
    assert tonnes(manager) == pytest.approx(sum(range(COUNT + 1)))
    lose_parts(store)  # so that only a new snapshot can serve
    assert tonnes(manager) == pytest.approx(sum(range(COUNT + 1)))


def test_lost_readings_fail_the_run_and_are_not_taken_for_gaps(store, manager):
    manager.upload(readings(a={"2015-01": 1}))
    lose_parts(store)
    run = manager.run(cpas=["a"])
    assert (run["status"], "is missing" in run["error"]) == ("failed", True)
