"""What would be misread is warned of or refused, and doing what the message says gives the right figures."""

import re
from datetime import datetime, timedelta

import pytest
import yaml

from poa.errors import Refused
from poa.readings.file_report import suggested_map
from tests.support.intake import kinds, log, monthly, values_of

REGISTER = "Month,Flow (m3)\n2023-12,480000\n2024-01,501700\n2024-02,523400\n2024-03,545100\n"
TICKETS = "Ticket,Date,Fuel diesel (t)\n100,2024-03-01,0.5\n101,2024-03-01,0.5\n102,2024-03-04,0.5\n"
FLAGGED = "Date,Flow (m3),Quality\n2024-03-02,40,Good\n2024-03-03,0,Bad\n2024-03-04,7,Uncertain\n2024-03-05,41,Good\n"
DAY_ENDS = log("TIMESTAMP,Flow (m3)", "2024-03-02", (31, 1440), cells="10")
UTC_MONTHS = "timestamp,flow_m3\n2023-12-31T17:00:00Z,5\n2024-01-31T17:00:00Z,9\n2024-02-29T17:00:00Z,7\n"
FLOW, DIESEL = "flow_m3", "fuel_t.diesel"


def said(read, text, **file_map):
    """Every message, and the suggested map."""
    try:
        intake = read(text, **file_map)
    except Refused as refused:
        return str(refused), suggested_map(refused.files)
    return "\n".join(map(str, intake.warnings)), suggested_map(intake.files)


@pytest.mark.parametrize(
    ("text", "words", "name", "right"),
    [
        (REGISTER, "`cumulative`", FLOW, {"2024-01": 21700, "2024-02": 21700, "2024-03": 21700}),
        (TICKETS, "`combine`", DIESEL, {"2024-03": 1.5}),
        (TICKETS.replace("101,2024-03-01,0.5", "101,2024-03-01,0.7"), "`combine: true`", DIESEL, {"2024-03": 1.7}),
        (
            "Date,Time,fuel_t.diesel\n2024-03-02,07:30,2\n2024-03-02,09:07,2\n2024-03-05,11:00,1\n",
            "`combine`",
            DIESEL,
            {"2024-03": 5},
        ),
        (FLAGGED, '`keep: {"Quality": ["Good"]}`', FLOW, {"2024-03": 81}),
        (DAY_ENDS, "`stamps: end`", FLOW, {"2024-03": 310}),
        (
            "Date,flow_m3\n28/02/67,1\n29/02/67,2\n01/03/67,4\n",
            "Buddhist year 2567",
            FLOW,
            {"2024-02": 3, "2024-03": 4},
        ),
        ("month,flow_m3\n2024-01,-999\n2024-02,3\n", "`missing`", FLOW, {"2024-02": 3}),
        ("Tag,Month,Value\nflow_m3,2024-01,3\ncod_mg_l,2024-01,4\n", "`long: {", FLOW, {"2024-01": 3}),
        ("month,flow_m3,Diesel used (kg)\n2024-01,3,500\n", '"fuel.diesel (kg)"', DIESEL, {"2024-01": 0.5}),
    ],
    ids=["register", "equal loads", "loads", "timed loads", "flag", "ends", "buddhist", "code", "long", "fuel"],
)
def test_the_suggested_map_gives_the_right_figures(read, text, words, name, right):
    message, suggested = said(read, text)
    assert words in message
    mended = read(text, **suggested)
    assert (monthly(mended, name), suggested_map(mended.files)) == (right, None)


@pytest.mark.parametrize(
    ("text", "name", "right"),
    [
        (REGISTER, FLOW, {"2023-12": 480000, "2024-01": 501700, "2024-02": 523400, "2024-03": 545100}),
        (TICKETS, DIESEL, {"2024-03": 1}),
        (FLAGGED, FLOW, {"2024-03": 88}),
        (DAY_ENDS, FLOW, {"2024-03": 300, "2024-04": 10}),
    ],
    ids=["register", "equal loads", "flag", "ends"],
)
def test_the_answer_no_also_settles_a_question(read, text, name, right):
    try:
        [question] = read(text).files[0].questions
    except Refused as refused:
        [question] = refused.files[0].questions
    answered = read(text, **question.options[1].map)
    assert (monthly(answered, name), answered.files[0].questions) == (right, [])


@pytest.mark.parametrize(
    ("text", "tried", "words", "mend", "right"),
    [
        (UTC_MONTHS, {}, "`time_zone`", {"time_zone": "Asia/Bangkok"}, {"2024-01": 5, "2024-02": 9, "2024-03": 7}),
        (
            UTC_MONTHS,
            {"step": "month"},
            "`time_zone`",
            {"time_zone": "Asia/Bangkok"},
            {"2024-01": 5, "2024-02": 9, "2024-03": 7},
        ),
        (
            "time,flow_m3\n1709226000,4\n1709312400,5\n",
            {},
            "`time_zone`",
            {"time_zone": "Asia/Jakarta"},
            {"2024-03": 9},
        ),
        (
            "Time (UTC),flow_m3\n2024-02-29 17:00,4\n2024-03-01 17:00,5\n",
            {},
            "`time_zone`",
            {"time_zone": "Asia/Jakarta"},
            {"2024-03": 9},
        ),
        ("month,flow_m3\nlistopad 2023,4\n", {}, "`language`", {"language": "hr"}, {"2023-10": 4}),
        (
            "date,flow_m3\nMar 21,4\nMar 22,5\n",
            {},
            "`date_format`",
            {"date_format": "%b %y"},
            {"2021-03": 4, "2022-03": 5},
        ),
        ("month,flow_m3,inflow (L)\n2024-01,5,2000\n", {}, "`combine: true`", {"combine": True}, {"2024-01": 7}),
        (
            "time,flow (m3/h)\n2024-03-05 10:00,10\n2024-03-05 10:40,20\n2024-03-05 11:07,30\n",
            {},
            "`step` in a map, to day, hour",
            {"step": "hour", "combine": True},
            {"2024-03": 45},
        ),
        (
            log("time,flow (m3/h)", "2024-03-01", (8, 15), (8, 60), cells="4"),
            {},
            "`step: hour`",
            {"step": "hour"},
            {"2024-03": 40},
        ),
        (
            "date,flow_m3\n2024-02-01,10\n2024-03-01,39\n",
            {"cumulative": ["flow_m3"]},
            "`step`",
            {"step": "day"},
            {"2024-02": 28, "2024-03": 1},
        ),
        (
            "date,flow_m3\n2024-02-01,10\n2024-03-01,39\n",
            {"cumulative": ["flow_m3"]},
            "`step`",
            {"step": "month"},
            {"2024-03": 29},
        ),
    ],
)
def test_the_key_that_a_message_names_gives_the_right_figures(read, text, tried, words, mend, right):
    assert words in said(read, text, **tried)[0]
    assert monthly(read(text, **tried, **mend), FLOW) == right


@pytest.mark.parametrize(
    ("header", "target", "cell", "right"),
    [
        ("Air temp, °F (logger 2)", "temperature_c", 59, 15),
        ("AirTemp_F", "temperature_c", 59, 15),
        ("Grid import kWh", "electricity_used_mwh", 1500, 1.5),
        ("Gas Nm3/h", "biogas_m3", 10, 7440),
        ("Influent L/s line 2", "flow_m3", 1, 2678.4),
        ("Genset litres", "fuel_t.diesel", 1000, 0.875),
    ],
)
def test_a_unit_anywhere_in_a_header_is_held_against_the_map(read, refusal, header, target, cell, right):
    text = f'month,"{header}"\n2024-03,{cell}\n'
    advised = re.search('map it to "(.*?)"', str(refusal(text, columns={header: target})))[1]
    assert monthly(read(text, columns={header: advised}), target) == {"2024-03": right}


@pytest.mark.parametrize("header", ["Gas (Mcf)", "Gas MMscf", "Gas (1000 m3)", "Gas m3 x1000", "Gas kWh"])
def test_a_unit_that_cannot_be_converted_agrees_with_no_map(refusal, header):
    assert "its header says" in str(refusal(f"month,{header}\n2024-03,5\n", columns={header: "biogas_m3"}))


@pytest.mark.parametrize(
    "header", ["Line C flow", "Volume of influent", "FT-101", "Q m3", "Head works", "Tank T inlet"]
)
def test_a_word_is_not_taken_for_a_unit(read, header):
    intake = read(f"month,{header}\n2024-03,5\n", columns={header: "flow_m3"})
    assert (monthly(intake, FLOW), intake.warnings) == ({"2024-03": 5}, [])


def test_a_label_above_a_header_is_quoted(read, workbook):
    data = workbook(Log=[[None, "Inlet", "Digester"], ["Month", "Flow (m3)", "Temp (°C)"], ["2024-03", 5, 37]])
    about_temperature = read(data).warnings[1]
    assert (about_temperature.kind, '"Digester"' in about_temperature.message) == ("header_label", True)
    advised = re.search('map "(.*?)"', about_temperature.message)[1]
    assert "temperature_c" not in read(data, columns={advised: "ignore"}).readings.columns


def test_a_fuel_with_no_default_density_needs_one(read, refusal):
    text = "month,fuel.biodiesel (L)\n2024-03,1000\n"
    advice = re.search("`(.*?)`", str(refusal(text)))[1].replace("N", "0.88")
    assert monthly(read(text, **yaml.safe_load(advice)), "fuel_t.biodiesel") == {"2024-03": 0.88}


@pytest.mark.parametrize(
    "cells",
    [["Mar 01", "Mar 02", "Mar 03"], ["Mar 30", "Mar 31", "Apr 01"], ["Mar 05"], ["01-Mar", "02-Mar"], ["March"]],
)
def test_dates_with_no_year_are_refused(refusal, cells):
    assert "has no year" in str(refusal("Date,flow_m3\n" + "".join(f"{cell},1\n" for cell in cells)))


def test_an_empty_year_cell_is_named(refusal):
    assert "year cell is empty" in str(refusal("Year,Month,Flow (m3)\n2024,Jan,1\n,Feb,2\n"))


def test_a_time_zone_in_a_header_does_not_make_it_a_row_of_readings(read):
    text = '"Plot Title: yard"\n' + log(
        '"Date Time, GMT-04:00","Temp, °C (logger 2)"', "2024-03-01", (2, 60), cells="24"
    )
    intake = read(text, columns={1: "date", 2: "temperature_c"})
    assert values_of(intake, "temperature_c") == [("2024-03-01", 3600, 24), ("2024-03-01 01:00", 3600, 24)]


def test_times_that_a_spreadsheet_filled_down_are_rounded(read, workbook):
    times = [datetime(2024, 3, 31, 22) + timedelta(hours=hour, milliseconds=-5) for hour in range(3)]
    intake = read(workbook(Log=[["Timestamp", "flow_m3"], *([time, 1] for time in times)]))
    assert monthly(intake, FLOW) == {"2024-03": 2, "2024-04": 1}


def test_other_repeated_rows_count_once(read):
    assert monthly(read(TICKETS.replace("101", "100")), DIESEL) == {"2024-03": 1}
    intake = read("Record,month,flow_m3\n1,2024-03,5\n2,2024-03,5\n")
    assert (monthly(intake, FLOW), kinds(intake)) == ({"2024-03": 5}, ["ignored_column", "duplicate"])


@pytest.mark.parametrize(
    ("flows", "is_warned"),
    [
        ([100, 101, 101, 102, 103], True),
        (list(range(0, 2400, 100)), True),
        ([100, 101, 102], False),
        ([100, 101, 100, 102, 103], False),
        ([100, 150, 200, 260], False),
        ([100] * 6, False),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_only_an_amount_that_keeps_rising_by_little_is_warned_of(read, flows, is_warned, order):
    rows = [f"2024-03-{day:02},{flow},{flow}\n" for day, flow in enumerate(flows, 2)]
    found = [
        w.readings for w in read("date,flow_m3,cod_mg_l\n" + "".join(rows[::order])).warnings if w.kind == "cumulative"
    ]
    assert found == [(FLOW,)] * is_warned


def test_a_misspelt_register_does_not_silence_the_warning(read):
    assert "cumulative" in kinds(read(REGISTER, cumulative=["Flwo (m3)"]))
