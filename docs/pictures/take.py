"""Follows the tutorial and the how-to pages in Chromium, and takes their pictures.

    python -m docs.pictures.take

It stops at the first screen that does not say what the manual says it will.
"""

import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from playwright.sync_api import Browser, FloatRect, Locator, Page

from tests.support.browser import chromium, signed_in, watched
from tests.support.deployment import ROOT, Process
from tests.support.user import PASSWORD, User

POA = [sys.executable, "-c", "import api.cli as c;c.main()"]
FILES = ROOT / "examples" / "tutorial"
WINDOW = {"viewport": {"width": 1100, "height": 700}}


class Reader(User):
    page: Page

    def __init__(self, page: Page, album: Path) -> None:
        super().__init__(page)
        self.album = album

    def card(self, words: str) -> Locator:
        return self.page.locator(".card, .notice").filter(has_text=words).first

    def picture(self, name: str, down_to: Locator) -> None:
        """The page from its top, so that the menu shows where the reader is."""
        self.page.evaluate("scrollTo(0, 0)")
        box, window = down_to.bounding_box(), self.page.viewport_size
        assert box and window
        clip: FloatRect = {"x": 0, "y": 0, "width": window["width"], "height": box["y"] + box["height"] + 12}
        self.page.screenshot(path=self.album / f"{name}.png", full_page=True, clip=clip)

    def detail(self, name: str, part: Locator) -> None:
        part.screenshot(path=self.album / f"{name}.png")

    def drop(self, file: Path) -> None:
        self.attach("Drop a", file.name, file.read_bytes())

    def start_run(self, through: str) -> None:
        self.click("Runs")
        self.send({"Through": through}, "Start the run", "Credits newly due")

    def assess(self, sites: str, count: str) -> None:
        self.click("CPAs", "Import CPAs")
        self.drop(FILES / sites)
        self.send({}, "Import", f"Imported {count}")
        self.send({}, "Assess", f"Turned away: {count}")  # today is after their first day of crediting
        self.send({"Date of inclusion": "2024-01-01"}, "Assess", f"{count} can be included")

    def type_in(self, cpa: str, fields: dict[str, str]) -> None:
        self.click("CPAs", cpa, "Type in a month")
        self.send(fields, "Store the month", "Nothing is stored yet")
        self.send({}, "Store it as it is", "are stored")


def set_up(manager: Reader, link: str) -> None:
    manager.page.goto(link)
    account = {"Your name": "Manager", "User name": "manager", "Password": PASSWORD}
    manager.send(account, "Create my account", "You have no programme yet")
    manager.click("New programme")
    programme = {"Code": "mills", "Title": "Starch mills", "Standard": "VCS", "Start date": "2024-01-01"}
    manager.send(programme | {"Host countries": "TH"}, "Create the programme", "From here to the first credits")
    manager.picture("new-programme", manager.card("From here to the first credits"))

    manager.click("Add a CPA type")
    manager.fill({"Code": "digester", "Methodology": "ACM0014 v05", "scenario": "1", "treatment": "Digester"})
    manager.fill({"residual": "Land", "Flare": True, "grid_ef_t_mwh": "0.5"})
    manager.page.get_by_text("Defaults and options").click()
    manager.send({"digester_construction": "Sealed"}, "Save the type", "What each CPA must give")

    manager.assess("sites.csv", "2 CPAs")
    manager.picture("inclusion", manager.card("can be included"))
    manager.send({}, "Include 2 CPAs", "Included 2 CPAs")


def issue(manager: Reader, verifier: Reader) -> None:
    manager.click("Uploads")
    manager.drop(ROOT / "examples" / "starter" / "readings.csv")
    manager.send({}, "Check the file", "Nothing is stored yet")
    manager.picture("upload", manager.page.get_by_role("row").filter(has_text="cod_mg_l").first)
    manager.send({}, "Confirm and store", "As it was received")

    manager.start_run("2024-12")
    manager.see("12,557")
    manager.picture("run", manager.card("By type and vintage"))

    verifier.join(manager.invite({"Name": "Verifier", "Role": "Verifier"}), "verifier")
    verifier.click("Runs")
    verifier.page.get_by_role("rowheader").get_by_role("link").first.click()
    verifier.see("Awaits verifier")
    run = verifier.page.url
    verifier.click("12,557", "11,720")
    verifier.page.locator("summary", has_text="2024-01").click()
    verifier.see("Baseline emissions")
    verifier.picture("working", verifier.page.locator("#m2024-01"))
    for term in ("PE", "PE_monitored", "PE_EC"):
        verifier.page.locator("summary").get_by_text(term, exact=True).first.click()
    verifier.see("readings.csv, row 2")
    verifier.page.goto(run)
    verifier.send({}, "Verify this run", "You have verified this run")

    manager.page.goto(run)
    manager.click("Review and issue")
    manager.send({}, "Issue the credits", "Issued 12,557 credits")
    manager.click("Ledger")
    manager.picture("ledger", manager.card("Serials"))


def connect_a_logger(manager: Reader) -> None:
    manager.click("Uploads")
    manager.drop(FILES / "logger.csv")
    manager.send({"Site": "north-mill"}, "Check the file", "How each column was understood")
    for header, meaning in {"FT-101 (m3)": "flow", "GM-201 (m3)": "biogas", "Battery (V)": "ignore"}.items():
        manager.page.get_by_label(f"Meaning of {header}").select_option(meaning)
    manager.detail("logger-columns", manager.page.get_by_role("table").filter(has_text="Meaning and unit"))
    manager.send({"Does -999 stand for no value?": "Yes"}, "Use my answers", "meter readings that count up")
    manager.send({"These look like meter readings": "Yes"}, "Use my answers", "Store these readings?")
    manager.send({}, "Confirm and store", "counting up")
    manager.click("CPAs", "north-mill")
    manager.see("23,991")
    manager.see("156,425")


def record_a_calibration(manager: Reader) -> None:
    manager.click("CPAs", "north-mill", "Add a meter")
    meter = {"Code": "FT-101", "Wastewater or sludge treated": True, "Maximum error (%)": "2"}
    manager.send(meter | {"Months between calibrations": "24"}, "Save the meter", "Meter FT-101 is on record")
    manager.click("Add a calibration")
    manager.send({"Date": "2023-12-20", "Certificate": "C-114"}, "Record the calibration", "next is due by 2025-12-")
    manager.click("Add a calibration")
    manager.send({"Date": "2025-12-15", "Certificate": "C-207"}, "Record the calibration", "next is due by 2027-12-")
    manager.detail("meters", manager.card("Next due"))


def clear_a_finding(manager: Reader) -> None:
    manager.type_in("north-mill", {"Month": "2025-03", "flow_m3": "209100"})
    manager.click("Findings")
    manager.see("Blocks")
    manager.picture("findings", manager.page.locator("section.card").first)
    manager.page.get_by_role("row").filter(has_text="Blocks").get_by_role("link").first.click()
    manager.send({"Why are these figures right": "Practice"}, "Accept the finding", "Accepted the finding")
    manager.type_in("north-mill", {"Month": "2025-03", "flow_m3": "20910"})


def correct_a_month(manager: Reader) -> None:
    manager.type_in("north-mill", {"Month": "2024-03", "electricity_used_mwh": "40.4", "If this corrects": "A typo"})
    manager.start_run("2025-06")
    manager.see("8,826")
    manager.click("All its CPAs", "north-mill")
    manager.see("18.0")  # 30 MWh x 0.5 t/MWh x 1.2 for the grid's losses
    manager.detail("correction", manager.card("What is due"))
    manager.click("Run through 2025-06", "a verification pack")
    manager.send({}, "Build a pack", "Download the pack")


def move_a_site_in(manager: Reader) -> None:
    manager.assess("one-more-site.csv", "1 CPA")
    manager.send({}, "Include 1 CPA", "Included 1 CPA")
    manager.click("Ledger", "Enter earlier credits")
    before = {"CPA": "east-mill", "Last month": "2024-12", "Vintage": "2024", "Credits": "8200"}
    manager.send(before | {"Reason": "Registry extract"}, "Enter them", "Entered 8,200 credits")


@contextmanager
def serving(home: Path) -> Iterator[Process]:
    server = Process([*POA, "serve", "--port", "0", "--home", home], None, home.with_suffix(".log"))
    try:
        yield server
    finally:
        server.stop()


def follow_the_manual(browser: Browser, scratch: Path, album: Path) -> None:
    with serving(scratch / "practice") as server, ExitStack() as stack:
        link = server.wait_for("/join?key=")
        origin = link.partition("/join")[0]
        manager = Reader(stack.enter_context(watched(browser, origin, refusals=1, **WINDOW)), album)
        verifier = Reader(stack.enter_context(watched(browser, origin, **WINDOW)), album)
        set_up(manager, link)
        issue(manager, verifier)
        for job in (connect_a_logger, record_a_calibration, clear_a_finding, correct_a_month, move_a_site_in):
            job(manager)


def picture_the_demo(browser: Browser, scratch: Path, album: Path) -> None:
    demo = Process([*POA, "demo"], {"POA_HOME": str(scratch / "demo")}, scratch / "made.log")
    assert demo.popen.wait() == 0, demo.log.read_text()
    (token,) = re.findall(r"^  manager +(\S+)$", demo.log.read_text(), re.M)
    with serving(scratch / "demo") as server, signed_in(browser, f"http://127.0.0.1:{server.port}", token) as page:
        manager = Reader(page, album)
        manager.picture("console", manager.card("Needs attention"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chromium() as started:
        follow_the_manual(started, Path(folder), ROOT / "docs" / "pictures")
        picture_the_demo(started, Path(folder), ROOT / "docs")
