"""Knowing before inclusion, sending a list again, and changing many CPAs at once."""

import io

import openpyxl
import pytest

from tests.support.service import PLAIN_TYPE, eligible_cpa

P = "/programmes/p"
BARE = PLAIN_TYPE | {"code": "bare", "parameters": {"scenario": 2, "treatment": "aerobic", "cod_out_t": 50}}
GIVEN = {"depth_m": 4, "residence_days": 400, "baseline_basis": "historical"}


@pytest.fixture
def manager(service):
    manager = service.set_up("in").manager
    manager.post(f"{P}/cpa-types", BARE)
    manager.post(f"{P}/cpas", [eligible_cpa(c, 5 + n, type="bare", parameters=GIVEN) for n, c in enumerate("xy")])
    return manager


def send(manager, data, query="", **options):
    data = data.encode() if isinstance(data, str) else data
    return manager.post(f"{P}/cpa-lists{query}", data={"file": (io.BytesIO(data), "list")}, **options)


def test_a_type_says_what_its_cpas_must_give(manager):
    must = manager.get(f"{P}/cpa-types/bare")["cpas_must_give"]
    names = {need["name"] for need in must["parameters"]}
    assert names == {"baseline_basis", "depth_m", "residence_days", "cod_in_t", "grid_ef_t_mwh"}
    assert {"name": "depth_m", "label": "Lagoon depth (m)", "only_if": ""} in must["parameters"]


def test_missing_parameters_are_named_and_warn_unless_they_are_required(manager):
    found = manager.get(f"{P}/cpas/x/eligibility?included_on=2015-01-01")
    assert (found["status"], [need["name"] for need in found["needs"]]) == ("open", ["cod_in_t", "grid_ef_t_mwh"])
    request = {"included_on": "2015-01-01"}
    manager.post(f"{P}/inclusions", request | {"require_parameters": True}, expect=422)
    outcome = manager.post(f"{P}/inclusions", request)
    assert outcome["included"] == [each["cpa"] for each in outcome["warnings"]] == ["x", "y"]
    assert "cod_in_t" in outcome["warnings"][0]["message"] and "grid_ef_t_mwh" in outcome["warnings"][0]["message"]


def test_failures_are_grouped_by_cause(manager):
    manager.post(f"{P}/cpas", [eligible_cpa(c, 10 + n, country="AU", statements={}) for n, c in enumerate("uvw")])
    manager.patch(f"{P}/cpas/w", {"version": 1, "country": "TH"})
    request = {"included_on": "2015-01-01", "dry_run": True, "require_parameters": True}
    causes = manager.post(f"{P}/inclusions", request)["causes"]
    counts = [(cause["criterion"], cause["count"]) for cause in causes]
    assert counts == [("statements", 3), ("needed_parameters", 2), ("host_country", 2)]
    assert [each["cpas"] for each in causes[2]["reasons"]] == [["u", "v"]] and "host countries" in causes[2]["remedy"]


def test_a_list_sent_again_updates_the_proposed_and_spares_the_included(service, manager):
    header = "code,type,crediting_start,crediting_years,depth_m,cod_in_t"
    text = "\n".join([header, "X,,,,5,900", "y,,,,4,", "in,,,,9,", "z,bare,2015-01-01,7,,"])
    before = service.contents()
    preview = send(manager, text, "?dry_run=true")
    assert service.contents() == before
    assert [preview[name] for name in ("added", "updated", "unchanged")] == [["z"], ["x"], ["y"]]
    assert [tuple(each.values()) for each in preview["differences"]] == [
        ("x", "depth_m", 4, 5),
        ("x", "cod_in_t", None, 900),
    ]
    assert [tuple(each.values()) for each in preview["ignored"]] == [("in", "depth_m", None, 9)]
    send(manager, text, f"?seal={preview['seal']}")
    assert manager.get(f"{P}/cpas/x")["parameters"] == GIVEN | {"depth_m": 5, "cod_in_t": 900}
    assert manager.get(f"{P}/cpas/in")["parameters"] == {} and manager.get(f"{P}/cpas/y")["version"] == 1


def test_a_list_is_not_stored_if_a_row_is_wrong_or_the_preview_is_out_of_date(service, manager):
    seal = send(manager, "code,depth_m\nx,5", "?dry_run=true")["seal"]
    manager.patch(f"{P}/cpas/x", {"version": 1, "parameters": {"depth_m": 3}})
    before = service.contents()
    send(manager, "code,depth_m\nx,5", f"?seal={seal}", expect=409)
    (fault,) = send(manager, "code,depth_m\nx,5\ny,500", expect=422)["errors"]
    assert (fault["row"], fault["column"]) == (3, "depth_m") and service.contents() == before


def test_the_template_has_the_types_columns_and_reads_back_unchanged(manager):
    sha256 = manager.post(f"{P}/evidence", data=b"survey")["sha256"]
    stated = {"additionality": [{"evidence": "=Survey", "files": [sha256], "valid_from": "2014-01-01"}]}
    manager.patch(f"{P}/cpas/x", {"version": 1, "name": "007", "statements": stated | {"common_practice": "no"}})
    data = manager.request("GET", f"{P}/cpa-types/bare/list-template?format=xlsx").data
    sheet = openpyxl.load_workbook(io.BytesIO(data))["CPAs"]
    labels = {name.value: label.value for label, name in zip(sheet[1], sheet[2], strict=True)}
    assert labels["depth_m"] == "Lagoon depth (m)" and not {"cod_out_t", "flare", "b0"} & labels.keys()
    lists = {
        sheet.cell(2, min(rule.sqref.ranges).min_col).value
        for rule in sheet.data_validations.dataValidation
        if rule.type == "list"
    }
    assert lists == {"type", "country", "crediting_years", "baseline_basis"}
    found = send(manager, data)
    assert (found["unchanged"], found["differences"]) == (["x", "y"], [])


def test_many_cpas_change_together_or_not_at_all(service, manager):
    change = {"from_month": "2016-01", "reason": "New grid factor", "parameters": {"grid_ef_t_mwh": 0.4}}
    before = service.contents()
    (fault,) = manager.post(f"{P}/parameter-changes", change | {"cpas": {"in": 2, "y": 7}}, expect=412)["errors"]
    assert fault["cpa"] == "y" and service.contents() == before
    assert manager.post(f"{P}/parameter-changes", change | {"cpas": {"IN": 2, "y": 1}})["cpas"] == ["in", "y"]
    assert [manager.get(f"{P}/cpas/{code}")["changes"] for code in ("in", "x", "y")] == [[change], [], [change]]


def test_an_included_cpas_owner_can_be_named_but_not_replaced(manager):
    manager.patch(f"{P}/cpas/in", {"version": 2, "implementer": "Mill Ltd"})
    manager.patch(f"{P}/cpas/in", {"version": 3, "implementer": "Another"}, expect=422)
