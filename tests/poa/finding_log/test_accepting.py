import io

import polars as pl
import pytest

from poa.runs.archived.replay import replay
from tests.support.service import PROGRAMME, T_PER_M3, months_from, readings

OUTLIER = "a~outlier_that_earns~flow_m3.high"
AT = f"/programmes/p/findings/{OUTLIER}"
USUAL = months_from("2015-01", [100, 100, 100, 100])
GROUNDS = {"reason": "A tank was drained", "evidence": "Logbook, page 7"}


@pytest.fixture
def blocked(service):
    """a's March has ten times its usual flow."""
    service.set_up("a", "b").manager.upload(readings(a=USUAL | {"2015-03": 10_000}, b=USUAL))
    return service


def outcome(service, run):
    return service.manager.items(f"/runs/{run['id']}/cpas?cpa=a")[0]


def test_a_blocked_cpa_is_held_back_and_the_rest_are_issued(blocked):
    run = blocked.manager.run("2015-04", "issuance")
    assert (run["summary"]["credits"], run["summary"]["flags"]["blocked"]) == (400, 1)
    assert outcome(blocked, run)["status"] == "held_back"
    assert outcome(blocked, run)["message"] == "blocked by findings: Outlier that earns credits"
    blocked.issue("2015-04", apply_gap_rule=True)
    assert blocked.issued() == {("b", 2015): 400}
    replay(run["archive"])


def test_a_preview_computes_it_and_says_so(blocked):
    run = blocked.verifier.run("2015-04")
    assert run["summary"]["credits"] == 10_700
    assert "1 of the CPAs have a finding that blocks" in run["summary"]["warnings"][0]


def test_findings_come_by_cause_with_what_blocks_first_and_name_their_rows(blocked):
    found = blocked.manager.get("/programmes/p/findings")
    assert (found["items"][0]["id"], found["blocked_cpas"], found["run_id"]) == (OUTLIER, 1, None)
    assert found["causes"][0]["tonnes"] == pytest.approx(11_000 - 31 * (1100 / 30 + 1100 / 28) / 2)  # the median day
    listed = [cause["tonnes"] for cause in found["causes"][1:]]
    assert listed == sorted(listed, reverse=True)
    assert [(each["file"], each["rows"]) for each in blocked.manager.get(AT)["rows"]] == [("readings.csv", "4")]
    assert blocked.manager.csv("/programmes/p/findings?blocks=true")[0]["months"] == "2015-03"


def test_an_acceptance_is_audited_archived_and_shown_to_the_verifier(blocked):
    proof = blocked.manager.post("/programmes/p/evidence", data=b"page 7")["sha256"]
    before = blocked.manager.run("2015-04", "issuance")
    blocked.manager.post(f"{AT}/acceptance", GROUNDS | {"files": [proof]}, expect=201)
    (then,) = blocked.verifier.items(f"/runs/{before['id']}/findings?blocks=true")
    assert (then["status"], then["accepted_since"]) == ("open", True)

    issuance = blocked.issue("2015-04")
    assert blocked.issued() == {("a", 2015): 10_300, ("b", 2015): 400}
    shown = blocked.verifier.get(f"/runs/{issuance['run_id']}/findings/{OUTLIER}")["acceptance"]
    assert shown | {"at": None} == GROUNDS | {"by": "manager", "files": [proof], "at": None}
    assert blocked.verifier.request("GET", f"/programmes/p/evidence/{proof}").data == b"page 7"
    (event,) = blocked.verifier.items("/programmes/p/audit?action=finding.accepted")
    assert (event["subject"], event["details"]["text"]) == (OUTLIER, GROUNDS["reason"])
    run = replay(blocked.manager.get(f"/runs/{issuance['run_id']}")["archive"])
    archived = pl.read_parquet(io.BytesIO(run.archive.get(run.stored(run.manifest.shards[0], "findings"))))
    assert archived.filter(id=OUTLIER)["reason"].item() == GROUNDS["reason"]


def test_an_acceptance_lasts_through_new_months_and_lapses_when_its_values_change(blocked):
    seen = blocked.manager.get(AT)["fingerprint"]
    blocked.manager.post(f"{AT}/acceptance", GROUNDS)
    blocked.manager.upload(readings(a=months_from("2015-05", [120, 90, 80])))
    assert blocked.manager.get(AT)["status"] == "accepted"
    for months in ({"2015-03": 20_000}, {"2015-08": 10_000}):
        upload = blocked.manager.upload(readings(a=months))
        assert blocked.manager.get(AT)["status"] == "open"
        blocked.manager.post(f"{AT}/acceptance", GROUNDS | {"fingerprint": seen}, expect=409)
        blocked.manager.post(f"/programmes/p/uploads/{upload['id']}/withdrawal", {"reason": "Wrong"})
        assert blocked.manager.get(AT)["status"] == "accepted"


def test_mended_data_end_the_finding(blocked):
    blocked.manager.upload(readings(a={"2015-03": 100}))
    blocked.manager.get(AT, expect=404)
    assert blocked.issue("2015-04")["credits"] == 800


def test_what_cannot_be_accepted_changes_nothing(blocked):
    run, before = blocked.manager.run("2015-04", "issuance")["id"], blocked.contents()
    blocked.manager.post(f"{AT}/acceptance", {"reason": " "}, expect=422)
    blocked.manager.post(f"{AT}/acceptance", GROUNDS | {"files": ["0" * 64]}, expect=422)
    for other, status in (("a~departure~b0.overridden", 409), ("a~nothing~here", 404)):
        blocked.manager.post(f"/runs/{run}/acceptances", GROUNDS | {"findings": [OUTLIER, other]}, expect=status)
    assert blocked.contents() == before


def test_an_accepted_change_of_a_parameter_covers_later_months(service):
    service.set_up("a").manager.upload(readings(a={"2015-01": 100}))
    change = {"version": 2, "from_month": "2015-01", "reason": "New science", "parameters": {"gwp_ch4": 50}}
    service.manager.post("/programmes/p/cpas/a/parameter-changes", change)
    run = service.manager.run("2015-01", "issuance")
    assert outcome(service, run)["status"] == "held_back"
    ids = ["a~fixed_value_changed~gwp_ch4.changed"]
    service.manager.post(f"/runs/{run['id']}/acceptances", GROUNDS | {"findings": ids})
    service.manager.upload(readings(a={"2015-02": 100}))
    assert service.issue("2015-02")["credits"] == 2 * (2 * 1100 - 1000)


def test_a_finding_does_not_shield_a_cpa_from_a_fall(service):
    service.set_up("a").manager.upload(readings(a=USUAL))
    service.issue("2015-04")
    denial = {"criterion": "no_diverted_aid", "holds": False}
    service.manager.post("/programmes/p/cpas/a/statements", denial)
    service.manager.upload(readings(a={"2015-02": 40}))
    assert outcome(service, service.manager.run("2015-04", "issuance"))["status"] == "computed"
    service.manager.upload(readings(a={"2015-02": 140}))
    assert outcome(service, service.manager.run("2015-04", "issuance"))["status"] == "held_back"


def test_an_operator_is_told_at_the_check_and_sees_only_their_own(service):
    service.set_up("a", "b").manager.upload(readings(a=USUAL, b=USUAL | {"2015-03": 10_000}))
    operator, before = service.client("operator", programmes=["p"], cpas=["a"]), service.contents()
    checked = operator.upload(readings(a={"2015-05": 10_000}), query="?dry_run=true")
    assert [(each["id"], each["months"]) for each in checked["findings"] if each["blocks"]] == [(OUTLIER, "2015-05")]
    assert service.contents() == before
    assert {each["cpa"] for each in operator.items("/programmes/p/findings")} == {"a"}


def test_a_grid_factor_blocks_from_an_operator_and_not_from_a_manager(service):
    service.set_up("a").manager.upload(readings(a=USUAL))
    operator = service.client("operator", programmes=["p"], cpas=["a"])
    operator.upload("cpa,month,grid_ef_t_mwh\na,2015-01,0.9\n")
    (finding,) = operator.items("/programmes/p/findings?blocks=true")
    assert (finding["kind"], finding["tonnes"]) == ("operators_value", pytest.approx(100))
    service.manager.upload("cpa,month,grid_ef_t_mwh\na,2015-01,0.90\n")
    assert service.issue("2015-04")["credits"] == 500


def test_a_register_is_settled_by_sending_the_same_file_with_a_map(service):
    text = readings(a=months_from("2015-01", [T_PER_M3 * 100 * month for month in range(6)]))
    assert service.set_up("a").manager.upload(text)["findings"][0]["kind"] == "meter_register"
    assert not any(each["blocks"] for each in service.manager.upload(text, map="cumulative: []")["findings"])


def test_many_cpas_take_their_findings_from_the_latest_run(blocked, monkeypatch):
    monkeypatch.setattr("poa.runs.findings.MOST_CPAS_AT_ONCE", 1)
    blocked.manager.get("/programmes/p/findings", expect=409)
    run = blocked.manager.run()["id"]
    assert blocked.manager.get("/programmes/p/findings?status=open")["run_id"] == run
    blocked.manager.post(f"{AT}/acceptance", GROUNDS)
    assert blocked.manager.get("/programmes/p/findings")["blocked_cpas"] == 0


@pytest.mark.parametrize("codes", [(), ("a",)])
def test_a_programme_with_no_readings_has_no_findings(service, codes):
    service.admin.post("/programmes", PROGRAMME) if not codes else service.set_up(*codes)
    assert service.admin.get("/programmes/p/findings")["total"] == 0
