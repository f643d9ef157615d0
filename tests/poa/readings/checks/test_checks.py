import csv
from pathlib import Path

import pytest

from poa.errors import MAX_LISTED


@pytest.mark.parametrize(
    ("header", "cell", "cause"),
    [
        ("flow_m3", "-1", "negative"),
        ("flow_m3", "inf", "not a finite number"),
        ("flow_m3", "<5", "not a number"),
        ("flow_m3", "approx 300", "not a number"),
        ("flow_m3", "1.2.3", "not a number"),
        ("flow_m3", "12 34", "not a number"),
        ("flow_m3", "#DIV/0!", "not a number"),
        ("flow_m3", "5%", "is a percentage"),
        ("methane_pct", "101", "from 0 to 100"),
        ("methane_pct", "0.6", "fraction"),
        ("temperature_c", "300", "kelvin"),
        ("temperature_k", "25", "Celsius"),
        ("emptied", "0.5", "neither yes nor no"),
    ],
)
def test_a_value_that_cannot_be_true_is_refused_by_row_and_column(refusal, header, cell, cause):
    [problem] = refusal(f"month,{header}\n2021-01,\n2021-02,{cell}\n").problems
    assert (problem.file, problem.row, problem.column) == ("f1.csv", 3, header)
    assert cause in problem.message


def test_an_unknown_cpa_is_refused_with_the_nearest_code(refusal):
    problems = refusal("cpa,month,flow_m3\nkorta,2021-01,1\n7,2021-01,1\n,2021-01,1\n", cpas=["korat", "007"]).problems
    assert [problem.message for problem in problems] == [
        'unknown CPA "korta"; did you mean korat?',
        'unknown CPA "7"; did you mean 007?',
        "has readings but no CPA; write the code on every row",
    ]


def test_every_problem_is_listed_or_counted(refusal):
    error = refusal("month,flow_m3,cod_mg_l\n" + "2021-01,x,-1\n" * 150, "month,flow_m3\nsoon,1\n")
    assert (len(error.problems), error.unlisted) == (MAX_LISTED, 301 - MAX_LISTED)


def test_a_refusal_shows_how_the_columns_were_understood(refusal):
    [report] = refusal("Date,Zulauf\n2021-01-05,1\n").files
    assert [(column.header, column.ignored) for column in report.columns] == [("Date", False), ("Zulauf", True)]


def test_exact_duplicates_count_once_even_in_another_unit(read):
    intake = read("month,flow_m3\n2021-01,1.1\n2021-01,1.1\n", "month,flow (L),cod_mg_l\n2021-01,1100,7\n")
    assert intake.readings.select("file", "flow_m3", "cod_mg_l").rows() == [(0, 1.1, None), (1, None, 7)]
    assert [(warning.file, warning.row) for warning in intake.warnings] == [("f1.csv", 3), ("f2.csv", 2)]


def test_different_values_for_one_time_are_refused_with_both_places(refusal):
    [problem] = refusal("month,flow_m3\n2021-01,1\n", "month,Flow (m3)\n\n2021-01,2\n").problems
    assert (problem.file, problem.row, problem.column) == ("f2.csv", 3, "Flow (m3)")
    assert "row 2 of f1.csv" in problem.message


def test_monthly_and_finer_values_of_one_reading_are_refused(read, refusal):
    daily = "date,flow_m3\n2021-01-05,1\n2021-01-06,1\n"
    assert "by the day in row 2 of f2.csv" in str(refusal("month,flow_m3\n2021-01,31\n", daily))
    assert read("month,flow_m3,cod_mg_l\n2021-01,,5\n2021-02,28,5\n", daily).readings.height == 4


def test_a_part_may_not_exceed_its_whole(refusal):
    text = "month,solids_t,solids_rejected_t\n2021-01,5,5\n2021-02,5,6\n"
    assert [problem.row for problem in refusal(text).problems] == [3]
    assert "part of" in str(refusal("month,solids_t\n2021-01,5\n", "month,solids_rejected_t\n2021-01,6\n"))


def test_shares_may_not_exceed_their_total(refusal):
    text = "month,waste_pct.food,waste_pct.paper\n2021-01,66.7,33.3\n2021-02,70,31\n"
    assert [problem.row for problem in refusal(text).problems] == [3]


@pytest.mark.parametrize(
    ("header", "sound", "doubtful", "cause"),
    [
        ("flow_m3,cod_mg_l,effluent_m3,effluent_cod_mg_l", "10,100,5,150", "10,100,11,100", "more COD"),
        ("flow_m3,cod_mg_l,runoff_m3,runoff_cod_mg_l", "10,100,5,150", "10,100,11,100", "with the run-off"),
        ("effluent_m3,effluent_cod_mg_l,discharge_m3,discharge_cod_mg_l", "9,9,9,9", "9,9,9,10", "with the discharge"),
        ("cod_mg_l,effluent_cod_mg_l", "100,100", "100,101", "more COD"),
        # 10 t of COD yields at most 2.5 t of methane, which is 7,463 m3 of biogas at 50% and 0.67 kg/m3.
        ("flow_m3,cod_mg_l,biogas_m3,methane_pct", "1000,10000,7400,50", "1000,10000,7500,50", "more methane"),
    ],
)
def test_cross_checks_warn(read, header, sound, doubtful, cause):
    [warning] = read(f"month,{header}\n2021-01,{sound}\n2021-02,{doubtful}\n").warnings
    assert (warning.row, warning.cpa, cause in warning.message) == (3, "A", True)


def test_a_value_far_from_the_others_is_reported(read):
    rows = "".join(f"2021-{month:02},{flow}\n" for month, flow in enumerate([100, 0, 120, 110_000, 90, 95], 1))
    assert [(warning.row, warning.column) for warning in read("month,flow_m3\n" + rows).warnings] == [(5, "flow_m3")]


def test_a_month_with_few_days_is_reported(read):
    days = [f"2021-01-{day:02}" for day in range(1, 32)] + ["2021-02-01", "2021-02-02"]
    [warning] = read("date,flow_m3\n" + "".join(f"{day},1\n" for day in days)).warnings
    assert "2021-02 has readings for only 2 of 28 days" in warning.message


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parents[3].glob("cases/*/readings.csv")), ids=lambda path: path.parent.name
)
def test_the_worked_cases_load_value_for_value(read, path):
    rows = list(csv.DictReader(path.read_text().splitlines()))
    readings = read(path.read_bytes(), cpas={row["cpa"] for row in rows}, forecast=True).readings
    flags = {"true": 1, "false": 0}
    for name in list(rows[0])[2:]:
        assert readings[name].drop_nulls().to_list() == [
            float(flags.get(row[name], row[name])) for row in rows if row[name]
        ]
