from pytest import approx

from tests.support.service import months_from, readings

METERS = "/programmes/p/cpas/a/meters"
FLOW = {"code": "FT-101", "readings": ["flow_m3"], "max_error_pct": 2, "calibration_months": 12}


def test_an_operator_adds_a_late_calibration_and_the_next_run_corrects_the_readings(service, poa):
    manager = service.set_up("a", "b").manager
    manager.upload(readings(a=months_from("2015-01", [100, 100])))
    added = manager.post(METERS, FLOW | {"calibrations": [{"date": "2014-02-01"}]})
    assert (added["next_due"], added["overdue"]) == ("2015-02-01", True)
    operator = service.client("operator", programmes=["p"], cpas=["a"])
    certificate = operator.post("/programmes/p/cpas/a/certificates?name=c.txt", data=b"Found 5% high")["sha256"]
    found = {"date": "2015-03-01", "error_pct": 5, "certificate": "C-17", "files": [certificate]}

    assert operator.post(f"{METERS}/ft-101/calibrations", found)["next_due"] == "2016-03-01"

    run = manager.run("2015-02", cpas=["a"])
    assert [month["ER"] for month in manager.items(f"/runs/{run['id']}/results?by=month")] == approx([100, 100 - 55])
    [loss] = manager.items(f"/runs/{run['id']}/losses")
    assert loss == {"cpa": "a", "month": "2015-02", "reading": "flow_m3", "cause": "calibration", "lost_t": approx(55)}
    assert service.verifier.request("GET", f"/programmes/p/evidence/{certificate}").data == b"Found 5% high"
    assert poa("replay", run["archive"]).exit_code == 0


def test_what_cannot_be_is_refused_by_field_and_changes_nothing(service):
    manager = service.set_up("a").manager
    version = manager.post(METERS, FLOW)["version"]
    before = service.contents()
    for method, path, body, field in [
        ("POST", METERS, FLOW | {"code": "FT-102"}, "readings"),
        ("POST", f"{METERS}/FT-101/calibrations", {"date": "2149-01-01"}, "date"),
        ("POST", f"{METERS}/FT-101/calibrations", {"date": "2015-01-01", "files": ["0" * 64]}, "meters.FT-101"),
        ("PATCH", f"{METERS}/FT-101", {"version": version, "max_error_pct": -2}, "max_error_pct"),
        ("PATCH", f"{METERS}/FT-101", {"version": version, "code": "FT-9"}, "code"),
    ]:
        assert [each["field"] for each in manager.request(method, path, body, expect=422).json["errors"]] == [field]
    manager.post(f"{METERS}/FT-1/calibrations", {"date": "2015-01-01"}, expect=404)
    assert service.contents() == before


def test_a_meter_is_replaced_by_recording_its_removal(service):
    manager = service.set_up("a").manager
    version = manager.post(METERS, FLOW)["version"]
    manager.patch(f"{METERS}/FT-101", {"version": version, "removed": "2015-06-30"})
    manager.post(METERS, FLOW | {"code": "FT-102", "installed": "2015-06-30"})
    assert [(each["code"], each["overdue"]) for each in manager.items(METERS)] == [("FT-101", False), ("FT-102", True)]


def test_a_calibration_makes_a_run_stale_only_if_it_changes_the_covered_months(service):
    manager = service.set_up("a").manager
    manager.upload(readings(a={"2015-01": 100}))
    manager.post(METERS, FLOW | {"calibrations": [{"date": "2014-12-01"}]})
    at = f"/runs/{service.verified('2015-01')}"
    version = manager.post(f"{METERS}/FT-101/calibrations", {"date": "2016-01-15", "error_pct": 9})["version"]
    assert manager.items(f"{at}/stale") == []
    manager.patch(f"{METERS}/FT-101", {"version": version, "calibration_months": 1})
    assert manager.items(f"{at}/stale") == [{"cpa": "a", "cause": "its meters or their calibrations have changed"}]
