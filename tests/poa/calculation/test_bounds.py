"""Each cause of doubt, with figures that can be worked out by hand. April has 720 hours."""

import math

import pytest
from pytest import approx

from poa.calculation.losses import summarise_losses
from tests.support.calculation import (
    CH4,
    COMPOSTER,
    DIGESTER,
    DIGESTER_V02,
    GWP,
    LOAD,
    MANURE,
    PER_COD,
    SEPARATOR,
    finer,
    members,
    run,
)

HOUR = 3600
ENCLOSED = DIGESTER.set(flare="enclosed")
PER_M3 = 0.6 * 0.67 / 1000 * GWP
"""What a cubic metre of the digester's biogas does if it escapes."""
PER_MWH = 0.5 * 1.2


def april(plant, *logs, step=HOUR, **fields):
    """The readings that the logs name come as finer rows. A log is its rows, or a pair of rows and their step."""
    logs = [each if isinstance(each, tuple) else (each, step) for each in logs]
    rest = plant.rows({name: None for rows, _ in logs for row in rows for name in row}, start="2015-04")
    frames = (finer(*rows, start="2015-04-01", step=length) for rows, length in logs)
    return run([plant.site(start="2015-04-01", **fields)], rest, *frames)


def daily_pattern(*parts):
    """From pairs of hours and the row of each of them, for thirty days."""
    return [row for hours, row in parts for _ in range(hours)] * 30


def lost(outcome):
    losses = outcome.results.losses.group_by("reading", "cause").agg("lost_t").iter_rows()
    return {(reading, cause): sum(tonnes) for reading, cause, tonnes in losses}


def late(*readings, **fields):
    return [{"code": "m", "readings": list(readings), "max_error_pct": 2, "calibration_months": 12, **fields}]


def test_silent_hours_are_filled_at_the_highest_daily_rate():
    used = [{"electricity_used_mwh": mwh} for mwh in [2] * 12 + [None] * 12 + [1] * 696]
    outcome = april(DIGESTER, used)
    assert outcome.of("PE_EC") == approx([(720 + 12 * 2) * PER_MWH])
    assert outcome.of("lost_to_monitoring") == approx([12 * (2 - 720 / 708) * PER_MWH])
    assert outcome.notes("silent") == ["electricity_used_mwh has no value for some hours"]


def test_what_is_weighed_has_no_silent_time():
    outcome = april(COMPOSTER, [{"waste_t": 500}, {"waste_t": 500}])
    assert (outcome.of("ER"), outcome.of("lost_to_monitoring")) == (approx(COMPOSTER.run().of("ER")), [0])


def test_an_outlet_that_is_silent_leaves_its_gas_vented():
    gas = daily_pattern((18, {"biogas_m3": 100, "biogas_flared_m3": 100}), (6, {"biogas_m3": 100}))
    month = april(ENCLOSED, gas).months[0]
    assert (month["PE_flare"], month["PE_vent"]) == approx((54_000 * PER_M3 * 0.1, 18_000 * PER_M3))


def test_a_blackout_cuts_the_load_and_is_not_vented():
    outcome = april(ENCLOSED, daily_pattern((18, {"biogas_m3": 200, "biogas_flared_m3": 200}), (6, {})))
    month = outcome.months[0]
    assert (month["COD_BL"], month["PE_flare"], month["PE_vent"]) == approx((LOAD * 0.75, 144_000 * PER_M3 * 0.1, 0))
    assert lost(outcome) == approx({("biogas_m3", "blackout"): LOAD * PER_COD * 0.25})


def test_an_outlet_with_a_monthly_value_rules_out_a_blackout():
    month = april(ENCLOSED, daily_pattern((18, {"biogas_m3": 200}), (6, {}))).months[0]
    assert (month["COD_BL"], month["PE_vent"]) == approx((LOAD, 44_000 * PER_M3))


def test_zeros_count_in_the_baseline_and_not_in_what_goes_out():
    outcome = april(
        SEPARATOR, [{"cod_mg_l": 20_000, "effluent_cod_mg_l": 4000}, {"cod_mg_l": 0, "effluent_cod_mg_l": 0}]
    )
    assert outcome.of("BE") == approx([(100 - 40) * 0.89 * 0.25 * 0.8 * GWP])
    assert list(lost(outcome)) == [("cod_mg_l", "zeros")]


@pytest.mark.parametrize(
    ("gas_step", "methane_step", "mean"), [(HOUR, HOUR, 62.5), (HOUR, 12 * HOUR, 62.5), (24 * HOUR, 12 * HOUR, 55)]
)
def test_methane_is_weighted_by_gas_unless_that_is_coarser(gas_step, methane_step, mean):
    def log(name, step, first, second):
        return [{name: value} for value in [first] * (43_200 // step) + [second] * (43_200 // step)] * 30, step

    hourly = log("biogas_m3", HOUR, 100, 300)
    gas = hourly if gas_step == HOUR else ([{"biogas_m3": 4800}] * 30, gas_step)
    month = april(DIGESTER, gas, log("methane_pct", methane_step, 40, 70)).months[0]
    assert month["Q_CH4"] == approx(144_000 * mean / 100 * 0.67 / 1000 * GWP)


@pytest.mark.parametrize(
    ("plant", "signals", "destroyed"),
    [
        (ENCLOSED, {"flame": 0, "flare_temperature_c": 800}, 0.9 * 0.75),
        (ENCLOSED, {"flame": 1, "flare_temperature_c": 499}, 0.9 * 0.75),
        (ENCLOSED, {"flame": 0, "flare_temperature_c": 20}, 0.9 * 0.75),
        (ENCLOSED, {"flame": 0.5, "flare_temperature_c": 500}, 0.9 * 0.875),
        (ENCLOSED, {"flare_temperature_c": 800}, 0.9 * 0.75),
        (DIGESTER, {"flame": 1, "flare_temperature_c": 20}, 0.5),
    ],
)
def test_gas_is_destroyed_only_while_every_signal_passes(plant, signals, destroyed):
    burning = {"biogas_flared_m3": 100, "flame": 1, "flare_temperature_c": 800}
    month = april(
        plant,
        daily_pattern((21, burning), (1, {"biogas_flared_m3": 700, **signals}), (2, burning | {"biogas_flared_m3": 0})),
    ).months[0]
    assert month["PE_flare"] == approx(84_000 * PER_M3 * (1 - destroyed))


def test_signals_from_another_file_are_matched_by_their_time():
    gas = [{"biogas_flared_m3": m3} for m3 in [1000] * 15 + [3000] * 15], 24 * HOUR
    flame = [{"flame": 1}] * 540 + [{"flame": 0}] * 180
    assert april(ENCLOSED, gas, flame).of("PE_flare") == approx([60_000 * PER_M3 * (1 - 0.9 * 37.5 / 60)])


def test_a_signal_is_logged_from_its_first_month_and_then_a_blank_fails():
    outcome = ENCLOSED.run({}, {"flame": 1}, {})
    assert outcome.of("PE_flare") == approx([CH4 * GWP * unburnt for unburnt in (0.1, 0.1, 1)])
    assert lost(outcome) == approx({("burning_share", "blanks"): CH4 * GWP * 0.9})


def test_gas_with_no_efficiency_is_not_destroyed():
    rows = daily_pattern((12, {"biogas_flared_m3": 150, "flare_efficiency_pct": 96}), (12, {"biogas_flared_m3": 50}))
    assert april(ENCLOSED, rows).of("PE_flare") == approx([72_000 * PER_M3 * (1 - 0.72)])


def test_a_month_with_no_efficiency_takes_the_last_if_that_is_below_the_default():
    outcome = ENCLOSED.run(*({"flare_efficiency_pct": pct} for pct in (None, 70, None, None, 98, None)))
    assert outcome.of("PE_flare") == approx([CH4 * GWP * unburnt for unburnt in (0.1, 0.3, 0.3, 0.3, 0.02, 0.1)])


@pytest.mark.parametrize("plant", [DIGESTER.report(flare_efficiency_pct=95), DIGESTER.set(flare_efficiency_pct=95)])
def test_an_open_flare_destroys_at_most_half(plant):
    assert plant.month()["PE_flare"] == approx(CH4 * GWP * 0.5)


def test_actual_gas_is_saturated_in_the_baseline_and_dry_in_leaks():
    plant = DIGESTER.set(gas_metering="actual_wet").report(gas_temperature_c=35, gas_pressure_kpa=103)
    dry = 100_000 * 0.6 * 103 * 16.04 / (8.314 * 308.15) / 1000 * GWP
    outcome = plant.run()
    assert outcome.of("Q_CH4") == approx([dry * (1 - 5.627 / 103)], rel=1e-5)  # steam tables: 5.627 kPa at 35 °C
    assert outcome.of("PE_CH4") == approx([dry * 0.1])
    assert lost(outcome) == approx({("biogas_m3", "wet_gas"): outcome.of("lost_to_monitoring")[0]})
    assert plant.set(gas_metering="actual_dry").month()["Q_CH4"] == approx(dry)
    assert plant.run({"gas_pressure_kpa": None}).notes("gap") == ["lacks gas_pressure_kpa"]


@pytest.mark.parametrize(
    ("calibrations", "error"),
    [
        ([{"date": "2014-05-01"}], 0),
        ([{"date": "2014-04-21"}], 0.02 * 10 / 30),
        ([{"date": "2014-04-11"}, {"date": "2015-04-21", "error_pct": 1}], 0.02 * 10 / 30),
        ([{"date": "2014-04-11"}, {"date": "2015-04-21", "error_pct": -6}], 0.06 * 10 / 30),
        ([{"date": "2015-04-16", "error_pct": 4}], 0.04 * 15 / 30),
        ([], 0.02),
    ],
)
@pytest.mark.parametrize("daily", [False, True])
def test_overdue_days_take_the_larger_of_the_maximum_and_the_error_found(calibrations, error, daily):
    logs = [([{"flow_m3": 10_000 / 30, "electricity_used_mwh": 1 / 3}] * 30, 24 * HOUR)] * daily
    meters = late("flow_m3", "electricity_used_mwh", calibrations=calibrations)
    month = april(DIGESTER, *logs, meters=meters).months[0]
    assert (month["COD_BL"], month["PE_EC"]) == approx((LOAD * (1 - error), 10 * PER_MWH * (1 + error)))


def test_a_meter_counts_only_while_it_is_in_service():
    meters = late("flow_m3", installed="2015-04-06", removed="2015-04-20")
    assert april(DIGESTER, meters=meters).of("COD_BL") == approx([LOAD * (1 - 0.02 * 15 / 30)])


def test_errors_apply_before_silent_time_is_filled():
    outcome = april(DIGESTER, [{"electricity_used_mwh": 1}] * 360, meters=late("electricity_used_mwh"))
    assert outcome.of("PE_EC") == approx([720 * 1.02 * PER_MWH])


def test_no_bound_leaves_the_range_of_its_reading():
    meters = [{"code": "m", "readings": ["methane_pct"], "uncertainty": 70}]
    month = DIGESTER.month(meters=meters)
    assert (month["Q_CH4"], month["PE_CH4"]) == approx((0, CH4 / 0.6 * 0.1 * GWP))


def test_temperature_is_low_for_the_baseline_and_high_for_the_effluent():
    plant = DIGESTER_V02.set(effluent_depth_m=3).report(effluent_m3=1000, effluent_cod_mg_l=2000, discharge_m3=0)
    month = plant.report(temperature_c=20).month(
        meters=[{"code": "m", "readings": ["temperature_c"], "uncertainty": 1}]
    )
    cold, warm = (plant.report(temperature_c=celsius).month() for celsius in (19, 21))
    assert (month["BE"], month["PE_effluent"]) == approx((cold["BE"], warm["PE_effluent"]))


def test_a_sample_within_its_uncertainty_of_the_limit_is_too_wet():
    samples = [{"solids_t": 50, "dry_matter_pct": 20.4}, {"solids_t": 50, "dry_matter_pct": 30}], 24 * HOUR
    meters = [{"code": "oven", "readings": ["dry_matter_pct"], "uncertainty": 0.5}]
    assert april(MANURE, samples, meters=meters).of("BE") == approx([MANURE.month()["BE"] / 2])


def test_the_losses_by_cause_add_up_and_are_told_with_the_most_first():
    gas = daily_pattern((20, {"biogas_m3": 150, "biogas_flared_m3": 150}), (3, {"biogas_m3": 150}), (1, {}))
    meters = [*late("flow_m3"), {"code": "ch4", "readings": ["methane_pct"], "uncertainty": 1}]
    outcome = april(ENCLOSED, gas, meters=meters)
    whole = ENCLOSED.report(biogas_m3=108_000, biogas_flared_m3=108_000).month()["ER"]
    assert math.fsum(lost(outcome).values()) == approx(whole - outcome.of("ER")[0])
    assert outcome.of("lost_to_monitoring") == approx([whole - outcome.of("ER")[0]])
    lines, _ = summarise_losses(outcome.results.losses, 10)
    assert [line.message.split(":")[0] for line in lines] == ["biogas_flared_m3", "biogas_m3", "flow_m3", "methane_pct"]
    assert (
        lines[0].message
        == f"biogas_flared_m3: {13_500 * PER_M3 * 0.9 * 61 / 60:.1f} t are not credited, for silent time (2015-04)"
    )


def test_an_idle_month_needs_no_sample():
    idle = dict.fromkeys(("flow_m3", "biogas_m3", "biogas_flared_m3"), 0) | {"cod_mg_l": None, "methane_pct": None}
    outcome = DIGESTER.run({}, idle, idle | {"flow_m3": 1}, idle | {"flow_m3": None})
    assert outcome.of("gap_months") == [0, 0, 1, 1]
    assert outcome.notes("gap") == ["lacks cod_mg_l", "lacks flow_m3, cod_mg_l"]


def test_a_sample_stands_for_later_months_within_its_span_and_never_for_earlier_ones():
    plant = DIGESTER.plan(sampling={"cod_mg_l": {"samples": 1, "months": 3}})
    outcome = plant.run(*({"cod_mg_l": cod} for cod in (None, 10_000, 5000, None, None, None)))
    assert outcome.of("COD_BL") == approx([0, LOAD, LOAD / 2, LOAD / 2, LOAD / 2, 0])
    assert outcome.of("gap_months") == [1, 0, 0, 0, 0, 1]
    assert len(outcome.notes("carried")) == 2


def test_the_zero_of_an_idle_month_is_not_carried():
    plant = SEPARATOR.plan(sampling={"effluent_cod_mg_l": {"months": 3}})
    outcome = plant.run({}, {"flow_m3": 0, "effluent_m3": 0, "effluent_cod_mg_l": 0}, {"effluent_cod_mg_l": None})
    assert outcome.of("BE")[2] == approx(outcome.of("BE")[0])


def test_a_waste_sample_is_carried_whole_and_a_type_that_it_leaves_blank_is_0():
    first, second = members("waste_pct", food=50, paper=20), members("waste_pct", food=50, paper=None)
    blank = dict.fromkeys(first)
    typed = COMPOSTER.run(first, first, *[second | {"waste_pct.paper": 0}] * 3)
    assert COMPOSTER.run(first, blank, second, blank, blank).of("BE") == approx(typed.of("BE"))


def test_an_animal_is_required_once_it_has_been_given():
    outcome = MANURE.run(*({"animals.market_swine": head} for head in (None, 900, None, 0)))
    assert (outcome.of("gap_months"), outcome.notes("gap")) == ([0, 0, 1, 0], ["lacks animals.market_swine"])


@pytest.mark.parametrize(
    ("required", "given", "lacks"),
    [
        ("fuel_t.diesel", "fuel_t.diesel", "fuel_t.diesel"),
        ("fuel_t", "fuel_t.lpg", "fuel_t.<fuel>"),
        ("flame", "flame", "flame"),
    ],
)
def test_a_type_can_require_an_optional_reading(required, given, lacks):
    outcome = DIGESTER.plan(required_readings=[required]).run({}, {given: 1})
    assert (outcome.of("gap_months"), outcome.notes("gap")) == ([1, 0], [f"lacks {lacks}"])
