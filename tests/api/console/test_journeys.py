"""The three journeys in Chromium, against `poa serve`."""

import re
import sys
import zipfile
from contextlib import contextmanager
from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.support.browser import chromium, signed_in
from tests.support.servers import free_port, running
from tests.support.service import eligible_cpa, months_from, readings, rows_of

pytestmark = pytest.mark.slow
expect.set_options(timeout=30_000)
PHONE = {"viewport": {"width": 375, "height": 740}}
DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.querySelector(".drop").dispatchEvent(new DragEvent("drop", { dataTransfer, cancelable: true }));
}"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@contextmanager
def served(service):
    port = free_port()
    command = [Path(sys.executable).with_name("poa"), "serve", "--port", port, "--home", service.store.settings.folder]
    with running(command, port):
        yield f"http://127.0.0.1:{port}"


def click(page, name, role="link"):
    page.get_by_role(role, name=name, exact=True).first.click()


def downloaded(page, name):
    with page.expect_download() as download:
        click(page, name)
    return download.value.path()


def see(page, text):
    """It is on the page, and the page is no wider than the screen."""
    expect(page.get_by_role("main")).to_contain_text(text, use_inner_text=True)
    page.wait_for_load_state()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_an_operator_on_a_phone_uploads_the_sites_own_file(service, browser):
    service.set_up("a", "b")
    service.manager.upload(readings(a=months_from("2015-01", [1] * 82)))
    token = service.client("operator", programmes=["p"], cpas=["a"]).token
    own = readings(a=months_from("2021-11", [1, 1])).replace("flow_m3", "Zulauf")
    with served(service) as origin, signed_in(browser, origin, token, refusals=1, **PHONE) as page:
        see(page, "2021-11 to 2021-12 no readings")
        assert downloaded(page, "CSV").read_text().startswith("cpa,month,flow_m3")
        click(page, "Upload for a")
        page.get_by_label("Drop a file").set_input_files(
            {"name": "bad.csv", "mimeType": "text/csv", "buffer": own.replace("10000", "high", 1).encode()}
        )
        click(page, "Check the file", "button")
        see(page, re.compile(r"2\s+cod_mg_l"))
        click(page, "send it again")
        see(page, "Upload readings")
        page.evaluate(DROP, ["plant.csv", own])
        click(page, "Check the file", "button")
        page.get_by_label("Meaning of Zulauf").select_option("flow")
        page.get_by_label("Unit of Zulauf").fill("m3")
        page.keyboard.press("Enter")
        see(page, "14 new values and 0 changes")
        click(page, "Confirm and store", "button")
        see(page, "The readings are stored")
        click(page, "See which months are missing")
        see(page, "Up to date")
    assert service.manager.get("/programmes/p/cpas/a/map")["columns"] == {"Zulauf": "flow (m3)"}


def test_an_operator_takes_a_register_file_and_a_historian_s_export_from_drop_to_stored(service, browser):
    service.set_up("a")
    token = service.client("operator", programmes=["p"], cpas=["a"]).token
    register = "Month,Electricity used (MWh)\n2014-12,5000\n2015-01,5028\n2015-02,5053\n2015-03,5081\n"
    rows = [
        f"FT-101,2015-01-0{day},{flow}\nPH-1,2015-01-0{day},7,Good"
        for day, flow in enumerate(["20,Good", "0,Bad", "22,Good"], 2)
    ]
    with served(service) as origin, signed_in(browser, origin, token, refusals=2) as page:

        def drop(name, text):
            page.goto("/programmes/p/uploads")
            page.evaluate(DROP, [name, text])
            click(page, "Check the file", "button")

        def answer(question, option):
            page.get_by_label(question).select_option(label=option)
            click(page, "Use my answers", "button")

        def store(summary):
            see(page, summary)
            click(page, "Confirm and store", "button")
            see(page, "The readings are stored")

        drop("meter.csv", register)
        answer("These look like meter readings that count up", "Yes, use the differences")
        store("3 new values and 0 changes")
        drop("historian.csv", "\n".join(["Tag,Timestamp,Value,Quality", *rows]))
        answer("Does each row hold one value", "Yes, list the names")
        page.get_by_label("Meaning of FT-101").select_option("flow")
        page.get_by_label("Unit of FT-101").fill("m3")
        click(page, "Check again", "button")
        answer("looks like a quality flag", "Yes, the other rows are missing")
        store("2 new values and 0 changes")
    stored = {
        (each["reading"], each["time"][:10]): each["value"]
        for each in service.manager.items("/programmes/p/cpas/a/readings")
    }
    used = {("electricity_used_mwh", f"2015-0{month}-01"): mwh for month, mwh in enumerate([28, 25, 28], 1)}
    assert stored == used | {("flow_m3", "2015-01-02"): 20, ("flow_m3", "2015-01-04"): 22}


def test_a_manager_goes_from_a_list_of_cpas_to_the_ledger(service, browser, tmp_path):
    service.set_up("a")
    statements = [f"statements.{name}" for name in eligible_cpa("x", 0)["statements"]]
    rows = [["code,type,crediting_start,crediting_years,country,latitude,longitude,site_radius_m", *statements]]
    for code, place in (("near", "TH,12"), ("far", "AU,13")):
        rows.append([f"{code},plain,2015-01-01,7,{place},100,100", *["On file"] * len(statements)])
    (tmp_path / "cpas.csv").write_text("".join(",".join(row) + "\n" for row in rows))
    with served(service) as origin, signed_in(browser, origin, service.manager.token) as page:
        see(page, "From here to the first credits")
        click(page, "CPAs")
        click(page, "Import CPAs")
        page.get_by_label("Drop a list").set_input_files(tmp_path / "cpas.csv")
        click(page, "Import", "button")
        page.get_by_label("Date of inclusion").fill("2015-01-01")
        click(page, "Assess", "button")
        see(page, "AU is not among the host countries")
        click(page, "Include 1 CPA", "button")
        see(page, "Included 1 CPA")
        service.manager.upload(readings(a=months_from("2015-01", [100, 200]), near=months_from("2015-01", [40, 5])))
        page.get_by_label("Code or name").fill("nea")
        click(page, "Search", "button")
        expect(page.get_by_role("rowheader")).to_have_text(["near"])
        click(page, "near")
        for chart in ("Emission reductions", "Temperature factor", "Lagoon stock"):
            expect(page.get_by_role("img", name=f"{chart} by month")).to_be_visible()
        see(page, "Eligibility")
        click(page, "Runs")
        page.get_by_label("Through").fill("2015-02")
        click(page, "Start the run", "button")
        see(page, re.compile(r"Credits newly due\s+345"))  # with no reload by the test
        service.verifier.post(f"/runs/{page.url.rpartition('/')[2]}/verification", {"decision": "verified"})
        page.reload()
        see(page, "No CPA is stale")
        click(page, "Review and issue")
        click(page, "Issue the credits", "button")
        see(page, "Issued 345 credits")
        exported = rows_of(downloaded(page, "Export 2 lines as CSV").read_text())
        assert [(row["cpa"], row["credits"]) for row in exported] == [("a", "300"), ("near", "45")]
        click(page, "Overview")
        see(page, re.compile(r"Credits issued\s+345"))
        expect(page.locator(".credits .color-2 .rect").first).to_have_css("fill", "rgb(15, 102, 83)")


def test_a_verifier_unfolds_a_figure_and_decides(service, browser):
    service.set_up("a")
    service.manager.upload(readings(a=months_from("2015-01", [100, 200])))
    wrong, right = (service.manager.run(month, "issuance")["id"] for month in ("2015-01", "2015-02"))
    with served(service) as origin, signed_in(browser, origin, service.verifier.token) as page:
        click(page, right)
        click(page, "300.00")
        see(page, "What is due for plain in 2015")
        click(page, "300.00")
        see(page, "ER = 300")
        page.locator("summary", has_text="2015-02").press("Enter")
        see(page, "BE 1,200")
        origin_of_a_reading = page.get_by_text("readings.csv, row 3").first
        for fold in origin_of_a_reading.locator("xpath=ancestor::details").all():
            if fold.get_attribute("open") is None:
                fold.locator("summary").first.click()
        expect(origin_of_a_reading).to_be_visible()
        with downloaded(page, "Download the workbook").open("rb") as file:
            assert "Months" in openpyxl.load_workbook(file).sheetnames
        click(page, "Run through 2015-02")
        assert right in downloaded(page, "download it").read_text()
        click(page, "Read the monitoring report")
        expect(page.locator("body")).to_contain_text(right)
        page.go_back()
        click(page, "a verification pack")
        click(page, "Build a pack", "button")
        assert "report.html" in zipfile.ZipFile(downloaded(page, "Download the pack")).namelist()
        for run, button, note in ((wrong, "Reject this run", "It ends early"), (right, "Verify this run", "Agreed")):
            click(page, "Runs")
            click(page, run)
            page.get_by_label("Note").fill(note)
            click(page, button, "button")
            see(page, f"UTC: {note}")
    assert [service.manager.get(f"/runs/{run}")["status"] for run in (wrong, right)] == ["rejected", "verified"]
