"""From an empty folder to issued credits in Chromium, making and mending one mistake at each step."""

import io
import sys
from contextlib import ExitStack
from datetime import date

import pytest

from tests.support.browser import chromium, watched
from tests.support.deployment import Process
from tests.support.user import PASSWORD, User

pytestmark = pytest.mark.slow
PHONE = {"viewport": {"width": 375, "height": 740}}

# January's figures, worked out from the methodologies with the GWP of 28.
# The digester: 90 t COD x 0.7 x 0.89 x 0.21 x 28 = 329.69, less leaks of 12.61, a flare's 45.02 and power of 6.
# The compost: 1000 t x 0.15 x (1 - exp(-0.4)) x 0.85 x 0.9 / 3 x 28 = 353.09, less transport of 1.6 and power of 5.
DIGESTER_CREDITS, COMPOST_CREDITS = 266, 346
MILL = {
    **{"code": "mill", "name": "North mill", "type": "digester", "implementer": "Starch Ltd", "country": "TH"},
    **{"crediting_start": date(2025, 1, 1), "crediting_years": 7, "latitude": 15.2, "longitude": 102.3},
    **{"site_radius_m": 300, "baseline_basis": "historical", "depth_m": 4, "residence_days": 180, "cod_in_t": 5000},
}
MILL_MONTH = {
    **{"flow_m3": "10000", "cod_mg_l": "10000", "biogas_m3": "40000", "methane_pct": "60", "temperature_c": "35"},
    **{"biogas_flared_m3": "40000", "electricity_used_mwh": "10", "sludge_applied_t": "0"},
}
YARD = {
    **{"climate": "Tropical wet", "disposal_site": "Managed", "truck_capacity_t": "10", "transport_km": "10"},
    **{"compost_truck_capacity_t": "10", "compost_transport_km": "20", "truck_ef_kg_km": "1"},
}
YARD_MONTH = {"waste_t": "1000", "waste_pct.food": "100", "compost_t": "300", "electricity_used_mwh": "10"}


def create_programme(admin, link):
    admin.page.goto(link)
    account = {"Your name": "Ada", "User name": "ada", "Password": "short"}
    admin.send(account, "Create my account", "Password: must have at least 12 characters")
    admin.send({"Password": PASSWORD}, "Create my account", "You have no programme yet")
    admin.click("New programme")
    programme = {"Code": "thai waste", "Standard": "VCS", "Start date": "2024-01-01", "Host countries": "TH"}
    admin.send(programme, "Create the programme", "Code: must start with a letter or digit")
    admin.send({"Code": "thai-waste", "Title": "Thai waste"}, "Create the programme", "Add a CPA type")


def add_types(manager):
    manager.click("Add a CPA type")
    features = {"scenario": "1", "treatment": "Digester", "residual": "Land"}
    manager.send({"Code": "digester", "Methodology": "ACM0014 v05", **features}, "Save the type", "must state it")
    manager.fill({"Flare": True, "grid_ef_t_mwh": "0.5"})
    manager.page.get_by_text("Defaults and options").click()
    manager.send({"flare": "Enclosed", "digester_construction": "Sealed"}, "Save the type", "What each CPA must give")
    manager.see("depth_m")
    template = manager.download("Excel")

    manager.click("Set-up", "Add a type")
    compost = {"Code": "compost", "Methodology": "AMS-III.F", "grid_ef_t_mwh": "half"}
    manager.send(compost, "Save the type", "'half' is not a number")
    manager.send({"grid_ef_t_mwh": "0,5"}, "Save the type", "Type compost is saved")
    return template


def send_list(manager, template, row, answer):
    sheet, saved = template["CPAs"], io.BytesIO()
    for header in sheet[2]:
        evidence = "Design document, section B" if header.value.startswith("statements.") else None
        sheet.cell(3, header.column).value = row.get(header.value, evidence)
    template.save(saved)
    manager.click("CPAs", "Import CPAs")
    manager.attach("Drop a list", "mills.xlsx", saved.getvalue())
    manager.send({}, "Import", answer)


def add_cpas(manager, template):
    send_list(manager, template, MILL | {"depth_m": 400}, "must be from 0 to 100 m")
    send_list(manager, template, MILL, "Imported 1 CPA")

    manager.click("CPAs", "Add a CPA")
    site = {"Code": "yard", "Name": "Town yard", "Type": "compost", "Implementer": "Town council", "Country": "TH"}
    period = {"First day of crediting": "2025-01-01", "Crediting period": "7", "Estimated reductions": "5000"}
    place = {"Latitude": "100.5", "Longitude": "13.7", "Site radius": "100"}
    manager.send(site | period | place | YARD, "Save the CPA", "Latitude (degrees): must be less than or equal to 90")
    manager.send({"Latitude": "13.7", "Longitude": "100.5"}, "Save the CPA", "yard is saved as proposed")

    manager.click("Give the missing evidence")
    manager.see("Evidence for yard")
    for field in manager.page.get_by_label("Evidence", exact=True).all():
        field.fill("Design document, section B")
    manager.send({"Evidence": "tbd"}, "Record the statements", "say what shows it, or attach a file")
    manager.attach("Files", "survey.pdf", b"%PDF survey")
    manager.send({"Evidence": "Survey of the dump"}, "Record the statements", "survey.pdf")


def include(manager, template):
    manager.click("Assess for inclusion")
    manager.send({}, "Assess", "If the CPA was included earlier, give that date")
    manager.send({"Date of inclusion": "2025-01-01"}, "Assess", "1 CPA can be included")
    manager.see("cod_out_t")
    send_list(manager, template, MILL | {"cod_out_t": 500}, "Changes to proposed CPAs")
    manager.send({}, "Confirm and store", "Updated 1 CPA")
    manager.send({"Date of inclusion": "2025-01-01"}, "Assess", "2 CPAs can be included")
    manager.send({}, "Include 2 CPAs", "Included 2 CPAs")


def add_meter(manager):
    manager.click("mill", "Add a meter")
    meter = {"Code": "FT-1", "Wastewater or sludge treated": True, "Months between calibrations": "600"}
    manager.send(meter, "Save the meter", "Maximum error (%): is needed")
    manager.send({"Maximum error (%)": "2"}, "Save the meter", "Meter FT-1 is on record")


def calibrate(operator):
    operator.see("The calibration of FT-1 is overdue")
    operator.click("Add a calibration")
    operator.send({"Date": "2150-01-01"}, "Record the calibration", "is in the future")
    operator.attach("Files", "certificate.jpg", b"a photograph")
    operator.send({"Date": "2024-12-20"}, "Record the calibration", "certificate.jpg")
    operator.click("My sites")


def type_months(operator):
    operator.click("mill", "Type in a month")
    operator.send({"Month": "2025-01", **MILL_MONTH, "methane_pct": "600"}, "Store the month", "Nothing was saved")
    operator.send({"methane_pct": "60"}, "Store the month", "The readings for 2025-01 are stored")
    operator.click("My sites", "yard", "Type in a month")
    operator.send(
        {"Month": "2025-01", **YARD_MONTH, "compost_t": ""}, "Store the month", "Compost produced (t) is empty"
    )
    operator.send({"compost_t": "300"}, "Store it as it is", "The readings for 2025-01 are stored")


def issue(manager, verifier):
    manager.click("Runs")
    manager.send({"Through": "2150-01"}, "Start the run", "needs a month that has ended")
    manager.send({"Through": "2025-01"}, "Start the run", "Credits newly due")
    verifier.page.goto(manager.page.url)
    verifier.send({}, "Reject this run", "needs a note")
    verifier.send({}, "Verify this run", "You have verified this run")
    manager.page.reload()
    manager.click("Review and issue")
    manager.send({}, "Issue the credits", f"Issued {DIGESTER_CREDITS + COMPOST_CREDITS} credits")


def test_from_an_empty_folder_to_issued_credits(tmp_path):
    command = [sys.executable, "-c", "import api.cli as c;c.main()", "serve", "--port", "0", "--home", tmp_path / "new"]
    with ExitStack() as stack:
        server = Process(command, None, tmp_path / "serve.log")
        stack.callback(server.stop)
        link = server.wait_for("/join?key=")
        browser = stack.enter_context(chromium())

        def user(refusals, **options):
            return User(stack.enter_context(watched(browser, link.partition("/join")[0], refusals, **options)))

        admin, manager, verifier, operator = user(2), user(8), user(1), user(3, **PHONE)
        create_programme(admin, link)
        manager.join(admin.invite({"Name": "Mia", "Role": "Manager"}), "mia")
        verifier.join(admin.invite({"Name": "Vic", "Role": "Verifier"}), "vic")

        template = add_types(manager)
        add_cpas(manager, template)
        include(manager, template)
        add_meter(manager)

        manager.click("Set-up", "People", "Invite someone")
        manager.send({"Name": "Oli"}, "Make the link", "name the operator's own CPAs")
        operator.page.goto(link)
        operator.see("This link no longer works")
        operator.join(manager.invite({"Name": "Oli", "mill": True, "yard": True}), "oli")
        calibrate(operator)
        type_months(operator)
        issue(manager, verifier)

        manager.click("Owners' statements")
        manager.send({"The coordinating entity keeps": "10"}, "Show", "Kept by the coordinating entity")
        rows = list(manager.download("Download for Excel")["Summary"].iter_rows(min_row=5, values_only=True))
        assert rows == [
            ("Starch Ltd", DIGESTER_CREDITS, 0, 266, 26, 240),
            ("Town council", COMPOST_CREDITS, 0, 346, 34, 312),
            ("Total", 612, 0, 612, 60, 552),
        ]
        operator.click("Sign out")
        operator.send({"User name": "Oli", "Password": PASSWORD}, "Sign in", "266 credits issued so far")
    assert link.partition("key=")[2] not in "".join(map(str, server.events()))
