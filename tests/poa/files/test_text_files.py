import gzip
import io
import zipfile
from datetime import datetime

import pytest

from poa.readings.frame import KEYS, MONTH

CLEAN = "cpa,month,flow (m³),temperature (°C)\nA,2021-01,24779,22.5\nA,2021-02,1200.5,-3\n"
VALUES = [("A", datetime(2021, 1, 1), 24779, 22.5), ("A", datetime(2021, 2, 1), 1200.5, -3)]


def values(intake):
    return intake.readings.select("cpa", "time", "flow_m3", "temperature_c").rows()


def test_a_clean_file_gives_the_frame_and_its_report(read):
    intake = read(CLEAN)
    assert intake.readings.columns == [*KEYS, "flow_m3", "temperature_c"]
    assert intake.readings.select(*KEYS).schema == KEYS
    assert intake.readings.row(1) == ("A", datetime(2021, 2, 1), MONTH, 0, 0, 3, 1200.5, -3)
    report = intake.files[0]
    assert (report.rows, report.step, report.delimiter, report.decimal) == (2, MONTH, ",", ".")
    assert [column.understood_as for column in report.columns] == ["cpa", "month", "flow_m3", "temperature_c"]
    assert intake.warnings == []


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "latin-1"]
)
def test_encodings(read, encoding):
    assert values(read(CLEAN.encode(encoding))) == VALUES


def test_a_cyrillic_code_page_is_found(read):
    text = "Отчёт очистных сооружений за январь\nМесяц;Расход сточных вод\n2021-01;5\n"
    intake = read(text.encode("cp1251"), columns={"Месяц": "month", "Расход сточных вод": "flow_m3"})
    assert intake.readings["flow_m3"].to_list() == [5]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\r\n"),
        CLEAN.rstrip(),
        CLEAN + "\n\n,,,\n",
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "|"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", "\u00a0,"),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("5\n", "5,\n").replace("3\n", "3,\n"),
        CLEAN.replace(",", ",,"),
        CLEAN.replace("24779", '"24,779"'),
        CLEAN.replace("24779", "24 779"),
        CLEAN.replace("24779", "24'779"),
        CLEAN.replace("24779", "2.4779E+04"),
        CLEAN.replace("24779", ' "24779" '),
        CLEAN.replace(",", ";").replace(".", ",").replace("24779", "24.779"),
        CLEAN.replace("-3", "−3"),
        CLEAN.replace("A,", "a,"),
        'Plant log; 2021, "draft\u201d"\nMonth:,January\n\n' + CLEAN,
        CLEAN + "Checked by the shift lead\n",
        "cpa,month,flow,temperature\n,,m3,[°C]\n" + CLEAN.partition("\n")[2],
    ],
)
def test_dialects_give_the_clean_values(read, text):
    assert values(read(text)) == VALUES


@pytest.mark.parametrize("row", ["Total,,25979.5,", ",TOTAL 2021,25979.5,", "A,Average,12989.75,9.75"])
def test_a_totals_row_is_skipped_and_reported(read, row):
    intake = read(CLEAN + row)
    assert values(intake) == VALUES
    assert [(warning.row, "totals" in warning.message) for warning in intake.warnings] == [(4, True)]


def test_a_total_may_be_labelled_in_an_ignored_column(read):
    assert read("note,month,flow_m3\n,2021-01,5\nTotal,,5\n").readings["row"].to_list() == [2]


def test_a_cpa_may_be_called_total(read):
    assert read("cpa,month,flow_m3\nTotal,2021-01,5\n", cpas=["Total"]).readings.height == 1


@pytest.mark.parametrize("missing", ["", "  ", "-", "?", "n/a", "N/A", "null", "#N/A", "NaN"])
def test_missing_values_are_null_and_rows_without_values_are_dropped(read, missing):
    intake = read(f"month,flow_m3,cod_mg_l\n2021-01,{missing},7\n2021-02,{missing},{missing}\n2021-03,0,8\n")
    assert intake.readings.select("row", "flow_m3").rows() == [(2, None), (4, 0)]


def test_rows_are_numbered_as_an_editor_numbers_them(read):
    text = 'sep=,\nTitle\n\nmonth,note,flow_m3\n2021-01,"two\nlines",1\n\n2021-02,5" pipe,2\n2021-03,,3\n'
    assert read(text).readings.select("row", "flow_m3").rows() == [(5, 1), (8, 2), (9, 3)]


@pytest.mark.parametrize("row", ["2021-02,60,5,7", "2021-02,60,5,", "2021-02,7", "2021-02;6;7", ",6,7", '2021-02,"6,7'])
def test_a_row_whose_cells_may_have_shifted_is_refused(refusal, row):
    problems = refusal(f"month,flow_m3,cod_mg_l\n2021-01,1,2\n{row}\n2021-03,1,2\n").problems
    assert [problem.row for problem in problems] == [3]


@pytest.mark.parametrize("cell", ['"', '"123'])
def test_a_quote_left_open_at_the_end_is_refused(refusal, cell):
    assert "is not closed" in str(refusal(f"month,flow_m3\n2021-01,1\n2021-02,{cell}"))


def test_readings_above_the_header_are_refused(refusal):
    assert refusal("2021-01,1\nmonth,flow_m3\n2021-02,2\n").problems[0].row == 1


def test_the_decimal_mark_is_decided_for_the_whole_file(read):
    points = read("month;flow_m3;biogas_m3\n2021-01;1.234;0.673\n").readings
    commas = read("month;flow_m3;biogas_m3\n2021-01;1.234;0,673\n").readings
    assert points.select("flow_m3", "biogas_m3").row(0) == (1.234, 0.673)
    assert commas.select("flow_m3", "biogas_m3").row(0) == (1234, 0.673)


@pytest.mark.parametrize(
    ("text", "as_point", "as_comma"),
    [("month;flow_m3\n2021-01;1.234\n", 1.234, 1234), ('month,flow_m3\n2021-01,"1,234"\n', 1234, 1.234)],
)
def test_an_open_decimal_mark_is_refused_until_the_map_settles_it(read, refusal, text, as_point, as_comma):
    assert "`decimal`" in str(refusal(text))
    assert read(text, decimal=".").readings["flow_m3"].item() == as_point
    assert read(text, decimal=",").readings["flow_m3"].item() == as_comma


def test_a_cell_with_the_other_decimal_mark_is_refused(refusal):
    problems = refusal("month;flow_m3\n2021-01;1,5\n2021-02;0.673\n2021-03;2,5\n").problems
    assert [(problem.row, problem.column) for problem in problems] == [(3, "flow_m3")]


def test_codes_stay_text(read):
    intake = read("cpa,month,flow_m3\n007,2021-01,1\n7,2021-01,2\n1E3,2021-01,3\n", cpas=["007", "7", "1e3"])
    assert intake.readings["cpa"].to_list() == ["007", "7", "1e3"]


def test_zip_and_gzip_are_unpacked(read, workbook):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("logs/a.csv", CLEAN)
        archive.writestr("__MACOSX/logs/._a.csv", b"\0\5")
        archive.writestr("b.xlsx", workbook(Log=[["month", "flow_m3"], ["2021-03", 3000]]))
    intake = read(stream.getvalue(), gzip.compress(b"month,flow_m3\n2021-04,4000\n"))
    assert [file.name for file in intake.files] == ["f1.csv/logs/a.csv", "f1.csv/b.xlsx", "f2.csv"]
    assert intake.readings.select("file", "flow_m3").rows() == [(0, 24779), (0, 1200.5), (1, 3000), (2, 4000)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"month,flow_m3\n", "no readings"),
        (b"a,b\n1,2\n", "no `month`"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "is not a workbook"),
        (CLEAN.encode() + b"\xe9", "row 4: is UTF-8 but for a stray byte"),
        (b"PK\x03\x04junk", "damaged"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged"),
    ],
)
def test_what_is_no_table_is_refused_with_the_cause(refusal, content, cause):
    assert cause in str(refusal(content))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ('2021-01,1,\n"2021-02,2,",,\n', "not split into cells"),
        ('2021-01,1,ok\n2021-02,2,"\n2021-03,3,"\n', "takes in the rows below"),
        ('2021-01,1,ok\n2021-02,2,"big leak\n2021-03,3,ok\n2021-04,4,pipe 6"\n', "takes in the rows below"),
    ],
)
def test_rows_do_not_vanish_into_a_cell(refusal, rows, cause):
    [problem] = refusal("month,flow_m3,note\n" + rows).problems
    assert (problem.row, cause in problem.message) == (3, True)


def test_a_note_may_have_several_lines(read):
    text = 'month,flow_m3,note\n2021-01,1,"Pump 1, 2 and 3 down,\nmended"\n2021-02,2,\n'
    assert read(text).readings["flow_m3"].to_list() == [1, 2]


@pytest.mark.parametrize(
    "text",
    [
        'month,flow_m3\n2021-01,1\n"Note: design flow is 1,200 m3",\n',
        "month;flow_m3\n2021-01;1\nHinweis: Faktor 1,5;\n",
        'cpa,month,flow_m3\nA,2021-01,1\n"Meter replaced, old reading 12,345",,\n',
        'month,flow_m3,note\n2021-01,1,"Meter replaced\nold reading 1,234,567"\n',
    ],
)
def test_a_note_with_figures_in_it_is_still_a_note(read, text):
    assert read(text).readings["flow_m3"].to_list() == [1]
