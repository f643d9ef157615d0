import json
from pathlib import Path

import pytest

from tests.support.service import months_from, readings


def due(service, run_id):
    lines = service.manager.items(f"/runs/{run_id}/due")
    return [(line["cpa"], line["vintage"], line["line"], round(line["ER"], 6), line["credits"]) for line in lines]


def ledger(service, *columns):
    lines = service.manager.items("/programmes/p/ledger")
    return [tuple(round(line[c], 6) if c == "er_t" else line[c] for c in columns) for line in lines]


def test_a_verified_run_is_issued_with_serials_and_deductions(service):
    service.set_up("a", "b", "c")
    service.manager.upload(readings(a=months_from("2015-01", [100.4] * 13), b=months_from("2015-01", [1] * 13)))

    issuance = service.issue("2016-01")

    assert (issuance["credits"], issuance["net_credits"]) == (1317, 1288)
    assert ledger(service, "cpa", "vintage", "credits", "deductions", "net_credits", "serial_from", "serial_to") == [
        ("a", 2015, 1204, {"adaptation": 25}, 1179, 1, 1204),
        ("a", 2016, 100, {"adaptation": 2}, 98, 1205, 1304),
        ("b", 2015, 12, {"adaptation": 1}, 11, 1305, 1316),
        ("b", 2016, 1, {"adaptation": 1}, 0, 1317, 1317),
    ]


def test_periods_follow_on_and_fractions_carry_within_a_vintage(service):
    service.set_up("a")
    service.manager.upload(readings(a=months_from("2015-01", [100.6, 100.6])))

    assert [service.issue(month)["credits"] for month in ("2015-01", "2015-02", "2015-02")] == [100, 101, 0]
    assert ledger(service, "first_month", "last_month") == [("2015-01", "2015-01"), ("2015-02", "2015-02")]


def test_an_earlier_month_than_was_issued_claims_nothing(service):
    service.set_up("a")
    service.manager.upload(readings(a=months_from("2015-01", [100, 100])))
    service.issue("2015-02")

    run = service.manager.run("2015-01", "issuance")

    assert due(service, run["id"]) == []
    assert [cpa["status"] for cpa in service.manager.items(f"/runs/{run['id']}/cpas")] == ["nothing_new"]


def test_a_deficit_is_carried_and_made_good_first(service):
    service.set_up("a", crediting_start="2015-12-01")
    service.manager.upload(readings(a=months_from("2015-12", [-30, 100])))

    service.issue("2015-12")
    service.issue("2016-01")

    assert ledger(service, "vintage", "credits", "deficit_carried") == [(2015, 0, 30), (2016, 70, 0)]


def test_credits_kept_back_for_a_later_deficit_return_to_their_own_vintage(service):
    service.set_up("a", crediting_start="2015-12-01")
    service.manager.upload(readings(a=months_from("2015-12", [100, -30, 50])))

    service.issue("2016-01")
    assert service.issued() == {("a", 2015): 70}
    service.issue("2016-02")
    assert service.issued() == {("a", 2015): 100, ("a", 2016): 20}


def test_a_fall_is_a_line_of_its_own_and_is_deducted(service):
    service.set_up("a")
    service.manager.upload(readings(a=months_from("2015-01", [100, 100])))
    service.issue("2015-01")
    service.manager.upload(readings(a={"2015-01": 60}))

    run_id = service.verified("2015-02")
    assert due(service, run_id) == [("a", 2015, "correction", -40, 0), ("a", 2015, "period", 100, 60)]
    service.manager.post(f"/runs/{run_id}/issuance")

    assert service.issued() == {("a", 2015): 160}
    assert due(service, service.verified("2015-02")) == []


def test_a_rise_is_forgone_once_and_no_fraction_of_it_earns(service):
    service.set_up("a")
    service.manager.upload(readings(a=months_from("2015-01", [100.1, 50.5, 10])))
    service.issue("2015-01")
    service.manager.upload(readings(a={"2015-01": 120.9}))

    service.issue("2015-02")
    service.issue("2015-03")

    assert ledger(service, "kind", "er_t", "credits") == [
        ("issued", 100.1, 100),
        ("correction", 20.8, 0),
        ("forgone", 20.8, 0),
        ("issued", 50.5, 50),
        ("issued", 10, 10),
    ]


def test_an_approved_rise_is_credited(service):
    service.set_up("a", "b")
    service.manager.upload(readings(a={"2015-01": 100}, b={"2015-01": 100}))
    service.issue("2015-01")
    service.manager.upload(readings(a={"2015-01": 120}, b={"2015-01": 130}))
    run_id = service.verified("2015-01")

    service.manager.post(f"/runs/{run_id}/approvals", {"cpas": ["A"], "reason": "The meter was recalibrated"})
    service.manager.post(f"/runs/{run_id}/issuance")

    assert service.issued() == {("a", 2015): 120, ("b", 2015): 100}
    assert ("a", "correction", "approved by manager: The meter was recalibrated") in ledger(
        service, "cpa", "kind", "reason"
    )


def test_an_approved_rise_lessens_the_deficit_that_is_carried(service):
    service.set_up("a", "b").manager.upload(readings(a={"2015-01": -50}, b={"2015-01": -50}))
    service.issue("2015-01")
    service.manager.upload(readings(a={"2015-01": -20}, b={"2015-01": -20}))
    run_id = service.verified("2015-01")

    service.manager.post(f"/runs/{run_id}/approvals", {"cpas": ["a"], "reason": "The meter was recalibrated"})
    service.manager.post(f"/runs/{run_id}/issuance")

    assert ledger(service, "cpa", "kind", "deficit_carried")[2:] == [
        ("a", "correction", 20),
        ("b", "correction", 0),
        ("b", "forgone", 50),
    ]


@pytest.mark.parametrize("body", [{"cpas": ["a"], "reason": "x"}, {"cpas": ["a"], "reason": " "}, {"cpas": ["a"]}])
def test_an_approval_needs_a_rise_and_a_reason(service, body):
    service.set_up("a")
    service.manager.upload(readings(a={"2015-01": 100}))

    service.manager.post(f"/runs/{service.verified('2015-01')}/approvals", body, expect=422)


def test_a_changed_parameter_and_a_withdrawal_are_corrections_too(service):
    service.set_up("a", "b")
    service.manager.upload(readings(a={"2015-01": 100}, b={"2015-01": 70}))
    wrong = service.manager.upload(readings(b={"2015-01": 100}))
    service.issue("2015-01")

    change = {
        "from_month": "2015-01",
        "reason": "Losses were left out",
        "parameters": {"grid_loss": 0.01},
        "version": 2,
    }
    service.manager.post("/programmes/p/cpas/a/parameter-changes", change)
    service.manager.post(f"/programmes/p/uploads/{wrong['id']}/withdrawal", {"reason": "Another site's file"})
    service.issue("2015-01")

    assert ledger(service, "cpa", "kind", "er_t", "deficit_carried")[2:] == [
        ("a", "correction", -10, 10),
        ("b", "correction", -30, 30),
    ]


def test_an_excluded_cpa_is_covered_for_corrections_only(service):
    service.set_up("a", "b", "never")
    service.manager.upload(readings(**dict.fromkeys(("a", "b", "never"), months_from("2015-01", [100, 100]))))
    service.issue("2015-01", cpas=["a", "b"])
    for code in ("a", "never"):
        service.manager.post(f"/programmes/p/cpas/{code}/exclusion", {"reason": "Wrongly included"})
    service.manager.upload(readings(a={"2015-01": 90}))

    run = service.manager.run("2015-02", "issuance")

    assert due(service, run["id"]) == [("a", 2015, "correction", -10, 0), ("b", 2015, "period", 100, 100)]
    assert run["summary"]["credits"] == 100


def test_gaps_hold_a_cpa_back_unless_the_gap_rule_is_applied(service):
    service.set_up("a", "b")
    service.manager.upload(
        readings(a={"2015-01": 5000, "2015-03": 100, "2015-04": 7}, b=months_from("2015-01", [1] * 4))
    )

    run_id = service.verified("2015-03")
    (held,) = service.manager.items(f"/runs/{run_id}/cpas?status=held_back")
    assert (held["cpa"], held["credits"]) == ("a", 0)
    assert "2015-02 lacks flow_m3" in held["message"]
    service.manager.post(f"/runs/{run_id}/issuance")
    assert service.issued() == {("b", 2015): 3}

    service.issue("2015-03", apply_gap_rule=True)  # February is charged January's 1,000 t of project emissions
    assert service.issued()["a", 2015] == 4100
    run_id = service.issue("2015-04")["run_id"]  # an issued gap holds nothing back
    assert service.issued()["a", 2015] == 4107
    outcomes = service.manager.items(f"/runs/{run_id}/cpas")
    assert [(each["gap_months"], each["message"]) for each in outcomes] == [(0, None)] * 2


def test_only_a_run_that_another_person_verified_is_issued(service):
    service.set_up("a")
    service.manager.upload(readings(a={"2015-01": 100}))
    run_id, preview = (service.manager.run("2015-01", kind)["id"] for kind in ("issuance", "preview"))
    same_person = service.client("verifier", name="Ｍanager\u200b", programmes=["p"])

    service.manager.post(f"/runs/{run_id}/issuance", expect=409)
    same_person.post(f"/runs/{run_id}/verification", {"decision": "verified"}, expect=403)
    service.verifier.post(f"/runs/{preview}/verification", {"decision": "verified"}, expect=409)
    service.manager.post(f"/runs/{preview}/issuance", expect=409)
    service.verifier.post(f"/runs/{run_id}/verification", {"decision": "rejected"}, expect=422)
    service.verifier.post(f"/runs/{run_id}/verification", {"decision": "rejected", "note": "No calibration"})
    service.verifier.post(f"/runs/{run_id}/verification", {"decision": "verified"}, expect=409)
    service.manager.post(f"/runs/{run_id}/issuance", expect=409)

    assert service.issued() == {}


def test_a_run_is_issued_once(service):
    service.set_up("a")
    service.manager.upload(readings(a={"2015-01": 100}))
    run_id = service.issue("2015-01")["run_id"]

    assert "is issued" in service.manager.post(f"/runs/{run_id}/issuance", expect=409)["detail"]
    assert service.issued() == {("a", 2015): 100}


def test_each_record_names_its_manifest_and_the_record_before(service):
    service.set_up("a")
    service.manager.upload(readings(a=months_from("2015-01", [100, 100])))
    first, second = service.issue("2015-01"), service.issue("2015-02")

    records = [json.loads(Path(issuance["record"]).read_text()) for issuance in (first, second)]

    assert records[0]["previous"] is None
    assert records[1]["previous"]["sha256"] == first["record_sha256"]
    assert records[1]["manifest"]["sha256"] == service.manager.get(f"/runs/{second['run_id']}")["manifest_sha256"]
    assert [(entry["cpa"], entry["serial_from"], entry["serial_to"]) for entry in records[1]["entries"]] == [
        ("a", 101, 200)
    ]


def test_a_least_developed_country_pays_no_adaptation_share(service):
    service.set_up("a", country="KH")
    service.manager.upload(readings(a={"2015-01": 100}))

    assert service.issue("2015-01")["net_credits"] == 100


def test_deductions_never_take_more_than_the_block(service):
    service.set_up("a", programme={"standard": "article-6.4"}, crediting_years=5)
    service.manager.upload(readings(a=months_from("2015-01", [1, 101])))
    service.issue("2015-01")
    service.issue("2015-02")

    assert ledger(service, "deductions", "net_credits") == [
        ({"adaptation": 1, "overall_mitigation": 0}, 0),
        ({"adaptation": 6, "overall_mitigation": 3}, 92),
    ]


def test_what_was_issued_before_moving_in_is_not_issued_again(service):
    service.set_up("a")
    service.manager.upload(readings(a=months_from("2015-01", [100.6, 100.6])))
    prior = {"cpa": "a", "through": "2015-01", "vintages": [{"vintage": 2015, "credits": 100, "er_t": 100.6}]}
    body = {"cpas": [prior], "reason": "=Registry extract"}

    service.manager.post("/programmes/p/prior-issuances", body)
    service.manager.post("/programmes/p/prior-issuances", body, expect=409)
    service.issue("2015-02")

    exported = service.manager.csv("/programmes/p/ledger")
    assert [(row["kind"], row["credits"], row["serial_from"], row["reason"]) for row in exported] == [
        ("prior", "100", "", "'=Registry extract"),
        ("issued", "101", "1", ""),
    ]


def test_a_cpa_above_its_estimate_is_flagged_and_the_reason_kept(service):
    service.set_up("a", "b", estimate_t=1200)
    service.manager.upload(readings(a={"2015-01": 110}, b={"2015-01": 90}))
    run_id = service.verified("2015-01")

    assert [cpa["cpa"] for cpa in service.manager.items(f"/runs/{run_id}/cpas?above_estimate=true")] == ["a"]
    service.manager.post(f"/runs/{run_id}/estimate-reasons", {"cpas": ["b"], "reason": "x"}, expect=422)
    service.manager.post(f"/runs/{run_id}/estimate-reasons", {"cpas": ["a"], "reason": "A second shift"})
    assert [each["reason"] for each in service.verifier.items(f"/runs/{run_id}/estimate-reasons")] == ["A second shift"]


def test_an_excluded_cpa_earns_nothing_through_a_prior_issuance(service):
    def enter_prior(code, **options):
        prior = {"cpa": code, "through": "2015-01", "vintages": [{"vintage": 2015, "credits": 0, "er_t": 100}]}
        service.manager.post("/programmes/p/prior-issuances", {"cpas": [prior], "reason": "Extract"}, **options)

    service.set_up("a", "b", "c").manager.upload(readings(**{code: {"2015-01": 100} for code in "abc"}))
    enter_prior("a")
    enter_prior("c")
    for code in "ab":
        service.manager.post(f"/programmes/p/cpas/{code}/exclusion", {"reason": "Wrongly included"})
    enter_prior("b", expect=422)

    service.issue("2015-01")

    assert service.issued() == {("c", 2015): 100}

    service.manager.upload(readings(a={"2015-01": 103}))
    run_id = service.verified("2015-01")
    service.manager.post(f"/runs/{run_id}/approvals", {"cpas": ["a"], "reason": "Meter read again"})
    assert service.manager.post(f"/runs/{run_id}/issuance")["credits"] == 3


def test_a_fall_for_want_of_readings_says_so(service):
    first = service.set_up("a").manager.upload(readings(a={"2015-01": 100, "2015-02": 100}))
    service.issue("2015-02")
    service.manager.post(f"/programmes/p/uploads/{first['id']}/withdrawal", {"reason": "Another site's file"})
    service.manager.upload(readings(a={"2015-03": 100}))

    run = service.manager.run("2015-03", "issuance")

    assert "corrections lower the issued reductions of a by 200.00 t" in run["summary"]["warnings"][0]
    [outcome] = service.manager.items(f"/runs/{run['id']}/cpas")
    assert (outcome["status"], outcome["message"]) == ("computed", "issued months lack readings: 2015-01 to 2015-02")


@pytest.mark.parametrize("name", ["readings.parquet", "months.parquet", "defaults.json"])
def test_a_run_that_cannot_be_replayed_is_not_issued(service, name):
    service.set_up("a").manager.upload(readings(a={"2015-01": 100}))
    run_id = service.verified("2015-01")
    next(Path(service.manager.get(f"/runs/{run_id}")["archive"]).glob(f"shards/*/{name}")).unlink()

    assert f"{name} is missing" in str(service.manager.post(f"/runs/{run_id}/issuance", expect=500))
    assert service.issued() == {}
