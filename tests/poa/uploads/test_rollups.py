"""Daily and finer rows are stored in blocks, and a run reads only the months that have changed."""

import shutil
from pathlib import Path

import polars as pl
import pytest
from pytest import approx
from sqlalchemy import delete

from poa.storage.tables.uploads import RollupCache
from poa.uploads import blocks
from tests.support.hourly import FLOW, log
from tests.support.service import T_PER_M3

P = "/programmes/p"


@pytest.fixture
def logged(service, monkeypatch):
    """Two CPAs with three monthly uploads, each CPA's month in a file of its own. `opened` lists the files read."""
    monkeypatch.setattr(blocks, "ROWS_PER_FILE", 600)
    service.set_up("a", "b")
    service.uploads = [service.manager.upload(log("a", "b", month=f"2015-0{n}"))["id"] for n in (1, 2, 3)]
    service.opened, read = [], service.store.archive.read

    def noting(key):
        service.opened += [key.split("/")[3]] * ("/rows-" in key)
        return read(key)

    monkeypatch.setattr(service.store.archive, "read", noting)
    return service


def tonnes(service, **request):
    """Each month's ER for CPA a, with the uploads whose rows the run read."""
    service.opened.clear()
    service.run = service.manager.run("2015-03", **request)
    months = service.manager.items(f"/runs/{service.run['id']}/results?by=month&cpa=a")
    return [month["ER"] for month in months], sorted(map(service.uploads.index, service.opened))


def test_a_run_reads_the_rows_of_only_those_months_that_have_changed(logged):
    assert tonnes(logged) == (approx([744, 672, 744]), [0, 0, 1, 1, 2, 2])
    assert tonnes(logged) == (approx([744, 672, 744]), [])

    logged.uploads.append(logged.manager.upload(log("a", month="2015-02", days=1, tonnes_an_hour=2))["id"])
    assert tonnes(logged) == (approx([744, 696, 744]), [1, 3])

    logged.manager.post(f"{P}/uploads/{logged.uploads[3]}/withdrawal", {"reason": "Another day's file"})
    assert tonnes(logged) == (approx([744, 672, 744]), [1])

    logged.manager.post(f"{P}/cpas/a/meters", FLOW | {"calibrations": [{"date": "2014-03-01"}]})
    assert tonnes(logged) == (approx([744, 672, 744 * 0.98]), [2])

    logged.manager.post(f"{P}/cpas/a/meters/FT-1/calibrations", {"date": "2015-04-01", "error_pct": 5})
    assert tonnes(logged) == (approx([744, 672, 744 * 0.95]), [2])


def test_a_monthly_value_and_finer_rows_replace_each_other_in_the_cache_too(logged):
    tonnes(logged)
    logged.manager.upload(f"cpa,month,flow_m3\na,2015-01,{100 / T_PER_M3}")
    assert tonnes(logged)[0] == approx([100, 672, 744])
    logged.uploads.append(logged.manager.upload(log("a", month="2015-01", tonnes_an_hour=0.5))["id"])
    assert tonnes(logged)[0] == approx([372, 672, 744])


def test_a_run_of_one_cpa_leaves_the_others_in_the_cache(logged):
    tonnes(logged)
    logged.manager.run("2015-01", cpas=["b"])
    assert tonnes(logged)[1] == []


@pytest.mark.parametrize("loss", ["deleted", "damaged"])
def test_a_run_with_no_cache_gives_the_same_figures_to_the_bit(logged, loss):
    logged.manager.post(f"{P}/cpas/a/meters", FLOW | {"calibrations": [{"date": "2014-02-10"}]})
    logged.manager.run("2015-02")
    tonnes(logged)
    warm = logged.manager.csv(f"/runs/{logged.run['id']}/results?by=month")
    if loss == "deleted":
        with logged.store.database.write() as session:
            session.execute(delete(RollupCache))
    else:
        next(Path(logged.run["archive"]).rglob("rollups.parquet")).write_bytes(b"?")
    assert tonnes(logged)[1] == [0, 0, 1, 1, 2, 2]
    assert logged.manager.csv(f"/runs/{logged.run['id']}/results?by=month") == warm


def test_a_run_copies_no_rows_and_still_leads_to_them(logged):
    tonnes(logged)
    folder = Path(logged.run["archive"])
    assert max(pl.read_parquet(each).height for each in folder.rglob("*.parquet")) < 100
    logged.opened.clear()
    [step] = logged.manager.get(f"/runs/{logged.run['id']}/cpas/b/explanation?term=flow_m3&month=2015-02")["steps"]
    assert step["source"] == f"upload {logged.uploads[1]}, readings.csv, rows 674-1345; 672 of 672 hours covered"
    assert logged.opened == [logged.uploads[1]]


def test_a_run_replays_from_its_folder_alone_and_checks_the_rows_where_it_reaches_them(logged, poa, tmp_path):
    tonnes(logged)
    folder = Path(logged.run["archive"])
    alone, in_place = poa("replay", shutil.copytree(folder, tmp_path / "copy")), poa("replay", folder)
    assert (alone.exit_code, "could not be reached" in alone.stdout) == (0, True)
    assert (in_place.exit_code, "agree with the uploaded rows" in in_place.stdout) == (0, True)

    next(folder.parents[1].rglob("rows-*.parquet")).write_bytes(b"?")
    assert (poa("replay", folder).exit_code, poa("check-archive").exit_code) == (3, 3)


def test_a_replay_finds_a_roll_up_that_the_rows_do_not_give(logged, poa, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("poa.uploads.row_set.current", lambda rows: rows)
        logged.uploads.append(logged.manager.upload(log("a", month="2015-02", days=1))["id"])
        tonnes(logged)
    replayed = poa("replay", logged.run["archive"])
    assert (replayed.exit_code, "for 2015-02, and the uploaded rows give" in replayed.stderr) == (4, True)


def test_a_changed_hour_makes_a_run_stale_and_is_named_in_a_comparison(logged):
    run_id = logged.verified("2015-02")
    logged.manager.upload(log("a", month="2015-01", days=2))
    assert logged.manager.items(f"/runs/{run_id}/stale") == []

    logged.manager.upload("cpa,date,flow_m3\nb,2015-02-03 04:00,1\nb,2015-02-03 05:00,1")
    stale = [{"cpa": "b", "cause": "flow_m3 for 2015-02 has changed, and 1 more values"}]
    assert logged.manager.items(f"/runs/{run_id}/stale") == stale
    [moved] = logged.manager.items(f"/runs/{logged.manager.run('2015-02', 'issuance')['id']}/comparison?with={run_id}")
    assert [(cause["when"], cause["new"]) for cause in moved["causes"]] == [
        ("2015-02-03 04:00:00", 1),
        ("2015-02-03 05:00:00", 1),
    ]


def test_an_upload_of_several_months_is_cut_by_month_and_listed_page_by_page(service, monkeypatch):
    monkeypatch.setattr(blocks, "ROWS_PER_FILE", 600)
    service.set_up("a").manager.upload(log("a", month="2015-01", days=59))
    assert len([key for key in service.store.archive.keys() if "/rows-" in key]) == 2  # noqa: SIM118
    page = service.manager.get(f"{P}/cpas/a/readings?offset={744 * 7 - 1}&limit=2")
    assert page["total"] == 59 * 24 * 7
    assert [(each["time"], each["reading"]) for each in page["items"]] == [
        ("2015-01-31T23:00:00", "temperature_c"),
        ("2015-02-01T00:00:00", "cod_mg_l"),
    ]
