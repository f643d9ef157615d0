"""Forecasts of years that are known, and of sites whose months can be worked out in the head."""

import math
import random

import pytest

from poa.months import month_of, month_text, today
from poa.offline import calculate_files
from tests.support.service import CASES, PLAIN_TYPE, T_PER_M3, eligible_cpa, months_from, readings

SEASON = [500, 400, 300, 0, 0, 0, 100, 200, 300, 400, 500, 600]
COMPOST = {
    "code": "compost",
    "methodology": "ams-iii-f-v04",
    "parameters": {
        **{"climate": "tropical_wet", "disposal_site": "managed", "gwp_ch4": 25, "grid_ef_t_mwh": 0},
        **{"truck_capacity_t": 10, "transport_km": 0, "compost_truck_capacity_t": 10, "compost_transport_km": 0},
        "truck_ef_kg_km": 1,
    },
}


def outlook(service, query):
    found = service.manager.get(f"/programmes/p/forecast?{query}")
    return found, {each["vintage"]: each for each in found["vintages"]}


def test_a_season_is_continued_month_by_month(service):
    service.set_up("a").manager.upload(readings(a=months_from("2017-01", SEASON)))
    found, vintages = outlook(service, "as_of=2017-12&through=2018-06")
    assert vintages[2017]["credits"] == vintages[2017]["low"] == vintages[2017]["high"] == 3300
    # The margin of a tenth moves the flow and the power alike.
    assert vintages[2018] == {"vintage": 2018, "issued": 0, "credits": 1200, "low": 1080, "high": 1320}
    assert [(each["basis"], each["first_month"]) for each in found["cpas"]] == [("seasons", "2018-01")]


def test_a_known_year_lies_in_the_range_and_near_the_middle(service):
    chance, codes = random.Random(7), list("abcdef")
    tonnes = {
        code: [(1000 + each) * year * chance.uniform(0.9, 1.1) for year in years for each in SEASON]
        for code in codes
        for years in [[chance.uniform(0.92, 1.08) for _ in range(4)]]
    }
    service.set_up(*codes).manager.upload(readings(**{c: months_from("2015-01", t) for c, t in tonnes.items()}))
    found, vintages = outlook(service, "as_of=2017-12&through=2018-12")
    for each in found["cpas"]:
        assert each["vintages"][-1]["low"] < sum(tonnes[each["cpa"]][36:]) < each["vintages"][-1]["high"]
    assert vintages[2018]["credits"] == pytest.approx(sum(sum(each[36:]) for each in tonnes.values()), rel=0.05)


def test_the_waste_already_composted_goes_on_decaying(service):
    service.set_up("a")
    service.manager.post("/programmes/p/cpa-types", COMPOST)
    service.manager.post("/programmes/p/cpas", eligible_cpa("yard", 5, type="compost", statements={}))
    rows = [f"yard,{month},100,100,0,0" for month in months_from("2017-01", SEASON)]
    service.manager.upload("\n".join(["cpa,month,waste_t,waste_pct.food,compost_t,electricity_used_mwh", *rows]))
    # TOOL04: 1,200 t x 0.15 of carbon, x 0.85 x 0.9 / 3 x 25. The second year releases 1 - exp(-0.8) of that.
    expected = 1200 * 0.15 * 0.255 * 25 * (1 - math.exp(-0.8))
    assert outlook(service, "as_of=2017-12&through=2018-12&cpa=yard")[1][2018]["credits"] == int(expected)


def test_a_site_with_no_history_goes_by_its_design(service):
    service.set_up("bare")
    design = {"flow_m3": 100 / T_PER_M3, "cod_mg_l": 10_000, "temperature_c": 35, "electricity_used_mwh": 0}
    more = [
        eligible_cpa("designed", 5, design=design | {"sludge_applied_t": 0}),
        eligible_cpa("doc", 6, estimate_t=2000),
    ]
    service.manager.post("/programmes/p/cpas", more)
    found, vintages = outlook(service, "as_of=2014-12&through=2015-12&proposed=true")
    assert {each["cpa"]: each["basis"] for each in found["cpas"]} == {"designed": "design", "doc": "estimate"}
    assert vintages == {2015: {"vintage": 2015, "issued": 0, "credits": 3200, "low": 2240, "high": 4160}}
    assert [each["cpa"] for each in found["left_out"]] == ["bare"]


def test_a_silent_meter_stays_silent_except_on_the_high_side(service):
    header = "cpa,date,flow_m3,electricity_used_mwh,cod_mg_l,temperature_c,sludge_applied_t"
    days = [f"a,2015-01-{day:02},{10 / T_PER_M3!r},0,10000,35,0" for day in range(1, 16)]
    service.set_up("a").manager.upload("\n".join([header, *days]))
    found, vintages = outlook(service, "as_of=2015-01&through=2015-02")
    assert found["cpas"][0]["basis"] == "short_history"
    # January logged 10 t on each of 15 days. February has 28.
    assert (vintages[2015]["credits"], vintages[2015]["high"]) == (int(150 + 280 * 15 / 31), 150 + 280 * 1.25)


def recent_site(service):
    """Its crediting began three months ago, and it has earned 100 t in each."""
    first = month_text(month_of(today()) - 3)
    service.admin.post("/programmes", {"code": "p", "standard": "vcs", "start": "2020-01-01", "host_countries": ["TH"]})
    service.manager, service.verifier = (service.client(role, programmes=["p"]) for role in ("manager", "verifier"))
    service.manager.post("/programmes/p/cpa-types", PLAIN_TYPE)
    service.manager.post("/programmes/p/cpas", eligible_cpa("a", 0, crediting_start=f"{first}-01"))
    service.manager.post("/programmes/p/inclusions", {"included_on": f"{first}-01"})
    service.manager.upload(readings(a=months_from(first, [100] * 3)))
    return first


def test_a_forecast_counts_what_is_issued_and_changes_nothing(service):
    service.issue(recent_site(service))
    before = service.contents()
    _, vintages = outlook(service, f"through={month_text(month_of(today()) + 11)}")
    assert sum(each["issued"] for each in vintages.values()) == 100
    assert sum(each["credits"] for each in vintages.values()) == pytest.approx(1500, rel=0.03)
    assert service.contents() == before


def test_a_preview_stops_at_the_last_month_that_has_ended_or_has_readings(service):
    recent_site(service)
    now = month_of(today())
    run = service.manager.run(month_text(now + 13))
    assert run["summary"]["credits"] == 300 and run["summary"]["flags"]["gaps"] == 0
    assert any(f"stops at {month_text(now - 1)}" in each for each in run["summary"]["warnings"])
    service.manager.upload(readings(a={month_text(now): 50}))
    assert service.manager.run(month_text(now + 13))["summary"]["credits"] == 350


def test_a_month_that_has_ended_is_no_forecast(service):
    refusal = service.set_up("a").manager.get("/programmes/p/forecast?through=2016-12", expect=422)
    assert refusal["errors"][0]["field"] == "through"


def test_the_calculator_stops_there_too():
    files = CASES / "acm0014-v05" / "portfolio.yaml", [CASES / "acm0014-v05" / "readings.csv"]
    ended = month_text(month_of(today()) - 1)
    (first, *_), _ = calculate_files(*files, through="2150-12").warnings["results"]
    assert first.message.startswith(f"the results stop at {ended}")
