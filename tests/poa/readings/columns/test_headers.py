import pytest

from cpa_types.catalog import READINGS
from poa.readings.columns.headers import stem_of, understand

HELD = list(READINGS.values())


@pytest.mark.parametrize(
    ("header", "cell", "name", "expected"),
    [
        (" Flow M3 ", "5", "flow_m3", 5),
        ("flowM3", "5", "flow_m3", 5),
        ("F_PJ,dig,m (m3)", "5", "flow_m3", 5),
        ("flow (L)", "5000", "flow_m3", 5),
        ("flow (ML)", "5", "flow_m3", 5000),
        ("flow (US gal)", "1000", "flow_m3", 3.785411784),
        ("biogas (ft³)", "1000", "biogas_m3", 28.316846592),
        ("flow_m3_d", "10", "flow_m3", 290),
        ("flow (m3/s)", "1", "flow_m3", 29 * 86400),
        ("Flow, L per min", "1000", "flow_m3", 29 * 1440),
        ("flow (m3/month)", "5", "flow_m3", 5),
        ("flow (MGD)", "1", "flow_m3", 29 * 3785.411784),
        ("COD (kg/m³)", "18.5", "cod_mg_l", 18500),
        ("cod (g/L)", "18.5", "cod_mg_l", 18500),
        ("cod (t/m3)", "0.0185", "cod_mg_l", 18500),
        ("COD (out) [mg L-1]", "40", "effluent_cod_mg_l", 40),
        ("Temp [°F]", "86", "temperature_c", 30),
        ("temperature_k", "303.15", "temperature_c", 30),
        ("Temp (ºC)", "30", "temperature_c", 30),
        ("waste (kg)", "1500", "waste_t", 1.5),
        ("electricity used (kWh)", "1500", "electricity_used_mwh", 1.5),
        ("electricity_used (kW)", "1000", "electricity_used_mwh", 29 * 24),
        ("heat_generated (MJ)", "1500", "heat_generated_gj", 1.5),
        ("heat_generated (TJ)", "1.5", "heat_generated_gj", 1500),
        ("heat_generated (MWh)", "1", "heat_generated_gj", 3.6),
        ("CH₄ %", "62%", "methane_pct", 62),
        ("methane (fraction)", "0.62", "methane_pct", 62),
        ("sludge_cod_t_t", "15%", "sludge_cod_t_t", 0.15),
        ("grid_ef (g CO2/kWh)", "600", "grid_ef_t_mwh", 0.6),
        ("fuel_t.diesel", "2", "fuel_t.diesel", 2),
        ("Fuel.Natural Gas (kg)", "2000", "fuel_t.natural_gas", 2),
        ("fuel.diesel_kg", "2000", "fuel_t.diesel", 2),
        ("Fuel T Diesel", "2", "fuel_t.diesel", 2),
        ("waste.food (%)", "40", "waste_pct.food", 40),
        ("animals.dairy", "1998", "animals.dairy", 1998),
        ("emptied", "Yes", "emptied", 1),
        ("emptied", "FALSE", "emptied", 0),
    ],
)
def test_headers_and_units_in_a_month_of_29_days(read, header, cell, name, expected):
    assert read(f"month;{header}\n2020-02;{cell}\n").readings[name].item() == pytest.approx(expected, rel=1e-14)


def test_kelvin_converts_exactly(read):
    assert read("month,temp (K)\n2020-02,283.15\n").readings["temperature_c"].item() == 10


@pytest.mark.parametrize("reading", HELD, ids=lambda reading: reading.key)
def test_every_name_and_alias_means_its_own_reading(reading):
    member = ".x" if reading.is_family else ""
    name = reading.name.partition(".")[0] + member
    for header in [name, *(f"{stem}{member} ({reading.unit})" for stem in (stem_of(reading), *reading.aliases))]:
        quantity = understand(header)
        assert (quantity.name, quantity.fault, quantity.unit.scale) == (name, None, 1)


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("flow", "has no unit"),
        ("fuel.diesel", "has no unit"),
        ("flow (kg)", "not a unit of flow"),
        ("flow (mL)", "not a unit of flow"),
        ("flow (1000 m3)", "not a unit of flow"),
        ("waste (tons)", "not a unit of waste"),
        ("truck_capacity (t/d)", "not a unit of truck_capacity"),
        ("flow_m3 (L)", "two units"),
    ],
)
def test_a_quantity_without_one_sound_unit_is_refused(refusal, header, cause):
    [problem] = refusal(f"month,{header}\n2021-01,5\n").problems
    assert (problem.row, problem.column) == (1, header)
    assert cause in problem.message


def test_a_units_row_may_not_contradict_the_header(refusal):
    assert "two units" in str(refusal("month,flow_m3\n,L\n2021-01,5\n"))


def test_two_columns_for_one_reading_are_refused(refusal):
    assert "two columns give flow_m3" in str(refusal("month,flow_m3,inflow (L)\n2021-01,5,5000\n"))


def test_unknown_columns_are_reported_and_ignored(read):
    intake = read("month,flow_m3,biogaz_m3,flow (kg),sampled_wet_share\n2021-01,5,6,7,1\n")
    assert intake.readings.columns[6:] == ["flow_m3"]
    assert [warning.column for warning in intake.warnings] == ["biogaz_m3", "flow (kg)", "sampled_wet_share"]
    assert "did you mean biogas_m3" in intake.warnings[0].message


@pytest.mark.parametrize(
    ("header", "name", "value"),
    [
        ("Fuel Diesel (kg)", "fuel_t.diesel", 0.05),
        ("Fuel fuel oil kg", "fuel_t.fuel_oil", 0.05),
        ("Waste Food %", "waste_pct.food", 50),
        ("Animals Dairy", "animals.dairy", 50),
    ],
)
def test_a_known_member_needs_no_dot(read, header, name, value):
    assert read(f"month,{header}\n2021-01,50\n").readings[name].item() == value


def test_an_unknown_member_with_no_dot_is_shown_its_family(read):
    [warning] = read("month,flow_m3,Fuel Kerosene (kg)\n2021-01,1,50\n").warnings
    assert "did you mean fuel_t.<fuel>?" in warning.message


def test_a_reading_that_few_sites_need_is_read_only_by_its_full_name_or_a_map(read):
    text = "month,flow_m3,BOD (mg/L)\n2021-01,1,<5\n"
    assert "head it bod_mg_l" in read(text).warnings[0].message
    text = text.replace("<", "")
    for intake in (read(text.replace("BOD (mg/L)", "bod_mg_l")), read(text, columns={"BOD (mg/L)": "bod"})):
        assert intake.readings["bod_mg_l"].item() == 5
