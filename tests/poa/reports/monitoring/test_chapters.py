"""What the report says of sites, instruments, logs, changes and findings."""

from datetime import datetime, timedelta
from unittest.mock import ANY

import pytest

from tests.migrations.make_stored import P
from tests.migrations.samples import opened
from tests.poa.reports.reading import change_parameters, report, word_report
from tests.support.findings import MILL
from tests.support.service import eligible_cpa, months_from, readings

USUAL = months_from("2015-01", [100, 100, 100, 100])
MILL_MONTHS = """\
cpa,month,flow_m3,temperature_c,methane_pct,sludge_applied_t,electricity_used_mwh,biogas_m3,biogas_flared_m3
m,2015-01,20000,35,60,0,10,,
m,2015-02,20000,35,60,0,10,60000,60000
"""
SAMPLES = "cpa,date,cod_mg_l\nm,2015-01-15,9000\nm,2015-01-22,11000\nm,2015-02-15,12000\nm,2015-02-22,12000\n"


@pytest.fixture
def mill(service):
    """January's gas is 100 m3 an hour. The logger is silent on the 10th, and the flame is out for 6 hours."""
    manager = service.set_up("a", include=False).manager
    of_type = {"code": "mill", "title": "Covered lagoon", "methodology": MILL.methodology}
    manager.post("/programmes/p/cpa-types", of_type | {"parameters": MILL.parameters})
    proof = manager.post("/programmes/p/evidence?name=cert.pdf", data=b"certificate")["sha256"]
    calibrations = [{"date": "2013-01-05"}, {"date": "2014-01-21", "certificate": "C-1"}]
    calibrations += [{"date": "2015-03-03", "error_pct": 3.1, "files": [proof]}, {"date": "2016-03-01"}]
    meter = {"code": "G1", "readings": ["biogas_m3"], "max_error_pct": 2, "calibration_months": 12}
    own = {"name": "North mill", "implementer": "Mill Ltd", "meters": [meter | {"calibrations": calibrations}]}
    manager.post("/programmes/p/cpas", eligible_cpa("m", 5, type="mill", **own))
    hours = (datetime(2015, 1, 1) + timedelta(hours=hour) for hour in range(744))
    log = [f"m,{at:%Y-%m-%d %H:%M},100,100,{at.day != 20 or at.hour > 5:d}" for at in hours if at.day != 10]
    for text in (MILL_MONTHS, SAMPLES, "\n".join(["cpa,time,biogas_m3,biogas_flared_m3,flame", *log])):
        manager.upload(text)
    return manager.run("2015-02", cpas=["m"])["id"]


def test_a_site_has_its_place_and_owner_as_the_run_found_them(service, mill):
    path = "/programmes/p/cpas/m"
    service.manager.patch(path, {"implementer": "Buyer Ltd", "version": service.manager.get(path)["version"]})

    page = report(service.manager, mill)

    assert page.rows("sites") == [("m", "North mill", "Thailand", "10.5, 100.0", "Mill Ltd", "Covered lagoon")]
    assert "Treatment: Digester" in page.text


def test_meters_have_the_calibrations_that_bear_on_the_period(service, mill):
    page = report(service.manager, mill)

    assert page.rows("meters") == [("m", "G1", "biogas_m3", "2%", "12 months")]
    first, late = page.rows("calibrations")
    assert (first[2:], late[2:5]) == (("2014-01-21", "2015-01-20", "", "C-1"), ("2015-03-03", "2016-03-02", "3.1%"))
    assert late[5].startswith("cert.pdf (SHA-256 ")
    assert page.rows("overdue") == [
        ("m", "G1", "2015-01-21", "2015-02-28", "39 days", "3.1%", "calibrated on 2015-03-03")
    ]


def test_coverage_flare_hours_and_precision(service, mill):
    page = report(service.manager, mill)

    assert page.rows("coverage")[1] == ("m", "biogas_m3", 744 + 672, 24, "98.3%", "2015-01", "96.8%")
    # February drops the signal, so none of its gas is shown to be burnt.
    assert page.rows("flares") == [("m", 2015, 744 + 672, 720 - 6, 132_000, 71_400, "54.1%")]
    (sampled,) = page.rows("sampling")
    assert sampled == ("m", "cod_mg_l", 2015, "1 in 1 month", 4, 11_000, 1414, ANY, "95%")
    assert float(sampled[7].strip("±%")) == pytest.approx(3.182 * 1414.2 / 2 / 110, abs=0.1)
    assert [row[3:] for row in page.rows("monitored-mill") if row[0] == "biogas_m3"] == [
        ("logged", 1, 1, 72_000, 72_000, 72_000),
        ("monthly", 1, 1, 60_000, 60_000, 60_000),
    ]
    *causes, total = page.rows("losses")
    lost = sum(row["lost_to_monitoring"] for row in service.manager.items(f"/runs/{mill}/results?by=month"))
    assert total[-1] == pytest.approx(lost, abs=0.02) and "an overdue calibration" in {row[2] for row in causes}


def test_the_annexes_have_only_what_reached_a_result(service, mill):
    page = report(service.manager, mill)

    equations = {row[0].partition(" = ")[0]: row for row in page.rows("equations-acm0014-v05")}
    assert equations["ER"][0] == "ER = BE − PE − LE" and "burning_share" in equations["PE_flare"][0]
    assert equations["COD_treated"][2].startswith("ACM0014 v05, eq. ") and "BE_HG" not in equations
    assert "blackout_share" in equations["COD_load"][0] and equations["LE_compost"][0] == "LE_compost = 0"
    listed = {row[0] for row in page.rows("fixed-mill-1")}
    assert {"depth_m", "b0", "gwp_ch4", "flare", "flare_efficiency_pct", "grid_ef_t_mwh"} <= listed
    assert not listed & {"compost_ch4_t_t", "compost_n2o_t_t", "boiler_efficiency"}


def test_corrections_withdrawals_and_changes_have_their_reasons(service):
    manager = service.set_up("a", "b", include=False).manager
    manager.upload(readings(a=USUAL, b=USUAL))
    header = "cpa,month,temperature_c\n"
    manager.upload(header + "a,2015-02,34\nb,2015-02,33\na,2015-04,31", query="?reason=Misread", name="mend.csv")
    manager.upload(header + "a,2015-03,32")
    wrong = manager.upload(header + "a,2015-01,20", name="wrong.csv")["id"]
    manager.post(f"/programmes/p/uploads/{wrong}/withdrawal", {"reason": "Another site's"})
    change_parameters(manager, "a", "2015-02", depth_m=3.5)
    change_parameters(manager, "a", "2015-04", depth_m=3)
    run = manager.run("2015-03", cpas=["a"])["id"]
    manager.upload(header + "a,2015-01,30", query="?reason=Too+late")

    page = report(manager, run)

    assert [row[:6] for row in page.rows("corrected-readings")] == [
        ("a", "temperature_c", "2015-02", 35, 34, "Misread"),
        ("a", "temperature_c", "2015-03", 35, 32, "no reason given"),
    ]
    ((upload, *_, reason),) = page.rows("withdrawals")
    assert (upload.partition(",")[0], reason) == ("wrong.csv", "Another site's")
    assert page.rows("changed-parameters") == [
        ("a", "Lagoon depth (m), depth_m", "2015-02-01", 4, 3.5, "A new survey.")
    ]


def test_a_finding_shows_how_it_was_settled(service):
    manager = service.set_up("a", "b").manager
    manager.upload(readings(a=USUAL | {"2015-03": 10_000}, b=USUAL))
    blocked = manager.run("2015-04", "issuance")["id"]
    page = report(manager, blocked)
    assert page.records("blocking")[0]["How it was settled"] == "Open."
    assert "1, 1 still open" in page.text and page.rows("held-back")[0][0] == "a"

    grounds = {"reason": "A tank was drained", "evidence": "Logbook"}
    manager.post("/programmes/p/findings/a~outlier_that_earns~flow_m3.high/acceptance", grounds)
    raised = service.verifier.post("/programmes/p/cpas/b/findings", {"message": "Where is the log?"})["id"]
    manager.post(f"/programmes/p/findings/{raised}/answers", {"answer": "Sent today"})
    service.verifier.post(f"/programmes/p/findings/{raised}/closure", {"note": "Seen"})

    assert report(manager, blocked).records("blocking")[0]["How it was settled"].startswith("Open in this run.")
    page = report(manager, manager.run("2015-04", "issuance")["id"])
    ((*_, at_stake, settled),) = page.rows("blocking")
    assert at_stake == pytest.approx(9900, rel=0.01) and settled.startswith("Accepted by manager on ")
    assert settled.endswith(": A tank was drained\nEvidence: Logbook") and "still open" not in page.text
    ((cpa, finding, state, steps),) = page.rows("raised")
    assert (cpa, finding.partition(": ")[2], state) == ("b", "Where is the log?", "closed")
    assert [(line.split()[0], line.partition(": ")[2]) for line in steps.splitlines()] == [
        ("Answered", "Sent today"),
        ("Closed", "Seen"),
    ]


def test_no_credits_are_expected_of_a_cpa_that_the_verifier_keeps_out(service):
    service.set_up("a", "b").manager.upload(readings(a={"2015-01": 100}, b={"2015-01": 40}))
    run = service.manager.run("2015-01", "issuance")["id"]
    service.verifier.post("/programmes/p/cpas/a/findings", {"message": "Where is the log?"})

    before = report(service.manager, run)
    service.verifier.post(f"/runs/{run}/verification", {"decision": "verified"})
    service.manager.post(f"/runs/{run}/issuance")
    after = report(service.manager, run)

    assert before.records("credits")[0]["Credits, expected"] == after.records("credits")[0]["Credits, issued"] == 40
    assert [page.rows("left-out")[0][:2] for page in (before, after)] == [("a", 100)] * 2


def test_a_run_that_the_first_release_archived_keeps_its_figures_and_says_what_it_lacks(tmp_path):
    with opened("0.1.0-daily", tmp_path / "home") as service:
        _, run = service.admin.items(f"{P}/runs")
        page, word = report(service.admin, run["id"]), word_report(service.admin, run["id"])
        results = service.admin.items(f"/runs/{run['id']}/results?by=vintage")

    assert {row["CPA"]: row["ER"] for row in page.records("by-cpa")[:-1]} == {
        row["cpa"]: pytest.approx(row["ER"], abs=0.0051) for row in results
    }
    assert f"{run['summary']['credits']:,}" in [cell.text for cell in word.tables[1].rows[1].cells]
    assert "which kept no record of meters" in page.text and "which made no such checks" in page.text
    assert not page.tables.keys() & {"coverage", "flares", "blocking", "losses"}
    (gas,) = (row for name in page.tables if "monitored" in name for row in page.rows(name) if row[0] == "biogas_m3")
    assert gas[3:7] == ("logged", 1, 1, 31 * 14_400)
