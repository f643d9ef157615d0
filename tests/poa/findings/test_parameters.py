import pytest

from poa.findings.provenance import Sent
from tests.support.calculation import GWP, LOAD, MANURE, PER_COD, change
from tests.support.findings import METHANE_T, MILL, MILL_V02, POWER, found_in

YEAR = [{}] * 12
FIXED = "fixed_value_changed"
ER_OF_METHANE = LOAD * PER_COD - METHANE_T * (0.1 + 0.5) * GWP
"""A month's, with leaks of 10% and an open flare."""


@pytest.mark.parametrize(("month", "months"), [("2015-10", 3), ("2015-01", 12)])
def test_a_change_of_the_gwp_blocks_with_its_reason_and_tonnes(month, months):
    finding = found_in(MILL, *YEAR, changes=[change(month, "new science", gwp_ch4=80)]).one(FIXED)
    assert finding["months"] == f"{month} to 2015-12"
    assert finding["tonnes"] == pytest.approx(months * ER_OF_METHANE * (80 / GWP - 1))
    assert f"gwp_ch4 is changed from the default of 25 to 80 in {month} (new science)" in finding["message"]


def test_the_direction_is_worked_out_and_not_assumed():
    """This plant emits more methane than it avoids, so a higher GWP costs it credits."""
    shallow = MILL.set(depth_m=0.5)
    assert found_in(shallow, *YEAR, changes=[change("2015-07", gwp_ch4=80)]).blocking == []
    assert found_in(shallow, *YEAR, changes=[change("2015-07", gwp_ch4=5)]).blocking == [FIXED]


def test_a_change_from_the_first_month_is_compared_with_what_it_replaced():
    fields = {"parameters": {"depth_m": 1.5}, "changes": [change("2014-06", depth_m=4)]}
    assert found_in(MILL, {}, **fields).one(FIXED)["tonnes"] == pytest.approx(LOAD * PER_COD * 2 / 7)


def test_a_fall_in_one_span_does_not_hide_a_rise_in_another():
    changes = [change("2015-02", leak_fraction=0.3), change("2015-12", leak_fraction=0)]
    finding = found_in(MILL, *YEAR, changes=changes).one(FIXED)
    assert (finding["months"], finding["tonnes"]) == ("2015-12", pytest.approx(METHANE_T * 0.1 * GWP))


def test_changes_that_only_work_together_are_undone_together():
    plant = MILL_V02.set(biogas_uses=["electricity"], electricity_baseline="E1", grid_ef_t_mwh=2)
    plant = plant.report(biogas_flared_m3=None, biogas_used_m3=40_000, electricity_generated_mwh=80)
    changes = [change("2015-02", captive_fuel_ef_t_gj=0.1, captive_efficiency=0.3)]
    assert found_in(plant, {}, {}, changes=changes).one(FIXED)["tonnes"] == pytest.approx(70 * (1.2 - 0.8))


def test_a_parameter_that_a_change_first_gave_is_held_to_that_value():
    plant, given = MILL.set(depth_m=None), change("2015-01", depth_m=1.5)
    assert found_in(plant, {}, {}, changes=[given]).blocking == []
    finding = found_in(plant, {}, {}, changes=[given, change("2015-02", depth_m=4)]).one(FIXED)
    assert (finding["months"], finding["tonnes"]) == ("2015-02", pytest.approx(LOAD * PER_COD * 2 / 7))


def test_a_family_of_the_baseline_is_guarded():
    changes = [change("2015-02", **{"baseline_share.lagoon": 1})]
    plant = MANURE.set(**{"baseline_share.lagoon": 0.5}).report(solids_t=30)
    assert found_in(plant, {}, {}, changes=changes).blocking == [FIXED]


def test_other_changes_and_renewals_are_listed():
    found = found_in(POWER, *YEAR, changes=[change("2015-12", "the grid's new figure", grid_ef_t_mwh=0.6)])
    finding = found.one("departure")
    assert (found.blocking, finding["tonnes"]) == ([], pytest.approx((80 - 12) * 0.1))
    assert "the grid's new figure" in finding["message"]
    renewals = [{"crediting_years": 1, "parameters": {"depth_m": 4}}]
    found = found_in(MILL.set(depth_m=1.5), *YEAR, {}, years=1, renewals=renewals)
    assert (found.blocking, found.one("departure")["months"]) == ([], "2016-01")


@pytest.mark.parametrize("switch", [{"stock_factor": "same_month"}, {"annual_restart": True}])
def test_switching_the_model_blocks_even_where_it_earns_nothing(switch):
    assert found_in(MILL, *YEAR, changes=[change("2015-07", **switch)]).blocking == ["switched_model"]


def test_stating_the_model_that_already_holds_is_no_switch():
    assert found_in(MILL, *YEAR, changes=[change("2015-07", stock_factor="previous_month")]).blocking == []


def test_an_override_is_listed_only_where_it_raises_er():
    found = found_in(MILL.set(leak_fraction=0, b0=0.2, flare="enclosed"), {}, {})
    finding = found.one("departure")
    assert finding["tonnes"] == pytest.approx(2 * METHANE_T * 0.1 * GWP)
    assert finding["message"].startswith("leak_fraction is set to 0 on the CPA type, in place of the default of 0.1.")


@pytest.mark.parametrize(("by_operator", "kind"), [(True, "operators_value"), (False, "departure")])
def test_a_column_over_the_managers_parameter_blocks_if_an_operator_sent_it(by_operator, kind):
    months = {}, {"grid_ef_t_mwh": 1}, {"grid_ef_t_mwh": 0.1}, {"grid_ef_t_mwh": 0.5}
    finding = found_in(POWER, *months, uploads={0: Sent(by_operator=by_operator)}).one(kind)
    assert (finding["months"], finding["blocks"]) == ("2015-02", by_operator)
    assert finding["tonnes"] == pytest.approx((80 - 12) * 0.5)


def test_an_operators_measurement_over_a_default_is_only_listed():
    found = found_in(MILL.set(flare="enclosed"), {"flare_efficiency_pct": 99}, uploads={0: Sent(by_operator=True)})
    assert (found.blocking, found.one("departure")["tonnes"]) == ([], pytest.approx(METHANE_T * 0.09 * GWP))
