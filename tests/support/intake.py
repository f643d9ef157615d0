import io
from datetime import date, datetime, timedelta

import openpyxl
import pytest

from poa.errors import Refused
from poa.files.file_map import FileMap
from poa.readings.intake import SourceFile, read_upload


@pytest.fixture
def read():
    """Reads texts or bytes as one upload. Keywords that a map takes make its map."""

    def read(*contents, cpas=("A",), **options):
        files = [
            SourceFile(f"f{number}.csv", content.encode() if isinstance(content, str) else content)
            for number, content in enumerate(contents, 1)
        ]
        mapped = {key: options.pop(key) for key in FileMap.model_fields if key in options}
        return read_upload(files, cpas, FileMap(**mapped) if mapped else None, today=date(2024, 6, 15), **options)

    return read


@pytest.fixture
def refusal(read):
    def refusal(*contents, **options):
        with pytest.raises(Refused) as caught:
            read(*contents, **options)
        return caught.value

    return refusal


def xlsx_of(**sheets):
    """Makes XLSX bytes from rows by sheet name. A cell given as a pair is a value and its number format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row, cells in enumerate(rows, 1):
            for column, cell in enumerate(cells, 1):
                value, style = cell if isinstance(cell, tuple) else (cell, None)
                written = sheet.cell(row, column, value)
                written.number_format = style or written.number_format
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


@pytest.fixture
def workbook():
    return xlsx_of


def values_of(intake, name):
    """One reading's rows, as (start, step, value) in order of time."""
    rows = intake.readings.drop_nulls(name).sort("time").select("time", "step", name).rows()
    return [(f"{time:%Y-%m-%d %H:%M}".removesuffix(" 00:00"), step, round(value, 9)) for time, step, value in rows]


def monthly(intake, name):
    """One amount's totals by month."""
    totals = {}
    for time, _, value in values_of(intake, name):
        totals[time[:7]] = round(totals.get(time[:7], 0) + value, 6)
    return totals


def kinds(intake):
    return [warning.kind for warning in intake.warnings]


def log(header, start, *runs, cells="1"):
    """A logger's file. Each run is a count of rows and the minutes from each to the next."""
    lines, time = [header], datetime.fromisoformat(start)
    for count, minutes in runs:
        for _ in range(count):
            lines.append(f"{time:%Y-%m-%d %H:%M:%S},{cells}")
            time += timedelta(minutes=minutes)
    return "\n".join([*lines, ""])
