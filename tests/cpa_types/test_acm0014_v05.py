import pytest
from pytest import approx

from tests.support.calculation import CH4, DIGESTER, GWP, LOAD, PER_COD, f_t, members

COLD, HOT = {"temperature_c": 0}, {}
USED = DIGESTER.report(biogas_flared_m3=None, biogas_used_m3=100_000)
POWER = USED.set(biogas_uses=["electricity"]).report(electricity_generated_mwh=200)
HEAT = USED.set(biogas_uses=["heat"], heat_baseline="H2", boiler_ef_t_gj=0.07).report(heat_generated_gj=1000)
FODDER = DIGESTER.set(solid_materials="SM2").report(solids_biogas_m3=0, **members("solid_materials_t", pulp=10))
AEROBIC = DIGESTER.set(treatment="aerobic", scenario=2, biogas_uses=None, residual=None)


def degraded(outcome):
    return [value / PER_COD for value in outcome.of("BE_CH4_MCF")]


def test_a_flare_site():
    month = DIGESTER.month()
    emitted = 10 * 0.5 * 1.2 + CH4 * 0.1 * GWP + CH4 * 0.5 * GWP
    assert [month[name] for name in ("BE", "PE", "ER")] == approx([LOAD * PER_COD, emitted, LOAD * PER_COD - emitted])


@pytest.mark.parametrize(("depth", "f_d"), [(0.99, 0), (1, 0.5), (1.99, 0.5), (2, 0.7)])
def test_depth(depth, f_d):
    assert DIGESTER.set(depth_m=depth).month()["BE"] == approx(GWP * f_d * 0.89 * 0.21 * LOAD)


@pytest.mark.parametrize(("celsius", "f"), [(9.84, 0), (9.85, f_t(9.85)), (29.85, f_t(29.85)), (29.86, 1)])
def test_both_limits_belong_to_the_curve(celsius, f):
    assert DIGESTER.report(temperature_c=celsius).month()["f_T_y"] == approx(f, rel=1e-9)


def test_the_constants_of_the_curve_can_be_set():
    later_text = DIGESTER.set(ft_cold_k=278, ft_cold=0.104, ft_hot_k=302.5, ft_hot=0.95)
    assert degraded(later_text.run(COLD, HOT)) == approx([0.104 * LOAD, 0.95 * (LOAD + 0.896 * LOAD)])


@pytest.mark.parametrize(("basis", "rho"), [("design", 1), ("campaign", 0.89)])
def test_rho_is_applied_once(basis, rho):
    month = DIGESTER.set(baseline_basis=basis).month()
    assert (month["COD_BL"], month["BE"], month["f_T_y"]) == approx((rho * LOAD, rho * LOAD * PER_COD, 1))


@pytest.mark.parametrize(
    ("parameters", "loads"),
    [({}, 3), ({"carry_over_months": 2}, 2), ({"emptying_month": 2}, 2), ({"stock_factor": "same_month"}, 1)],
)
def test_what_two_cold_months_leave_for_a_hot_one(parameters, loads):
    assert degraded(DIGESTER.set(**parameters).run(COLD, COLD, HOT)) == approx([0, 0, loads * LOAD])


@pytest.mark.parametrize(("restart", "loads"), [(False, 13), (True, 1)])
def test_stock_carried_into_a_year_lifts_f_T_y_over_one(restart, loads):
    assert DIGESTER.set(annual_restart=restart).run(*[COLD] * 12, HOT).years[1]["f_T_y"] == approx(loads)


def test_the_minimum_of_eq_2_is_taken_on_the_year_so_far():
    outcome = DIGESTER.run({"biogas_m3": 0, "biogas_flared_m3": 0}, {})
    assert outcome.of("BE_CH4") == approx([0, 2 * LOAD * PER_COD])


def test_biogas_from_solid_materials_earns_nothing_but_leaks():
    month = POWER.set(solid_materials="SM1", electricity_baseline="E2").report(solids_biogas_m3=90_000).month()
    assert month["BE_CH4"] == month["Q_CH4"] == approx(0.1 * CH4 * GWP)
    assert (month["BE_EL"], month["PE_CH4"]) == approx((0.1 * 200 * 0.5, CH4 * 0.1 * GWP))


@pytest.mark.parametrize(("baseline", "grid", "ef"), [("E1", 0.5, 0.5), ("E1", 1.1, 0.8), ("E2", 1.1, 1.1)])
def test_displaced_electricity(baseline, grid, ef):
    plant = POWER.set(electricity_baseline=baseline, grid_ef_t_mwh=grid, baseline_electricity_mwh=120)
    assert plant.month()["BE_EL"] == approx((120 / 12 + 200) * ef)


@pytest.mark.parametrize(("baseline", "tonnes"), [("H1", 0), ("H2", 70)])
def test_displaced_heat(baseline, tonnes):
    assert HEAT.set(heat_baseline=baseline).month()["BE_HG"] == approx(tonnes)


def test_gas_sent_to_a_network_earns_no_baseline_and_is_not_vented():
    month = USED.set(biogas_uses=["gas_network"], baseline_electricity_mwh=120).month()
    assert (month["BE"], month["PE_vent"]) == approx((LOAD * PER_COD, 0))


def test_gas_used_with_no_listed_use_counts_as_vented():
    outcome = DIGESTER.run({"biogas_flared_m3": 60_000, "biogas_used_m3": 40_000, "electricity_generated_mwh": 99})
    assert (outcome.of("PE_vent"), outcome.of("BE_EL")) == (approx([0.4 * CH4 * GWP]), [0])
    assert "biogas_used_m3 does not count for this CPA" in outcome.notes("not_used")


def test_flaring_counts_though_it_is_not_a_listed_use():
    assert HEAT.report(biogas_flared_m3=10_000).month()["PE_flare"] == approx(0.1 * CH4 * 0.5 * GWP)


@pytest.mark.parametrize(("flare", "unburnt"), [("open", 0.5), ("enclosed", 0.1), ("enclosed_low", 0.2)])
def test_a_reported_flare_efficiency_wins_for_its_month(flare, unburnt):
    outcome = DIGESTER.set(flare=flare).run({}, {"flare_efficiency_pct": 30})
    assert outcome.of("PE_flare") == approx([unburnt * CH4 * GWP, 0.7 * CH4 * GWP])


@pytest.mark.parametrize(
    ("kind", "f_ec", "f_ww"),
    [("covered_lagoon", 0, 0.1), ("conventional", 0, 0.2), ("stirred_tank", 1.02, 0.2), ("high_rate", 0.01, 0.15)],
)
def test_the_defaults_of_tool14(kind, f_ec, f_ww):
    plant = DIGESTER.set(digester_type=kind, electricity_method="default").report(electricity_used_mwh=None)
    liquid = plant.set(digestate_storage="liquid_default", effluent_depth_m=1).month()
    assert (liquid["PE_EC"], liquid["LE"]) == approx((CH4 * f_ec * 1.3, CH4 * f_ww * GWP))
    assert plant.set(digestate_storage="liquid_default", effluent_depth_m=0.9).month()["LE"] == 0
    assert plant.set(digestate_storage="solid_default").month()["LE"] == approx(CH4 * 0.35 * GWP)


@pytest.mark.parametrize(("depth", "mcf"), [(0.9, 0), (1, 0.2), (2, 0.8)])
def test_measured_digestate(depth, mcf):
    plant = DIGESTER.set(digestate_storage="liquid_measured", effluent_depth_m=depth)
    assert plant.report(effluent_m3=5000, effluent_cod_mg_l=2000).month()["LE"] == approx(10 * 0.25 * mcf * GWP)


def test_cleared_fodder_needs_no_reading_and_leaks_nothing():
    month = DIGESTER.set(solid_materials="SM2", fodder_leakage="ruled_out").report(solids_biogas_m3=0).month()
    assert (month["LE"], month["gap_months"]) == (0, 0)


def test_with_no_digester_there_is_no_methane_to_compare():
    month = AEROBIC.month()
    assert (month["Q_CH4"], month["BE"], month["PE_CH4"]) == (None, approx(LOAD * PER_COD), 0)


def test_sludge_that_was_not_analysed_makes_a_gap():
    plant = DIGESTER.set(residual="lagoon", digestate_storage="solid_default", digester_type="two_stage")
    unanalysed = plant.report(sludge_n_t_t=None)
    outcome = unanalysed.run({"sludge_applied_t": 5}, {"sludge_applied_t": 0}, {"sludge_applied_t": None})
    assert (outcome.of("gap_months"), outcome.notes("gap")) == ([1, 0, 0], ["lacks sludge_n_t_t"])


@pytest.mark.parametrize(
    ("plant", "cause"),
    [
        (DIGESTER.set(cod_out_t=1001), "cod_out_t is above cod_in_t"),
        (DIGESTER.set(ft_hot_k=310), "f_T could exceed 1"),
        (DIGESTER.set(residual="lagoon"), "digestate_storage cannot be none (TOOL14 v01)"),
        (DIGESTER.set(electricity_method="default", digester_type="two_stage"), "must be metered (TOOL14 v01)"),
        (AEROBIC.set(electricity_method="default"), "needs a digester"),
        (AEROBIC.set(digestate_storage="solid_default"), "needs a digester"),
        (FODDER.set(fodder_leakage="default", fodder_deforestation=True), "deforestation (ACM0014 v05, eq. 25)"),
        (FODDER.set(fodder_leakage="calculated", **members("feed_share", soy=0.9)), "must add up to 1"),
        (FODDER.set(fodder_leakage="calculated"), "needs the parameter feed_share.<feed>"),
        (FODDER, "needs the parameter fodder_leakage"),
        (FODDER.set(fodder_leakage="default").report(solids_biogas_m3=100_001), "is more than biogas_m3"),
        (HEAT.set(heat_baseline=None), "needs the parameter heat_baseline"),
        (POWER, "needs the parameter electricity_baseline"),
    ],
)
def test_refusals(plant, cause):
    outcome = plant.run()
    assert cause in outcome.error
    assert outcome.months == []
