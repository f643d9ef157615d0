import pytest

from tests.support.service import PLAIN_TYPE, eligible_cpa, readings

TYPES = "/programmes/p/cpa-types"


def test_an_included_cpa_keeps_its_version_and_a_proposed_one_follows(service):
    manager = service.set_up("old").manager
    manager.post("/programmes/p/cpas", eligible_cpa("new", 1))
    manager.patch(f"{TYPES}/plain", {"version": 1, "parameters": {"grid_ef_t_mwh": 0.9}})
    assert {cpa["code"]: cpa["type_version"] for cpa in manager.items("/programmes/p/cpas")} == {"old": 1, "new": 2}
    versions = manager.items(f"{TYPES}/plain/versions")
    assert [(each["version"], each["parameters"]["grid_ef_t_mwh"]) for each in versions] == [(2, 0.9), (1, 1)]
    assert [each["version"] for each in manager.items(TYPES)] == [2]

    manager.upload(readings(old={"2015-01": 50}, new={"2015-01": 50}))
    results = manager.items(f"/runs/{manager.run()['id']}/results")
    assert {row["cpa"]: row["ER"] for row in results} == pytest.approx({"old": 50, "new": 50 + 1000 * 0.1})


def test_a_cpa_that_differs_in_a_feature_is_told_which_type_fits(service):
    manager = service.set_up("a").manager
    cpa = eligible_cpa("b", 1, parameters={"scenario": 1})
    assert "no type of this programme fits" in manager.post("/programmes/p/cpas", cpa, expect=422)["detail"]
    manager.post(TYPES, PLAIN_TYPE | {"code": "lagoon", "parameters": PLAIN_TYPE["parameters"] | {"scenario": 1}})
    [error] = manager.post("/programmes/p/cpas", cpa, expect=422)["errors"]
    assert (error["field"], error["message"].rpartition("; ")[2]) == ("parameters.scenario", "it fits type lagoon")


def test_a_proposed_cpa_that_no_longer_fits_its_type_is_not_included(service):
    manager = service.set_up("a", include=False, parameters={"cod_out_t": 500}).manager
    manager.patch(f"{TYPES}/plain", {"version": 1, "parameters": {"cod_in_t": 400}})
    assert manager.get("/programmes/p/cpas/a/eligibility?included_on=2015-01-01")["status"] == "fail"
    assert "cod_" in manager.post("/programmes/p/inclusions", {"included_on": "2015-01-01"}, expect=422)["detail"]


@pytest.mark.parametrize(
    ("change", "status", "field"),
    [
        ({"code": "PLAIN"}, 409, "code"),
        ({"methodology": "acm0001"}, 422, "methodology"),
        ({"parameters": {"treatment": "aerobic"}}, 422, "parameters.scenario"),
        ({"parameters": PLAIN_TYPE["parameters"] | {"depht_m": 3}}, 422, "parameters.depht_m"),
        ({"criteria": [{"id": "deep", "field": "depth_m", "min": 5, "max": 2}]}, 422, "criteria.0"),
    ],
)
def test_a_wrong_type_is_refused_by_field(service, change, status, field):
    manager = service.set_up("a", include=False).manager
    assert manager.post(TYPES, PLAIN_TYPE | {"code": "t"} | change, expect=status)["errors"][0]["field"] == field
    assert len(manager.items(TYPES)) == 1


@pytest.mark.parametrize("path", ["cpa-types/plain", "cpas/a"])
def test_a_template_names_the_readings(service, path):
    header = service.set_up("a").manager.request("GET", f"/programmes/p/{path}/template").text.lstrip("\ufeff")
    assert header.startswith("cpa,month,")
    assert "flow_m3" in header
