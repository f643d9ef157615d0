import io
from datetime import date

import openpyxl
import polars as pl
import pytest

from poa.portfolio.file import load_portfolio
from poa.readings.intake import SourceFile, read_upload
from poa.reference.template import blank_readings
from tests.support.calculation import (
    CASE_FOLDERS,
    COMPOSTER,
    DIGESTER,
    DIGESTER_V02,
    MANURE,
    PLANTS,
    change,
    members,
    run,
)


def columns(plant, *sites):
    return blank_readings(plant.type(), sites, "csv").decode().strip().split(",")


def family(names, stem):
    return [name.partition(".")[2] for name in names if name.startswith(f"{stem}.")]


def plausible(names):
    return [5 if "_pct" in name else 100 if "_kpa" in name else 0.5 for name in names]


def filled_csv(blank, code, month):
    return blank + ",".join([code, month, *map(str, plausible(blank.decode().split(",")[2:]))]).encode()


def filled_workbook(blank, row):
    book, data = openpyxl.load_workbook(io.BytesIO(blank)), io.BytesIO()
    book["Readings"].append(row)
    book.save(data)
    return data.getvalue()


def test_a_type_gets_just_the_columns_that_it_needs():
    names = columns(DIGESTER)
    assert names[:2] == ["cpa", "month"]
    assert sorted(names[2:]) == sorted([*DIGESTER.readings, "fuel_t.diesel"])


def test_the_readings_that_a_type_requires_add_columns():
    names = columns(DIGESTER.plan(required_readings=["flame", "fuel_t.coal"]))
    assert set(names) - set(columns(DIGESTER)) == {"flame", "fuel_t.coal"}


def test_the_choices_of_its_cpas_add_columns():
    measured = DIGESTER.site(changes=[change("2016-01", digestate_storage="liquid_measured")])
    assert set(columns(DIGESTER, measured)) - set(columns(DIGESTER)) == {"effluent_m3", "effluent_cod_mg_l"}


def test_a_choice_that_is_still_open_keeps_its_columns():
    undecided = DIGESTER_V02.set(effluent_depth_m=None)
    assert "discharge_m3" in columns(undecided)
    assert "discharge_m3" not in columns(undecided, undecided.site(parameters={"effluent_depth_m": 0.5}))


def test_a_family_has_the_members_with_a_default_and_those_that_parameters_name():
    herd = MANURE.set(region="africa", **members("animal_b0", goat=0.18), **members("fuel_ef_t_t", peat=1))
    assert family(columns(herd), "animals") == ["dairy", "cattle", "market_swine", "breeding_swine", "goat"]
    assert family(columns(herd), "fuel_t") == ["peat"]
    assert family(columns(COMPOSTER), "waste_pct") == ["wood", "paper", "textiles", "garden", "food", "domestic_sludge"]


@pytest.mark.parametrize("folder", CASE_FOLDERS, ids=lambda folder: folder.name)
def test_a_filled_file_loads_and_leaves_no_gap(folder):
    portfolio = load_portfolio(folder / "portfolio.yaml")
    for cpa, site in zip(portfolio.cpas, portfolio.sites, strict=True):
        data = filled_csv(blank_readings(portfolio.types[cpa.type], [site], "csv"), cpa.code, f"{site.first_day:%Y-%m}")
        intake = read_upload([SourceFile("filled.csv", data)], [cpa.code], today=date(2026, 1, 1))
        assert [column.header for column in intake.files[0].columns if column.ignored] == []
        assert run([site], intake.readings).results.notes.filter(pl.col("kind") != "calibration").rows() == []


@pytest.mark.parametrize("plant", PLANTS, ids=lambda plant: plant.methodology)
def test_a_filled_workbook_loads_despite_its_guide(plant):
    names = columns(plant)[2:]
    data = filled_workbook(blank_readings(plant.type(), [], "xlsx"), ["007", "2015-01", *plausible(names)])
    readings = read_upload([SourceFile("filled.xlsx", data)], ["007"], today=date(2026, 1, 1)).readings
    assert readings.select("cpa", *names).rows() == [("007", *plausible(names))]


def test_the_guide_lists_what_a_site_may_add_and_nothing_that_would_not_count():
    guide = openpyxl.load_workbook(io.BytesIO(blank_readings(DIGESTER.type(), [], "xlsx")))["Guide"]
    included = {row[0]: row[2] for row in guide.iter_rows(values_only=True)}
    assert (included["flow_m3"], included["flare_efficiency_pct"]) == ("yes", "no")
    assert "heat_generated_gj" not in included
