"""The forms, as a browser with no script sends them."""

from urllib.parse import urlsplit

import pytest
import yaml

from api.console.forms.typed import number
from api.console.pages.setup.timetable import Timetable, choices_of
from cpa_types.catalog import METHODOLOGIES
from tests.support.service import CASES, eligible_cpa, months_from, readings

P = "/programmes/p"


@pytest.fixture
def manager(service, visit):
    return visit(service.set_up("a", "b").manager)


def send(visitor, page, fields=None, expect=200, **more):
    """`page` is an address, or a page that is shown. Its form is the one that posts to itself."""
    page = visitor.get(page) if isinstance(page, str) else page
    return visitor.submit(page, urlsplit(page.url).path, expect, **(fields or {}), **more)


def names(page):
    return {attrs["name"] for tag, attrs in page.elements if tag in ("input", "select", "textarea")}


@pytest.mark.parametrize(
    ("text", "value"),
    [("1,5", 1.5), ("0,125", 0.125), ("1.234", 1.234), ("1,234.5", 1234.5), ("1 234 567", 1234567), ("−2e-3", -0.002)],
)
def test_a_number_is_read_as_it_is_typed(text, value):
    assert number(text) == value


@pytest.mark.parametrize("text", ["1,234", "1.234,5", "1,2,3", "nan", "1e999", "4 m", "1_0", "٣"])
def test_a_number_in_doubt_is_refused(text):
    with pytest.raises(ValueError, match=r"not a number|could be"):
        number(text)


@pytest.mark.parametrize("case", sorted(path.parent.name for path in CASES.glob("*/portfolio.yaml")))
def test_saving_a_form_untouched_changes_nothing(service, visit, case):
    portfolio, at = yaml.safe_load((CASES / case / "portfolio.yaml").read_text()), f"/programmes/{case}"
    service.admin.post("/programmes", portfolio["programme"])
    for cpa_type in portfolio["cpa_types"]:
        service.admin.post(f"{at}/cpa-types", cpa_type)
    service.admin.post(f"{at}/cpas", cpas := portfolio["cpas"][-2:])
    records = [at, *(f"{at}/cpas/{cpa['code']}" for cpa in cpas), *{f"{at}/cpa-types/{cpa['type']}" for cpa in cpas}]
    admin = visit(service.admin)
    for record in records:
        before = service.admin.get(record)
        assert "is saved" in send(admin, f"{record}/edit").text
        assert service.admin.get(record) == before


@pytest.mark.parametrize("methodology", METHODOLOGIES.values(), ids=METHODOLOGIES)
def test_every_methodology_gets_a_form_that_leads_to_a_type(manager, methodology):
    page = send(manager, f"{P}/new-type", code="t", methodology=methodology.id, _refresh="yes")
    for _ in methodology.type_features:
        fields = dict(page.form("/new-type")["fields"])
        needed = [a["name"] for _, a in page.elements if "aria-required" in a and not fields.get(a["name"])]
        if not needed:
            break
        first = methodology.parameter[needed[0].removeprefix("parameters.")].options[0]
        page = send(manager, page, {needed[0]: str(first)}, _refresh="yes")
    assert "What each CPA must give" in send(manager, page).text
    assert "Parameters that it needs" in manager.get(f"{P}/new-cpa?type=t").text


def test_fields_follow_the_choices_and_show_their_defaults(service, manager):
    features = {"scenario": 1, "treatment": "digester", "biogas_uses": ["heat"], "residual": "land"}
    service.manager.post(f"{P}/cpa-types", {"code": "d", "methodology": "acm0014-v05", "parameters": features})
    page = manager.get(f"{P}/new-cpa?type=d")
    assert "Lagoon depth (m) * depth_m" in page.text and "Default: 0.21 (ACM0014, parameter B_o)" in page.text
    assert not {"parameters.boiler_ef_t_gj", "parameters.scenario", "parameters.climate"} & names(page)
    assert "parameters.boiler_ef_t_gj" in names(send(manager, page, {"parameters.heat_baseline": "H2"}, _refresh="yes"))


def test_rows_are_added_and_removed_and_a_fault_is_shown_at_its_row(service, manager):
    service.manager.post(f"{P}/cpas", eligible_cpa("new", 5, parameters={"fuel_ef_t_t.peat": 1, "fuel_ef_t_t.tar": 2}))
    fuels = "parameters.fuel_ef_t_t*"
    page = send(manager, send(manager, f"{P}/cpas/new/edit", _remove=f"{fuels}.0"), _add=fuels)
    page = send(manager, page, {f"{fuels}.1.key": "Waste oil", f"{fuels}.1.value": "-3"}, 422)
    assert [attrs["name"] for _, attrs in page.elements if "aria-invalid" in attrs] == [f"{fuels}.1.value"]
    send(manager, page, {f"{fuels}.1.value": "3"})
    assert service.manager.get(f"{P}/cpas/new")["parameters"] == {"fuel_ef_t_t.tar": 2, "fuel_ef_t_t.waste_oil": 3}


def test_a_form_does_not_overwrite_another_persons_edit(service, manager):
    page = manager.get(f"{P}/cpas/a/edit")
    service.manager.patch(f"{P}/cpas/a", {"version": 2, "name": "Theirs"})
    send(manager, send(manager, page, name="Mine", expect=412), expect=412)
    assert service.manager.get(f"{P}/cpas/a")["name"] == "Theirs"


def test_a_programmes_own_rules_and_a_types_own_criteria(service, manager):
    rule = {"rules.deductions.0.name": "buffer", "rules.deductions.0.rate_pct": "10", "rules.last_vintage": "none"}
    send(manager, f"{P}/edit", rule)
    rules = service.manager.get(P)["rules_in_force"]
    assert (rules["deductions"][0]["rate_pct"], rules["last_vintage"]) == (10, None)
    criterion = {"criteria.0.id": "size", "criteria.0.field": "staff", "criteria.0.min": "3"}
    send(
        manager,
        f"{P}/cpa-types/plain/edit",
        criterion | {"sampling.0.key": "cod_mg_l", "sampling.0.value.samples": "4"},
    )
    assert service.manager.get(f"{P}/cpa-types/plain")["sampling"] == {"cod_mg_l": {"samples": 4, "months": 1}}
    assert "facts.staff" in names(manager.get(f"{P}/new-cpa"))


def test_parameters_change_for_one_and_for_many_and_go_back(service, manager):
    change = {"from_month": "2016-01", "reason": "Survey", "parameters.depth_m": "3"}
    send(manager, f"{P}/cpa-types/plain/change", change, 422)
    assert "2 CPAs changed" in send(manager, f"{P}/cpa-types/plain/change", change, cpas=["a 2", "b 2"]).text
    assert "Lagoon depth (m) depth_m 3 This CPA" in manager.get(f"{P}/cpas/b").text
    page = send(manager, f"{P}/cpas/b/change", from_month="2017-01", reason="Mistake", unset="depth_m")
    assert "Lagoon depth (m) depth_m 4 Type plain" in page.text


def test_renewal_exclusion_and_earlier_credits(service, manager):
    assert "may last" in send(manager, f"{P}/cpas/a/renewal", crediting_years="9", expect=422).text
    assert "credited until 2028-12-31" in send(manager, f"{P}/cpas/a/renewal").text
    assert "b is excluded" in send(manager, f"{P}/cpas/b/exclusion", reason="Closed").text
    prior = {"cpas.0.cpa": "a", "cpas.0.through": "2015-12", "reason": "Registry"}
    send(
        manager, f"{P}/prior-issuance", prior | {"cpas.0.vintages.0.vintage": "2015", "cpas.0.vintages.0.credits": "70"}
    )
    assert service.issued() == {("a", 2015): 70}


def test_a_statement_is_given_with_its_file_and_removed_only_while_proposed(service, manager):
    service.manager.post(f"{P}/cpas", eligible_cpa("new", 5))
    for cpa, status in (("new", 200), ("a", 422)):
        file = {"statements.additionality.files:new": ("irr.xlsx", b"figures")}
        page = send(manager, f"{P}/cpas/{cpa}/statements/new?criterion=additionality", file)
        assert manager.get(next(link for link in page.links if "/evidence/" in link)).response.data == b"figures"
        fields = dict(page.form("/sign-out")["fields"], criterion="additionality", _version=2 + (cpa == "a"))
        assert (
            manager.client.post(f"{P}/cpas/{cpa}/statements/removal", data=fields, follow_redirects=True).status_code
            == status
        )
    assert "additionality" not in service.manager.get(f"{P}/cpas/new")["statements"]


def test_a_baseline_analysis_is_typed_in(service, manager):
    service.manager.post(f"{P}/cpas", eligible_cpa("new", 5))
    rows = ({"name": "Deep", "cost": "10", "depth_m": "5"}, {"name": "Shallow", "cost": "9", "depth_m": "2"})
    send(
        manager, f"{P}/cpas/new/baseline", {f"lagoons.{n}.{k}": v for n, row in enumerate(rows) for k, v in row.items()}
    )
    assert service.manager.get(f"{P}/cpas/new/baseline")["lagoon"] == "Shallow"


@pytest.mark.parametrize(
    ("chosen", "cron"),
    [
        ({"every": "day", "at": "23:30"}, "30 23 * * *"),
        ({"every": "week", "weekday": "sunday", "at": "06:00"}, "0 6 * * 7"),
        ({"every": "quarter", "day": "10", "at": "03:05"}, "5 3 10 1,4,7,10 *"),
    ],
)
def test_a_timetable_and_its_cron_expression(chosen, cron):
    assert Timetable(**chosen).cron == cron and choices_of(cron) == chosen


def test_a_schedule_is_made_paused_and_keeps_a_cron_that_the_form_cannot_say(service, manager):
    assert (
        "On day 7 of every month, at 03:00"
        in send(manager, f"{P}/new-schedule", day="7", time_zone="Asia/Bangkok").text
    )
    custom = service.manager.post(f"{P}/schedules", {"cron": "0 3 L * *"})["id"]
    assert "Paused" in send(manager, f"{P}/schedules/{custom}", enabled="false").text
    found = {each["cron"]: (each["enabled"], each["time_zone"]) for each in service.manager.items(f"{P}/schedules")}
    assert found == {"0 3 7 * *": (True, "Asia/Bangkok"), "0 3 L * *": (False, "UTC")}


def test_a_typed_month_that_changes_a_value_is_confirmed_first(service, manager, visit):
    service.manager.upload(readings(a=months_from("2015-01", [100])))
    operator = visit(service.client("operator", programmes=["p"], cpas=["a"]))
    asked = send(operator, f"{P}/cpas/a/month", month="2015-01", electricity_used_mwh="900.125")
    assert "Electricity used (MWh) was 1,000 for 2015-01, and would be 900.125" in asked.text
    asked = send(operator, asked, electricity_used_mwh="950.125")  # which is not what was shown
    assert len(service.manager.items(f"{P}/uploads")) == 1
    assert "are stored" in send(operator, asked).text
    service.issue("2015-01")
    assert "149 credits issued so far" in operator.get("/").text


def test_a_typed_month_owes_nothing_to_the_sites_map_and_can_undo_a_correction(service, manager):
    service.manager.request("PUT", f"{P}/cpas/a/map", {"columns": {"flow_m3": "flow (L)"}, "decimal": ","})
    for flow in ("1500.5", "2000", "1500.5"):
        send(manager, send(manager, f"{P}/cpas/a/month", month="2015-01", flow_m3=flow, reason="Misread"))
    values = service.manager.items(f"{P}/cpas/a/readings")
    assert [each["value"] for each in values if each["status"] == "current"] == [1500.5]
    assert len(service.manager.items(f"{P}/uploads")) == 3
    assert service.manager.get(f"{P}/cpas/a/map")["decimal"] == ","


def test_an_operator_is_not_told_of_parameters(service, manager, visit):
    service.manager.patch(f"{P}/cpa-types/plain", {"version": 1, "parameters": {"grid_ef_t_mwh": None}})
    service.manager.post(f"{P}/cpas", eligible_cpa("new", 5))
    service.manager.upload(readings(new={"2015-01": 1}))
    operator = visit(service.client("operator", programmes=["p"], cpas=["new"]))
    assert "grid_ef_t_mwh" in manager.get(f"{P}/cpas/new").text
    assert not any("grid_ef_t_mwh" in operator.get(path).text for path in ("/", f"{P}/cpas/new"))


def test_a_meter_keeps_its_certificates_when_it_is_edited(service, manager):
    meter = {"code": "FT-1", "readings": "flow_m3", "calibrations.0.date": "2014-12-01"}
    send(manager, f"{P}/cpas/a/new-meter", meter | {"calibrations.0.files:new": ("certificate.pdf", b"scan")})
    (before,) = service.manager.get(f"{P}/cpas/a")["meters"]
    assert "certificate.pdf" in send(manager, f"{P}/cpas/a/meters/ft-1", removed="2016-06-30").text
    assert service.manager.get(f"{P}/cpas/a")["meters"] == [before | {"removed": "2016-06-30"}]


def test_a_what_if_is_compared_with_a_plain_preview(service, manager):
    service.manager.upload(readings(a={"2015-01": 100}))
    plain = service.manager.run(cpas=["a"])["id"]
    run = send(manager, f"{P}/what-if", {"parameters.0.key": "grid_ef_t_mwh", "parameters.0.value": "0.9"}, cpas="a")
    service.finish(service.manager, run.url.split("/")[-1])
    page = manager.get(f"{run.url}/comparison?with={plain}")
    assert "1 CPA moved" in page.text and "2015 100.00 100 200" in page.text and "grid_ef_t_mwh" in page.text
