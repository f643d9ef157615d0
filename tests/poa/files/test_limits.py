import gzip
import io
import zipfile

import openpyxl
import pytest

from poa.errors import TooLarge
from poa.files import limits

TABLE = "month,flow_m3\n2021-01,1\n2021-02,1\n2021-03,1\n"


def zipped(members, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def edited(data, part, old, new):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members[part]
    return zipped(members | {part: members[part].replace(old, new)})


@pytest.mark.parametrize(
    ("limit", "value", "content"),
    [
        ("MAX_BYTES", 20, TABLE),
        ("MAX_ROWS", 2, TABLE),
        ("MAX_DISTINCT", 2, TABLE),
        ("MAX_CELLS", 5, TABLE),
        ("MAX_COLUMNS", 1, TABLE),
        ("MAX_LINE_BYTES", 10, TABLE),
        ("MAX_UNPACKED_BYTES", 20, gzip.compress(TABLE.encode())),
        ("MAX_UNPACKED_BYTES", 60, zipped({"a.csv": TABLE, "b.csv": TABLE})),
        ("MAX_ZIP_FILES", 1, zipped({"a.csv": TABLE, "b.csv": TABLE})),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isupper() else "",
)
def test_past_a_limit_the_refusal_states_it(read, monkeypatch, limit, value, content):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(TooLarge, match=f"limit of {value} "):
        read(content)


def test_a_workbook_counts_as_what_it_unpacks_to(read, workbook, monkeypatch):
    data = workbook(Log=[["x" * 30_000]])
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 2 * len(data))
    with pytest.raises(TooLarge):
        read(data)


def test_a_far_cell_is_refused_before_memory_is_allotted_for_the_range(read):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "month", 1
    book.save(stream)
    with pytest.raises(TooLarge, match="cells in a workbook"):
        read(stream.getvalue())


def test_a_range_that_is_only_claimed_does_no_harm(read, workbook):
    data = workbook(Log=[["month", "flow_m3"], ["2021-01", 1]])
    assert read(edited(data, "xl/worksheets/sheet1.xml", b"A1:B2", b"A1:XFD1048576")).readings.height == 1


def test_xml_entities_are_refused(refusal, workbook):
    declared = b'<!DOCTYPE x [<!ENTITY a "b">]><worksheet'
    assert "damaged" in str(
        refusal(edited(workbook(Log=[["month"]]), "xl/worksheets/sheet1.xml", b"<worksheet", declared))
    )


def test_a_zip_that_understates_a_size_is_refused(refusal):
    data = zipped({"a.csv": TABLE * 1000})
    assert "damaged" in str(refusal(data.replace((len(TABLE) * 1000).to_bytes(4, "little"), b"\x2c\0\0\0")))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (zipped({"inner.zip": zipped({"a.csv": TABLE})}), "ZIP inside a ZIP"),
        (zipped({"a.csv": TABLE}, zipfile.ZIP_BZIP2), "unusual compression"),
        (zipped({}), "no files"),
    ],
    ids=["nested", "bzip2", "empty"],
)
def test_unusual_zips_are_refused(refusal, data, cause):
    assert cause in str(refusal(data))
