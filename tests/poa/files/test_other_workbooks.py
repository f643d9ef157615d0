"""XLS and ODS, as LibreOffice writes them."""

import io
import subprocess
import zipfile
from datetime import date, datetime, time

import openpyxl
import pytest

from poa.errors import TooLarge
from poa.files import limits
from tests.support.intake import values_of, xlsx_of

NUMBERS = ["Date", "Time", "Flow (m3)", "Methane (%)", "Emptied"]
BOOKS = {
    "sound": {
        "Feb": [
            [None, None, "Inlet"],
            NUMBERS,
            [date(2024, 2, 29), time(23), 1.234567890123, (0.615, "0.0%"), True],
            [date(2024, 2, 29), (1, "[h]:mm"), "2,5", 60, False],
        ],
        "Mar": [[None, None, "Inlet"], NUMBERS, [datetime(2024, 3, 1), time(1), "=3+4", "#N/A"]],
        "Old": [NUMBERS, [date(2020, 1, 1), time(1), 9]],
    },
    "faulty": {"Log": [["month", "flow_m3"], ["2024-01", 1], ["2024-02", "=1/0"]]},
}


@pytest.fixture(scope="module", params=["xls", "ods"])
def saved(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("books")
    for name, sheets in BOOKS.items():
        book = openpyxl.load_workbook(io.BytesIO(xlsx_of(**sheets)))
        for sheet in book:
            sheet.sheet_state = "hidden" if sheet.title == "Old" else "visible"
            if sheet.title in ("Feb", "Mar"):
                sheet.merge_cells("C1:D1")
        book.save(folder / f"{name}.xlsx")
    command = ["soffice", f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless", "--convert-to"]
    subprocess.run([*command, request.param, "--outdir", folder, *folder.glob("*.xlsx")], check=True, timeout=300)
    return {name: (folder / f"{name}.{request.param}").read_bytes() for name in BOOKS}


@pytest.mark.slow
def test_dates_times_percentages_formulas_and_sheets(read, saved):
    intake = read(saved["sound"])
    flows = [("2024-02-29 22:00", 3600, 1.23456789), ("2024-02-29 23:00", 3600, 2.5), ("2024-03-01", 3600, 7)]
    assert values_of(intake, "flow_m3") == flows
    assert intake.readings.select("methane_pct", "emptied", "row").rows() == [(61.5, 1, 3), (60, 0, 4), (None, None, 3)]
    assert [column.group for column in intake.files[0].columns[2:]] == ["Inlet", "Inlet", None]
    assert "and not Old (hidden)" in str(intake.warnings)


@pytest.mark.slow
def test_an_error_cell_is_refused(refusal, saved):
    [problem] = refusal(saved["faulty"]).problems
    assert (problem.row, "#DIV/0!" in problem.message) == (3, True)


@pytest.mark.slow
def test_the_limit_on_cells_holds_and_a_cut_file_is_refused(read, refusal, saved, monkeypatch):
    assert "save" in str(refusal(saved["sound"][:1500]))
    monkeypatch.setattr(limits, "MAX_SHEET_CELLS", 10)
    with pytest.raises(TooLarge, match="cells in a workbook"):
        read(saved["sound"])


def ods(rows):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", f'<table:table table:name="Log">{rows}</table:table>')
    return stream.getvalue()


def test_repeated_cells_count_only_if_they_hold_something(read, refusal):
    cells = '<table:table-cell table:number-columns-repeated="999" {}/>'
    rows = f'<table:table-row table:number-rows-repeated="1000000">{cells}</table:table-row>'
    assert "is empty" in str(refusal(ods(rows.format(""))))
    with pytest.raises(TooLarge, match="cells in a workbook"):
        read(ods(rows.format('office:value-type="float" office:value="1"')))
