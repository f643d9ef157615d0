"""Dated changes of parameters, and renewed crediting periods."""

from math import exp

import pytest
from pytest import approx

from tests.support.calculation import (
    CH4,
    COMPOSTER,
    DIGESTER,
    DIGESTER_V02,
    GWP,
    LOAD,
    PER_COD,
    change,
    f_t,
    finer,
    run,
)

COLD = {"temperature_c": 0}
MID_APRIL = "2015-04-21"
"""Renewed after a year, April 2016 has 20 days in the first period and 10 in the second."""


def renewed(plant, *months, start="2015-01-01", **parameters):
    return plant.run(*months, start=start, years=1, renewals=[{"crediting_years": 1, "parameters": parameters}])


def test_a_change_holds_from_its_month_until_it_is_taken_back():
    changes = [change("2015-04", grid_ef_t_mwh=None), change("2015-02", grid_ef_t_mwh=1)]
    outcome = DIGESTER.run(*[{}] * 4, changes=changes)
    assert outcome.of("PE_EC") == approx([6, 12, 12, 6])
    assert len(outcome.years) == 1


def test_a_change_of_equation_changes_the_required_readings_too():
    measured = change("2015-02", digestate_storage="liquid_measured", effluent_depth_m=3)
    outcome = DIGESTER.run({}, {"effluent_m3": 5000, "effluent_cod_mg_l": 2000}, {}, changes=[measured])
    assert outcome.of("LE_storage") == approx([0, 10 * 0.25 * 0.8 * GWP, 0])
    assert outcome.notes("gap") == ["lacks effluent_m3, effluent_cod_mg_l"]


def test_a_change_of_choice_changes_the_default_that_follows_it():
    outcome = DIGESTER.run({}, {}, changes=[change("2015-02", digester_construction="sealed")])
    assert outcome.of("PE_CH4") == approx([0.1 * CH4 * GWP, 0.028 * CH4 * GWP])


def test_a_change_can_set_what_an_equation_worked_out_before():
    plant = DIGESTER_V02.set(stock_factor="previous_month")
    outcome = plant.run(COLD, {}, COLD, {}, changes=[change("2015-03", carry_over_months=1)])
    assert outcome.of("BE") == approx([0, 2 * LOAD * PER_COD, 0, LOAD * PER_COD])


@pytest.mark.parametrize(("limit", "loads"), [(12, 4), (None, 4), (3, 3)])
def test_a_longer_carry_over_brings_back_nothing_that_was_dropped(limit, loads):
    """Only April's inflow is left when the limit rises in May. Nothing degrades until July."""
    changes = [change("2015-01", carry_over_months=1), change("2015-05", carry_over_months=limit)]
    outcome = DIGESTER.report(biogas_m3=1e7).run(*[COLD] * 6, {}, changes=changes)
    assert outcome.of("BE_CH4_MCF")[-1] == approx(loads * LOAD * PER_COD)


def test_a_refusal_names_only_what_the_equation_in_force_needs():
    plant = DIGESTER.set(grid_ef_t_mwh=None, digester_type="two_stage")
    by_default = change("2015-02", electricity_method="default", digester_type="stirred_tank")
    outcome = plant.run({}, {}, changes=[by_default])
    assert outcome.error == "needs the parameter grid_ef_t_mwh, on the CPA or its type"


def test_a_renewal_has_its_own_parameters_and_an_end():
    outcome = renewed(DIGESTER, *[{}] * 30, cod_out_t=500)
    assert [year["COD_BL"] for year in outcome.years] == approx([12 * 90, 12 * 50])


def test_the_month_of_a_renewal_is_split_by_share_and_year_y_restarts():
    outcome = renewed(DIGESTER, *[{}] * 14, start=MID_APRIL, cod_out_t=400)
    assert outcome.of("COD_BL")[-2:] == approx([90 * 2 / 3 + 60 / 3, 60])
    assert [(year["from"], year["to"], year["COD_BL"]) for year in outcome.years[1:]] == [
        ("2016-04", "2016-04", approx(60)),
        ("2016-04", "2016-05", approx(20 + 60)),
    ]


def test_a_renewal_starts_a_new_year_y_in_the_middle_of_a_calendar_year():
    years = renewed(DIGESTER.set(year_start_month=1), *[{}] * 14, start="2015-07-01").years
    assert [year["from"] for year in years] == ["2015-07", "2016-01", "2016-07"]


def test_daily_rows_fall_on_their_own_side_of_a_renewal():
    renewal = {"crediting_years": 1, "parameters": {"cod_out_t": 400}}
    site = DIGESTER.site(start=MID_APRIL, years=1, renewals=[renewal])
    days = finer({"flow_m3": 1000}, {"flow_m3": 3000}, start="2016-04-20")
    outcome = run([site], DIGESTER.rows({"flow_m3": None}, start="2016-04"), days)
    assert [year["COD_BL"] for year in outcome.years] == approx([0, 9, 18])


def test_two_renewals_in_mid_month_each_split_their_own_month():
    renewals = [{"crediting_years": 1, "parameters": {"cod_out_t": out}} for out in (400, 700)]
    sites = [DIGESTER.site(code, start=MID_APRIL, years=1, renewals=renewals) for code in "ab"]
    outcome = run(sites, *(DIGESTER.rows(*[{}] * 26, cpa=code, start="2015-04") for code in "ab"))
    assert outcome.of("COD_BL") == approx([30, *[90] * 11, 60 + 20, *[60] * 11, 40 + 10, 30] * 2)


def test_a_renewal_that_changes_nothing_leaves_the_lagoon_as_it_was():
    outcome = renewed(DIGESTER, *[{"temperature_c": 15}] * 15, start=MID_APRIL)
    stock, expected = 0, []
    for load in [LOAD / 3, *[LOAD] * 14]:
        stock = load + (1 - f_t(15)) * stock
        expected.append(PER_COD * f_t(15) * stock)
    assert outcome.of("BE_CH4_MCF") == approx(expected)


@pytest.mark.parametrize(("restart", "loads"), [(False, 13), (True, 1)])
def test_the_lagoon_stock_carries_over_unless_it_restarts_yearly(restart, loads):
    outcome = renewed(DIGESTER.set(annual_restart=restart), *[COLD] * 12, {})
    assert outcome.months[-1]["BE_CH4_MCF"] == approx(loads * LOAD * PER_COD)


def test_the_landfill_stock_carries_over():
    years = renewed(COMPOSTER, *[{}] * 12, *[{"waste_t": 0}] * 12).years
    assert years[1]["BE"] == approx(GWP * 0.85 * 0.9 / 3 * 6000 * 0.15 * (1 - exp(-0.4)) * exp(-0.4))


def test_a_gap_in_a_split_month_is_one_gap():
    april = renewed(DIGESTER, *[{}] * 12, {"biogas_m3": None, "biogas_flared_m3": 0}, start=MID_APRIL).months[-1]
    assert (april["PE"], april["gap_months"]) == approx((6 + 0.6 * CH4 * GWP, 1))


def test_a_split_month_is_one_month_when_a_later_gap_looks_for_the_highest():
    outcome = renewed(DIGESTER, *[{}] * 12, {"electricity_used_mwh": 110}, {"cod_mg_l": None}, start=MID_APRIL)
    assert outcome.months[-1]["PE_gap"] == approx(60)
