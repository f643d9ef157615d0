import pytest

from tests.poa.reports.reading import change_parameters, eventful_run, sheet
from tests.support.libreoffice import cells
from tests.support.service import T_PER_M3, months_from, readings


def test_an_explanation_leads_to_the_upload_its_file_and_row(service):
    manager = service.set_up("a", "b", "c").manager
    upload = manager.upload(readings(a={"2015-01": 5}, c=months_from("2015-01", [100, 200])), name="january.csv")
    path = f"/runs/{manager.run()['id']}/cpas/C/explanation"

    last, flow = manager.get(path), manager.get(f"{path}?term=flow_m3&month=2015-01")["steps"][0]

    assert (last["cpa"], last["month"], last["steps"][0]["value"]) == ("c", "2015-02", pytest.approx(200))
    assert flow["value"] == pytest.approx(1100 / T_PER_M3)
    assert flow["files"] == [
        {"upload": upload["sequence"], "upload_id": upload["id"], "file": "january.csv", "rows": [3]}
    ]


def test_later_changes_do_not_reach_an_earlier_run(service):
    manager = service.set_up("a").manager
    manager.upload(readings(a={"2015-01": 100}))
    run = manager.run()["id"]

    def documents():
        paths = ("cpas/a/explanation", "cpas/a/workbook", "report")
        return [manager.request("GET", f"/runs/{run}/{path}").data for path in paths]

    before = documents()
    manager.upload(readings(a={"2015-01": 300}))
    change_parameters(manager, "a", "2015-01", grid_ef_t_mwh=0.5)

    assert documents() == before
    assert manager.get(f"/runs/{manager.run()['id']}/cpas/a/explanation")["steps"][0]["value"] == pytest.approx(800)


def test_a_workbook_names_its_run_and_what_was_issued_before(service):
    run = eventful_run(service)

    workbook, held_back = (service.verifier.request("GET", f"/runs/{run}/cpas/{c}/workbook").data for c in "ce")

    about = dict(cells(workbook)["About"])
    assert about["Run"] == run
    assert about["SHA-256 of the run's manifest"] == service.verifier.get(f"/runs/{run}")["manifest_sha256"]
    assert about["Issued before this run"] == "1,200 credits, through 2015-12"
    assert about["Newly due in this run"].startswith("180 credits")
    assert [row["ER"] for row in sheet(workbook, "Vintages")] == pytest.approx([1180, 200])
    assert "held back" in dict(cells(held_back)["About"])["Take note"]
