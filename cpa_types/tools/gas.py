"""Methane in the biogas, and what leaks, passes the flare or is vented.

A methodology gives `leak_fraction`, applies the equations `only_where` there is a digester, and cites their sources.
"""

from cpa_types.engine.conditions import NEVER, Condition, chosen
from cpa_types.engine.equation import equation
from cpa_types.engine.methodology import Use, optional
from cpa_types.engine.nodes import Doubt
from cpa_types.engine.parameter import Choice, Cited, Number, Table
from cpa_types.engine.primitives import between, maximum, ratio, saturation_pressure
from cpa_types.engine.terms import Term
from cpa_types.tools import gas_readings as readings

METHANE_GJ_T = 50.4
"""Its net calorific value."""
BY_TOOL14 = {"methane": "TOOL14 v01, step 1", "leaks": "TOOL14 v01"}
_METHANE = "{methane}"
_ACTUAL = ~chosen("gas_metering", "normalised")
_OPEN_FLARE = chosen("flare", "open")
_OPEN_FLARE_PCT = 50
_FLARE_EFFICIENCY_PCT = {
    "open": _OPEN_FLARE_PCT,
    "enclosed": 90,
    "enclosed_low": Cited(80, "TOOL06 v03, low enclosed flare (second-hand)"),
}
_FLARING_TOOL = "flaring tool, EB 28 Annex 13"

PARAMETERS: tuple[Number | Choice, ...] = (
    Number(
        "methane_density_kg_m3",
        "Density of methane: 0.67 for volumes at 20 °C, 0.716 at 0 °C",
        "kg/m3",
        Cited(0.67, "TOOL14 v01"),
        low=0.5,
        high=0.8,
    ),
    Choice(
        "gas_metering",
        "How gas volumes are given: dry and normalised, or at their actual temperature and pressure, dry or wet",
        ("normalised", "actual_dry", "actual_wet"),
        Cited("normalised", "unless stated"),
    ),
    Choice("flare", "The kind of flare", tuple(_FLARE_EFFICIENCY_PCT), Cited("open", _FLARING_TOOL)),
    Number(
        "flare_efficiency_pct",
        "Share of the flared methane that is destroyed, while the flare burns within its limits",
        "%",
        Table(("flare",), _FLARE_EFFICIENCY_PCT, _FLARING_TOOL),
        high=100,
    ),
)


def uses(digester: Condition, flares: Condition, uses_biogas: Condition) -> tuple[Use, ...]:
    return (
        Use(readings.BIOGAS, digester),
        Use(readings.METHANE, digester),
        Use(readings.BIOGAS_FLARED, flares, digester, emits=True),
        Use(readings.BIOGAS_USED, uses_biogas),
        Use(readings.GAS_TEMPERATURE, digester & _ACTUAL),
        Use(readings.GAS_PRESSURE, digester & _ACTUAL),
        Use(readings.FLARE_EFFICIENCY, NEVER, digester, at_most=(_OPEN_FLARE, _OPEN_FLARE_PCT)),
        optional(readings.FLAME, digester),
        optional(readings.FLARE_IN_SPEC, digester),
        optional(readings.FLARE_TEMPERATURE, digester & ~_OPEN_FLARE),
        optional(readings.BURNING_SHARE, digester),
        optional(readings.BLACKOUT_SHARE, digester),
        optional(readings.BLACKOUT_GAS, digester),
    )


@equation("TOOL08, option 2", "kPa", when=chosen("gas_metering", "actual_wet"), doubt=Doubt("biogas_m3", "wet_gas"))
def vapour_kpa(gas_temperature_c: Term) -> Term:
    """Pressure of the water in the gas: none if it is dry, and most likely that of saturated gas."""
    saturated = saturation_pressure(gas_temperature_c)
    return between(0.0, saturated, saturated)


@equation("TOOL08, eq. 2", "kg/m3", when=_ACTUAL)
def actual_density(gas_pressure_kpa: Term, vapour_kpa: Term, gas_temperature_c: Term) -> Term:
    """Density of methane at the temperature of the gas, and the pressure of its dry part."""
    return maximum(0, gas_pressure_kpa - vapour_kpa) * 16.04 / (8.314 * (gas_temperature_c + 273.15))


@equation("TOOL08, eq. 1", "t CH4/m3", name="CH4_per_m3", when=_ACTUAL)
def CH4_per_actual_m3(methane_pct: Term, actual_density: Term) -> Term:
    """Methane in a cubic metre of biogas."""
    return methane_pct / 100 * actual_density / 1000


@equation(_METHANE, "t CH4/m3")
def CH4_per_m3(methane_pct: Term, methane_density_kg_m3: Term) -> Term:
    """Methane in a cubic metre of biogas."""
    return methane_pct / 100 * methane_density_kg_m3 / 1000


@equation(_METHANE, "t CH4")
def CH4_produced(biogas_m3: Term, CH4_per_m3: Term) -> Term:
    """Methane from the digester, for project and leakage emissions."""
    return biogas_m3 * CH4_per_m3


@equation("{leaks}", "t CO2e")
def PE_CH4(CH4_produced: Term, leak_fraction: Term, gwp_ch4: Term) -> Term:
    """Methane that leaks from the digester."""
    return CH4_produced * leak_fraction * gwp_ch4


def _with_blackout(biogas_m3: Term, blackout_gas_m3: Term) -> Term:
    """The gas of a blackout is taken to have gone the way of the rest."""
    return 1 + ratio(blackout_gas_m3, biogas_m3 - blackout_gas_m3)


@equation("flaring tool, EB 28 Annex 13", "t CO2e")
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


@equation("{venting}", "t CO2e")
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
