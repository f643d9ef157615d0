"""Registers, steps and saved answers, from one upload to the next."""

from itertools import permutations

import pytest

from poa.uploads import stored_rows
from tests.support.intake import log
from tests.support.service import HEADER, T_PER_M3, xlsx

COUNTS = "cumulative: [Flow (m3)]"
READINGS = "/programmes/p/cpas/a/readings"


@pytest.fixture
def send(manager):
    def send(*rows, header="Month,Flow (m3)", map=COUNTS, query="", **options):
        return manager.upload("\n".join([header, *rows]), map=map, query=f"?cpa=a{query}", **options)

    return send


def kinds(upload):
    return [warning["kind"] for warning in upload["warnings"]]


@pytest.mark.parametrize("order", list(permutations(["2014-12,1000", "2015-01,1100", "2015-02,1400"]))[::2])
def test_a_register_continues_in_whichever_order_its_uploads_come(send, standing, order):
    assert kinds(send(order[0])) == ["register_start"]
    for row in order[1:]:
        send(row, map=None)
    assert standing() == {"2015-01-01": 100, "2015-02-01": 300}


def test_a_corrected_or_withdrawn_reading_changes_the_amounts_on_both_sides(send, standing, withdraw):
    send("2014-12,1000", "2015-02,1590")
    wrong = send("2015-01,1100")
    corrected = send("2015-01,1200")
    assert (corrected["changed"], standing()) == (2, {"2015-01-01": 200, "2015-02-01": 390})
    withdraw(corrected)
    withdraw(wrong)
    assert standing() == pytest.approx({"2015-01-01": 310, "2015-02-01": 280})


def test_two_uploads_share_the_day_on_which_a_register_was_read(manager, send):
    send("2015-01-05 00:00,0", "2015-01-05 08:00,8", header="Time,Flow (m3)")
    send("2015-01-06 00:00,24", header="Time,Flow (m3)")
    values = manager.items(f"{READINGS}?history=false")
    assert [(value["step"], value["value"]) for value in values] == [(8 * 3600, 8), (16 * 3600, 16)]


def test_an_amount_leads_back_to_both_readings(manager, send):
    later = send("2015-01,1100", name="jan.csv")
    earlier = send("", "2014-12,1000", name="dec.csv")
    [value] = manager.items(READINGS)
    places = [
        [each[key] for key in ("upload", "file", "row", "column", "register_reading")] for each in value["sources"]
    ]
    assert places == [[earlier["id"], "dec.csv", 3, "Flow (m3)", 1000], [later["id"], "jan.csv", 2, "Flow (m3)", 1100]]


def test_a_value_leads_back_to_its_sheet_row_and_column(manager, send):
    manager.upload(xlsx([["Item", "Jan-15", "Feb-15"], ["pH", 7, 7], ["flow_m3", 5, 6]]), query="?cpa=a")
    send("1,2015-03-04,1", "2,2015-03-04,1", header="Ticket,Date,fuel_t.diesel", map="combine: true")
    places = [
        [(each["sheet"], each["row"], each["column"]) for each in value["sources"]] for value in manager.items(READINGS)
    ]
    assert places == [
        [("Sheet", 3, "Jan-15")],
        [("Sheet", 3, "Feb-15")],
        [(None, 2, "fuel_t.diesel"), (None, 3, "fuel_t.diesel")],
    ]


def test_a_fall_since_the_stored_reading_is_warned_of(send, standing):
    send("2014-12,1000")
    assert (kinds(send("2015-01,40")), standing()) == (["register_fall"], {})


def test_a_dry_run_suggests_a_map_and_the_upload_keeps_the_answer(send):
    rows = ("2014-12,1000", "2015-01,1010", "2015-02,1020", "2015-03,1030")
    dry = send(*rows, map=None, query="&dry_run=true")
    assert (dry["suggested_map"], dry["files"][0]["columns"][1]["cumulative"]) == ({"cumulative": ["Flow (m3)"]}, None)
    assert send(*rows, map=None)["files"][0]["columns"][1]["cumulative"] is None
    denied = send(*rows, map="cumulative: []")
    assert (denied["duplicate"], denied["files"][0]["columns"][1]["cumulative"], kinds(denied)) == (False, False, [])
    mended = send(*rows)
    assert (mended["changed"], mended["files"][0]["columns"][1]["cumulative"]) == (3, True)
    assert "2014-12 is stored as an amount of 1000" in str(mended["warnings"])
    assert send(*rows, map=None)["duplicate"]


def test_a_refusal_suggests_a_map(send):
    refused = send("flow_m3,2015-01,5", header="Tag,Month,Value", map=None, expect=422)
    assert refused["suggested_map"] == {"long": {"name": "Tag", "value": "Value"}}


def test_a_saved_answer_is_about_its_own_kind_of_file(send, standing):
    send("2015-01-06 00:00,5", "2015-01-07 00:00,6", header="TIMESTAMP,Flow (m3)", map="{stamps: end, cumulative: []}")
    send("2015-01-08 00:00,7", "2015-01-09 00:00,8", header="TIMESTAMP,Flow (m3)", map=None)
    other = send("2015-02-01,1", "2015-03-01,2", header="Month,Biogas (m3)", map=None)
    assert standing() == {"2015-01-05": 5, "2015-01-06": 6, "2015-01-07": 7, "2015-01-08": 8}
    assert (standing(reading="biogas_m3"), other["files"][0]["columns"][1]["cumulative"]) == (
        {"2015-02-01": 1, "2015-03-01": 2},
        None,
    )


def test_rows_further_apart_than_the_stored_ones_keep_their_step_until_a_map_says(manager, send):
    def later():
        return [(each["step"], each["value"]) for each in manager.items(f"{READINGS}?history=false&month=2015-02")]

    send(header=log("time,flow (m3/h)", "2015-01-01", (20, 15), cells="4"), map=None)
    hourly = log("time,flow (m3/h)", "2015-02-01", (20, 60), cells="4")
    assert "step_kept" in kinds(send(header=hourly, map=None))
    assert later() == [(900, 1)] * 20
    send(header=hourly, map="step: hour")
    assert later() == [(3600, 4)] * 20


def test_runs_and_snapshots_use_the_amounts_and_an_older_reading_makes_a_run_stale(service, monkeypatch):
    monkeypatch.setattr(stored_rows, "PARTS_PER_SNAPSHOT", 1)
    manager = service.set_up("a").manager
    manager.upload(HEADER + "".join(f"\na,2015-0{month},,0,10000,35,0,0,0" for month in (1, 2)))
    manager.upload("cpa,month,flow_m3\na,2014-12,500\na,2015-02,59500\n", map="cumulative: [flow_m3]")
    for _ in ("from the uploads", "from the snapshot"):
        run = manager.run("2015-01", "issuance")
        [month] = manager.csv(f"/runs/{run['id']}/results?by=month")
        assert float(month["ER"]) == pytest.approx(31_000 * T_PER_M3)
    manager.upload("cpa,month,flow_m3\na,2015-02,60000\n")
    assert [each["cpa"] for each in manager.items(f"/runs/{run['id']}/stale")] == ["a"]


def test_the_gas_of_a_stored_cpa_is_converted_by_its_own_density(service):
    manager = service.set_up("a", include=False, parameters={"methane_density_kg_m3": 0.716}).manager
    manager.upload("cpa,month,biogas (Sm3)\na,2015-01,288.15\n")
    assert manager.items(READINGS)[0]["value"] == pytest.approx(273.15)


def test_a_lone_amount_that_continues_a_stored_register_is_warned_of(send):
    send("2014-12,1000")
    sent = send("2015-01,1100", map="decimal: '.'", query="&dry_run=true")
    assert (kinds(sent), sent["suggested_map"]["cumulative"]) == (["cumulative"], ["Flow (m3)"])
    assert kinds(send("2015-01,100", map="decimal: '.'")) == []


def test_one_cpa_s_register_is_not_read_as_amounts_beside_another_cpa(manager, send):
    send("2014-12,1000")
    refused = manager.upload("cpa,Month,Flow (m3)\na,2015-01,1100\nb,2015-01,90\n", expect=422)
    assert "needs the saved map of a" in refused["detail"]


def test_an_explanation_names_both_readings_of_a_register(service):
    manager = service.set_up("a").manager
    manager.upload("cpa,month,flow_m3\na,2014-12,500\n", name="dec.csv", map="cumulative: [flow_m3]")
    manager.upload(HEADER + "\na,2015-01,900,0,10000,35,0,0,0", name="jan.csv")
    run = manager.run("2015-01")
    text = manager.request("GET", f"/runs/{run['id']}/cpas/a/explanation?term=flow_m3&month=2015-01").text
    assert "dec.csv" in text and "jan.csv" in text
