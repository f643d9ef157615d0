"""A database is restored from before a change that lowers credits, beside the live archive."""

import pytest

from poa.access.audit_trail import record
from poa.access.policy import COMMAND_LINE, Right, find_run
from poa.errors import Conflict
from poa.recovery.merging import merged
from poa.storage.journal.outbox import archive_changes
from tests.support.restoring import writes_failing
from tests.support.service import T_PER_M3, eligible_cpa, readings

P = "/programmes/p"


@pytest.fixture
def site(service):
    service.set_up("a", "b").manager.upload(readings(a={"2015-01": 100}, b={"2015-01": 20}))
    service.latest = service.manager.upload(readings(a={"2015-01": 130}))["id"]
    return service


def exclude(site, code="a"):
    site.manager.post(f"{P}/cpas/{code}/exclusion", {"reason": "Registered elsewhere"})


def withdraw(site, upload=None):
    site.manager.post(f"{P}/uploads/{upload or site.latest}/withdrawal", {"reason": "Wrong meter"})


def correct(site, tonnes=60):
    return site.manager.upload(readings(a={"2015-01": tonnes}))["id"]


def correct_by_day(site):
    days = (f"a,2015-01-{day:02},{(1000 + 62.5) / T_PER_M3 / 31}" for day in range(1, 32))
    site.manager.upload("\n".join(["cpa,date,flow_m3", *days]))


def raise_grid_factor(site, to=1.05):
    """Each 0.01 costs 10 t, at 1,000 MWh."""
    version = site.manager.get(f"{P}/cpas/a")["version"]
    change = {"from_month": "2015-01", "parameters": {"grid_ef_t_mwh": to}, "reason": "New factor"}
    site.manager.post(f"{P}/cpas/a/parameter-changes", change, headers={"If-Match": f'"{version}"'})


def deny(site):
    denial = {"criterion": "not_registered_elsewhere", "holds": False, "evidence": "Found in another registry"}
    site.manager.post(f"{P}/cpas/a/statements", denial)


def state(site):
    paths = ("cpas", "uploads", "cpa-types", "evidence", "cpas/a/readings")
    return [site.admin.get(P), *(site.admin.items(f"{P}/{path}") for path in paths)]


def credits_issued(site):
    site.issue("2015-01")
    return {cpa: credits for (cpa, _), credits in site.issued().items()}


@pytest.mark.parametrize(
    ("change", "left"),
    [
        (exclude, {}),
        (withdraw, {"a": 100}),
        (correct, {"a": 60}),
        (correct_by_day, {"a": 62}),
        (raise_grid_factor, {"a": 80}),
    ],
)
def test_nothing_is_issued_until_the_lost_change_is_entered(site, back_up, poa, change, left):
    run_id, restore = site.verified("2015-01"), back_up()
    change(site)
    restore()

    refusal = site.manager.post(f"/runs/{run_id}/issuance", expect=409)

    assert "changes to p that this database lacks" in refusal["detail"]
    assert poa("check-archive").exit_code == 5
    assert poa("recover-ledger", "p").stdout.count("Entered the change") == 1
    assert "1 of this run's CPAs are stale" in site.manager.post(f"/runs/{run_id}/issuance", expect=409)["detail"]
    assert credits_issued(site) == {**left, "b": 20}
    assert poa("check-archive").exit_code == 0


def test_recovery_gives_back_every_kind_of_change_as_it_was(site, back_up, poa, database_url):
    run_id, restore = site.manager.run("2015-01", "issuance")["id"], back_up()
    site.verifier.post(f"/runs/{run_id}/verification", {"decision": "rejected", "note": "No meter"})
    site.manager.post(f"{P}/evidence?name=a.txt", data=b"certificate")
    site.manager.patch(P, {"title": "Mills", "version": 1})
    site.manager.patch(f"{P}/cpa-types/plain", {"parameters": {"grid_ef_t_mwh": 2}, "version": 1})
    for change in (withdraw, correct, raise_grid_factor, deny):
        change(site)
    site.manager.upload(readings(a={"2015-02": 5}).replace("flow_m3", "Flow"), map="columns: {Flow: flow_m3}")
    exclude(site, "b")
    original = [state(site), site.admin.get(f"/runs/{run_id}"), site.admin.get(f"{P}/cpas/a/map")]
    restore()

    assert poa("recover-ledger", "p").stdout.count("Entered the change") == 10

    assert [state(site), site.admin.get(f"/runs/{run_id}"), site.admin.get(f"{P}/cpas/a/map")] == original
    assert site.admin.items(f"{P}/audit?action=cpa.excluded")[0]["actor"] == "manager"
    assert "Entered" not in poa("recover-ledger", "p").stdout
    assert correct(site, 7)


def test_findings_meters_and_a_discarded_run_come_back(site, back_up, poa, database_url):
    discarded, restore = site.verified("2015-01"), back_up()
    site.manager.post(f"/runs/{discarded}/discard", {"reason": "Wrong month"})
    site.verifier.post(f"{P}/cpas/a/findings", {"message": "The meter was bypassed"})
    meter = {"code": "FT-1", "readings": ["flow_m3"], "max_error_pct": 2, "calibration_months": 12}
    site.manager.post(f"{P}/cpas/b/meters", meter)
    site.manager.post(f"{P}/cpas/b/meters/FT-1/calibrations", {"date": "2014-12-01"})
    paths = (f"/runs/{discarded}", f"{P}/cpas/b/meters", f"{P}/findings?cpa=a")
    original = [site.admin.get(path) for path in paths]
    restore()

    assert poa("recover-ledger", "p").stdout.count("Entered the change") == 4

    assert [site.admin.get(path) for path in paths] == original
    site.manager.post(f"/runs/{discarded}/issuance", expect=409)
    assert credits_issued(site) == {"b": 20}


def test_a_kind_of_change_that_recovery_has_never_heard_of_is_covered(site, back_up, poa):
    run_id, restore = site.verified("2015-01"), back_up()
    with site.store.database.write() as session:
        run = find_run(session, COMMAND_LINE, run_id, Right.MANAGE, lock=True)
        run.status = "rejected"
        record(session, COMMAND_LINE, run.programme, "run.frowned_upon", run_id, {})
    restore()

    assert "run.frowned_upon" in poa("recover-ledger", "p").stdout
    assert site.admin.get(f"/runs/{run_id}")["status"] == "rejected"


def test_changes_that_were_made_again_by_hand_count_once(site, back_up, poa):
    def changes():
        withdraw(site)
        correct(site, 90)
        raise_grid_factor(site)
        exclude(site, "b")

    restore = back_up()
    changes()
    restore()
    changes()

    assert poa("recover-ledger", "p").exit_code == 0
    assert len(site.admin.get(f"{P}/cpas/a")["changes"]) == 1
    assert credits_issued(site) == {"a": 40}


def test_a_withdrawn_file_that_was_sent_again_after_the_restore_stays_withdrawn(site, back_up, poa):
    restore = back_up()
    withdraw(site, correct(site, 900))
    restore()
    correct(site, 900)

    assert poa("recover-ledger", "p").exit_code == 0
    assert credits_issued(site) == {"a": 130, "b": 20}


def test_a_lost_upload_never_supersedes_one_sent_after_the_restore(site, back_up, poa):
    restore = back_up()
    correct(site, 120)
    restore()
    newer = correct(site, 60)

    stopped = poa("recover-ledger", "p")

    assert (stopped.exit_code, f"upload {newer} was sent since the restore" in stopped.stderr) == (1, True)
    name = stopped.stderr.split("--dismiss ")[1].split()[0]
    assert poa("recover-ledger", "p", "--dismiss", name, "--reason", "Superseded").exit_code == 0
    assert credits_issued(site) == {"a": 60, "b": 20}


def test_an_exclusion_waits_for_its_cpa_and_finds_it_under_a_new_id(site, back_up, poa):
    restore = back_up()
    site.manager.post(f"{P}/cpas", eligible_cpa("c", 2))
    site.manager.post(f"{P}/inclusions", {"included_on": "2015-01-01"})
    exclude(site, "c")
    restore()

    assert "CPA c: is not in the backup; register and include it" in poa("recover-ledger", "p").stderr
    site.manager.post(f"{P}/cpas", [eligible_cpa("d", 3), eligible_cpa("c", 2)])
    assert "CPA c: was included after the backup" in poa("recover-ledger", "p").stderr
    site.manager.post(f"{P}/inclusions", {"included_on": "2015-01-01"})
    assert poa("recover-ledger", "p").exit_code == 0
    assert [cpa["code"] for cpa in site.admin.items(f"{P}/cpas?status=excluded")] == ["c"]


def test_a_change_stands_in_an_outage_and_nothing_is_issued_before_it_is_archived(site, back_up, poa):
    restore = back_up()
    with writes_failing(site.store.archive, "/changes/"):
        exclude(site)
        site.manager.post(f"/runs/{site.verified('2015-01')}/issuance", expect=503)
    archive_changes(site.store.database, site.store.archive)
    restore()

    assert "cpa.excluded of a" in poa("recover-ledger", "p").stdout


def test_an_altered_record_is_damage_and_is_not_entered(site, back_up, poa):
    restore = back_up()
    exclude(site)
    path = max((site.store.archive.root / "programmes/p/changes").iterdir())
    path.write_text(path.read_text().replace("excluded", "included"))

    assert poa("check-archive").exit_code == 3
    restore()
    assert "does not match its SHA-256 sum" in poa("recover-ledger", "p").stderr


@pytest.mark.parametrize(
    ("old", "new", "current", "expected"),
    [
        ({"x": 1}, {"x": 2}, {"x": 1, "y": 3}, {"x": 2, "y": 3}),
        ({"x": 1, "y": 1}, {"y": 1}, {"x": 1, "y": 2}, {"y": 2}),
        ({}, {"list": ["lost"]}, {"list": ["later"]}, {"list": ["lost", "later"]}),
        (["old"], ["old", "lost"], ["old", "later", "lost"], ["old", "later", "lost"]),
    ],
)
def test_a_lost_edit_keeps_later_ones(old, new, current, expected):
    assert merged(old, new, current) == expected


def test_two_edits_of_one_value_need_a_person():
    with pytest.raises(Conflict, match=r"parameters\.b0: it sets 2 in place of 1, but this is now 3"):
        merged(*({"parameters": {"b0": value}} for value in (1, 2, 3)))
