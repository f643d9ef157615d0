"""kill -9 at each stage, and a restart. Each stage gets a month of its own, so that one restart serves two stages."""

import signal
from http.client import HTTPException

import pytest

from poa.issuance.archive_check import inspect_archive
from poa.issuance.seals import seals_among
from poa.runs.archived.replay import replay
from tests.support.deployment import PATIENCE, ended, ledger_of
from tests.support.servers import until
from tests.support.service import months_from, readings

pytestmark = pytest.mark.slow

UPLOAD = [
    "archived uploads/.*csv",
    "archived uploads/.*parquet",
    "uncommitted INSERT INTO uploads",
    "committed INSERT INTO uploads",
]
START = ["uncommitted INSERT INTO runs", "committed INSERT INTO runs"]
WORK = [
    "committed UPDATE tasks SET [^;]*attempt=",
    "archived shards/0001.*/readings.parquet",
    "uncommitted UPDATE runs SET shards_done",
    "committed UPDATE runs SET shards_done",
    "archived manifest.json",
    "uncommitted UPDATE runs SET .*manifest=",
]
ISSUANCE = [
    "archived issuances/[0-9]+-",
    "uncommitted INSERT INTO ledger_entries",
    "committed INSERT INTO ledger_entries",
]


def file_for(month):
    return readings(a={month: 100.5}, b={month: 20}, c={month: 3})


def undisturbed(service, months):
    service.set_up("a", "b", "c")
    for month in months:
        service.manager.upload(file_for(month))
        service.issue(month)
    return ledger_of(service)


def assert_sound(site, service, months):
    assert ledger_of(site) == undisturbed(service, months)
    uploads, runs = (site.manager.items(f"/programmes/p/{name}") for name in ("uploads", "runs"))
    assert len(uploads) == len(months)
    assert [run["status"] for run in runs] == ["issued"] * len(months)
    found = inspect_archive(site.store)
    assert (found.damage, found.lost_issuances, found.doubtful_records) == ([], [], [])
    until(lambda: len(seals_among(site.store.archive.keys())) == len(months))
    assert replay(runs[0]["archive"]).manifest_sha256 == runs[0]["manifest_sha256"]


class Persistent:
    """A user who, when the server dies, starts it again and repeats what had no answer."""

    def __init__(self, site):
        self.site, self.deaths = site, 0

    def does(self, step):
        try:
            return step()
        except (OSError, HTTPException):
            assert self.site.server.popen.wait(PATIENCE) == -signal.SIGKILL
            self.deaths += 1
            self.site.serve(mishaps=True)
            return step()

    def issues(self, month):
        manager = self.site.manager

        def run():
            known = [run for run in manager.items("/programmes/p/runs") if run["through"] == month]
            return self.site.finish(manager, known[0]["id"]) if known else manager.run(month, "issuance")

        def issue():
            if manager.get(f"/runs/{run_id}")["status"] != "issued":
                manager.post(f"/runs/{run_id}/issuance")

        self.does(lambda: manager.upload(file_for(month)))
        run_id = self.does(run)["id"]
        self.site.verifier.post(f"/runs/{run_id}/verification", {"decision": "verified"})
        self.does(issue)
        manager.post(f"/runs/{run_id}/issuance", expect=409)


@pytest.mark.parametrize("storage", ["one_machine", "shared_storage"])
def test_a_server_killed_at_any_stage_loses_nothing_and_issues_once(request, deploy, service, storage):
    site = deploy(lease_seconds=1, **request.getfixturevalue(storage)).set_up("a", "b", "c")
    site.serve(mishaps=True)
    user, stages = Persistent(site), months_from("2015-01", UPLOAD + START + WORK + ISSUANCE)

    for count, (month, stage) in enumerate(stages.items(), 1):
        site.order(stage)
        user.issues(month)
        assert user.deaths == count, f"it did not die at: {stage}"

    assert site.issued() == {
        **{("a", 2015): 1206, ("b", 2015): 240, ("c", 2015): 36},
        **{("a", 2016): 301, ("b", 2016): 60, ("c", 2016): 9},
    }
    assert_sound(site, service, stages)


def test_a_worker_killed_at_any_stage_leaves_its_task_to_the_next(deploy, service, shared_storage, broker_url):
    site = deploy(lease_seconds=1, broker_url=broker_url, **shared_storage).set_up("a", "b", "c")
    site.serve()
    worker, stages = site.start("worker", mishaps=True), months_from("2015-01", WORK)

    for month, stage in stages.items():
        site.manager.upload(file_for(month))
        site.order(stage)
        run_id = site.manager.post("/programmes/p/runs", {"kind": "issuance", "through": month})["id"]
        assert worker.popen.wait(PATIENCE) == -signal.SIGKILL, stage
        assert not ended(site.manager.get(f"/runs/{run_id}"))

        worker = site.start("worker", mishaps=True)
        assert site.finish(site.manager, run_id)["status"] == "computed", stage
        site.verifier.post(f"/runs/{run_id}/verification", {"decision": "verified"})
        site.manager.post(f"/runs/{run_id}/issuance")

    assert site.issued() == {("a", 2015): 603, ("b", 2015): 120, ("c", 2015): 18}
    assert_sound(site, service, stages)
