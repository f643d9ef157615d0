"""SQL that one database takes may fail on the other, so each kind of query runs on both."""

from datetime import datetime

import pytest
from sqlalchemy import func, select

from poa.issuance.archive_check import inspect_archive
from poa.runs.scheduling.scheduler import start_due_runs
from poa.storage.tables.access import Token
from tests.support.service import PROGRAMME, eligible_cpa, months_from, readings

P = "/programmes/p"


def column(client, path, name):
    return [item[name] for item in client.items(path)]


def test_the_registry(service):
    manager = service.set_up("a", "b").manager
    manager.post(f"{P}/cpas", eligible_cpa("New", 7, name="100% Ünusual"))
    manager.post(f"{P}/cpas", eligible_cpa("new", 8), expect=409)
    service.admin.post("/programmes", PROGRAMME, expect=409)
    manager.patch(P, {"title": "Mills", "version": 1})
    manager.patch(P, {"title": "Late", "version": 1}, expect=412)
    manager.patch(f"{P}/cpa-types/plain", {"title": "Plain", "version": 1})
    manager.post(f"{P}/cpas/b/exclusion", {"reason": "Wrongly included"})
    evidence = manager.post(f"{P}/evidence?name=a.txt", data=b"certificate")

    assert column(manager, "/programmes", "title") == ["Mills"]
    assert sorted(column(manager, f"{P}/cpa-types/plain/versions", "version")) == [1, 2]
    for query, codes in {
        **{"status=ended": ["a"], "status=included": [], "status=proposed": ["New"], "status=excluded": ["b"]},
        **{"type=PLAIN": ["a", "b", "New"], "search=%25": ["New"], "search=NUSUAL": ["New"]},
    }.items():
        assert column(manager, f"{P}/cpas?{query}", "code") == codes, query
    assert manager.get(f"{P}/cpas?limit=1&offset=1")["next_offset"] == 2
    assert manager.get(f"{P}/cpas/a/eligibility")["cpa"] == "a"
    assert manager.get(f"{P}/inclusions")["total"] == 1
    assert manager.request("GET", f"{P}/evidence/{evidence['sha256']}").data == b"certificate"
    assert column(manager, f"{P}/audit?action=cpa.excluded&subject=b", "actor") == ["manager"]


def test_tokens_and_uploads(service):
    manager = service.set_up("a", "b", "c").manager
    operator, stranger = service.client("operator", programmes=["p"], cpas=["a"]), service.client("verifier", "other")
    both = manager.upload(readings(a={"2015-01": 1}, c={"2015-01": 2}))
    own = operator.upload(readings(a={"2015-01": 3}))

    assert operator.upload(readings(a={"2015-01": 3}))["duplicate"]
    assert column(operator, f"{P}/uploads", "id") == [own["id"]]
    assert column(manager, f"{P}/uploads?cpa=c", "id") == [both["id"]]
    assert column(operator, f"{P}/cpas", "code") == ["a"]
    assert stranger.items("/programmes") == []
    operator.post(f"{P}/uploads/{own['id']}/withdrawal", {"reason": "Wrong file"})
    assert column(operator, f"{P}/cpas/a/readings?reading=flow_m3", "status") == ["current", "withdrawn"]
    assert manager.items(f"{P}/cpas/b/readings") == []

    (token,) = (each for each in service.admin.items("/tokens") if each["role"] == "operator")
    assert (token["programmes"], token["cpas"]) == (["p"], ["a"])
    service.admin.request("DELETE", f"/tokens/{token['id']}")
    operator.get("/programmes", expect=401)
    service.admin.request("DELETE", f"/tokens/{2**40}", expect=404)


def test_runs_and_the_ledger(service):
    manager = service.set_up("a", "b", "c").manager
    for month, tonnes in months_from("2015-01", [100.5] * 13).items():  # enough files for a snapshot
        manager.upload(readings(a={month: tonnes}, b={month: 10}))
    prior = {"cpa": "c", "through": "2016-01", "vintages": [{"vintage": 2015, "credits": 3 * 10**9}]}
    manager.post(f"{P}/prior-issuances", {"cpas": [prior], "reason": "Registry extract"})
    manager.upload(readings(c=months_from("2015-01", [0] * 13)))  # so that the prior issuance is corrected
    service.issue("2015-12")
    manager.upload(readings(a={"2015-01": 110.5}, b={"2015-01": 20}))
    run_id = service.verified("2016-01")
    manager.post(f"/runs/{run_id}/approvals", {"cpas": ["a"], "reason": "Recalibrated"})
    manager.post(f"/runs/{run_id}/issuance")
    schedule = manager.post(f"{P}/schedules", {"cron": "0 3 5 * *", "kind": "preview"})
    (scheduled,) = start_due_runs(service.store, datetime.fromisoformat(schedule["next_due"]))

    assert service.issued() == {
        **{("a", 2015): 1216, ("a", 2016): 100, ("b", 2015): 120, ("b", 2016): 10},
        ("c", 2015): 3 * 10**9,
    }
    assert column(manager, f"{P}/ledger?cpa=B&vintage=2015&issuance=3", "kind") == ["correction", "forgone"]
    assert [row["deficit_carried"] for row in manager.csv(f"{P}/ledger?cpa=c")] == ["0", "3000000000"]
    assert column(manager, f"{P}/issuances", "number") == [1, 2, 3]
    assert column(manager, f"{P}/runs?kind=preview&status=queued", "id") == [scheduled]
    assert column(manager, f"/runs/{run_id}/approvals", "cpa") == ["a"]
    pack = manager.post(f"/runs/{run_id}/packs", {"cpas": []})
    assert service.finish(manager, scheduled)["status"] == "computed"
    assert manager.request("GET", f"/runs/{run_id}/packs/{pack['id']}/file").data.startswith(b"PK")
    found = inspect_archive(service.store)
    assert (found.damage, found.orphans) == ([], [])


def test_a_reader_sees_one_moment_and_a_failed_writer_leaves_nothing(service):
    database, count = service.store.database, select(func.count(Token.id))
    with database.read() as session:
        assert session.scalar(count) == 1
        service.client("manager")
        assert session.scalar(count) == 1

    with pytest.raises(ZeroDivisionError), database.write() as session:
        session.get_one(Token, 1).name = "changed"
        session.flush()
        raise ZeroDivisionError
    assert column(service.admin, "/tokens", "name") == ["admin", "manager"]
