import re

import pytest

from tests.api.console.test_journeys import PHONE, click, downloaded, see, served
from tests.support.browser import chromium, signed_in
from tests.support.service import months_from, readings

USUAL = months_from("2015-01", [100, 100, 100, 100])
TYPO = {"2015-05": 10_000}
REASON = "A storage tank was drained into the plant"


def test_a_manager_accepts_a_whole_cause_of_a_run(service, visit):
    service.set_up("a", "b").manager.upload(readings(a=USUAL | TYPO, b=USUAL | TYPO))
    manager, run = visit(service.manager), service.manager.run("2015-05", "issuance")["id"]
    assert "A finding blocks 2 CPAs" in manager.get(f"/runs/{run}").text
    assert "CPAs that a finding blocks" in manager.get("/programmes/p").text
    cause = manager.get(f"/runs/{run}/findings?kind=outlier_that_earns")
    manager.submit(cause, "/acceptances", 422, reason=" ")
    assert "Accepted 2 findings" in manager.submit(cause, "/acceptances", reason=REASON).text
    assert "CPAs that a finding blocks" not in manager.get("/programmes/p").text
    assert service.issue("2015-05")["credits"] == 2 * 10_400


def test_the_verifier_raises_the_manager_answers_and_the_verifier_closes(service, visit):
    service.set_up("a", "b").manager.upload(readings(a=USUAL, b=USUAL))
    manager, verifier = visit(service.manager), visit(service.verifier)
    run = f"/runs/{service.manager.run('2015-04', 'issuance')['id']}"
    finding = verifier.submit(verifier.get(f"{run}/findings"), "/findings", on_cpa="a", message="Why so even?")
    assert "Verify this run without 1 CPA" in verifier.get(run).text
    manager.submit(manager.get(finding.url), "/answers", answer="It is pumped", files=("pump.txt", "curve"))
    answered = verifier.get(finding.url)
    (proof,) = (link for link in answered.links if "/evidence/" in link)
    assert verifier.get(proof).response.data == b"curve"
    assert proof in verifier.get("/programmes/p/evidence").links
    assert "The finding is closed" in verifier.submit(answered, "/closure", note="Seen").text
    assert "without 1 CPA" not in verifier.get(run).text
    assert "Discarded by manager" in manager.submit(manager.get(run), "/discard", reason="Too early").text


def test_a_typed_month_that_would_block_is_shown_before_it_is_stored(service, visit):
    service.set_up("a").manager.upload(readings(a=USUAL))
    manager = visit(service.manager)
    values = {"flow_m3": "300000", "cod_mg_l": "10000", "temperature_c": "35", "electricity_used_mwh": "1000"}
    form = manager.get("/programmes/p/cpas/a/month")
    shown = manager.submit(form, "/month", month="2015-05", sludge_applied_t="0", **values)
    assert "This blocks the site's credits" in shown.text


def test_a_typed_correction_is_not_asked_for_what_the_month_has_already(service, visit):
    service.set_up("a").manager.upload(readings(a=USUAL))
    manager = visit(service.manager)
    form = manager.get("/programmes/p/cpas/a/month")
    assert "is empty. The site" not in manager.submit(form, "/month", month="2015-02", flow_m3="28000").text
    assert "is empty. The site" in manager.submit(form, "/month", month="2015-05", flow_m3="28000").text


@pytest.mark.slow
def test_a_finding_goes_from_an_upload_through_its_acceptance_to_the_report(service):
    service.set_up("a", "b").manager.upload(readings(a=USUAL, b=USUAL | {"2015-05": 100}))
    operator = service.client("operator", programmes=["p"], cpas=["a"])
    may = {"name": "may.csv", "mimeType": "text/csv", "buffer": readings(a=TYPO).encode()}
    said = "times the usual for a day, and it raises the credits"

    def start_run(page):
        click(page, "Runs")
        page.get_by_label("Through").fill("2015-05")
        click(page, "Start the run", "button")

    with served(service) as origin, chromium() as browser:
        with signed_in(browser, origin, operator.token, **PHONE) as page:
            click(page, "Upload for a")
            page.get_by_label("Drop a file").set_input_files(may)
            click(page, "Check the file", "button")
            see(page, "With these readings, a finding blocks the credits")
            see(page, said)
            click(page, "Confirm and store", "button")
            click(page, "My sites")
            see(page, "Outlier that earns credits")
        with signed_in(browser, origin, service.manager.token) as page:
            start_run(page)
            see(page, re.compile(r"Credits newly due\s+500\b"))
            click(page, "A finding blocks 1 CPA")
            page.get_by_role("link", name="Details of Outlier").click()
            see(page, "may.csv")
            page.get_by_label("Why are these figures right?").fill(REASON)
            page.get_by_label("Evidence files").set_input_files({**may, "name": "logbook.txt", "buffer": b"drained"})
            click(page, "Accept the finding", "button")
            see(page, "A new run takes the CPA up")
            start_run(page)
            see(page, re.compile(r"Credits newly due\s+10,900"))
            run = page.url
        with signed_in(browser, origin, service.verifier.token) as page:
            page.goto(run)
            click(page, "Its findings")
            see(page, f"Accepted by manager: {REASON}")
            page.get_by_role("link", name="Details of Outlier").click()
            assert downloaded(page, "logbook.txt").read_text() == "drained"
            page.goto(run)
            click(page, "Read the monitoring report")
            page.get_by_role("heading", name="Monitoring report").first.wait_for()
            report = page.locator("body").inner_text()
    assert said in report
    assert REASON in report
