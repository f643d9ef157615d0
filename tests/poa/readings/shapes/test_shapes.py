import io
from datetime import date

import openpyxl
import pytest

from poa.errors import TooLarge
from poa.files import limits
from poa.readings.frame import DAY, MONTH
from tests.support.intake import kinds, log, monthly, values_of

LONG = {"name": "Tag", "value": "Value"}
HEADER = ["Date", "Flow (m3)"]


def test_sheets_with_one_header_are_read_together_and_decided_together(read, workbook):
    data = workbook(Feb=[["February"], HEADER, ["12/02/2024", 1]], Blank=[HEADER], Mar=[HEADER, ["13/03/2024", 2]])
    intake = read(data)
    assert [(file.name, file.sheet, file.rows) for file in intake.files] == [
        ("f1.csv [Feb]", "Feb", 1),
        ("f1.csv [Mar]", "Mar", 1),
    ]
    assert intake.readings.select("file", "row").rows() == [(0, 3), (1, 2)]
    assert values_of(intake, "flow_m3") == [("2024-02-12", DAY, 1), ("2024-03-13", DAY, 2)]


@pytest.mark.parametrize("row", [["2024-02", "lots"], ["2024-02", -1], ["soon", 1]])
def test_a_fault_is_placed_on_its_own_sheet(refusal, workbook, row):
    [problem] = refusal(workbook(Jan=[HEADER, ["2024-01", 1]], Feb=[[], HEADER, row])).problems
    assert (problem.file, problem.row) == ("f1.csv [Feb]", 3)


def test_sheets_with_different_units_are_not_read_together(refusal, workbook):
    assert "`sheet`" in str(refusal(workbook(Jan=[HEADER, ["2024-01", 1]], Feb=[["Date", "Flow (L)"], ["2024-02", 1]])))


@pytest.mark.parametrize(
    "text",
    [
        "Parameter,Jan-24,Feb-24\nFlow (m3),5,6\npH,7,7\n",
        "Plant log\n\nMonth;2024-01;2024-02;Total\nFlow (L);5000;6000;11000\n",
        "No,Item,Unit,Januari 2024,Februari 2024,Remarks\n1,Flow,m3,5,6,ok\n2,COD,mg/L,9,,\n",
        "Printed,2024-05-02\nItem,2024-01,2024-02\nflow_m3,5,6\n",
        "cpa,year,reading,Jan,Feb\nA,2024,flow_m3,5,6\n",
    ],
)
def test_months_across_the_columns(read, text):
    assert values_of(read(text), "flow_m3") == [("2024-01-01", MONTH, 5), ("2024-02-01", MONTH, 6)]


def test_a_sheet_for_each_year_with_its_months_across(read, workbook):
    sheets = {f"Y{year}": [["Item", date(year, 1, 1), date(year, 2, 1)], ["Q", year, 1]] for year in (2022, 2023)}
    intake = read(workbook(**sheets), columns={"Q": "flow_m3"})
    assert monthly(intake, "flow_m3") == {"2022-01": 2022, "2022-02": 1, "2023-01": 2023, "2023-02": 1}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Item,Jan-24,Fbe-24\nflow_m3,5,6\n", "Fbe-24"),
        ("Item,Jan,Feb\nflow_m3,5,6\n", "no year"),
        ("Item,Jan-24,Feb-24\nflow_m3,5,6,7\n", "wrong columns"),
    ],
)
def test_months_across_that_cannot_be_placed_are_refused(refusal, text, cause):
    assert cause in str(refusal(text))


@pytest.mark.parametrize(
    "header",
    [
        ",Inlet,,Outlet\nMonth,Flow (m3),COD (mg/L),COD (mg/L)",
        "Month,Inlet,,Outlet\n,Flow (m3),COD (mg/L),COD (mg/L)",
    ],
)
def test_a_header_of_two_rows(read, refusal, header):
    text = f"{header}\n2024-01,5,900,80\n"
    assert '"Inlet / COD (mg/L)"' in str(refusal(text))
    intake = read(text, columns={"Inlet / COD (mg/L)": "cod", "outlet/COD (mg/L)": "effluent_cod"})
    assert intake.readings.select("flow_m3", "cod_mg_l", "effluent_cod_mg_l").rows() == [(5, 900, 80)]


def test_a_lower_row_that_splits_a_reading(read):
    columns = {"COD (mg/L) / In": "cod", "COD (mg/L) / Out": "effluent_cod"}
    intake = read("Month,COD (mg/L),,Flow (m3)\n,In,Out,\n2024-01,900,80,5\n", columns=columns)
    assert intake.readings.select("flow_m3", "cod_mg_l", "effluent_cod_mg_l").rows() == [(5, 900, 80)]


def test_merged_cells_reach_only_as_far_as_they_are_merged(read, workbook):
    rows = [
        ["Year", "Month", "Inlet"],
        [None, None, "Flow (m3)", "COD (mg/L)", "Temp (°C)"],
        [2024, "Jan", 5, 9, 20],
        [None, "Feb", None, 8, 21],
    ]
    book = openpyxl.load_workbook(io.BytesIO(workbook(Log=rows)))
    for cells in ("A1:A2", "B1:B2", "C1:D1", "A3:A4", "C3:C4"):
        book["Log"].merge_cells(cells)
    book.save(stream := io.BytesIO())
    intake = read(stream.getvalue())
    assert [column.group for column in intake.files[0].columns[2:]] == ["Inlet", "Inlet", None]
    assert (monthly(intake, "flow_m3"), monthly(intake, "cod_mg_l")) == ({"2024-01": 5}, {"2024-01": 9, "2024-02": 8})


def test_a_logger_s_extra_lines_are_skipped_and_its_units_are_used(read):
    intake = read(log("TIMESTAMP,Q\n,Total\nTS,L", "2024-03-01", (3, 60), cells="1000"), columns={"Q": "flow"})
    assert (monthly(intake, "flow_m3"), '"Total"' in intake.warnings[0].message) == ({"2024-03": 3}, True)


def test_a_campbell_logger_is_asked_about_its_stamps(read):
    text = log("TOA5,yard\nTIMESTAMP,Q\nTS,m^3\n,Tot", "2024-03-01 05:00", (3, 60))
    assert [question.key for question in read(text, columns={"Q": "flow"}).files[0].questions] == ["stamps"]


def test_each_name_of_a_long_file_has_its_own_step_unit_and_row(read):
    hours = [f"Q,2024-03-01 {hour:02}:00,1000,L/h" for hour in range(8)]
    quarters = [f"101,2024-03-01 {at // 4:02}:{at % 4 * 15:02},4,m3/h" for at in range(8)]
    text = "\n".join(
        ["Tag,Time,Value,Unit", *hours, *quarters, "Q,2024-03-01 08:00,2,m3/h", "pH,2024-03-01 00:00,n.d.,"]
    )
    intake = read(text, long=LONG, columns={"Q": "flow_m3", "101": "biogas"})
    assert [row[1:] for row in values_of(intake, "flow_m3")] == [(3600, 1)] * 8 + [(3600, 2)]
    assert [row[1:] for row in values_of(intake, "biogas_m3")] == [(900, 1)] * 8
    assert intake.readings.drop_nulls("biogas_m3")["row"].to_list() == list(range(10, 18))
    assert intake.warnings[0].column == "pH"


def test_a_long_file_s_unit_that_cannot_be_converted_is_refused(refusal):
    assert "Mcf" in str(refusal("Tag,Month,Value,Unit\nG,2024-01,5,Mcf\n", long=LONG, columns={"G": "biogas_m3"}))


def test_rows_that_are_not_kept_may_hold_anything_and_still_show_the_step(read):
    rows = [f"Q,2024-03-01 {hour:02}:00," + ("I/O Timeout,Bad" if hour % 2 else "6,GOOD") for hour in range(20)]
    intake = read(
        "\n".join(["Tag,Time,Value,Quality", *rows]), long=LONG, keep={"Quality": "Good"}, columns={"Q": "flow (m3/h)"}
    )
    assert [row[1:] for row in values_of(intake, "flow_m3")] == [(3600, 6)] * 10


def test_names_and_flags_match_in_any_case_but_not_with_another_sign(read):
    text = "Tag,Month,Value,Q\nE+,2024-01,1,Good.\ne+,2024-02,2,ＧＯＯＤ\nE-,2024-03,3,Good\n"
    intake = read(text, long=LONG, keep={"Q": ["Good"]}, columns={"E+": "flow_m3"})
    assert monthly(intake, "flow_m3") == {"2024-01": 1, "2024-02": 2}


def test_a_keep_that_leaves_nothing_is_refused(refusal):
    assert "no row has" in str(refusal("month,flow_m3,Q\n2024-01,5,Good\n", keep={"Q": ["God"]}))


def test_the_names_of_a_long_file_count_as_columns(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_COLUMNS", 4)
    with pytest.raises(TooLarge):
        read("Tag,Month,Value\nflow_m3,2024-01,5\nb,2024-01,5\n", long=LONG)


@pytest.mark.parametrize("cell", ["-999", "-999.00", "ERR"])
def test_further_codes_for_no_value(read, workbook, cell):
    assert monthly(read(f"month,flow_m3\n2024-01,{cell}\n2024-02,999\n", missing=[-999, "err"]), "flow_m3") == {
        "2024-02": 999
    }
    assert monthly(read(workbook(Log=[HEADER, ["2024-01", -999], ["2024-02", 1]]), missing=-999), "flow_m3") == {
        "2024-02": 1
    }


@pytest.mark.parametrize(
    "text",
    [
        "Month,Peak,Off\n2024-01,1,2\n2024-02,1,\n",
        "Tag,Month,Value\nPeak,2024-01,1\nOff,2024-01,2\nPeak,2024-02,1\n",
    ],
)
def test_a_total_of_meters_is_missing_where_one_is_silent(read, text):
    intake = read(text, long=LONG, combine=True, columns=dict.fromkeys(("Peak", "Off"), "electricity_used_mwh"))
    assert (monthly(intake, "electricity_used_mwh"), kinds(intake)) == ({"2024-01": 3}, ["missing_part"])


def test_combine_averages_what_is_no_amount_and_warns_of_a_repeated_row(read):
    intake = read("month,cod_mg_l,flow_m3\n2024-01,10,\n2024-01,20,\n2024-02,,5\n2024-02,,5\n", combine=True)
    assert (monthly(intake, "cod_mg_l"), monthly(intake, "flow_m3")) == ({"2024-01": 15}, {"2024-02": 10})
    assert [(warning.kind, warning.row) for warning in intake.warnings] == [("combined", 5)]
