"""Project emissions from electricity (TOOL05) and fossil fuel (TOOL03)."""

from cpa_types import readings
from cpa_types.engine.conditions import ALWAYS, chosen
from cpa_types.engine.equation import equation
from cpa_types.engine.methodology import optional
from cpa_types.engine.parameter import MEMBER, Choice, Cited, Number, Table
from cpa_types.engine.primitives import maximum
from cpa_types.engine.terms import Term

_FUEL_SOURCE = "IPCC 2006 Vol. 2, top of the 95% interval, per TOOL03 v02 (limits second-hand)"
_NCV_GJ_T_AND_EF_T_TJ = {
    "diesel": (43.3, 74.8),
    "fuel_oil": (41.7, 78.8),
    "gasoline": (44.8, 73.0),
    "lpg": (52.2, 65.6),
    "natural_gas": (50.4, 58.3),
    "coal": (30.5, 99.7),
    "lignite": (21.6, 115.0),
}
_FUEL_EF = {
    fuel: Cited(ncv * ef / 1000, f"{_FUEL_SOURCE}: {ncv} GJ/t × {ef} t CO2/TJ")
    for fuel, (ncv, ef) in _NCV_GJ_T_AND_EF_T_TJ.items()
}

FUEL_NCV = Table((MEMBER,), {fuel: ncv for fuel, (ncv, _) in _NCV_GJ_T_AND_EF_T_TJ.items()}, _FUEL_SOURCE)
DRAWS_CAPTIVE = ~chosen("electricity_source", "grid")

READINGS = (
    optional(readings.FUEL, emits=True, usual=ALWAYS),
    optional(readings.GRID_EF),
    optional(readings.CAPTIVE_POWER_EF, DRAWS_CAPTIVE),
)


def parameters(grid_loss: Cited) -> tuple[Number | Choice, ...]:
    return (
        Number("grid_ef_t_mwh", "Emission factor of the grid", "t CO2/MWh", high=readings.GRID_EF.high),
        Number("grid_loss", "Transmission and distribution losses", "", grid_loss, high=1),
        Choice(
            "electricity_source",
            "Where the electricity used is drawn from: the grid, a captive fossil plant, or both",
            ("grid", "captive", "both"),
            Cited("grid", "TOOL05 v01, scenario A"),
        ),
        Number(
            "captive_power_ef_t_mwh",
            "Emission factor of that captive plant: the CO2 of its fuel over what it generates",
            "t CO2/MWh",
            Cited(1.3, "TOOL05 v01, option B2"),
            high=readings.CAPTIVE_POWER_EF.high,
        ),
        Number("fuel_ef_t_t.<fuel>", "CO2 from a tonne of fuel", "t CO2/t", Table((MEMBER,), _FUEL_EF, "IPCC"), high=5),
    )


@equation("TOOL05 v01, scenario B", "t CO2/MWh", name="EF_drawn", when=chosen("electricity_source", "captive"))
def captive_only(captive_power_ef_t_mwh: Term) -> Term:
    """Emission factor of the electricity drawn. A plant on the site has no losses."""
    return captive_power_ef_t_mwh


@equation("TOOL05 v01, case C.III", "t CO2/MWh", name="EF_drawn", when=chosen("electricity_source", "both"))
def grid_and_captive(captive_power_ef_t_mwh: Term, grid_ef_t_mwh: Term, grid_loss: Term) -> Term:
    """Emission factor of the electricity drawn: the higher of the two sources, with the grid's losses."""
    return maximum(captive_power_ef_t_mwh, grid_ef_t_mwh) * (1 + grid_loss)


@equation("TOOL05 v01, eq. 1", "t CO2", name="PE_EC", when=DRAWS_CAPTIVE)
def PE_EC_with_captive(electricity_used_mwh: Term, EF_drawn: Term) -> Term:
    """CO2 from the electricity that the project draws."""
    return electricity_used_mwh * EF_drawn


@equation("TOOL05", "t CO2")
def PE_EC(electricity_used_mwh: Term, grid_ef_t_mwh: Term, grid_loss: Term) -> Term:
    """CO2 from the electricity that the project draws."""
    return electricity_used_mwh * grid_ef_t_mwh * (1 + grid_loss)


@equation("TOOL03 v02", "t CO2", each=("fuel_t.",))
def PE_fuel(fuel_t: Term, fuel_ef_t_t: Term) -> Term:
    """CO2 from one fuel."""
    return fuel_t * fuel_ef_t_t


@equation("TOOL03 v02", "t CO2")
def PE_FC(all_PE_fuel: tuple[Term, ...]) -> Term:
    """CO2 from the fossil fuel that the project burns."""
    return sum(all_PE_fuel)
