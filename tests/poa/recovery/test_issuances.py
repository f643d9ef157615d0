"""A database is restored from before an issuance, beside the live archive."""

from datetime import timedelta

import pytest

from jobs.tasks import work_off
from poa.errors import Unavailable
from poa.issuance.chain import Draft
from poa.issuance.records import abandon_drafts
from poa.issuance.seals import seal_latest, seals_among
from tests.support.restoring import writes_failing
from tests.support.service import eligible_cpa, months_from, readings

P = "/programmes/p"


@pytest.fixture
def site(service):
    service.set_up("a").manager.upload(readings(a=months_from("2015-01", [100, 50, 7])))
    service.issue("2015-01")
    return service


def sealed(site):
    return [issuance["sealed"] for issuance in site.admin.items(f"{P}/issuances")]


def books(site):
    return [site.admin.items(f"{P}/{name}") for name in ("ledger", "issuances")]


def test_the_lost_months_are_not_issued_again(site, back_up, poa, database_url):
    restore = back_up()
    site.issue("2015-02")
    restore()
    run_id = site.verified("2015-02")
    before = site.contents()

    refusal = site.manager.post(f"/runs/{run_id}/issuance", expect=409)

    assert "the archive holds issuance 2 of p" in refusal["detail"]
    assert site.contents() == before
    checked = poa("check-archive")
    assert (checked.exit_code, "issuance 2 of p" in checked.stderr) == (5, True)


def test_a_prior_issuance_cannot_take_the_lost_one_s_number(service, back_up):
    service.set_up("a").manager.upload(readings(a={"2015-01": 100}))
    restore = back_up()
    service.issue("2015-01")
    restore()
    prior = {"cpa": "a", "through": "2015-01", "vintages": [{"vintage": 2015, "credits": 1}]}

    service.manager.post(f"{P}/prior-issuances", {"cpas": [prior], "reason": "Extract"}, expect=409)


@pytest.mark.parametrize("stage", ["no run", "queued", "computed", "verified"])
def test_recovery_gives_back_the_ledger_and_the_run(site, back_up, poa, stage):
    def at(reached):
        return back_up() if reached == stage else None

    site.manager.upload(readings(a={"2015-01": 120}))
    stops = [at("no run")]
    run = f"/runs/{site.manager.post(f'{P}/runs', {'kind': 'issuance', 'through': '2015-02'})['id']}"
    stops.append(at("queued"))
    work_off(site.store)
    stops.append(at("computed"))
    site.verifier.post(f"{run}/verification", {"decision": "verified", "note": "Seen on site"})
    stops.append(at("verified"))
    site.manager.post(f"{run}/approvals", {"cpas": ["a"], "reason": "Meter read again"})
    site.manager.post(f"{run}/issuance")
    original, view, approvals = books(site), site.admin.get(run), site.admin.items(f"{run}/approvals")
    next(filter(None, stops))()

    recovered = poa("recover-ledger", "p")
    work_off(site.store)

    assert "Entered issuance 2: 70 credits." in recovered.stdout
    assert books(site) == original
    assert site.admin.get(run) | {"computed_at": None} == view | {"computed_at": None}
    assert site.admin.items(f"{run}/approvals") == approvals
    assert "Meter read again" in site.admin.request("GET", f"{run}/report").text
    checked = poa("check-archive")
    assert (checked.exit_code, "Not named" in checked.stdout) == (0, False)
    assert "Entered" not in poa("recover-ledger", "p").stdout
    site.issue("2015-03")
    blocks = [(line["serial_from"], line["serial_to"]) for line in books(site)[0] if line["credits"]]
    assert blocks == [(1, 100), (101, 170), (171, 177)]


def test_recovery_stops_at_a_cpa_that_the_backup_lacks_and_goes_on_later(site, back_up, poa, database_url):
    def include_b():
        site.manager.post(f"{P}/cpas", eligible_cpa("b", 1))
        site.manager.post(f"{P}/inclusions", {"included_on": "2015-01-01"})

    restore = back_up()
    site.issue("2015-02")
    include_b()
    prior = {"cpa": "b", "through": "2015-01", "vintages": [{"vintage": 2015, "credits": 9}]}
    site.manager.post(f"{P}/prior-issuances", {"cpas": [prior], "reason": "Extract"})
    original = books(site)
    restore()

    stopped = poa("recover-ledger", "p")

    assert (stopped.exit_code, "CPA b: is in issuance 3" in stopped.stderr) == (1, True)
    assert site.issued() == {("a", 2015): 150}
    include_b()
    assert poa("recover-ledger", "p").exit_code == 0
    assert books(site) == original


def test_an_altered_seal_is_damage(site, poa):
    (site.store.archive.root / "programmes/p/issuances/000001.seal.json").write_text("{}")

    assert poa("check-archive").exit_code == 3


def second_seal_failing(site):
    return writes_failing(site.store.archive, "000002.seal.json")


@pytest.mark.parametrize("by_next_issuance", [False, True])
def test_an_issuance_stands_when_its_seal_fails_and_is_sealed_later(site, by_next_issuance):
    done = set()
    with second_seal_failing(site):
        issuance = site.issue("2015-02")
        seal_latest(site.store, done)
    assert seals_among(site.store.archive.keys()) == [("p", 1)]
    assert (issuance["credits"], issuance["sealed"], sealed(site)) == (50, False, [True, False])

    site.issue("2015-03") if by_next_issuance else seal_latest(site.store, done)

    assert seals_among(site.store.archive.keys())[:2] == [("p", 1), ("p", 2)]
    assert all(sealed(site))


def test_a_server_that_starts_seals_what_a_crash_left_unsealed(site):
    with second_seal_failing(site):
        site.issue("2015-02")

    seal_latest(site.store, set())

    assert seals_among(site.store.archive.keys()) == [("p", 1), ("p", 2)]


@pytest.fixture
def unsealed(site, back_up):
    """The name of a record whose issuance the database has lost."""
    restore = back_up()
    with second_seal_failing(site):
        issuance = site.issue("2015-02")
    restore()
    return issuance["record"].rpartition("/")[2]


def blocks(site):
    return [(line["serial_from"], line["serial_to"]) for line in books(site)[0]]


def test_an_unsealed_issuance_stops_the_next_until_a_person_enters_it(site, unsealed, poa, database_url):
    refusal = site.manager.post(f"/runs/{site.verified('2015-02')}/issuance", expect=409)
    checked, asked = poa("check-archive"), poa("recover-ledger", "p")

    assert "a record of issuance 2 of p, which has no seal" in refusal["detail"]
    assert (checked.exit_code, unsealed in checked.stderr) == (5, True)
    assert (asked.exit_code, "every issuance" in asked.stdout) == (1, False)
    assert f"poa recover-ledger p --enter {unsealed}" in asked.stderr

    assert "Entered issuance 2: 50 credits." in poa("recover-ledger", "p", "--enter", unsealed).stdout
    site.issue("2015-03")
    assert blocks(site) == [(1, 100), (101, 150), (151, 157)]
    assert (sealed(site), poa("check-archive").exit_code) == ([True] * 3, 0)


def test_a_dismissal_needs_a_reason_and_outlasts_another_restore(site, unsealed, back_up, poa):
    restore = back_up()
    assert poa("recover-ledger", "p", "--dismiss", unsealed).exit_code == 2
    assert poa("recover-ledger", "p", "--dismiss", "000002-wrong.json", "--reason", "Typo").exit_code == 1

    assert poa("recover-ledger", "p", "--dismiss", unsealed, "--reason", "Never sent").exit_code == 0

    assert site.admin.items(f"{P}/audit?action=record.dismissed")[0]["details"] == {"reason": "Never sent"}
    restore()
    assert site.issue("2015-02")["credits"] == 50


def test_a_sealed_issuance_cannot_be_dismissed(site, back_up, poa):
    restore = back_up()
    record = site.issue("2015-02")["record"]
    restore()

    assert poa("recover-ledger", "p", "--dismiss", record, "--reason", "Unwanted").exit_code == 1


def crash_before_the_commit(site):
    """Nothing is tidied up, as when the process is killed."""
    run_id, put = site.verified("2015-02"), site.store.archive.put

    def put_and_die(key, *args):
        stored = put(key, *args)
        if "/000002-" in key:
            raise Unavailable("killed")
        return stored

    with pytest.MonkeyPatch.context() as patched:
        patched.setattr(site.store.archive, "put", put_and_die)
        site.manager.post(f"/runs/{run_id}/issuance", expect=503)
    assert sum("/000002-" in key for key in site.store.archive.keys("programmes")) == 1


@pytest.mark.parametrize("restored", [False, True])
def test_a_record_left_by_a_crash_needs_nobody(site, back_up, poa, restored):
    restore = back_up()
    crash_before_the_commit(site)
    if restored:
        abandon_drafts(site.store, timedelta(0))
        restore()

    assert poa("check-archive").exit_code == 0
    assert site.issue("2015-02")["credits"] == 50


def test_a_draft_that_was_abandoned_meanwhile_is_not_the_one_committed(site, back_up, monkeypatch):
    put, abandoned = site.store.archive.put, []

    def put_and_abandon(key, *args):
        stored = put(key, *args)
        if "/000002-" in key and not abandoned:
            abandoned.append(key)
            abandon_drafts(site.store, timedelta(0))
        return stored

    monkeypatch.setattr(site.store.archive, "put", put_and_abandon)

    assert not site.issue("2015-02")["record"].endswith(abandoned[0])
    assert blocks(site) == [(1, 100), (101, 150)]


def test_records_left_by_lost_races_need_nobody_even_after_a_restore(site, back_up):
    run_id = site.verified("2015-02")
    restore = back_up()
    with pytest.MonkeyPatch.context() as patched:
        patched.setattr(Draft, "is_next", lambda *_: False)
        site.manager.post(f"/runs/{run_id}/issuance", expect=409)
    restore()

    assert site.manager.post(f"/runs/{run_id}/issuance")["credits"] == 50
