import threading

import pytest
from sqlalchemy import update

from jobs import runner
from poa.errors import Unavailable
from poa.months import now
from poa.storage.tables.runs import Schedule
from tests.support.servers import until
from tests.support.service import readings


@pytest.fixture
def background(store):
    store.settings.threads = 1
    made = runner.Runner(store)
    yield made
    made.stop()


def test_a_due_schedule_is_computed_with_no_request(service, store, background):
    service.set_up("a").manager.upload(readings(a={"2015-01": 100}))
    service.manager.post("/programmes/p/schedules", {"cron": "0 0 29 2 *", "kind": "preview"})
    with store.database.write() as session:
        session.execute(update(Schedule).values(next_due=now()))

    background.start()

    (run,) = until(lambda: service.manager.items("/programmes/p/runs?status=computed"))
    assert run["started_by"] == "scheduler"


@pytest.mark.parametrize("error", [None, Unavailable("the database is down"), KeyError("a bug")])
def test_a_worker_outlives_a_failure_and_hears_news_that_comes_in_mid_step(background, monkeypatch, error):
    steps, looked_again = [], threading.Event()

    def work_one(_store, _processes):
        steps.append(None)
        if len(steps) > 1:
            return looked_again.set()
        background.wake()
        if error:
            raise error
        return False

    monkeypatch.setattr(runner, "POLL_SECONDS", 3600)
    monkeypatch.setattr(runner, "work_one", work_one)
    background.start()

    assert looked_again.wait(60)
