import pytest

from poa.issuance.archive_check import inspect_archive
from poa.runs.archived.replay import replay
from tests.support.s3_front import DOWN
from tests.support.service import readings

pytestmark = pytest.mark.slow
FILE = readings(a={"2015-01": 100}, b={"2015-01": 20}, c={"2015-01": 3})


def assert_retry_issues(site, run):
    site.manager.post(f"/runs/{run['id']}/retry", expect=202)
    run = site.finish(site.manager, run["id"])
    assert (run["status"], run["error"]) == ("computed", None)
    site.verifier.post(f"/runs/{run['id']}/verification", {"decision": "verified"})
    site.manager.post(f"/runs/{run['id']}/issuance")
    assert site.issued() == {("a", 2015): 100, ("b", 2015): 20, ("c", 2015): 3}
    assert replay(run["archive"]).manifest.summary.credits == 123
    assert inspect_archive(site.store).damage == []


def test_s3_goes_down_in_mid_run(deploy, shared_storage, s3_front):
    site = deploy(**shared_storage).set_up("a", "b", "c")
    site.serve()
    site.manager.upload(FILE)

    def goes_down_at_the_second_shard(_method, path):
        if "shards/0001" in path:
            s3_front.fault = lambda *_: DOWN

    s3_front.fault = goes_down_at_the_second_shard
    run = site.manager.run("2015-01", "issuance")

    assert (run["status"], run["shards_done"]) == ("failed", 1)
    assert f"the archive at {shared_storage['archive_url']}/ cannot be used" in run["error"]
    health = site.send("GET", "/health")
    assert (health.status_code, health.json) == (503, {"status": "failing", "database": True, "archive": False})
    site.manager.upload(readings(a={"2015-01": 999}), expect=503)
    s3_front.mend()
    assert_retry_issues(site, run)


def test_the_disk_fills_up_in_mid_run(deploy):
    site = deploy().set_up("a", "b", "c")
    site.serve(mishaps=True)
    site.manager.upload(FILE)

    site.order("full shards/0001.*/due")
    run = site.manager.run("2015-01", "issuance")

    assert (run["status"], run["shards_done"]) == ("failed", 1)
    assert run["error"].endswith("cannot be used: No space left on device")
    assert list(site.store.archive.root.rglob(".draft-*")) == []
    site.order_file.unlink()
    assert_retry_issues(site, run)


def test_a_server_outlives_its_database(deploy, postgres):
    url = postgres.new_database()
    name = url.rpartition("/")[2]
    site = deploy(database_url=url).set_up("a", "b", "c")
    server = site.serve()
    site.manager.upload(FILE)

    postgres.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
    postgres.execute(f"SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity WHERE datname = '{name}'")
    assert site.send("GET", "/health").json == {"status": "failing", "database": False, "archive": True}
    site.manager.get("/programmes", expect=503)
    server.wait_for("worker-0: the database cannot be used")
    postgres.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")

    assert site.issue("2015-01")["credits"] == 123
    assert server.stop() == 0
    assert [line for line in server.log.read_text().splitlines() if not line.startswith(("{", "Serving on"))] == []
    assert site.manager.token not in server.log.read_text()
