import hashlib
import zipfile
from io import BytesIO
from pathlib import Path

import openpyxl
import pytest

from jobs.tasks import work_off
from poa.issuance.archive_check import inspect_archive
from poa.reports.packs import pack_tasks
from poa.reports.packs.zip_builder import build_pack
from poa.storage.tables.runs import Task
from tests.poa.reports.reading import drop_deductions, eventful_run, issue_the_rest, pack, sheet
from tests.support.libreoffice import cells, recalculate, records
from tests.support.service import readings, rows_of

TOTAL = {
    **{"vintage": "total", "BE": 11_100.5, "PE": 10_000, "LE": 0, "ER_new": 1100.5},
    **{"not_creditable": 0, "lost_to_cap": 0},
    **{"ER_issued_months": 6060, "ER_to_date": 7160.5, "correction": 60, "credits_before": 6000, "credits_due": 1080},
    **{"rises_approved": 50, "left_out": 200, "credits_issued": 930, "less adaptation": 19, "net_issued": 911},
}


@pytest.fixture
def run(service):
    """c has no readings, and so no result."""
    service.set_up("a", "b", "c").manager.upload(readings(a={"2015-01": 100}, b={"2015-01": 200}))
    return service.manager.run()["id"]


@pytest.fixture
def summary(service):
    run = eventful_run(service)
    issue_the_rest(service, run)
    return pack(service.verifier, run, cpas=[])["summary.xlsx"]


def test_a_pack_holds_what_the_routes_give_and_lists_it(service, run):
    files = pack(service.verifier, run)

    assert len(files) == 7
    routes = {"manifest.json": "manifest", "report.html": "report", "workbooks/b.xlsx": "cpas/b/workbook"}
    for name, path in (routes | {"report.docx": "report?format=docx"}).items():
        assert files[name] == service.verifier.request("GET", f"/runs/{run}/{path}").data
    *listed, absent = rows_of(files["contents.csv"].decode())
    assert {row["file"]: row["sha256"] for row in listed} == {
        name: hashlib.sha256(data).hexdigest() for name, data in files.items() if name != "contents.csv"
    }
    assert absent == {"file": "", "sha256": "", "cpa": "c", "why_none": "no month of its crediting period is covered"}
    assert [(row["cpa"], row["credits_due"], row["workbook"]) for row in sheet(files["summary.xlsx"], "CPAs")] == [
        ("a", 100, "workbooks/a.xlsx"),
        ("b", 200, "workbooks/b.xlsx"),
        ("c", None, "none: no month of its crediting period is covered"),
    ]
    (view,) = service.verifier.items(f"/runs/{run}/packs")
    assert (view["status"], view["workbooks"], view["without_workbook"]) == ("done", 2, 1)
    events = service.admin.items(f"/programmes/p/audit?subject={view['id']}")
    assert [(event["action"], event["actor"]) for event in events] == [
        ("pack.built", "worker"),
        ("pack.started", "verifier"),
    ]
    assert inspect_archive(service.store).orphans == []


def test_chosen_cpas_get_workbooks_and_the_summary_still_has_all(service, run):
    files = pack(service.manager, run, cpas=["B", "b"])

    assert [name for name in files if "/" in name] == ["workbooks/b.xlsx"]
    assert sheet(files["summary.xlsx"], "Totals")[-1]["credits_due"] == 300


def test_a_pack_of_a_run_with_no_result_at_all(service, run):
    files = pack(service.manager, service.manager.run(cpas=["c"])["id"])

    assert sheet(files["summary.xlsx"], "Totals")[-1]["credits_due"] == 0


def test_the_summary_stores_the_values_of_its_formulas(summary):
    formulas = cells(summary, formulas=True)

    assert sheet(summary, "Totals")[-1] == pytest.approx(TOTAL)
    assert all(
        cell.startswith("=SUM") for name in ("Totals", "Types") for row in formulas[name][1:] for cell in row[1:]
    )


@pytest.mark.slow
def test_libreoffice_works_out_the_summary_and_follows_a_change(summary, tmp_path):
    book, edited = openpyxl.load_workbook(BytesIO(summary)), BytesIO()
    due = [cell.value for cell in book["Rows"][1]].index("credits_due")
    book["Rows"][3][due].value += 7
    book.save(edited)

    again = recalculate({"same": summary, "edited": edited.getvalue()}, tmp_path)

    stored, worked_out = cells(summary), cells(again["same"])
    for name in ("Totals", "Types", "CPAs", "Rows"):
        assert records(worked_out[name]) == [pytest.approx(row, abs=1e-6) for row in records(stored[name])]
    assert records(worked_out["Totals"])[-1] == pytest.approx(TOTAL)
    moved = {"credits_due": 1087, "credits_issued": 937, "net_issued": 918}
    assert sheet(again["edited"], "Totals")[-1] == pytest.approx(TOTAL | moved)


def test_what_a_crashed_attempt_left_does_not_block_the_next(service, run):
    started = service.manager.post(f"/runs/{run}/packs")
    with service.store.database.read() as session:
        task = session.query(Task).filter_by(name=started["id"]).one()
    left = build_pack(service.store, task)["file"]
    drop_deductions(service)  # so that the next attempt has other bytes

    work_off(service.store)

    done = service.manager.get(f"/runs/{run}/packs/{started['id']}")
    data = service.manager.request("GET", f"/runs/{run}/packs/{started['id']}/file").data
    assert done["sha256"] == hashlib.sha256(data).hexdigest() != left["sha256"]
    assert zipfile.ZipFile(BytesIO(data)).testzip() is None


def test_a_failed_pack_leaves_its_run_as_it_was(service, run):
    started = service.manager.post(f"/runs/{run}/packs")
    next(Path(service.manager.get(f"/runs/{run}")["archive"]).rglob("readings.parquet")).unlink()

    work_off(service.store)

    failed = service.manager.get(f"/runs/{run}/packs/{started['id']}")
    assert failed["status"] == "failed" and "readings.parquet is missing" in failed["error"]
    assert "is missing" in service.manager.get(f"/runs/{run}/packs/{started['id']}/file", expect=409)["detail"]
    assert service.manager.get(f"/runs/{run}")["status"] == "computed"


def test_asking_twice_queues_one_pack(service, run):
    first, second, other = (service.manager.post(f"/runs/{run}/packs", body) for body in ({}, {}, {"cpas": ["a"]}))

    assert first["id"] == second["id"] != other["id"]


@pytest.mark.parametrize("limit", ["MAX_MONTHS", "MAX_WORKBOOKS"])
def test_too_large_a_pack_is_refused_before_it_starts(service, run, monkeypatch, limit):
    monkeypatch.setattr(pack_tasks, limit, 1)

    for body in ({}, {"cpas": ["a", "b"]}):
        assert "build several packs" in service.manager.post(f"/runs/{run}/packs", body, expect=413)["detail"]
    assert service.manager.post(f"/runs/{run}/packs", {"cpas": ["a"]})["status"] == "waiting"
