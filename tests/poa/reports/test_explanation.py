import csv

import pytest

from poa.calculation.trace import trace_site
from poa.errors import Refused
from poa.months import parse_month
from poa.offline import load_inputs
from poa.readings.frame import combine
from poa.reports.explanation import as_lines, explain
from tests.support.calculation import CASE_FOLDERS, DIGESTER, LOAD, change, finer


def traced(site, *frames):
    return trace_site(site, combine(frames), lambda _upload, _file: "log.csv")


def walk(step):
    yield step
    for each in step.inputs:
        yield from walk(each)


def step_of(trace, term, month=None):
    [root] = explain(trace, month=month and parse_month(month)).steps
    return next(step for step in walk(root) if step.term == term)


@pytest.mark.parametrize("folder", CASE_FOLDERS, ids=lambda folder: folder.name)
def test_every_result_of_every_case_is_explained_down_to_cited_leaves(folder):
    inputs = load_inputs(folder / "portfolio.yaml", [folder / "readings.csv"])
    for site in inputs.portfolio.sites:
        trace = inputs.trace(site.code)
        for term in trace.graph.results:
            explanation = explain(trace, term)
            assert as_lines(explanation)[3].startswith(f"{term} = ")
            assert all(step.source and step.meaning for step in walk(explanation.steps[0]))


@pytest.mark.parametrize("folder", CASE_FOLDERS, ids=lambda folder: folder.name)
def test_the_explained_months_add_up_to_the_expected_year(folder):
    inputs = load_inputs(folder / "portfolio.yaml", [folder / "readings.csv"])
    *_, year = csv.DictReader((folder / "expected-by-year.csv").read_text().splitlines())
    trace, months = inputs.trace(year["cpa"]), range(parse_month(year["from"]), parse_month(year["to"]) + 1)
    assert sum(explain(trace, "ER", month).steps[0].value for month in months) == pytest.approx(float(year["ER"]))


def test_a_line_has_its_value_unit_formula_working_and_source():
    lines = as_lines(explain(traced(DIGESTER.site(), DIGESTER.rows({})), "PE_EC"))
    assert lines[0] == "CPA a, 2015-01, ACM0014 v05"
    assert "stock_factor: previous_month" in lines[1]
    assert lines[3:] == [
        "PE_EC = 6 t CO2  = electricity_used_mwh × grid_ef_t_mwh × (1 + grid_loss)  = 10 × 0.5 × (1 + 0.2)  [TOOL05]",
        "├ electricity_used_mwh = 10 MWh  [log.csv, row 2]",
        "├ grid_ef_t_mwh = 0.5 t CO2/MWh  [set on the CPA type]",
        "└ grid_loss = 0.2  [default: TOOL05, default for project emissions]",
    ]


def test_a_silent_meter_shows_its_side_its_hours_and_only_the_credited_rows():
    days = finer(*[{"electricity_used_mwh": 1}] * 25)
    trace = traced(DIGESTER.site(start="2015-01-22"), DIGESTER.rows({"electricity_used_mwh": None}), days)
    step = step_of(trace, "high(electricity_used_mwh)")
    assert (step.value, step.side, step.working) == (10, "high", "4 + 144 × 0.0416667")
    assert step.source == "taken high, since more of it here lowers ER; silent time; 96 of 240 hours covered"
    assert step.inputs[0].source == "log.csv, rows 23-26; 96 of 240 hours covered"
    assert explain(trace, "electricity_used_mwh").steps[0].value == 10


def test_a_carried_sample_leads_to_the_row_of_its_own_month():
    plant = DIGESTER.plan(sampling={"cod_mg_l": {"months": 3}})
    trace = traced(plant.site(), plant.rows({}, {}, {"cod_mg_l": None}))
    assert step_of(trace, "cod_mg_l").source == "log.csv, row 3; carried from 2015-02"


def test_leakage_unfolds_right_under_er():
    [root] = explain(traced(DIGESTER.site(), DIGESTER.rows({"digestate_composted_t": 5}))).steps
    assert [(step.term, bool(step.inputs)) for step in root.inputs] == [("BE", True), ("PE", True), ("LE", True)]
    unfolded = [step.term for step in walk(root) if step.inputs]
    assert len(unfolded) == len(set(unfolded))


def test_a_change_from_the_first_month_is_the_source_of_its_own_parameters_only():
    site = DIGESTER.site(parameters={"b0": 0.2}, changes=[change("2015-01", "resurveyed", depth_m=3)])
    trace = traced(site, DIGESTER.rows({}))
    assert step_of(trace, "depth_m").source == "set on the CPA (as of 2015-01-01: resurveyed)"
    assert step_of(trace, "b0").source == "set on the CPA"


def test_a_gap_says_what_it_lacks():
    trace = traced(DIGESTER.site(), DIGESTER.rows({"cod_mg_l": None}))
    assert step_of(trace, "complete").source == "gap rule: the month lacks cod_mg_l"


def test_what_earlier_months_give_is_shown():
    trace = traced(DIGESTER.site(), DIGESTER.rows({"temperature_c": 0}, {}))
    assert step_of(trace, "COD_available").working == f"{LOAD} + {LOAD} carried in"
    assert step_of(trace, "BE_CH4").working.endswith(" − 0 up to last month")


def test_a_changed_parameter_cites_the_change_that_set_it():
    changes = [change("2015-02", "resurveyed", depth_m=3), change("2015-03", "new tariff", grid_ef_t_mwh=1)]
    trace = traced(DIGESTER.site(parameters={"b0": 0.2}, changes=changes), DIGESTER.rows({}, {}, {}))
    assert step_of(trace, "depth_m", "2015-01").source == "set on the CPA type"
    assert step_of(trace, "depth_m", "2015-03").source == "set on the CPA (as of 2015-02-01: resurveyed)"
    assert step_of(trace, "b0", "2015-03").source == "set on the CPA"


def test_a_dated_default_cites_the_source_for_its_vintage():
    trace = traced(DIGESTER.site(start="2012-12-01"), DIGESTER.rows({}, {}, start="2012-12"))
    assert [step_of(trace, "gwp_ch4", month).source for month in ("2012-12", "2013-01")] == [
        "default: IPCC Second Assessment Report",
        "default: IPCC Fourth Assessment Report",
    ]


def test_a_split_month_is_explained_in_its_two_parts():
    site = DIGESTER.site(start="2015-04-21", years=1, renewals=[{"crediting_years": 1}])
    steps = explain(traced(site, DIGESTER.rows({}, start="2016-04")), "COD_BL").steps
    assert [step.value for step in steps] == pytest.approx([LOAD * 2 / 3, LOAD / 3])


@pytest.mark.parametrize(
    ("term", "month", "cause"),
    [("PE_flair", "2015-01", "did you mean PE_flare"), ("ER", "2016-01", "computed months, 2015-01 to 2015-02")],
)
def test_what_cannot_be_explained_is_refused_with_a_way_out(term, month, cause):
    with pytest.raises(Refused, match=cause):
        explain(traced(DIGESTER.site(), DIGESTER.rows({}, {})), term, parse_month(month))
