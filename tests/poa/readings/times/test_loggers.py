import random
from datetime import time

import pytest

from poa.readings.frame import DAY, MONTH
from tests.support.intake import kinds, log, monthly, values_of

RATE = "time,flow (m3/h)"


def lines(header, *cells):
    return f"{header};flow_m3\n" + "".join(f"{cell};{at}\n" for at, cell in enumerate(cells, 1))


def starts(intake):
    return [start for start, _, _ in values_of(intake, "flow_m3")]


def steps(intake, name="flow_m3"):
    return [row[1:] for row in values_of(intake, name)]


def test_stamps_a_few_seconds_off_are_put_on_their_grid(read):
    intake = read(
        lines("time", "2024-03-31 22:00:02", "2024-03-31 22:59:58", "2024-03-31 23:59:57", "2024-04-01 01:00")
    )
    assert starts(intake) == ["2024-03-31 22:00", "2024-03-31 23:00", "2024-04-01", "2024-04-01 01:00"]


def test_the_last_second_of_a_day_stays_in_that_day(read):
    intake = read(lines("time", "2024-03-29 23:59:59", "2024-03-30 23:59:58", "2024-03-31 23:59:59"))
    assert starts(intake) == ["2024-03-29", "2024-03-30", "2024-03-31"]


def test_a_shorter_step_is_followed(read):
    intake = read(log(RATE, "2024-03-01", (8, 60), (8, 15), cells="4"))
    assert steps(intake) == [(3600, 4)] * 8 + [(900, 1)] * 8


def test_a_shorter_step_is_followed_when_stamps_end_their_interval(read):
    intake = read(log(RATE, "2024-03-01 01:00", (7, 60), (9, 15), cells="4"), stamps="end")
    assert (steps(intake), starts(intake)[0]) == ([(3600, 4)] * 8 + [(900, 1)] * 8, "2024-03-01")


@pytest.mark.parametrize(("first", "then"), [(15, 60), (10, 15), (60, 1440)])
def test_a_longer_step_leaves_silent_time(read, first, then):
    intake = read(log(RATE, "2024-03-01", (24, first), (30, then), cells="60"))
    assert (steps(intake), "step_kept" in kinds(intake)) == ([(first * 60, first)] * 54, True)


def test_a_longer_step_in_another_file_leaves_silent_time(read):
    later, earlier = log(RATE, "2024-03-02", (3, 60), cells="4"), log(RATE, "2024-03-01", (3, 15), cells="4")
    assert steps(read(later, earlier)) == [(900, 1)] * 6


def test_a_reading_that_starts_later_has_no_earlier_step(read):
    text = (
        log("time,flow_m3,biogas_m3", "2024-03-01", (8, 15), cells="1,")
        + log("", "2024-03-01 02:00", (8, 60), cells="1,2")[1:]
    )
    assert (set(steps(read(text))), set(steps(read(text), "biogas_m3"))) == ({(900, 1)}, {(3600, 2)})


@pytest.mark.parametrize("seed", range(8))
def test_rows_that_are_lost_never_lengthen_the_step(read, seed):
    header, *rows = log(RATE, "2024-03-01", (200, 15), cells="4").splitlines()
    rng = random.Random(seed)
    kept = rows[:4] + [row for row in rows[4:] if rng.random() < 0.3]
    assert set(steps(read("\n".join([header, *kept])))) == {(900, 1)}


@pytest.mark.parametrize(("header", "cells"), [("date;time", ["23:00", "24:00"]), ("date;hour", ["23", "24"])])
def test_24_00_shows_that_stamps_end_their_interval(read, header, cells):
    assert starts(read(lines(header, *(f"2024-03-31;{cell}" for cell in cells)))) == [
        "2024-03-31 22:00",
        "2024-03-31 23:00",
    ]


def test_a_spreadsheet_s_24_00(read, workbook):
    rows = [["2024-03-31", time(23), 1], ["2024-03-31", (1, "[h]:mm"), 2]]
    assert starts(read(workbook(Log=[["date", "time", "flow_m3"], *rows]))) == ["2024-03-31 22:00", "2024-03-31 23:00"]


def test_both_midnights_need_the_map(refusal):
    assert "`stamps`" in str(refusal(lines("time", "2024-03-31 00:00", "2024-03-31 12:00", "2024-03-31 24:00")))


@pytest.mark.parametrize("cells", [["2024-02-01", "2024-03-01"], ["2024-01-31", "2024-02-29"], ["2024-01", "2024-02"]])
def test_months_that_are_stamped_at_their_end(read, cells):
    assert monthly(read(lines("date", *cells), stamps="end"), "flow_m3") == {"2024-01": 1, "2024-02": 2}


def test_the_hour_that_repeats_is_shared_by_its_two_rows(read):
    intake = read(
        lines(
            "time", *(f"2023-10-28T{hour}:00Z" for hour in ["23"]), *(f"2023-10-29T0{hour}:00Z" for hour in range(3))
        ),
        time_zone="Europe/Berlin",
    )
    assert [(start[11:], step, value) for start, step, value in values_of(intake, "flow_m3")] == [
        ("01:00", 3600, 1), ("02:00", 1800, 2), ("02:30", 1800, 3), ("03:00", 3600, 4)
    ]  # fmt: skip


def test_the_hour_that_spring_skips_is_not_silent(read):
    intake = read(lines("time", "2024-03-31T00:00+01:00", "2024-03-31T01:00+01:00", "2024-03-31T03:00+02:00"))
    assert steps(intake) == [(3600, 1), (7200, 2), (3600, 3)]


def test_the_hour_that_repeats_is_refused_without_offsets(refusal):
    assert "two different values" in str(refusal(lines("time", *(f"2023-10-29 0{hour}:00" for hour in (1, 2, 2, 3)))))


@pytest.mark.parametrize(
    ("cells", "options"),
    [
        (["29/02/2567", "01/03/2567"], {}),
        (["2567-02-29 00:00", "2567-03-01 00:00"], {}),
        (["29 ก.พ. 2567", "1 มี.ค. 2567"], {}),
        (["29.02.67", "01.03.67"], {"calendar": "buddhist", "date_format": "%d.%m.%y"}),
        (["29 de febrero de 2024", "1 de marzo de 2024"], {}),
        (["29 февраля 2024 г.", "1 марта 2024 г."], {}),
        (["29-fev-24", "01-mar-24"], {}),
        (["2024年2月29日", "2024年3月1日"], {}),
        (["ngày 29 tháng 2 năm 2024", "1 thg 3, 2024"], {}),
    ],
)
def test_other_calendars_and_languages(read, cells, options):
    assert values_of(read(lines("date", *cells), **options), "flow_m3") == [
        ("2024-02-29", DAY, 1),
        ("2024-03-01", DAY, 2),
    ]


@pytest.mark.parametrize(("other", "month"), [("grudzień", "2023-11-01"), ("prosinac", "2023-10-01")])
def test_a_name_that_two_languages_share_is_settled_by_the_column(read, other, month):
    intake = read(lines("month", "listopad 2023", f"{other} 2023"))
    assert values_of(intake, "flow_m3") == [(month, MONTH, 1), ("2023-12-01", MONTH, 2)]
