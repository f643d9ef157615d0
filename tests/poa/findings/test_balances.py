import pytest

from tests.support.calculation import GWP, MANURE, SEPARATOR, finer
from tests.support.findings import METHANE_T, MILL, MILL_V02, POWER, found_in

HELD_MWH = METHANE_T * 50.4 / 3.6
STOPPED = {"flow_m3": 0, "biogas_m3": 0, "biogas_flared_m3": 0}
NO_GAS = {"biogas_m3": 0, "biogas_flared_m3": 0}


def gas(m3):
    return {"biogas_m3": m3, "biogas_flared_m3": m3}


def test_energy_blocks_from_the_first_unit_above_its_gas():
    assert found_in(POWER, {"electricity_generated_mwh": HELD_MWH}).blocking == []
    finding = found_in(POWER, {}, {"electricity_generated_mwh": HELD_MWH + 10}).one("energy_above_gas")
    assert (finding["id"], finding["months"], finding["blocks"]) == ("a~energy_above_gas~balance", "2015-02", True)
    assert finding["tonnes"] == pytest.approx(10 * 0.5)
    assert "846 GJ in 2015-02" in finding["message"]
    assert "only 810 GJ" in finding["message"]


def test_a_gap_is_no_breach_of_a_balance():
    assert found_in(POWER, {}, {"biogas_used_m3": None}, {"biogas_m3": None}).blocking == []


def test_a_silent_meter_is_judged_by_its_best_estimate():
    half = finer(*[{"biogas_m3": 40_000 / 31}] * 15)
    assert found_in(MILL.report(biogas_m3=None), more=[half]).blocking == []


@pytest.mark.parametrize(("flared", "blocking"), [(44_000, []), (44_100, ["gas_burnt_above_gas_made"])])
def test_gas_burnt_may_exceed_gas_made_by_a_tenth(flared, blocking):
    assert found_in(MILL, {"biogas_flared_m3": flared}).blocking == blocking


def test_methane_is_held_to_its_cod_from_the_third_month_of_each_year():
    most = 100 * 0.25 * 1.1 / (0.6 * 0.67 / 1000)
    assert found_in(MILL, *[gas(most)] * 14).blocking == []
    assert found_in(MILL, *[gas(most * 1.01)] * 15).one("methane_above_cod")["months"] == "2015-03 to 2015-12, 2016-03"


def test_last_years_cod_does_not_excuse_full_gas_with_no_flow():
    assert found_in(MILL, *[{}] * 12, *[{"flow_m3": 0}] * 3).one("methane_above_cod")["months"] == "2016-03"


def test_gas_from_solid_materials_is_not_set_against_the_cod():
    plant = MILL.set(solid_materials="SM1").report(**gas(100_000), solids_biogas_m3=60_000)
    assert found_in(plant, {}, {}, {}).blocking == []


@pytest.mark.parametrize("dead", [NO_GAS, {"methane_pct": 0}])
def test_a_dead_meter_blocks_after_the_three_months_of_a_start(dead):
    months = [dead] * 4 + [{}, STOPPED] + [dead] * 4
    assert found_in(MILL_V02, *months).one("dead_gas_meter")["months"] == "2015-04, 2015-10"


def test_cod_that_is_removed_needs_solids():
    assert found_in(SEPARATOR, {"solids_t": 60 / 3.3}).blocking == []
    finding = found_in(SEPARATOR, {"solids_t": 10}).one("cod_without_solids")
    assert finding["tonnes"] == pytest.approx((60 - 33) * 0.89 * 0.25 * 0.8 * GWP)


def test_solids_that_leave_by_the_quarter_do_not_block_and_none_at_all_do():
    none = {"solids_t": 0, "solids_exempt_t": 0}
    assert found_in(SEPARATOR, none, none, {"solids_t": 150}).blocking == []
    assert found_in(SEPARATOR, none, none, none).one("cod_without_solids")["months"] == "2015-03"


@pytest.mark.parametrize(("solids_t", "blocking"), [(187.5, []), (188, ["solids_without_animals"])])
def test_solids_may_be_half_as_much_again_as_the_herd_excretes(solids_t, blocking):
    herd = MANURE.set(**{"animal_vs_kg.dairy": 2400})  # 500 head excrete 100 t a month
    assert found_in(herd, {"solids_t": solids_t}).blocking == blocking


def test_a_flare_with_no_signal_is_listed_with_what_it_is_taken_to_destroy():
    finding = found_in(MILL, {}, {"flame": 1}, {"flare_efficiency_pct": 40}).one("flare")
    assert (finding["blocks"], finding["months"]) == (False, "2015-01")
    assert finding["tonnes"] == pytest.approx(METHANE_T * 0.5 * GWP)
