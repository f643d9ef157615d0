"""Methane in the biogas, and what leaks, passes the flare or is vented. A version gives `leak_fraction`."""

from cpa_types.acm0014.features import DIGESTER, METERS_ACTUAL_GAS, by_version
from cpa_types.engine.conditions import chosen
from cpa_types.engine.equation import equation
from cpa_types.engine.nodes import Doubt
from cpa_types.engine.primitives import between, maximum, ratio, saturation_pressure
from cpa_types.engine.terms import Term

_METHANE = by_version("TOOL14 v01, step 1", "ACM0014 v02, eq. 30")


@equation("TOOL08, option 2", "kPa", when=chosen("gas_metering", "actual_wet"), doubt=Doubt("biogas_m3", "wet_gas"))
def vapour_kpa(gas_temperature_c: Term) -> Term:
    """Pressure of the water in the gas: none if it is dry, and most likely that of saturated gas."""
    saturated = saturation_pressure(gas_temperature_c)
    return between(0.0, saturated, saturated)


@equation("TOOL08, eq. 2", "kg/m3", when=METERS_ACTUAL_GAS)
def actual_density(gas_pressure_kpa: Term, vapour_kpa: Term, gas_temperature_c: Term) -> Term:
    """Density of methane at the temperature of the gas, and the pressure of its dry part."""
    return maximum(0, gas_pressure_kpa - vapour_kpa) * 16.04 / (8.314 * (gas_temperature_c + 273.15))


@equation("TOOL08, eq. 1", "t CH4/m3", name="CH4_per_m3", when=METERS_ACTUAL_GAS)
def CH4_per_actual_m3(methane_pct: Term, actual_density: Term) -> Term:
    """Methane in a cubic metre of biogas."""
    return methane_pct / 100 * actual_density / 1000


@equation(_METHANE, "t CH4/m3", when=DIGESTER)
def CH4_per_m3(methane_pct: Term, methane_density_kg_m3: Term) -> Term:
    """Methane in a cubic metre of biogas."""
    return methane_pct / 100 * methane_density_kg_m3 / 1000


@equation(_METHANE, "t CH4", when=DIGESTER)
def CH4_produced(biogas_m3: Term, CH4_per_m3: Term) -> Term:
    """Methane from the digester, for project and leakage emissions."""
    return biogas_m3 * CH4_per_m3


@equation(by_version("TOOL14 v01", "ACM0014 v02, eq. 30"), "t CO2e", when=DIGESTER)
def PE_CH4(CH4_produced: Term, leak_fraction: Term, gwp_ch4: Term) -> Term:
    """Methane that leaks from the digester."""
    return CH4_produced * leak_fraction * gwp_ch4


def _with_blackout(biogas_m3: Term, blackout_gas_m3: Term) -> Term:
    """The gas of a blackout is taken to have gone the way of the rest."""
    return 1 + ratio(blackout_gas_m3, biogas_m3 - blackout_gas_m3)


@equation("flaring tool, EB 28 Annex 13", "t CO2e", when=DIGESTER)
def PE_flare(
    low_biogas_flared_m3: Term,
    CH4_per_m3: Term,
    flare_efficiency_pct: Term,
    burning_share: Term,
    gwp_ch4: Term,
    high_biogas_m3: Term,
    high_blackout_gas_m3: Term,
) -> Term:
    """Methane that passes the flare unburnt. Gas that is not shown to have reached it counts as vented instead."""
    unburnt = low_biogas_flared_m3 * CH4_per_m3 * (1 - burning_share * flare_efficiency_pct / 100) * gwp_ch4
    return unburnt * _with_blackout(high_biogas_m3, high_blackout_gas_m3)


@equation("ACM0014, Table 1", "t CO2e", when=DIGESTER)
def PE_vent(
    high_biogas_m3: Term,
    high_blackout_gas_m3: Term,
    biogas_flared_m3: Term,
    biogas_used_m3: Term,
    CH4_per_m3: Term,
    gwp_ch4: Term,
) -> Term:
    """Methane in the biogas that is neither flared nor used."""
    vented_m3 = maximum(0, high_biogas_m3 - high_blackout_gas_m3 - biogas_flared_m3 - biogas_used_m3)
    return vented_m3 * CH4_per_m3 * gwp_ch4 * _with_blackout(high_biogas_m3, high_blackout_gas_m3)
