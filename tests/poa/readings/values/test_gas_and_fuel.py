from datetime import date

import pytest

from poa.readings.values.gas_basis import gas_bases
from tests.support.intake import kinds

AT_ZERO, ACTUAL = {"methane_density_kg_m3": 0.716}, {"gas_metering": "actual_wet"}


def site(parameters):
    return {"gas_bases": lambda codes: gas_bases((code, date(2024, 1, 1), parameters) for code in codes)}


@pytest.mark.parametrize(
    ("header", "cell", "parameters", "name", "value"),
    [
        ("electricity used (Wh)", 2e6, {}, "electricity_used_mwh", 2),
        ("biogas (Sm3)", 288.15, {}, "biogas_m3", 293.15),
        ("biogas (Sm3)", 288.15, AT_ZERO, "biogas_m3", 273.15),
        ("biogas (Sm³ at 20 °C)", 5, {}, "biogas_m3", 5),
        ("biogas (Nm3 at 0 °C)", 273.15, {}, "biogas_m3", 293.15),
        ("biogas (scf)", 1000, AT_ZERO, "biogas_m3", 26.7912),  # the usual factor, 0.0267912 Nm3
        ("biogas (scfm)", 1, AT_ZERO, "biogas_m3", 0.0267912 * 29 * 1440),
        ("methane (kg/m3)", 0.402, {}, "methane_pct", 60),
        ("CH4 (kg CH4/m³)", 0.358, AT_ZERO, "methane_pct", 50),
        ("fuel.diesel (L)", 1000, {}, "fuel_t.diesel", 0.875),
        ("Fuel gasoline (US gal)", 1000, {}, "fuel_t.gasoline", 3.78541 * 0.78),
        ("gas pressure (Pa)", 101325, {}, "gas_pressure_kpa", 101.325),
        ("gas pressure (hPa)", 1013, {}, "gas_pressure_kpa", 101.3),
        ("gas pressure mbar(a)", 1013, {}, "gas_pressure_kpa", 101.3),
        ("gas pressure (bar abs)", 1.05, {}, "gas_pressure_kpa", 105),
        ("gas pressure (psia)", 14.696, {}, "gas_pressure_kpa", 101.325),
        ("gas pressure (atm)", 1, {}, "gas_pressure_kpa", 101.325),
        ("flame", "ON", {}, "flame", 1),
        ("flame", 0.25, {}, "flame", 0.25),
        ("flare_in_spec", "off", {}, "flare_in_spec", 0),
    ],
)
def test_units(read, header, cell, parameters, name, value):
    intake = read(f"month,{header}\n2024-02,{cell}\n", **site(parameters))
    assert intake.readings[name].item() == pytest.approx(value, rel=1e-5)


@pytest.mark.parametrize(
    "header", ["gas pressure (barg)", "gas pressure kPa(g)", "gas pressure psig", "gas pressure (psi)"]
)
def test_a_gauge_pressure_is_refused_with_the_reason(refusal, header):
    assert "the air's pressure" in str(refusal(f"month,{header}\n2024-02,100\n"))
    assert "the air's pressure" in str(
        refusal("month,PT-1 mbarg\n2024-02,100\n", columns={"PT-1 mbarg": "gas_pressure (mbar)"})
    )


@pytest.mark.parametrize("options", [{}, {"columns": {"Biogas (Nm3)": "biogas_m3"}}])
def test_nm3_is_warned_of_only_on_the_default_density(read, options):
    text = "month,Biogas (Nm3)\n2024-02,100\n"
    [warning] = read(text, **options, **site({})).warnings
    assert (warning.kind, warning.cpas, "0.716 for 0 °C" in warning.message) == ("gas_reference", ("A",), True)
    assert kinds(read(text, **options, **site(AT_ZERO))) == kinds(read(text.replace("Nm3", "m3"), **site({}))) == []


@pytest.mark.parametrize(
    "header", ["biogas (Nm3)", "biogas_m3 (Nm3)", "biogas flared (Sm3/h)", "biogas (scf)", "methane (kg/m3)"]
)
def test_gas_at_reference_conditions_is_refused_where_actual_gas_is_metered(refusal, header):
    [problem] = refusal(f"month,{header}\n2024-02,0.4\n", **site(ACTUAL)).problems
    assert (problem.cpa, problem.row, "this CPA" in problem.message) == ("A", 2, True)


def test_each_row_takes_the_parameters_of_its_time(read):
    spans = [("A", date(2024, 2, 1), {}), ("A", date(2024, 3, 1), AT_ZERO)]
    intake = read("month,biogas (Sm3)\n2024-03,288.15\n2024-01,288.15\n", gas_bases=lambda _: gas_bases(spans))
    assert intake.readings["biogas_m3"].to_list() == pytest.approx([273.15, 293.15])


def test_litres_beside_tonnes_are_still_ignored(read):
    assert read("month,fuel_t.diesel,Fuel diesel (L)\n2024-02,1,1190\n").readings["fuel_t.diesel"].to_list() == [1]
