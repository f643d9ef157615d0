import pytest

from poa.eligibility.baseline import analyse_baseline
from poa.eligibility.criteria.required_statements import statement_ids
from poa.errors import Refused
from poa.portfolio.baseline import AlternativeSpec
from poa.portfolio.fields import parse

CASH_FLOW = [
    {"name": "plant", "kind": "investment", "amount": 1000},
    {"name": "upkeep", "kind": "cost", "amount": 30},
    {"name": "sales", "kind": "revenue", "amount": 80},
    {"name": "resale", "kind": "residual", "amount": 1000},
]
LAGOONS = [
    {"name": "deep", "cost": 5, "depth_m": 6},
    {"name": "medium", "cost": 5, "depth_m": 4},
    {"name": "cheap", "cost": 1, "depth_m": 9, "ruled_out_by_law": "water table"},
]


def analysis(*scenarios, benchmark_pct=12, cash_flow=CASH_FLOW):
    project = {"name": "digester", "role": "project", "scenarios": ["W5"], "cash_flow": cash_flow}
    current = {"name": "as now", "role": "current", "scenarios": scenarios}
    return {"alternatives": [current, project], "horizon_years": 10, "benchmark_pct": benchmark_pct}


def test_amounts_fall_in_the_years_of_their_kind(candidate):
    (returns,) = analyse_baseline(candidate(baseline=analysis("W1"))).returns
    assert returns.net_cash_flow == [-1000] + [50] * 9 + [1050]
    assert returns.irr == "IRR 5.00%"  # a bond at par returns its coupon


def test_a_list_of_amounts_starts_in_year_0(candidate):
    cash_flow = [{"name": "plant", "kind": "investment", "by_year": [7, 3]}]
    (returns,) = analyse_baseline(candidate(baseline=analysis("W1", cash_flow=cash_flow))).returns
    assert (returns.net_cash_flow, returns.irr) == ([-7, -3] + [0] * 9, "no IRR")


@pytest.mark.parametrize(
    ("kind", "features", "scenarios", "status"),
    [
        ("lagoon", {}, ["W1"], "pass"),
        ("lagoon", {}, ["W2"], "fail"),
        ("lagoon", {"scenario": 2}, ["W1", "S1"], "pass"),
        ("old-lagoon", {"scenario": 2}, ["W1", "S1"], "fail"),
        ("lagoon", {"scenario": 2}, ["W3", "S2"], "fail"),
        ("lagoon", {"biogas_uses": ["electricity"]}, ["W1"], "open"),
        ("lagoon", {"biogas_uses": ["electricity"]}, ["W1", "E3"], "fail"),
        ("lagoon", {"biogas_uses": ["electricity"], "electricity_baseline": "E1"}, ["W1", "E2"], "fail"),
        ("lagoon", {"biogas_uses": ["heat"]}, ["W1", "H3"], "fail"),
        ("old-lagoon", {"biogas_uses": ["heat"]}, ["W1", "H3"], "pass"),
        ("lagoon", {"solid_materials": "SM1"}, ["W1", "SM4"], "fail"),
    ],
)
def test_the_baseline_must_be_one_that_the_text_allows(kind, features, scenarios, status, candidate, statuses):
    assert statuses(candidate(kind, features=features, baseline=analysis(*scenarios)))["baseline_scenario"] == status


@pytest.mark.parametrize(("benchmark_pct", "status"), [(12, "pass"), (2, "fail"), (None, "open")])
def test_an_analysis_outweighs_a_statement(benchmark_pct, status, programme, candidate, statuses):
    cpa = candidate(baseline=analysis("W1", benchmark_pct=benchmark_pct), statements={"additionality": "report"})
    assert statuses(cpa)["additionality"] == status
    assert {"additionality", "common_practice"} & set(statement_ids(programme, cpa)) == {"common_practice"}


@pytest.mark.parametrize(("depth_m", "status"), [(4, "pass"), (6, "fail"), (None, "open")])
def test_a_greenfield_site_is_calculated_with_the_chosen_lagoon(depth_m, status, candidate, statuses):
    cpa = candidate(parameters={"baseline_basis": "design", "depth_m": depth_m}, baseline={"lagoons": LAGOONS})
    assert analyse_baseline(cpa).lagoon == "medium"
    assert statuses(cpa)["greenfield_lagoon"] == status


def test_a_methodology_with_no_procedure_takes_no_analysis(candidate, statuses):
    cpa = candidate("compost", baseline=analysis("W1"))
    assert analyse_baseline(cpa) is None
    assert statuses(cpa)["known_names"] == "fail"


@pytest.mark.parametrize("field", ["ruled_out_by_law", "ruled_out_by_barrier"])
@pytest.mark.parametrize("text", ["no", "false", "None", "n/a", "-", "tbd", "yes"])
def test_an_alternative_is_ruled_out_only_by_a_stated_ground(field, text):
    with pytest.raises(Refused, match="must say what rules it out"):
        parse(AlternativeSpec, {"name": "digester", "scenarios": ["W5"], field: text})
