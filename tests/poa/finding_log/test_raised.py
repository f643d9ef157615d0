import pytest

from tests.support.service import readings

VERIFIED = {"decision": "verified"}


@pytest.fixture
def run(service):
    service.set_up("a", "b").manager.upload(readings(a={"2015-01": 100}, b={"2015-01": 40}))
    return f"/runs/{service.manager.run('2015-01', 'issuance')['id']}"


def raised(service, cpa="a"):
    body = {"message": "The logbook says otherwise", "from_month": "2015-01"}
    return "/programmes/p/findings/" + service.verifier.post(f"/programmes/p/cpas/{cpa}/findings", body)["id"]


def test_a_finding_is_raised_answered_and_closed(service, run):
    finding = raised(service)
    assert service.manager.post(f"{finding}/answers", {"answer": "See page 7"})["status"] == "answered"
    service.manager.post(f"{finding}/acceptance", {"reason": "Mine"}, expect=409)
    closed = service.verifier.post(f"{finding}/closure", {"note": "Seen"})
    steps = [(each["kind"], each["by"]) for each in closed["history"]]
    assert steps == [("raised", "verifier"), ("answered", "manager"), ("closed", "verifier")]
    service.manager.post(f"{finding}/answers", {"answer": "More"}, expect=409)
    assert service.verifier.post(f"{run}/verification", VERIFIED)["left_out"] == []
    assert service.manager.post(f"{run}/issuance")["credits"] == 140


def test_a_run_is_verified_without_the_open_cpas_and_closing_later_does_not_add_them(service, run):
    finding = raised(service)
    service.manager.post(f"{finding}/answers", {"answer": "See page 7"})
    assert service.verifier.post(f"{run}/verification", VERIFIED)["left_out"] == ["a"]
    service.verifier.post(f"{finding}/closure", {"note": "Seen"})
    service.manager.upload(readings(a={"2015-01": 90}))  # stale too, which is of no account
    assert service.manager.get(f"{run}/issuable")["credits"] == 40
    assert list(service.manager.post(f"{run}/issuance")["left_out"]) == ["a"]
    service.issue("2015-01")
    assert service.issued() == {("a", 2015): 90, ("b", 2015): 40}


def test_a_finding_after_the_verification_keeps_its_cpa_out_of_this_run_and_the_next(service, run):
    service.verifier.post(f"{run}/verification", VERIFIED)
    raised(service)
    service.manager.post(f"{run}/issuance")
    assert service.issued() == {("b", 2015): 40}
    again = service.manager.run("2015-01", "issuance")["id"]
    refusal = service.verifier.post(f"/runs/{again}/verification", VERIFIED, expect=409)
    assert "every CPA that this run would issue has an open finding" in refusal["detail"]


def test_nothing_is_issued_if_every_cpa_is_open(service, run):
    service.verifier.post(f"{run}/verification", VERIFIED)
    raised(service, "a"), raised(service, "b")
    service.manager.post(f"{run}/issuance", {"skip_stale": True}, expect=409)
    assert service.issued() == {}


@pytest.mark.parametrize("verified", [False, True])
def test_a_discarded_run_can_never_be_verified_or_issued(service, run, verified):
    if verified:
        service.verifier.post(f"{run}/verification", VERIFIED)
    view = service.manager.post(f"{run}/discard", {"reason": "Started too early"})
    assert (view["status"], view["discarded"]["reason"]) == ("discarded", "Started too early")
    service.verifier.post(f"{run}/verification", VERIFIED, expect=409)
    service.manager.post(f"{run}/issuance", expect=409)
    assert "Discarded by manager" in service.manager.request("GET", f"{run}/report").text
    assert len(service.manager.items("/programmes/p/audit?action=run.discarded")) == 1


def test_an_issued_run_cannot_be_discarded(service, run):
    issued = service.issue("2015-01")["run_id"]
    service.manager.post(f"/runs/{issued}/discard", {"reason": "Regret"}, expect=409)
