import re
from pathlib import Path

import pytest

from poa.demo.home import claim_code, demo_folder
from poa.settings import Settings
from tests.poa.reports.reading import report
from tests.support.service import Client, readings, service_in


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def demo(poa):
    result = poa("demo", "--cpas", 12)
    assert result.exit_code == 0, result.stderr
    return result.stdout


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_it_runs_twice_in_an_empty_home_and_what_it_suggests_works(poa, tmp_path):
    first, second = demo(poa), demo(poa)
    for text in (first, second):
        assert "12 synthetic CPAs" in text
        assert re.search(r"[1-9]\d* turned away\.\n  \S+: \w", text)
        assert str(tmp_path / "home" / "archive") in text
        assert poa("replay", re.search(r"poa replay (\S+)", text)[1]).exit_code == 0
    assert not Path("poa-demo").exists()
    with service_in(tmp_path / "home") as service:
        assert [programme["code"] for programme in service.admin.items("/programmes")] == ["demo", "demo-2"]
        verifier = Client(service, re.search(r"verifier +(poa_\S+)", second)[1])
        credits = sum(line["credits"] for line in verifier.items("/programmes/demo-2/ledger"))
    assert credits > 0
    assert f"{credits:,} credits" in second


def test_its_last_run_shows_hourly_logs_a_late_calibration_and_one_blocked_finding(poa, tmp_path):
    assert "A finding blocks 1 of its CPAs." in demo(poa)
    with service_in(tmp_path / "home") as service:
        (run,) = (each for each in service.admin.items("/programmes/demo/runs") if each["status"] == "computed")
        page = report(service.admin, run["id"])
    assert len({row["CPA"] for row in page.records("coverage")}) == 3
    assert [(row["Meter"], row["Error applied"]) for row in page.records("overdue")] == [("GM-201", "3.1%")]
    assert [row["Finding"].partition(".")[0] for row in page.records("blocking")] == ["Energy above its gas"]
    assert [row["Reading"] for row in page.records("corrected-readings")] == ["flow_m3"]


def test_it_leaves_a_home_with_real_data_alone(poa, tmp_path):
    with service_in(tmp_path / "home") as service:
        service.set_up("a").manager.upload(readings(a={"2015-01": 1}))
    before = files_in(tmp_path / "home")
    assert str(tmp_path / "poa-demo" / "archive") in demo(poa)
    assert files_in(tmp_path / "home") == before


def test_it_leaves_the_database_and_archive_of_the_settings_alone(poa, tmp_path, monkeypatch):
    (real := tmp_path / "real").mkdir()
    monkeypatch.setenv("POA_DATABASE_URL", f"sqlite:///{real}/poa.sqlite")
    monkeypatch.setenv("POA_ARCHIVE_URL", str(real / "archive"))
    assert str(tmp_path / "home" / "archive") in demo(poa)
    assert list(real.iterdir()) == []


@pytest.mark.parametrize("setting", ["database_url", "archive_url"])
def test_an_empty_home_is_not_free_if_it_is_half_of_a_store(tmp_path, setting):
    assert demo_folder(Settings(**{setting: "elsewhere"})) == tmp_path / "poa-demo"


def test_a_demo_folder_that_has_taken_real_data_is_no_longer_the_demos(tmp_path):
    claim_code(tmp_path / "home")
    with service_in(tmp_path / "home") as service:
        assert demo_folder(Settings()) == tmp_path / "home"
        service.set_up("a")
    assert demo_folder(Settings()) == tmp_path / "poa-demo"


@pytest.mark.parametrize("content", [b"Notes for the demo\n", b"\xff\xfe"])
def test_someones_own_demo_txt_is_no_marker(tmp_path, content):
    for name in ("home", "poa-demo"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "demo.txt").write_bytes(content)
    assert demo_folder(Settings()) == tmp_path / "poa-demo-2"


def test_the_default_home_is_never_used(tmp_path, monkeypatch):
    monkeypatch.delenv("POA_HOME")
    monkeypatch.setenv("HOME", str(tmp_path))
    assert demo_folder(Settings()) == tmp_path / "poa-demo"
