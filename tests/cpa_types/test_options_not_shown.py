"""A CPA that takes an option without its grounds is still included and computed, and is listed."""

from datetime import date
from pathlib import Path

import pytest

from poa.eligibility.assessment import ONLY_WARNS, as_checklist, assess
from poa.eligibility.candidate import candidates_of
from poa.offline import calculate_files, load_inputs
from poa.portfolio.file import load_portfolio
from tests.support.calculation import COMPOSTER, WASTE_COMPOSTER, members
from tests.support.findings import MILL, MILL_V02, found_in, inspect

ROOT = Path(__file__).parents[2]


def listed(case, cpa, kind):
    folder = ROOT / "tests" / "faults" / "tonnes" / case
    inputs = load_inputs(folder / "portfolio.yaml", [folder / "readings.csv"])
    found = inspect(candidates_of(inputs.portfolio), inputs.intake.readings)
    assert found.blocking == []
    table = calculate_files(folder / "portfolio.yaml", [folder / "readings.csv"], by="vintage").table
    return [each for each in found.of(kind) if each["cpa"] == cpa], table.filter(cpa=cpa)["credits"].sum()


def test_a_covered_lagoon_cannot_be_sealed():
    (finding,), credits = listed("fixed-defaults-overridden", "covered-lagoon-sealed", "departure")
    assert (credits, finding["tonnes"]) == (31_699, pytest.approx(31_699 - 27_896, abs=1))
    assert "TOOL14 v01, step 4" in finding["message"]
    assert listed("fixed-defaults-overridden", "covered-lagoon", "departure")[0] == []


def test_v02_carries_over_for_no_longer_than_the_residence_time():
    findings, credits = listed("v02-carry-over-limit", "overridden", "departure")
    assert credits == 26_167
    assert ["no longer than the residence time" in each["message"] for each in findings].count(True) == 1


@pytest.mark.parametrize(("months", "is_listed"), [(12, False), (13, True)])
def test_v02_carries_over_for_a_year_at_most(months, is_listed):
    plant = MILL_V02.set(residence_days=None, carry_over_months=months, annual_restart=False).report(temperature_c=15)
    messages = [each["message"] for each in found_in(plant, *[{}] * 15).of("departure")]
    assert any("a year at most" in message for message in messages) == is_listed


def test_empty_fruit_bunches_need_a_measured_potential():
    (finding,), credits = listed("efb-default-docf", "efb", "departure")
    assert credits == 153_222
    assert "bmp_t_t" in finding["message"]
    assert finding["tonnes"] == pytest.approx(153_222 + 7 * 12 * 5 * 0.5, abs=7)  # all of its baseline


@pytest.mark.parametrize("plant", [COMPOSTER, WASTE_COMPOSTER], ids=lambda plant: plant.methodology)
@pytest.mark.parametrize(
    ("parameters", "garden_pct", "count"),
    [
        ({}, 60, 0),
        ({}, 95, 1),
        ({"waste_origin": "residual"}, 60, 1),
        ({"waste_origin": "municipal"}, 95, 0),
        ({"waste_origin": "residual", "bmp_t_t.garden": 0.05}, 95, 0),
    ],
)
def test_which_waste_may_take_the_default_doc_f(plant, parameters, garden_pct, count):
    found = found_in(plant.set(**parameters).report(**members("waste_pct", food=None, garden=garden_pct)))
    assert len(found.of("departure")) == count


def test_fodder_leakage_is_not_ruled_out_without_evidence():
    def asks(cpa):
        findings, credits = listed("fodder-ruled-out-unproven", cpa, "evidence")
        return any("fodder_surplus" in each["message"] for each in findings), credits

    assert (asks("ruled-out"), asks("penalty")) == ((True, 27_896), (False, 24_296))


def test_evidence_clears_the_finding():
    def asks(**statements):
        found = found_in(MILL.set(baseline_basis="campaign"), statements=statements)
        return any("ten_day_campaign" in each["message"] for each in found.of("evidence"))

    assert (asks(), asks(ten_day_campaign="Campaign report of March 2014")) == (True, False)


def test_such_statements_do_not_hold_a_cpa_back():
    portfolio, day = load_portfolio(ROOT / "examples" / "two-types" / "portfolio.yaml"), date(2025, 10, 15)
    rows = assess(portfolio.programme, candidates_of(portfolio), today=day, included_on=day)
    assert rows.filter(ONLY_WARNS).select("cpa", "criterion").rows() == [
        ("heat-1", "baseline_boiler_fuel"),
        ("power-2", "ten_day_campaign"),
        ("heat-2", "baseline_boiler_fuel"),
    ]
    assert as_checklist(rows).filter(ONLY_WARNS)["cpa"].to_list() == ["heat-2"]
