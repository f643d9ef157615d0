from datetime import date

import pytest

from poa.errors import Refused
from poa.portfolio.records import read_records
from poa.readings.intake import SourceFile


def records(data):
    return read_records(
        SourceFile("cpas.csv", data.encode() if isinstance(data, str) else data),
        is_number=lambda name: name.startswith(("depth", "share", "fuel")),
        is_date=lambda name: name == "start",
        is_share=lambda name: name.startswith("share"),
    )


def test_a_list_in_a_continental_dialect():
    found = records("Our sites\n\nCode;Country;Fuel EF t/t.Diesel;Start\n007;NA;3,2;13/01/2021\n;;;\nb;-;;01/02/2021\n")
    assert found.rows == [
        {"code": "007", "country": "NA", "fuel_ef_t_t.diesel": 3.2, "start": "2021-01-13"},
        {"code": "b", "start": "2021-02-01"},
    ]
    assert found.row_numbers == [4, 6]


def test_a_units_row_a_totals_row_and_a_row_counter_are_passed_over():
    found = records(",code,type,depth_m,fuel_ef_t_t.lpg\n,,,(m),t CO2/t\n0,a,x,4,3\n1,total,x,5,3\n,Total,,9,\n")
    assert [(row["code"], row["depth_m"]) for row in found.rows] == [("a", 4), ("total", 5)]


def test_a_list_in_a_workbook(workbook):
    rows = [["code", "start", "share", "share_pct"], [12, date(2021, 1, 2), (0.4, "0%"), (0.4, "0%")]]
    found = records(workbook(Notes=[["hello"]], List=rows))
    assert found.rows == [{"code": "12", "start": "2021-01-02", "share": 0.4, "share_pct": 40}]


@pytest.mark.parametrize(
    ("text", "row", "cause"),
    [
        ("name\na\n", None, "`code` column"),
        ("code,depth,Depth\na,1,2\n", 1, "two columns"),
        ("code,depth\na,deep\n", 2, "not a number"),
        ("code,depth\na,inf\n", 2, "not a finite number"),
        ("code,depth\na,1\nb,4,5\n", 3, "3 cells"),
        ("code;depth\na;1.234\n", 2, "thousands separator"),
        ("code,depth\na,400%\n", 2, "no share"),
        ("code,,depth\na,,1\nb,enclosed,2\n", 3, "no header"),
        ("code,depth_m\n,ft\na,1\n", 2, "not the unit in this column's name"),
        ("code,start\na,01/02/2021\n", 2, "day or the month first"),
        ("code,start\na,2021-02-30\n", 2, "not a date"),
    ],
)
def test_faults_are_refused_by_row(text, row, cause):
    with pytest.raises(Refused, match=cause) as caught:
        records(text)
    assert caught.value.problems[0].row == row
