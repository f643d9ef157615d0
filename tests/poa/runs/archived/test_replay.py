import json
import shutil
from pathlib import Path

import polars as pl
import pytest

from poa.runs.archived import replay as replaying
from tests.support.service import months_from, readings


@pytest.fixture
def moved(service, tmp_path):
    """The folder of a run that has opening balances and a correction, with all else deleted."""
    service.set_up("a", "b", "c")
    service.manager.upload(readings(**{code: months_from("2015-01", [100.5, 100.5]) for code in "abc"}))
    service.issue("2015-01")
    service.manager.upload(readings(c={"2015-01": 60.5}))
    folder = shutil.move(service.manager.run("2015-02", "issuance")["archive"], tmp_path / "moved")
    shutil.rmtree(service.store.settings.folder)
    return Path(folder)


def change_engine(monkeypatch, table, change):
    settle = replaying.settle

    def changed(*args, **options):
        tables, defaults = settle(*args, **options)
        return tables | {table: tables[table].with_columns(change)}, defaults

    monkeypatch.setattr(replaying, "settle", changed)


def test_a_moved_folder_replays_with_no_database(poa, moved, tmp_path):
    for place in (moved, moved / "manifest.json", moved.as_uri()):
        result = poa("replay", place)
        assert result.exit_code == 0
        assert "3 CPAs, 263 credits" in result.stdout
    assert not (tmp_path / "home").exists()


def test_the_manifest_spells_out_the_standard_and_the_software(moved):
    manifest = json.loads((moved / "manifest.json").read_text())

    assert (manifest["format_version"], manifest["programme"]["standard"]) == (2, "cdm")
    assert manifest["shards"][0]["software"]["polars"] == pl.__version__


def test_every_file_is_checked(poa, moved):
    files = sorted(moved.glob("shards/0001-*/*"))
    assert {"readings", "parameters", "opening", "due", "months"} <= {file.stem for file in files}
    for file in files:
        sound = file.read_bytes()
        file.write_bytes(sound[:-1] + bytes([sound[-1] ^ 1]))
        result = poa("replay", moved)
        assert (result.exit_code, f"{file} does not match its SHA-256 sum" in result.stderr) == (3, True)
        file.write_bytes(sound)

    files[0].unlink()
    assert f"{files[0]} is missing" in poa("replay", moved).stderr


def test_a_manifest_that_is_damaged_or_too_new_is_told_apart(poa, moved):
    path = moved / "manifest.json"
    sound = path.read_text()
    manifest = json.loads(sound)
    for text, status, words in [
        (sound[:200], 3, "is not a run's manifest"),
        (sound.replace('"credits": 263', '"credits": 264'), 3, "totals are not those of its files"),
        (json.dumps(manifest | {"shards": manifest["shards"][:1]}), 3, "totals are not those of its files"),
        (sound.replace('"path": "shards', '"path": "../shards'), 3, "is outside the archive"),
        (json.dumps(manifest | {"format_version": 99}), 1, "format version 99"),
    ]:
        path.write_text(text)
        result = poa("replay", moved)
        assert (result.exit_code, words in result.stderr) == (status, True), result.stderr


def test_a_changed_engine_is_another_failure_than_damage(poa, moved):
    for table, change, status in [
        ("months", pl.col("ER") * (1 + 1e-10), 0),
        ("months", pl.lit(1).alias("a_new_term"), 0),
        ("months", pl.col("ER") * (1 + 1e-8), 4),
        ("due", pl.col("credits") + 1, 4),
        ("due", pl.col("a_lost_column"), 4),
    ]:
        with pytest.MonkeyPatch.context() as patch:
            change_engine(patch, table, change)
            result = poa("replay", moved)
        assert (result.exit_code, "the engine has changed" in result.stderr) == (status, bool(status)), change


def test_a_run_archives_the_defaults_that_it_used(moved):
    (group,) = json.loads(next(moved.glob("shards/0000-*/defaults.json")).read_text())

    (defaults,) = group["spans"]
    assert (defaults["ft_e"]["value"], defaults["stock_factor"]["value"]) == (15175, "previous_month")
    assert [(year, cited["value"]) for year, cited in defaults["gwp_n2o"]["later"]] == [(2013, 298), (2021, 265)]
    assert "gwp_ch4" not in defaults  # the type sets it
