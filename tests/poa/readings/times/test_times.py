from datetime import datetime

import pytest

from poa.readings.frame import DAY, MONTH


def table(header, *cells):
    return f"{header};flow (m3/d)\n" + "".join(f"{cell};24\n" for cell in cells)


def timing(intake):
    return intake.readings.select("time", "step", "flow_m3").rows()


@pytest.mark.parametrize(
    ("header", "march", "april"),
    [
        ("month", "2021-03", "2021-04"),
        ("month", "2021/3", "2021/4"),
        ("month", "202103", "202104"),
        ("month", "03/2021", "04/2021"),
        ("month", "03/21", "04/21"),
        ("month", "Mar-21", "Apr-21"),
        ("month", "March 2021", "APRIL 2021"),
        ("month", "01/03/2021", "01/04/2021"),
        ("month", "3/1/2021", "4/1/2021"),
        ("month", "2021-03-15", "2021-04-15"),
        ("date", "2021-03", "2021-04"),
        ("date", "2021-03-01", "2021-04-01"),
        ("date", "31.03.2021", "30.04.2021"),
        ("date", "1 Mar 2021", "April 1st, 2021"),
        ("date", "2021-03-01T00:00:00+07:00", "2021-04-01 00:00"),
        ("date", "44256", "44287"),
        ("Date (dd/mm/yyyy)", "01/03/2021", "01/04/2021"),
        ("year;month", "2021;3", "2021;Apr"),
        ("year;month;day", "2021;3;1", "2021;4;1"),
    ],
)
def test_months(read, header, march, april):
    expected = [(datetime(2021, 4, 1), MONTH, 24 * 30), (datetime(2021, 3, 1), MONTH, 24 * 31)]
    assert timing(read(table(header, april, march))) == expected


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("date", "2021-03-12", "2021-03-13"),
        ("date", "12/03/21", "13/03/21"),
        ("date", "03/12/2021", "03/13/2021"),
        ("day", "Fri, 12-Mar-21", "20210313"),
        ("timestamp", "2021-03-12 08:10", "2021-03-13 07:55"),
        ("year;month;day", "2021;3;12", "2021;3;13"),
        ("month;day", "2021-03;12", "2021-03;13"),
        ("month;date", "March;2021-03-12", "March;2021-03-13"),
    ],
)
def test_days(read, header, first, second):
    expected = [(datetime(2021, 3, 12), DAY, 24), (datetime(2021, 3, 13), DAY, 24)]
    assert timing(read(table(header, first, second))) == expected


@pytest.mark.parametrize(
    ("header", "form"),
    [("time", "2021-03-01T{:02}:00Z"), ("date;time", "2021-03-01;{}:00 AM"), ("date;hour", "2021-03-01;{}")],
)
def test_a_row_covers_the_step_and_not_the_time_to_the_next_row(read, header, form):
    intake = read(table(header, *map(form.format, (1, 2, 3, 9))))
    assert timing(intake) == [(datetime(2021, 3, 1, hour), 3600, 1) for hour in (1, 2, 3, 9)]


def test_an_open_order_is_refused_until_the_map_settles_it(read, refusal):
    text = table("date", "01/01/2021", "01/02/2021", "01/03/2021")
    [problem] = refusal(text).problems
    assert (problem.row, problem.column, "`day_first`" in problem.message) == (3, "date", True)
    assert timing(read(text, day_first=True))[2] == (datetime(2021, 3, 1), MONTH, 24 * 31)
    assert timing(read(text, day_first=False))[2] == (datetime(2021, 1, 3), DAY, 24)
    assert timing(read(text, date_format="%m/%d/%Y"))[2] == (datetime(2021, 1, 3), DAY, 24)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["13/01/2021", "14/01/2021", "01/15/2021"], "another order"),
        (["21-03-01", "21-03-02", "21-03-03"], "year first or last"),
        (["2021-02-30", "2021-02-11"], "not a date"),
        (["2021-13"], "not a date"),
        (["2021.1"], "not a date"),
        (["0021-03"], "not a date"),
        (["2021-03", "2021-04-02", "2021-04-03"], "whole months"),
        (["2021-03-05 10:00", "2021-03-05 11:00", "2021-03-05 12:07"], "`step`"),
        (["2021-02-28T17:00:00Z", "2021-03-31T17:00:00Z"], "UTC"),
        (["2021-03-01"], "`step`"),
        (["2021-01-15", "2021-02-01", "2021-03-01", "2021-04-01"], "`step`"),
        (["2021-03-31"], "`step`"),
        (["2021-03-05 14:00"], "`step`"),
    ],
)
def test_dates_that_are_wrong_or_open_are_refused(refusal, cells, cause):
    assert cause in str(refusal(table("date", *cells)))


@pytest.mark.parametrize(
    ("cell", "usual", "step"),
    [
        ("2021-03-01", MONTH, MONTH),
        ("2021-03-01", DAY, DAY),
        ("2021-03-05", MONTH, DAY),
        ("2021-03-05", None, DAY),
        ("2021-03-05 14:00", 3600, 3600),
    ],
)
def test_a_lone_date_follows_what_the_cpa_stored_before(read, cell, usual, step):
    assert read(table("date", cell), usual_step=lambda codes: {"A": usual}[codes[0]]).files[0].step == step


def test_two_corrected_hours_keep_the_usual_step(read):
    assert read(table("date", "2021-03-05 03:00", "2021-03-05 09:00"), usual_step=lambda _: 3600).files[0].step == 3600


def test_the_map_settles_the_step(read):
    assert timing(read(table("date", "2021-03-15"), step="month")) == [(datetime(2021, 3, 1), MONTH, 24 * 31)]


def test_a_step_coarser_than_the_rows_is_refused(refusal):
    assert "second amount in one day" in str(refusal(table("date", "2021-03-05 03:00", "2021-03-05 04:00"), step="day"))


def test_sparse_days_are_days_with_a_warning(read):
    intake = read(table("date", "2021-03-15", "2021-04-15"))
    assert intake.files[0].step == DAY
    assert "taken as one day" in intake.warnings[0].message


def test_one_date_a_month_beside_a_month_column_is_refused(refusal):
    assert "`step`" in str(refusal(table("month;date", "2021-03;2021-04-02", "2021-04;2021-05-03")))


def test_a_monthly_cpa_in_a_daily_file_is_refused(refusal):
    rows = [f"A;2021-03-{day:02}" for day in range(1, 9)] + [f"B;2021-{month:02}-01" for month in (1, 2, 3)]
    assert "rows of B" in str(refusal(table("cpa;date", *rows), cpas=["A", "B"]))


def test_a_future_month_is_refused_unless_it_is_a_forecast(read, refusal):
    text = table("month", "2024-06", "2024-07")
    assert [problem.row for problem in refusal(text).problems] == [3]
    assert [warning.row for warning in read(text, forecast=True).warnings] == [3]


def test_a_few_month_ends_after_daily_readings_need_the_step(read, refusal):
    text = table("date", "2021-01-31", "2021-02-28")
    assert "`step`" in str(refusal(text, usual_step=lambda _: DAY))
    assert read(text, usual_step=lambda _: MONTH).files[0].step == MONTH


def test_the_fifteenth_of_each_month_needs_the_step(read, refusal):
    text = table("date", "2021-01-15", "2021-02-15", "2021-03-15")
    assert "`step`" in str(refusal(text))
    assert read(text, usual_step=lambda _: DAY).files[0].step == DAY


def test_dates_with_no_year_are_told_so(refusal):
    assert "has no year" in str(refusal(table("month", "01/01", "01/02")))
