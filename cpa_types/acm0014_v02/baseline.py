"""Baseline emissions of ACM0014 v02."""

from cpa_types.acm0014.features import MAKES_HEAT, MAKES_POWER
from cpa_types.engine.conditions import chosen, given
from cpa_types.engine.equation import equation
from cpa_types.engine.primitives import clamp, floor, increase, maximum, where, ytd
from cpa_types.engine.terms import Term

MCF = chosen("method", "mcf")
ORR = chosen("method", "orr")
_M2_PER_HA = 10_000


def depth_factor(depth_m: Term) -> Term:
    return where(depth_m < 1, 0, where(depth_m > 5, 0.7, 0.5))


def yearly_losses(area_ha: Term, aerobic_t_ha: Term, rise_m: Term, density_t_m3: Term, cod_t_t: Term) -> Term:
    """COD that degrades at the surface, and that settles for good."""
    return area_ha * aerobic_t_ha + area_ha * _M2_PER_HA * rise_m * density_t_m3 * cod_t_t


@equation("ACM0014 v02, eq. 8", "t COD")
def COD_load(complete: Term, rho: Term, COD_retained_share: Term, COD_treated: Term, blackout_share: Term) -> Term:
    """COD that would have stayed in the lagoon or pit. None counts for the time of a blackout."""
    return complete * rho * COD_retained_share * COD_treated * (1 - blackout_share)


@equation("ACM0014 v02, eq. 3", "t COD")
def COD_BL(COD_load: Term) -> Term:
    """COD that the baseline would have treated."""
    return COD_load


@equation("ACM0014 v02, parameter f_d")
def f_d(depth_m: Term) -> Term:
    """How the lagoon's depth bears on methane."""
    return depth_factor(depth_m)


@equation("ACM0014 v02, below eq. 9", "months")
def carry_over_months(residence_days: Term) -> Term:
    """Months for which an inflow is kept: the residence time, rounded down, and at most a year."""
    return clamp(floor(residence_days / 30), 1, 12)


@equation("ACM0014 v02, eq. 2, 6 and 11", "t CO2e", name="BE_CH4", when=MCF)
def BE_CH4_by_mcf(gwp_ch4: Term, f_d: Term, b0: Term, COD_degraded: Term) -> Term:
    """Methane that the lagoon or pit would have given off, by the conversion factor method."""
    return gwp_ch4 * f_d * 0.89 * b0 * COD_degraded


@equation("ACM0014 v02, eq. 13 and Appendix II", "t COD")
def COD_lost(
    lagoon_area_ha: Term,
    aerobic_cod_t_ha: Term,
    sediment_rise_m: Term,
    sediment_density_t_m3: Term,
    sediment_cod_t_t: Term,
    complete_share: Term,
) -> Term:
    """COD that would have degraded aerobically or settled."""
    losses = yearly_losses(lagoon_area_ha, aerobic_cod_t_ha, sediment_rise_m, sediment_density_t_m3, sediment_cod_t_t)
    return losses * complete_share / 12


@equation("ACM0014 v02, eq. 14", "t COD", each=("oxidant_kg_m3.",))
def COD_oxidised(complete: Term, flow_m3: Term, oxidant_kg_m3: Term, oxidant_cod_t_t: Term) -> Term:
    """COD that one substance would have oxidised."""
    return complete * flow_m3 * oxidant_kg_m3 * oxidant_cod_t_t / 1000


@equation("ACM0014 v02, eq. 12", "t CO2e")
def BE_CH4_balance(gwp_ch4: Term, b0: Term, COD_load: Term, COD_lost: Term, all_COD_oxidised: tuple[Term, ...]) -> Term:
    """Methane from the COD that is left to degrade anaerobically."""
    return gwp_ch4 * b0 * (COD_load - COD_lost - sum(all_COD_oxidised))


@equation("ACM0014 v02, eq. 12", "t CO2e")
def BE_CH4_ytd(BE_CH4_balance: Term) -> Term:
    """Baseline methane of the year so far, not below zero."""
    return maximum(0, ytd(BE_CH4_balance))


@equation("ACM0014 v02, eq. 12", "t CO2e", name="BE_CH4", when=ORR)
def BE_CH4_by_orr(BE_CH4_ytd: Term) -> Term:
    """Methane that the lagoon or pit would have given off, by the organic removal ratio method."""
    return increase(BE_CH4_ytd)


@equation("ACM0014 v02, eq. 15 and project emissions (v)", "MWh", when=MAKES_POWER)
def electricity_displaced(electricity_generated_mwh: Term, electricity_used_mwh: Term) -> Term:
    """What is left of the month's generation after the project's own use."""
    return maximum(0, electricity_generated_mwh - electricity_used_mwh)


@equation(
    "ACM0014 v02, eq. 17",
    "t CO2/MWh",
    name="captive_ef",
    when=given("captive_fuel_ef_t_gj") | given("captive_efficiency"),
)
def captive_ef_from_fuel(captive_fuel_ef_t_gj: Term, captive_efficiency: Term) -> Term:
    """Emission factor of the captive plant."""
    return captive_fuel_ef_t_gj * 3.6 / captive_efficiency


@equation("ACM0014 v02, below eq. 16", "t CO2/MWh", name="captive_ef")
def captive_ef_of_diesel() -> Term:
    """Emission factor of a diesel generator."""
    return 0.8


@equation("ACM0014 v02, eq. 18", "GJ", when=MAKES_HEAT)
def heat_displaced(heat_generated_gj: Term) -> Term:
    """Heat made from biogas."""
    return heat_generated_gj
