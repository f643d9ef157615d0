"""Notices go through Apprise to servers on loopback."""

import json
import threading
from contextlib import closing
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from aiosmtpd.controller import Controller

from jobs.runner import Runner
from jobs.tasks import work_off
from poa.errors import Refused
from poa.months import now
from poa.notices.destinations import Destination
from poa.notices.notifier import Notifier
from poa.runs.scheduling.scheduler import start_due_runs
from poa.settings import Settings
from poa.store import open_store
from tests.support.restoring import writes_failing
from tests.support.servers import free_port, until
from tests.support.service import months_from, readings

P = "/programmes/p"


class Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.heard.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        self.send_response(self.server.status)
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def hook(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Hook) as server:
        server.heard, server.status = [], 200
        server.about = lambda words: [each["message"] for each in server.heard if words in each["title"]]
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("POA_NOTIFY_URLS", f"json://127.0.0.1:{server.server_port}/hook")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield server
        server.shutdown()


@pytest.fixture
def store(hook):
    with closing(open_store(Settings(shard_size=2, threads=1))) as opened:
        yield opened


@pytest.fixture
def site(service):
    service.set_up("a").manager.upload(readings(a=months_from("2015-01", [100, 50])))
    return service


def scheduled_run(site):
    due = site.manager.post(f"{P}/schedules", {"cron": "0 3 5 * *"})["next_due"]
    (run_id,) = start_due_runs(site.store, datetime.fromisoformat(due))
    work_off(site.store)
    return run_id


def after_a_restart(site, moment=None):
    Notifier(site.store).step(moment or now())


def test_a_finished_run_is_told_once_however_often_the_server_starts(site, hook):
    site.manager.upload(readings(a=months_from("2015-03", [2] * 82)))
    run_id, by_hand = scheduled_run(site), site.manager.run("2015-01")["id"]
    runner = Runner(site.store)
    runner.start()
    until(lambda: hook.about("has finished"))
    runner.stop()
    site.verifier.post(f"/runs/{run_id}/verification", {"decision": "verified"})

    after_a_restart(site)

    (told,) = hook.about("p: the scheduled run through")
    assert f"Run {run_id} comes to 314 credits" in told
    assert by_hand not in json.dumps(hook.heard)


def test_a_failed_run_is_told_with_its_cause_and_again_when_its_retry_finishes(site, hook):
    with writes_failing(site.store.archive, "/runs/"):
        run_id = scheduled_run(site)
    after_a_restart(site)
    site.manager.post(f"/runs/{run_id}/retry")
    work_off(site.store)
    after_a_restart(site)

    assert ["the archive is down" in told for told in hook.about("the scheduled run")] == [True, False]


def test_a_schedule_that_cannot_start_its_run_is_told_once(site, hook, monkeypatch):
    monkeypatch.setattr("poa.runs.scheduling.scheduler.add_run", lambda *_: 1 / 0)
    due = datetime.fromisoformat(site.manager.post(f"{P}/schedules", {"cron": "0 3 5 * *"})["next_due"])

    for _ in range(2):
        start_due_runs(site.store, due)
        Notifier(site.store).after_scheduling(due)
        after_a_restart(site, due)

    assert len(hook.about("could not be started")) == 1


@pytest.mark.parametrize(("mended", "tries"), [(True, 2), (False, 6)])
def test_a_notice_that_fails_is_tried_again_later_and_leaves_the_run_alone(site, hook, mended, tries):
    run_id, hook.status = scheduled_run(site), 500
    for _ in range(2):
        after_a_restart(site)
    assert len(hook.about("has finished")) == 1

    hook.status = 200 if mended else 500
    for day in range(1, 8):
        after_a_restart(site, now() + timedelta(days=day))

    assert len(hook.about("has finished")) == tries
    assert site.manager.get(f"/runs/{run_id}")["status"] == "computed"


def test_a_crash_just_after_sending_does_not_send_it_again(site, hook, monkeypatch):
    scheduled_run(site)
    send = Destination.send
    with monkeypatch.context() as patched, pytest.raises(ZeroDivisionError):
        patched.setattr(Destination, "send", lambda *words: send(*words) / 0)
        after_a_restart(site)

    after_a_restart(site, now() + timedelta(days=2))

    assert len(hook.about("has finished")) == 1


def test_a_late_site_is_told_once_for_each_silence(site, hook):
    def on(month, day):
        moment = datetime(2015, month, day, tzinfo=UTC)
        after_a_restart(site, moment)
        return hook.about("late with their readings")

    assert on(4, 15) == []
    assert on(4, 16) == on(5, 20) == ["a: no readings from 2015-03 on"]
    site.manager.upload(readings(a={"2015-03": 1}))
    assert on(5, 21)[1:] == ["a: no readings from 2015-04 on"]


def test_a_blocked_cpa_is_told_once(site, hook):
    after_a_restart(site)
    assert hook.about("blocks") == []
    site.verifier.post(f"{P}/cpas/a/findings", {"message": "The meter was bypassed"})

    for _ in range(2):
        after_a_restart(site)

    assert [told.partition(":")[0] for told in hook.about("p: CPAs that a finding blocks from issuance (1)")] == ["a"]


def test_a_calibration_is_told_ahead_and_when_it_is_overdue(service, hook):
    meter = {"readings": ["flow_m3"], "max_error_pct": 2, "calibration_months": 12}
    meters = [
        {"code": "FT-1", **meter, "calibrations": [{"date": "2014-12-01"}, {"date": "2016-01-10"}]},
        {"code": "gone", **meter, "readings": ["cod_mg_l"], "removed": "2016-06-30"},
    ]
    service.set_up("a", meters=meters)

    def on(*day):
        moment = datetime(*day, tzinfo=UTC)
        after_a_restart(service, moment)
        return hook.about("calibrations")

    assert on(2016, 12, 10) == []
    assert on(2016, 12, 11) == on(2017, 1, 9) == ["a: meter FT-1 is due for calibration on 2017-01-10"]
    assert on(2017, 1, 10)[1:] == on(2017, 3, 1)[1:] == ["a: meter FT-1 has had no valid calibration since 2017-01-10"]


def test_doctor_sends_an_e_mail_and_names_the_address_that_fails(poa, hook, monkeypatch):
    class Inbox(list):
        async def handle_DATA(self, _server, _session, envelope):
            self.append(envelope)
            return "250 OK"

    inbox, hook.status = Inbox(), 500
    server = Controller(inbox, hostname="127.0.0.1", port=free_port())
    server.start()
    mail = f"mailto://example.org:{server.port}?smtp=127.0.0.1&from=poa@example.org&to=team@example.org"
    monkeypatch.setenv("POA_NOTIFY_URLS", f"{mail} json://me:secret@127.0.0.1:{hook.server_port}")
    try:
        assert (poa("doctor").exit_code, inbox) == (0, [])
        done = poa("doctor", "--notify")
    finally:
        server.stop()

    assert [envelope.rcpt_tos for envelope in inbox] == [["team@example.org"]]
    assert (done.exit_code, "fault  A notice to address 2 (json)" in done.stdout) == (1, True)
    assert "secret" not in done.output


def test_a_wrong_address_is_refused_without_showing_it(monkeypatch):
    monkeypatch.setenv("POA_NOTIFY_URLS", "nosuch://me:secret@127.0.0.1")
    with closing(open_store()) as store, pytest.raises(Refused, match="address 1 in POA_NOTIFY_URLS") as refused:
        Runner(store)
    assert "secret" not in str(refused.value) + repr(store.settings)
