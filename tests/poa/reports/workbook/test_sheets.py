"""What a workbook holds, with no program to recalculate it."""

import re
import zipfile
from datetime import datetime
from functools import cache
from io import BytesIO

import openpyxl
import pytest

from tests.poa.reports.workbook.scenes import SPECIAL, Scene, assert_results, errors_in
from tests.support.libreoffice import cells, records, without_stored_values

SOME = [
    "acm0014-v02/effluent-lagoon",
    "acm0014-v02/organic-removal",
    "acm0014-v05/gaps",
    "acm0014-v05/deficit-last",
    "ams-iii-f-v04/co-composting",
    "ams-iii-y-v03/two-systems",
    "renewed daily",
    "changed equation",
    "by capacity",
    "no waste and no climate",
]
# All are in Excel 2007 and in LibreOffice, under the same names.
FUNCTIONS = {
    *("AND", "OR", "IF", "IFERROR", "ISNUMBER", "N", "NA", "COUNT", "SUM", "PRODUCT", "MIN", "MAX", "EXP", "INT"),
    *("ROUND", "INDEX", "MATCH", "DATE", "YEAR", "MONTH", "VALUE", "LEFT", "RIGHT"),
}


def scene(key):
    return SPECIAL[key]() if key in SPECIAL else Scene.of(key)


@cache
def written(key):
    return scene(key).workbook()


@cache
def sheets(key, formulas=False):
    return cells(written(key), formulas)


def parameter(key, name, *columns):
    rows = records(sheets(key)["Parameters"])
    return [tuple(row[column] for column in columns) for row in rows if row["parameter"] == name]


@pytest.mark.parametrize("key", SOME)
def test_stored_values_are_the_results_under_their_own_columns(key):
    results = scene(key).results()
    assert list(sheets(key))[:6] == ["About", "Parameters", "Readings", "Months", "Years", "Vintages"]
    assert_results(sheets(key), results)
    assert list(sheets(key)["Years"][0]) == list(results["Years"][0])
    assert sheets(key)["Vintages"][0][:4] == ("cpa", "vintage", "ER", "credits")
    assert not errors_in(sheets(key))


@pytest.mark.parametrize("key", SOME)
def test_every_derived_cell_is_a_short_formula_of_common_functions(key):
    book = sheets(key, formulas=True)
    derived = [cell for row in book["Months"][3:] for cell in row]
    derived += [cell for row in book["Years"][1:] + book["Vintages"][1:] for cell in row[1:] if cell is not None]
    assert all(str(cell).startswith("=") for cell in derived)
    formulas = [cell for rows in book.values() for row in rows for cell in row if str(cell).startswith("=")]
    assert len(max(formulas, key=len)) <= 200
    assert set(re.findall(r"([\w.]+)\(", " ".join(formulas))) <= FUNCTIONS


def test_nothing_is_left_of_the_stored_values_once_they_are_dropped():
    bare = cells(without_stored_values(written("acm0014-v05/gaps")))
    assert {cell for row in bare["Months"][3:] for cell in row} == {None}


def test_readings_are_as_reported_and_blank_where_absent():
    rows = {row["month"]: row for row in records(sheets("acm0014-v05/gaps")["Readings"])}
    assert next(iter(rows["2015-01"])) == "month"
    assert len(rows) == 30
    assert (rows["2015-01"]["flow_m3"], rows["2015-01"]["source"]) == (18395, "monthly.csv, row 2")
    assert set(rows["2015-05"].values()) == {"2015-05", None}
    assert (rows["2016-04"]["flow_m3"], rows["2016-04"]["cod_mg_l"]) == (24056, None)


def test_daily_readings_show_their_days_and_the_rows_of_credited_days():
    rows = records(sheets("daily")["Readings"])
    assert [row["days(electricity_used_mwh)"] for row in rows[:6]] == [22, None, None, None, None, 27]
    assert "daily.csv, rows 11-32 (flow_m3, cod_mg_l, electricity_used_mwh)" in rows[0]["source"]


def test_a_reading_that_does_not_count_is_shown_but_is_no_input():
    extra = Scene.of("acm0014-v05/flare-only")
    extra.monthly["2015-01"]["heat_generated_gj"] = 7
    sheet = openpyxl.load_workbook(BytesIO(extra.workbook()))["Readings"]
    cell = sheet.cell(2, [cell.value for cell in sheet[1]].index("heat_generated_gj") + 1)
    assert (cell.value, cell.fill.fill_type, sheet["B2"].fill.fill_type) == (7, None, "solid")


def test_a_split_month_takes_two_rows_and_its_monthly_readings_are_entered_once():
    months = [row for row in records(sheets("renewed")["Months"], 2) if row["month"] == "2016-03"]
    assert [row["credited_days"] for row in months] == [16, 15]
    assert [row[0] for row in sheets("renewed")["Readings"]].count("2016-03") == 1
    first, second = (row for row in records(sheets("renewed daily", True)["Readings"]) if row["month"] == "2016-03")
    assert (first["days(flow_m3)"], second["days(flow_m3)"]) == (16, 14)
    assert second["cod_mg_l"] == '=IF(ISNUMBER(C14),C14,"")'


def test_parameters_give_value_unit_source_and_whether_set():
    key, columns = "acm0014-v05/gaps", ("value", "unit", "default or set", "source")
    assert parameter(key, "depth_m", *columns) == [(4, "m", "set", "set on the CPA")]
    assert parameter(key, "methane_density_kg_m3", *columns) == [(0.67, "kg/m3", "default", "TOOL14 v01")]
    assert parameter(key, "stock_factor", "value", "default or set") == [("previous_month", "default")]
    assert parameter(key, "crediting_end", "value") == [(datetime(2021, 12, 31),)]
    assert parameter(key, "residence_days", "value", "name in formulas") == [(400, None)]
    assert parameter("by capacity", "truck_ef_kg_km", "value", "default or set") == [("not set", "not set")]


def test_a_parameter_that_varies_has_a_row_for_each_value():
    assert parameter("acm0014-v05/calendar-years", "gwp_ch4", "value", "months") == [
        (25, "2019-10 to 2020-12"),
        (21, "2021-01 to 2022-03"),
    ]
    assert parameter("changed equation", "baseline_basis", "value", "months") == [
        ("historical", "2009-01 to 2010-02"),
        ("campaign", "2010-03 to 2011-06"),
    ]


def test_a_number_that_picks_equations_is_held_to_its_band():
    assert parameter("acm0014-v02/effluent-lagoon", "effluent_depth_m", "may be") == [("1 to 100",)]
    assert parameter("acm0014-v05/power-campaign", "effluent_depth_m", "may be") == [("0 to 100",)]


def test_months_show_symbol_unit_and_equation():
    assert ("BE_CH4", "t CO2e", "ACM0014 v05, eq. 2") in zip(*sheets("acm0014-v05/gaps")["Months"][:3], strict=True)


def test_about_states_the_choices_and_departures():
    about = dict(sheets("acm0014-v05/same-month-factor")["About"])
    assert about["CPA"] == "same-month-factor"
    assert about["Methodology"].startswith("ACM0014 v05")
    assert about["stock_factor"].startswith("same_month")
    assert any("legend" in text for label, text in about.items() if str(label).startswith("Departure"))


def test_headers_are_frozen_and_nothing_is_protected():
    book = openpyxl.load_workbook(BytesIO(written("acm0014-v05/gaps")))
    assert [sheet.freeze_panes for sheet in book] == ["A2", "B2", "B2", "B4", "D2", "C2"]
    assert not any(sheet.protection.sheet for sheet in book)


def test_users_text_stays_text():
    texts = ["=1+1", "{=1+1}", "@SUM(1)", "https://example.org/", "007", "<b>", "#N/A"]
    named = Scene.of("acm0014-v05/flare-only")
    named.portfolio["cpa_types"][0]["parameters"]["industry"] = "=2+2"
    data = named.workbook({text: text for text in texts} | {"odd": "\x01\ud800", "xml": "<r><t>&</r>"})
    book = openpyxl.load_workbook(BytesIO(data))
    everywhere = [cell for name in ("About", "Parameters") for row in book[name] for cell in row]
    found = [cell for cell in everywhere if cell.value in (*texts, "=2+2")]
    assert [(cell.data_type, cell.hyperlink) for cell in found] == [("s", None)] * (2 * len(texts) + 1)
    assert dict(book["About"].values)["xml"].strip() == "<r><t>&</r>"


def test_the_same_input_gives_the_same_bytes_whatever_the_day():
    data = written("renewed daily")
    assert scene("renewed daily").workbook() == data
    archive = zipfile.ZipFile(BytesIO(data))
    assert {entry.date_time[0] for entry in archive.infolist()} == {1980}
    assert set(re.findall(rb"(\d{4})-\d\d-\d\dT", archive.read("docProps/core.xml"))) == {b"2000"}
