"""Requests are spread over two server processes, so only the database can be what keeps them apart."""

import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import update

from poa.months import now
from poa.storage.tables.runs import Schedule
from tests.support.deployment import PATIENCE, ledger_of
from tests.support.servers import until
from tests.support.service import months_from, readings

pytestmark = pytest.mark.slow


@pytest.fixture
def site(deploy, database_url):
    site = deploy(database_url=database_url).set_up("a", "b", "c")
    site.manager.upload(readings(**{code: months_from("2015-01", [100] * 3) for code in "abc"}))
    return site


def two_servers(site):
    servers = [site.serve(mishaps=True), site.serve(mishaps=True)]
    for server in servers:
        server.wait_for("Serving on")
    return servers


def race_to_issue(site, servers, run_ids):
    """Ten requests to each server. None can commit until both servers have drafted the same link of the chain."""
    managers = [site.client("manager", f"manager {n}", programmes=["p"]) for n in range(2)]
    before = set(site.store.archive.keys("programmes/p/issuances"))

    def issue(n):
        headers = {"Authorization": f"Bearer {managers[n % 2].token}"}
        return servers[n % 2].send("POST", f"/api/v1/runs/{run_ids[n % 2]}/issuance", headers=headers).status_code

    with ThreadPoolExecutor(20) as pool:
        site.order("held issuances/[0-9]+-")
        statuses = pool.map(issue, range(20))
        until(lambda: len(set(site.store.archive.keys("programmes/p/issuances")) - before) == 2, 50, "two drafts")
        site.order_file.unlink()
        return Counter(statuses)


def test_twenty_requests_issue_a_tonne_once(site):
    servers = two_servers(site)

    one_run = site.verified("2015-01")
    assert race_to_issue(site, servers, [one_run, one_run]) == {201: 1, 409: 19}
    assert site.issued() == {(code, 2015): 100 for code in "abc"}

    overlapping = [site.verified("2015-02"), site.verified("2015-02", cpas=["c", "b", "a"])]
    assert race_to_issue(site, servers, overlapping) == {201: 1, 409: 19}
    assert site.issued() == {(code, 2015): 200 for code in "abc"}

    apart = [site.verified("2015-03", cpas=["a"]), site.verified("2015-03", cpas=["b", "c"])]
    assert race_to_issue(site, servers, apart) == {201: 2, 409: 18}
    assert site.issued() == {(code, 2015): 300 for code in "abc"}
    blocks = [(line["serial_from"], line["serial_to"]) for line in ledger_of(site)]
    assert blocks == [(first, first + 99) for first in range(1, 900, 100)]


def test_two_servers_share_uploads_and_schedules(site):
    managers, together = [site.manager_at(server) for server in two_servers(site)], threading.Barrier(12)

    def upload(n):
        together.wait(PATIENCE)
        return managers[n % 2].upload(readings(a={"2015-04": n // 2}))  # each file goes to both servers

    with ThreadPoolExecutor(12) as pool:
        assert Counter(each["duplicate"] for each in pool.map(upload, range(12))) == {False: 6, True: 6}
    assert sorted(each["sequence"] for each in site.manager.items("/programmes/p/uploads")) == list(range(1, 8))

    schedules = {site.manager.post("/programmes/p/schedules", {"cron": "0 0 29 2 *"})["id"] for _ in range(5)}
    with site.store.database.write() as session:
        session.execute(update(Schedule).values(next_due=now()))
    until(lambda: len(site.manager.items("/programmes/p/runs?status=computed")) >= 5, PATIENCE, "the scheduled runs")
    assert sorted(run["schedule_id"] for run in site.manager.items("/programmes/p/runs")) == sorted(schedules)
    assert [event for each in site.processes for event in each.events() if event["level"] == "error"] == []
