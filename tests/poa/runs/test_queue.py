from datetime import timedelta

import pytest
from sqlalchemy import select, update

from jobs import tasks
from poa.errors import Unavailable
from poa.issuance.archive_check import inspect_archive
from poa.months import now
from poa.runs import queue
from poa.runs.archived.replay import replay
from poa.storage.tables.runs import Task
from tests.support.servers import until
from tests.support.service import readings


@pytest.fixture
def run_id(service):
    """Queued, with two shards."""
    service.set_up("a", "b", "c")
    service.manager.upload(readings(a={"2015-01": 100}, b={"2015-01": 20}, c={"2015-01": 3}))
    return service.manager.post("/programmes/p/runs", {"kind": "issuance", "through": "2015-01"})["id"]


def let_leases_run_out(store):
    with store.database.write() as session:
        session.execute(update(Task).values(lease_until=now() - timedelta(seconds=1)))


def fail_writes(patch, store, part, error):
    put = store.archive.put

    def failing(key, *args, **options):
        if part in key:
            raise error
        return put(key, *args, **options)

    patch.setattr(store.archive, "put", failing)


def test_a_task_is_taken_again_only_when_its_lease_has_run_out(store, run_id):
    store.settings.lease_seconds = 3600
    first, second = queue.take(store), queue.take(store)
    assert (first.name, second.name, queue.take(store)) == ("0", "1", None)

    let_leases_run_out(store)
    queue.extend(store, first)

    again = queue.take(store)
    assert (again.name, again.attempt, queue.take(store)) == ("1", 2, None)


@pytest.mark.parametrize("outcome", [{"result": {"shard": "late"}}, {"error": "late"}])
def test_a_superseded_attempt_can_neither_commit_nor_keep_the_lease(service, store, run_id, outcome):
    slow = queue.take(store)
    let_leases_run_out(store)
    queue.take(store)
    let_leases_run_out(store)

    queue.extend(store, slow)
    assert not queue.close(store, slow, lambda *_: pytest.fail("it was committed"), **outcome)

    run = service.finish(service.manager, run_id)
    assert (run["status"], run["shards_done"], run["summary"]["credits"]) == ("computed", 2, 123)


def test_a_task_that_keeps_killing_its_worker_fails_the_run(service, store, run_id):
    for _ in range(5):
        queue.take(store)
        let_leases_run_out(store)

    run = service.finish(service.manager, run_id)
    assert (run["status"], run["error"]) == ("failed", "5 workers in a row stopped while on shard 0")
    service.manager.post(f"/runs/{run_id}/retry")
    assert service.finish(service.manager, run_id)["status"] == "computed"


@pytest.mark.parametrize(
    ("part", "attempts"),
    [("shards/0000", [2, 1, 1]), ("shards/", [2, 2, 1]), ("manifest.json", [1, 1, 2])],
)
def test_a_failed_run_says_why_and_a_retry_does_only_what_is_left(service, store, run_id, part, attempts):
    with pytest.MonkeyPatch.context() as patch:
        fail_writes(patch, store, part, Unavailable("the archive is down"))
        failed = service.finish(service.manager, run_id)
    assert (failed["status"], failed["error"]) == ("failed", "the archive is down")
    service.verifier.post(f"/runs/{run_id}/verification", {"decision": "verified"}, expect=409)
    service.verifier.post(f"/runs/{run_id}/retry", expect=403)
    assert inspect_archive(store).orphans == []  # the shards that are done must not look disposable

    assert service.manager.post(f"/runs/{run_id}/retry")["error"] is None
    run = service.finish(service.manager, run_id)

    assert replay(run["archive"]).manifest.summary.credits == 123
    with store.database.read() as session:
        assert list(session.scalars(select(Task.attempt).order_by(Task.id))) == attempts
    service.manager.post(f"/runs/{run_id}/retry", expect=409)


def test_a_bug_fails_the_run_and_its_details_stay_in_the_log(service, store, run_id, monkeypatch, caplog):
    fail_writes(monkeypatch, store, "shards/", KeyError("inner detail"))

    error = service.finish(service.manager, run_id)["error"]

    assert error == "an internal error (KeyError); the worker's log has more"
    assert "inner detail" in caplog.text


def test_a_task_outlasts_its_lease_while_its_worker_lives(service, store, run_id, monkeypatch):
    store.settings.lease_seconds = 0.1
    handler = tasks.HANDLERS["shard"]

    def lease_of(task):
        with store.database.read() as session:
            return session.get_one(Task, task.id).lease_until

    def slow(store, task):
        until(lambda: lease_of(task) > task.lease_until, what="a longer lease")
        return handler.perform(store, task)

    monkeypatch.setitem(tasks.HANDLERS, "shard", tasks.Handler(slow, handler.done, handler.failed))

    assert service.finish(service.manager, run_id)["status"] == "computed"
