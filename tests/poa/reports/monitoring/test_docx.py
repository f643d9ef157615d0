import subprocess
import zipfile
from io import BytesIO

import openpyxl
import pytest

from poa.reports.monitoring import tables
from poa.reports.monitoring.formats import as_docx, docx_markup
from tests.poa.reports.reading import eventful_run, report, word_report
from tests.support.service import readings


def cells(word):
    return [[[cell.text for cell in row.cells] for row in table.rows] for table in word.tables]


def test_it_says_what_the_page_says(service):
    run = eventful_run(service)

    page, word = report(service.verifier, run), word_report(service.verifier, run)

    assert len(page.tables) > 15
    assert [table for table in cells(word) if table in page.tables.values()] == list(page.tables.values())
    assert [each.text for each in word.paragraphs if each.text not in page.text] == []
    chapters = [each.text for each in word.paragraphs if each.style.name == "Heading 1"]
    assert chapters == [each.text for each in word.paragraphs if each.style.name == "Contents"] != []
    assert set(word.element.xpath("//w:hyperlink/@w:anchor")) <= set(word.element.xpath("//w:bookmarkStart/@w:name"))


def test_a_chart_carries_its_figures(service):
    run = eventful_run(service)

    with zipfile.ZipFile(BytesIO(service.verifier.request("GET", f"/runs/{run}/report?format=docx").data)) as members:
        sheet = openpyxl.load_workbook(BytesIO(members.read("word/embeddings/chart2.xlsx"))).active

    assert list(sheet.values) == [(None, "Due in this run", "Issued before"), ("2015", 0, 6000), ("2016", 1080, 0)]


def test_users_text_stays_text(service):
    text = '</w:t><w:fldSimple w:instr="DATE"/> & โรงงาน'
    manager = service.set_up("a", name=text, programme={"title": text}).manager
    manager.upload(readings(a={"2015-01": 100}))
    manager.upload(readings(a={"2015-01": 90}), query="?reason=one+cell%0Atwo+lines")

    word = word_report(manager, manager.run()["id"])

    every = [cell for table in cells(word) for row in table for cell in row]
    assert word.paragraphs[1].text == text and text in every and "one cell\ntwo lines" in every
    assert word.element.xpath("//w:fldSimple") == []
    assert ">a\ufffdb<" in docx_markup.runs("a\x0bb")  # XML cannot hold it


def test_a_long_table_is_cut_unless_every_row_is_asked_for(service, monkeypatch):
    monkeypatch.setattr(tables, "SHOWN", 3)
    monkeypatch.setattr(tables, "_FIRST", 2)
    manager = service.set_up(*"abcde").manager
    manager.upload(readings(**{code: {"2015-01": 10} for code in "abcde"}))
    run = manager.run()["id"]

    def by_cpa(word):
        (found,) = (table for table in cells(word) if table[0][:2] == ["CPA", "Vintage"])
        return [(row[0], row[6]) for row in found[1:]]

    cut = word_report(manager, run)
    assert by_cpa(cut) == [("a", "10.00"), ("b", "10.00"), ("All 5 rows", "50.00")]
    assert any(each.text.startswith("The first 2 of 5 rows.") for each in cut.paragraphs)
    assert [cpa for cpa, _ in by_cpa(word_report(manager, run, "&rows=all"))] == [*"abcde", "Total"]
    assert "<details" not in manager.request("GET", f"/runs/{run}/report?rows=all").text

    monkeypatch.setattr(as_docx, "MOST_ROWS", 20)
    assert "holds up to 20" in manager.request("GET", f"/runs/{run}/report?format=docx&rows=all", expect=413).text


@pytest.mark.slow
def test_libreoffice_prints_it(service, tmp_path):
    run = eventful_run(service)
    word_report(service.verifier, run).save(tmp_path / "report.docx")

    command = ["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless", "--convert-to"]
    subprocess.run([*command, "pdf", "report.docx"], cwd=tmp_path, check=True, capture_output=True, timeout=600)

    text = subprocess.check_output(["pdftotext", "-layout", tmp_path / "report.pdf", "-"], text=True)
    assert "1,100.50" in text and "Annex D. Records" in text
    assert f"Page 2 of {text.count(chr(12))}" in text
    assert "Due in this run" in text  # which only a chart's legend says
