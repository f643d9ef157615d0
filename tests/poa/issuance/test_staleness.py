import pytest

from poa.issuance.chain import Draft
from tests.support.service import HEADER, months_from, readings

CPA_A = "/programmes/p/cpas/a"


@pytest.fixture
def site(service):
    """CPAs a and b share a shard, and c is in another."""
    service.set_up("a", "b", "c")
    service.first = service.manager.upload(readings(**{code: months_from("2015-01", [100, 100]) for code in "abc"}))
    return service


def stale(site, run_id):
    return {each["cpa"]: each["cause"] for each in site.verifier.items(f"/runs/{run_id}/stale")}


def withdraw(site, upload):
    site.manager.post(f"/programmes/p/uploads/{upload['id']}/withdrawal", {"reason": "Wrong file"})


def change_parameter(site, from_month):
    change = {"from_month": from_month, "reason": "Losses", "parameters": {"grid_loss": 0.01}}
    site.manager.post(f"{CPA_A}/parameter-changes", change | {"version": site.manager.get(CPA_A)["version"]})


def exclude(site):
    site.manager.post(f"{CPA_A}/exclusion", {"reason": "Wrongly included"})


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        (lambda site: site.manager.upload(readings(a={"2015-02": 90})), "flow_m3 for 2015-02 has changed"),
        (lambda site: site.manager.upload("cpa,month,emptied\na,2015-01,1\n"), "emptied for 2015-01 has changed"),
        (
            lambda site: site.manager.upload("cpa,date,cod_mg_l\na,2015-02-27,10000\na,2015-02-28,10000\n"),
            "cod_mg_l for 2015-02 has changed, and 2 more values",
        ),
        (lambda site: change_parameter(site, "2015-02"), "its parameters or crediting period have changed"),
        (exclude, "it has been excluded"),
        (
            lambda site: site.manager.post(
                f"{CPA_A}/statements", {"criterion": "not_registered_elsewhere", "holds": False}
            ),
            "it has been stated that not_registered_elsewhere does not hold",
        ),
        (lambda site: site.issue("2015-01", cpas=["a"]), "another issuance has overtaken it"),
    ],
    ids=["changed", "added", "finer", "parameter", "excluded", "denied", "overtaken"],
)
def test_only_the_cpa_that_moved_is_stale_and_the_rest_can_be_issued(site, event, cause):
    run_id = site.verified("2015-02")
    event(site)
    before = site.issued()

    assert stale(site, run_id) == {"a": cause}
    refusal = site.manager.post(f"/runs/{run_id}/issuance", expect=409)
    assert refusal["errors"][1:] == [{"cpa": "a", "message": f"is stale: {cause}"}]
    assert site.issued() == before

    issuance = site.manager.post(f"/runs/{run_id}/issuance", {"skip_stale": True})
    assert issuance["left_out"] == {"a": cause}
    assert site.issued() == before | {("b", 2015): 200, ("c", 2015): 200}


def test_what_the_run_did_not_use_makes_nothing_stale(site):
    run_id = site.verified("2015-02")

    site.manager.upload(readings(a={"2015-01": 100}))  # the same values, in another file
    site.manager.upload(readings(b={"2015-03": 7}))
    withdraw(site, site.manager.upload(readings(c={"2015-01": 1})))
    change_parameter(site, "2015-03")
    site.manager.post(f"{CPA_A}/statements", {"criterion": "meter_calibration", "evidence": "Certificate 2"})
    site.manager.patch(CPA_A, {"name": "Renamed", "version": site.manager.get(CPA_A)["version"]})

    assert stale(site, run_id) == {}
    assert site.manager.post(f"/runs/{run_id}/issuance")["credits"] == 600


def test_a_withdrawn_value_is_stale_and_a_later_run_issues_what_was_left_out(site):
    wrong = site.manager.upload(readings(c={"2015-01": 150}))
    run_id = site.verified("2015-02")
    withdraw(site, wrong)

    assert stale(site, run_id) == {"c": "flow_m3 for 2015-01 has changed"}
    assert site.manager.post(f"/runs/{run_id}/issuance", {"skip_stale": True})["credits"] == 400
    assert site.issue("2015-02")["credits"] == 200


def test_a_run_whose_every_cpa_is_stale_is_not_issued(site):
    run_id = site.verified("2015-02")
    withdraw(site, site.first)

    refusal = site.manager.post(f"/runs/{run_id}/issuance", {"skip_stale": True}, expect=409)

    assert "3 of this run's CPAs are stale; none is left to issue" in refusal["detail"]
    assert site.manager.get(f"/runs/{run_id}")["status"] == "verified"


def test_a_run_that_was_queued_before_a_change_and_computed_after_it_is_stale(site):
    run_id = site.manager.post("/programmes/p/runs", {"kind": "issuance", "through": "2015-02"})["id"]
    site.manager.upload(readings(a={"2015-01": 1}))

    assert site.finish(site.manager, run_id)["summary"]["credits"] == 600
    assert list(stale(site, run_id)) == ["a"]


def test_a_monthly_value_counts_for_a_period_that_starts_in_mid_month(service):
    service.set_up("a", crediting_start="2015-01-16")
    service.manager.upload(readings(a={"2015-01": 100}))
    run_id = service.verified("2015-01")

    service.manager.upload(f"{HEADER}\na,2015-01,1,1000,10000,35,0,0,0\n")

    assert list(stale(service, run_id)) == ["a"]


def after_the_draft(monkeypatch, event, times=1):
    archive, left = Draft.archive, [times]

    def archive_and_then(*args):
        stored = archive(*args)
        if left[0]:
            left[0] -= 1
            event()
        return stored

    monkeypatch.setattr(Draft, "archive", archive_and_then)


@pytest.mark.parametrize(
    "event",
    [
        lambda site: site.manager.upload(readings(a={"2015-01": 1})),
        lambda site: withdraw(site, site.first),
        lambda site: change_parameter(site, "2015-01"),
        exclude,
    ],
    ids=["upload", "withdrawal", "parameter", "exclusion"],
)
def test_a_change_between_drafting_and_committing_is_caught(site, monkeypatch, event):
    run_id = site.verified("2015-02")
    after_the_draft(monkeypatch, lambda: event(site))

    assert site.manager.post(f"/runs/{run_id}/issuance", expect=409)["errors"][1]["cpa"] == "a"
    assert site.issued() == {}


def test_uploads_of_later_months_do_not_starve_an_issuance(site, monkeypatch):
    run_id, tonnes = site.verified("2015-02"), iter(range(100))
    after_the_draft(monkeypatch, lambda: site.manager.upload(readings(a={"2015-03": next(tonnes)})), times=100)

    assert site.manager.post(f"/runs/{run_id}/issuance")["credits"] == 600


def test_an_approval_between_drafting_and_committing_is_honoured(site, monkeypatch):
    site.issue("2015-02")
    site.manager.upload(readings(a={"2015-01": 130}))
    run_id = site.verified("2015-02")
    after_the_draft(monkeypatch, lambda: site.manager.post(f"/runs/{run_id}/approvals", {"cpas": ["a"], "reason": "x"}))

    assert site.manager.post(f"/runs/{run_id}/issuance")["credits"] == 30


def test_a_deduction_that_changes_between_drafting_and_committing_is_taken(site, monkeypatch):
    run_id = site.verified("2015-02")
    levy = {"rules": {"deductions": [{"name": "levy", "rate_pct": 10}]}, "version": 1}
    after_the_draft(monkeypatch, lambda: site.admin.patch("/programmes/p", levy))

    assert site.manager.post(f"/runs/{run_id}/issuance")["net_credits"] == 540
