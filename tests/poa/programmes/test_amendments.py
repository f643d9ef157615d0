import hashlib
import io

import pytest

from tests.support.service import PLAIN_TYPE, eligible_cpa, months_from, readings

A, EVIDENCE = "/programmes/p/cpas/a", "/programmes/p/evidence"
CHANGE = {"from_month": "2015-02", "reason": "New grid factor", "parameters": {"grid_ef_t_mwh": 0.9}}


@pytest.fixture
def manager(service):
    """Of CPA a, which inclusion has taken to version 2."""
    return service.set_up("a").manager


def by_month(manager, through=None):
    return [row["ER"] for row in manager.items(f"/runs/{manager.run(through)['id']}/results?by=month")]


def missing(manager, through):
    notes = manager.items(f"/runs/{manager.run(through, 'issuance')['id']}/notes?kind=missing_evidence")
    return [note["message"].partition(" (")[0] for note in notes]


def test_a_change_applies_from_its_month_and_keeps_the_old_values(manager):
    manager.upload(readings(a=months_from("2015-01", [5, 5, 5])))
    manager.post(f"{A}/parameter-changes", CHANGE | {"version": 2}, expect=201)
    back = {"from_month": "2015-03", "reason": "As before", "parameters": {"grid_ef_t_mwh": None}}
    cpa = manager.post(f"{A}/parameter-changes", back, headers={"If-Match": '"3"'})
    assert (cpa["parameters"], cpa["changes"]) == ({}, [CHANGE, back])
    assert by_month(manager) == pytest.approx([5, 105, 5])


@pytest.mark.parametrize(
    ("fault", "status", "cause"),
    [
        ({"version": None}, 428, "version"),
        ({"version": 1}, 412, "version 2"),
        ({"reason": ""}, 422, "reason"),
        ({"from_month": "2022-01"}, 422, "after the crediting period"),
        ({"parameters": {"scenario": 1}}, 422, "defines the type"),
        ({"parameters": {"cod_out_t": 1001}}, 422, "cod_out_t"),
        ({"parameters": {"residence_days": 29}}, 422, "no longer applies"),
    ],
)
def test_a_wrong_change_is_refused_and_leaves_no_trace(service, manager, fault, status, cause):
    before = service.contents()
    assert cause in manager.post(f"{A}/parameter-changes", CHANGE | {"version": 2} | fault, expect=status)["detail"]
    assert service.contents() == before


def test_a_change_cannot_unset_what_a_condition_tests(service):
    cpa_type = PLAIN_TYPE | {"code": "bare", "parameters": PLAIN_TYPE["parameters"] | {"residence_days": None}}
    manager = service.set_up("b").manager
    manager.post("/programmes/p/cpa-types", cpa_type)
    manager.post("/programmes/p/cpas", eligible_cpa("a", 5, type="bare", parameters={"residence_days": 90}))
    manager.post("/programmes/p/inclusions", {"included_on": "2015-01-01"})
    change = CHANGE | {"version": 2, "parameters": {"residence_days": None}}
    assert "would leave residence_time open" in manager.post(f"{A}/parameter-changes", change, expect=422)["detail"]


def test_a_run_lists_a_statement_that_a_change_calls_for(manager):
    manager.upload(readings(a=months_from("2015-01", [5, 5])))
    manager.post(f"{A}/parameter-changes", CHANGE | {"version": 2, "parameters": {"baseline_basis": "design"}})
    assert "statements.greenfield_lagoon: no evidence for the parameters as changed" in missing(manager, "2015-02")


def test_a_renewal_opens_a_period_with_its_own_parameters(manager):
    renewal = {"version": 2, "crediting_years": 7, "parameters": {"grid_ef_t_mwh": 0.9}}
    assert manager.post(f"{A}/renewals", renewal)["last_credited_day"] == "2028-12-31"
    manager.post(f"{A}/renewals", renewal, expect=412)
    manager.upload(readings(a=months_from("2015-01", [5] * 85)))
    assert by_month(manager)[-2:] == pytest.approx([5, 105])
    wanted = "statements.baseline_validity: no valid evidence for 2022-01-01 to 2022-01-31"
    assert wanted in missing(manager, "2022-01")
    manager.post(f"{A}/statements", {"criterion": "baseline_validity", "evidence": "PDD", "valid_from": "2021-10-01"})
    assert wanted not in missing(manager, "2022-01")


def test_a_renewal_keeps_to_the_standard_the_programme_and_the_methodology(service):
    manager = service.set_up("a", programme={"life_years": 21}).manager

    def renew(version, status, **fields):
        return manager.post(f"{A}/renewals", {"version": version, "crediting_years": 7} | fields, expect=status)

    assert "may last" in renew(2, 422, crediting_years=5)["detail"]
    assert "no longer applies" in renew(2, 422, parameters={"depth_m": 0.5})["detail"]
    renew(2, 201)
    assert "after the programme does" in renew(3, 422)["detail"]
    manager.post("/programmes/p/cpas", eligible_cpa("b", 1))
    manager.post("/programmes/p/cpas/b/renewals", {"version": 1, "crediting_years": 7}, expect=409)


def test_exclusion_needs_a_reason_and_is_final(manager):
    manager.post(f"{A}/exclusion", {}, expect=422)
    manager.post(f"{A}/exclusion", {"reason": "Closed"}, headers={"If-Match": '"1"'}, expect=412)
    cpa = manager.post(f"{A}/exclusion", {"reason": "Closed"})
    assert (cpa["status"], cpa["exclusion_reason"]) == ("excluded", "Closed")
    manager.post(f"{A}/exclusion", {"reason": "Again"}, expect=409)
    manager.post("/programmes/p/inclusions", {"cpas": ["a"], "included_on": "2015-01-01"}, expect=409)
    manager.post(f"{A}/renewals", {"version": 3, "crediting_years": 7}, expect=409)
    manager.patch(A, {"version": 3, "status": "included"}, expect=422)


def test_evidence_is_archived_and_cited_by_its_sum(service, manager):
    data, digest = b"%PDF-certificate", hashlib.sha256(b"%PDF-certificate").hexdigest()
    statement = {"criterion": "meter_calibration", "files": [digest], "valid_from": "2015-01-01"}
    assert "has not been sent" in manager.post(f"{A}/statements", statement, expect=422)["detail"]
    assert manager.post(EVIDENCE, data={"file": (io.BytesIO(data), "meter.pdf")})["sha256"] == digest
    assert manager.post(f"{EVIDENCE}?name=copy.pdf", data=data)["name"] == "meter.pdf"
    assert manager.post(f"{A}/statements", statement)["statements"]["meter_calibration"][-1]["files"] == [digest]
    assert service.verifier.request("GET", f"{EVIDENCE}/{digest}").data == data
    assert service.store.archive.read(f"programmes/p/evidence/{digest}") == data
    assert len(manager.items(EVIDENCE)) == 1
    manager.post(EVIDENCE, data=b"", expect=422)


def test_a_statement_must_be_one_that_the_cpa_needs(manager):
    refusal = manager.post(f"{A}/statements", {"criterion": "meter_calibraton", "evidence": "x"}, expect=422)
    assert "did you mean meter_calibration?" in refusal["detail"]


def test_a_run_lists_the_days_that_yearly_evidence_leaves_open(manager):
    manager.upload(readings(a=months_from("2015-01", [1] * 14)))
    calibration = {"criterion": "meter_calibration", "evidence": "Certificate"}
    manager.post(f"{A}/statements", calibration | {"valid_from": "2015-01-01"})
    [note] = missing(manager, "2016-02")
    assert note.startswith("statements.meter_calibration: no valid evidence for 2016-01-01 to 2016-02-29")
    manager.post(f"{A}/statements", calibration | {"valid_from": "2016-01-01"})
    assert missing(manager, "2016-02") == []


def test_a_run_lists_what_was_denied_after_inclusion(manager):
    manager.upload(readings(a=months_from("2015-01", [1] * 3)))
    manager.post(f"{A}/statements", {"criterion": "no_stored_sludge", "holds": False, "valid_from": "2015-02-10"})
    assert "statements.no_stored_sludge: stated not to be so for 2015-02-10 to 2015-03-31" in missing(
        manager, "2015-03"
    )
    assert "no_stored_sludge" not in str(missing(manager, "2015-01"))


def test_the_estimate_and_the_baseline_can_be_read(service):
    manager = service.set_up("a", crediting_start="2015-07-01", estimate_t=1200).manager
    vintages = manager.get(f"{A}/estimate")["vintages"]
    assert [each["estimate_t"] for each in vintages] == pytest.approx([600, *[1200] * 6, 600])
    manager.get(f"{A}/baseline", expect=404)


def test_every_change_leaves_one_event_with_its_actor_and_values(service):
    manager = service.set_up("a", include=False).manager
    manager.patch("/programmes/p", {"version": 1, "title": "Starch"})
    manager.patch("/programmes/p/cpa-types/plain", {"version": 1, "title": "Plain"})
    manager.patch(A, {"version": 1, "parameters": {"depth_m": 3}})
    manager.post("/programmes/p/inclusions", {"included_on": "2015-01-01"})
    manager.post(f"{A}/parameter-changes", CHANGE | {"version": 3})
    manager.post(f"{A}/renewals", {"version": 4, "crediting_years": 7})
    manager.post(EVIDENCE, data=b"x")
    manager.post(f"{A}/statements", {"criterion": "meter_calibration", "evidence": "Certificate"})
    manager.post(f"{A}/equipment", {"distributed": 1})
    manager.request("PUT", f"{A}/map", {"step": "month"})
    upload = manager.upload(readings(a={"2015-01": 1}))
    manager.post(f"/programmes/p/uploads/{upload['id']}/withdrawal", {"reason": "Wrong site"})
    manager.post(f"{A}/exclusion", {"reason": "Closed"})

    created, *events = reversed(service.verifier.items("/programmes/p/audit"))
    assert (created["action"], created["actor"]) == ("programme.created", "admin")
    assert {event["actor"] for event in events} == {"manager"}
    assert [event["action"] for event in events] == [
        *("cpa_type.created", "cpa.registered", "programme.changed", "cpa_type.changed", "cpa.changed", "cpa.included"),
        *("cpa.parameters_changed", "cpa.renewed", "evidence.added", "cpa.statement_added", "cpa.equipment_counted"),
        *("cpa.map_saved", "upload.received", "upload.withdrawn", "cpa.excluded"),
    ]
    assert events[0]["details"] == PLAIN_TYPE
    [edit] = manager.items("/programmes/p/audit?action=cpa.changed&subject=a")
    assert edit["details"] == {"parameters": {"old": None, "new": {"depth_m": 3}}}
