import io
from datetime import date, datetime, time

import openpyxl
import pytest
import xlsxwriter

HEADER = ["month", "flow_m3"]


def test_the_sheet_that_holds_the_table_is_read_with_its_own_row_numbers(read, workbook):
    rows = [[], [None, "Plant log"], [None, "cpa", None, *HEADER], [], [None, "007", None, date(2021, 3, 1), 1.234]]
    intake = read(workbook(Notes=[["Read me"], ["month", "see the log"]], Empty=[], Log=rows), cpas=["007"])
    assert intake.readings.select("cpa", "time", "row", "flow_m3").rows() == [("007", datetime(2021, 3, 1), 5, 1.234)]
    assert intake.files[0].sheet == "Log"


def test_two_sheets_with_tables_need_one_named(read, refusal, workbook):
    data = workbook(Draft=[HEADER, ["2021-01", 1]], Final=[HEADER, ["2021-01", 2]])
    assert "`sheet`" in str(refusal(data))
    assert "its sheets are Draft, Final" in str(refusal(data, sheet="Log"))
    assert [read(data, sheet=sheet).readings["flow_m3"].item() for sheet in ("final", 1)] == [2, 1]


def test_numbers_keep_every_digit_and_text_follows_the_decimal_mark(read, workbook):
    cells = [1.23456789012e-7, 1.234, "1.234", "2,5", "#N/A"]
    data = workbook(Log=[HEADER, *([f"2021-0{month}", cell] for month, cell in enumerate(cells, 1))])
    assert read(data).readings["flow_m3"].to_list() == [1.23456789012e-7, 1.234, 1234, 2.5]


def test_percent_cells_are_read_as_shown(read, workbook):
    cells = [(0.62, "0%"), (0.575, "0.0 %"), (61, '0"%"'), "60%", 59, (0.005, "0.00%")]
    rows = [[f"2021-0{month}", cell] for month, cell in enumerate(cells, 1)]
    readings = read(workbook(Log=[["month", "waste_pct.food"], *rows])).readings
    assert readings["waste_pct.food"].to_list() == [62, 57.5, 61, 60, 59, 0.5]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("=1+1", "no saved result"), ("#REF!", "#REF!"), (date(2021, 5, 1), "not a number"), (True, "not a number")],
)
def test_a_cell_that_holds_no_number_is_refused(refusal, workbook, cell, cause):
    [problem] = refusal(workbook(Log=[HEADER, ["2021-01", 1], ["2021-02", cell]])).problems
    assert (problem.row, problem.column, cause in problem.message) == (3, "flow_m3", True)


def test_a_formula_counts_only_with_its_result(read, refusal):
    def with_formula(**result):
        stream = io.BytesIO()
        with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, HEADER)
            sheet.write(1, 0, "2021-01")
            sheet.write_formula(1, 1, "=1+1", **result)
        return stream.getvalue()

    assert read(with_formula(value=2)).readings["flow_m3"].item() == 2
    assert "no saved result" in str(refusal(with_formula()))


def test_date_and_time_cells(read, workbook):
    rows = [[date(2021, 3, 5), time(hour), 1] for hour in range(24)]
    times = read(workbook(Log=[["date", "time", "flow_m3"], *rows])).readings["time"].to_list()
    assert times == [datetime(2021, 3, 5, hour) for hour in range(24)]


@pytest.mark.parametrize("options", [{}, {"day_first": True}, {"date_format": "%d/%m/%Y"}])
def test_dates_that_a_spreadsheet_half_converted_are_refused_whatever_the_map(refusal, workbook, options):
    rows = [[date(2021, 11, 3), 1], [date(2021, 12, 3), 1], ["13/03/2021", 1]]
    assert "may have swapped" in str(refusal(workbook(Log=[["date", "flow_m3"], *rows]), **options))


@pytest.mark.parametrize("more", [[["Mnth", "flow_m3"], ["2021-02", 2]], [[date(2021, 2, 1), 2]]])
def test_another_sheet_that_may_hold_readings_is_reported(read, workbook, more):
    data = workbook(Q1=[HEADER, ["2021-01", 1]], Notes=[["Version", 2]], Q2=more)
    [warning] = read(data).warnings
    assert "only the sheet Q1 was read, and not Q2;" in warning.message
    assert read(data, sheet="Q1").warnings == []


def test_a_hidden_sheet_is_reported(read, workbook):
    book = openpyxl.load_workbook(io.BytesIO(workbook(Q1=[HEADER, ["2021-01", 1]], Q2=[HEADER, ["2021-02", 2]])))
    book["Q2"].sheet_state = "hidden"
    book.save(stream := io.BytesIO())
    assert "and not Q2 (hidden)" in read(stream.getvalue()).warnings[0].message


def test_a_line_that_was_pasted_into_one_cell_is_refused(refusal, workbook):
    [problem] = refusal(workbook(Log=[HEADER, ["2021-01", 1], ["2021-02,2"], ["Checked on 3, 4 May"]])).problems
    assert (problem.row, "not split into cells" in problem.message) == (3, True)
