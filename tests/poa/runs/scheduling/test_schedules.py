import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import datetime

import pytest
from sqlalchemy import update

from poa.runs.scheduling import schedules
from poa.runs.scheduling.scheduler import start_due_runs
from poa.runs.scheduling.schedules import ScheduleSpec
from poa.storage.tables.runs import Schedule
from poa.store import open_store
from tests.support.service import months_from, readings

SCHEDULES = "/programmes/p/schedules"


def utc(text):
    return datetime.fromisoformat(text + "Z")


@pytest.fixture
def site(service, monkeypatch):
    """Schedules are made and changed on 10 January 2015."""
    monkeypatch.setattr(schedules, "now", lambda: utc("2015-01-10T00:00"))
    return service.set_up("a")


def months_run(site, moment):
    return [site.manager.get(f"/runs/{run_id}")["through"] for run_id in start_due_runs(site.store, utc(moment))]


@pytest.mark.parametrize(
    ("moment", "due"),
    [
        ("2026-01-10T00:00", "2026-01-10T01:30"),
        ("2026-07-10T00:00", "2026-07-10T00:30"),
        ("2026-03-28T12:00", "2026-03-29T01:00"),  # 02:30 does not exist, so it runs at 03:00
        ("2026-10-24T12:00", "2026-10-25T00:30"),  # 02:30 comes twice, and it runs the first time
        ("2026-10-25T00:30", "2026-10-26T01:30"),
        ("2026-10-25T01:10", "2026-10-26T01:30"),  # asked at the second 02:10
    ],
)
def test_it_is_due_once_a_day_through_daylight_saving(moment, due):
    assert ScheduleSpec(cron="30 2 * * *", time_zone="Europe/Berlin").due_after(utc(moment)) == utc(due)


def test_a_server_that_returns_in_the_repeated_hour_catches_up_once(site):
    site.manager.post(SCHEDULES, {"cron": "30 2 * * *", "time_zone": "Europe/Berlin"})

    assert [months_run(site, "2015-10-25T01:10") for _ in range(2)] == [["2015-09"], []]


def test_the_lag_counts_from_the_month_on_the_schedules_own_clock(site):
    schedule = site.manager.post(SCHEDULES, {"cron": "0 3 1 * *", "time_zone": "Asia/Bangkok", "lag_months": 2})

    assert datetime.fromisoformat(schedule["next_due"]) == utc("2015-01-31T20:00")
    assert months_run(site, "2015-01-31T19:59:59") == []
    assert months_run(site, "2015-01-31T20:00") == ["2014-12"]
    assert months_run(site, "2015-01-31T20:00:01") == []


def test_after_downtime_one_run_catches_up_and_waits_for_people(site):
    site.manager.upload(readings(a=months_from("2015-01", [100] * 6)))
    schedule = site.manager.post(SCHEDULES, {"cron": "0 3 5 * *"})

    (run_id,) = start_due_runs(site.store, utc("2015-06-02T00:00"))  # it was last due on 5 May

    run = site.finish(site.manager, run_id)
    assert (run["through"], run["status"], run["summary"]["credits"]) == ("2015-04", "computed", 400)
    assert (run["started_by"], run["schedule_id"]) == ("scheduler", schedule["id"])
    assert site.issued() == {}
    assert months_run(site, "2015-06-02T00:01") == []
    assert months_run(site, "2015-06-05T03:00") == ["2015-05"]


def test_two_schedulers_that_both_see_it_due_start_one_run(site, caplog):
    site.manager.post(SCHEDULES, {"cron": "0 3 5 * *"})
    both_have_looked = threading.Barrier(2)

    def scheduler(store):
        with closing(store):
            write = store.database.write
            store.database.write = lambda: (both_have_looked.wait(60), write())[1]
            return len(start_due_runs(store, utc("2015-02-05T03:00")))

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(scheduler, [open_store(site.store.settings) for _ in range(2)])) == [0, 1]
    assert "schedule failed" not in caplog.text


def test_a_schedule_that_fails_does_not_hold_up_the_others(site, caplog):
    made = sorted(site.manager.post(SCHEDULES, {"cron": "0 3 5 * *"})["id"] for _ in range(3))
    with site.store.database.write() as session:
        lost_zone = {"cron": "0 3 5 * *", "time_zone": "Gone/Away"}
        session.execute(update(Schedule).where(Schedule.id != made[1]).values(definition=lost_zone))

    assert months_run(site, "2015-02-05T03:00") == ["2015-01"]
    assert caplog.text.count("schedule failed") == 2


def test_it_is_paused_changed_and_deleted_over_rest(site):
    path = f"{SCHEDULES}/{site.manager.post(SCHEDULES, {'cron': '0 3 5 * *'}, expect=201)['id']}"

    site.verifier.patch(path, {"enabled": False, "version": 1}, expect=403)
    assert site.manager.patch(path, {"enabled": False, "version": 1})["next_due"] is None
    assert months_run(site, "2015-02-05T03:00") == []
    site.manager.patch(path, {"enabled": True, "version": 1}, expect=412)
    site.manager.patch(path, {"enabled": True, "kind": "preview", "lag_months": 0, "version": 2})
    assert months_run(site, "2015-02-05T03:00") == ["2015-02"]
    assert [each["kind"] for each in site.verifier.items(SCHEDULES)] == ["preview"]

    site.manager.request("DELETE", path, expect=204)
    site.manager.get(path, expect=404)
    assert months_run(site, "2015-03-05T03:00") == []
    assert site.manager.get("/programmes/p/runs")["total"] == 1


def test_a_schedule_that_cannot_work_is_refused(site):
    for body, words in [
        ({"cron": "* * * * * *"}, "five fields"),
        ({"cron": "61 * * * *"}, "not a cron expression"),
        ({"cron": "0 0 30 2 *"}, "not a cron expression"),
        ({"cron": "0 3 5 * *", "time_zone": "Asia"}, "not an IANA time zone"),
        ({"cron": "0 3 5 * *", "lag_months": 0}, "the month must have ended"),
    ]:
        assert words in site.manager.post(SCHEDULES, body, expect=422)["detail"]
    assert site.manager.items(SCHEDULES) == []
