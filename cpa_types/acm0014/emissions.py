"""Energy baselines and land application.

A version gives `BE_CH4`, `electricity_displaced`, `captive_ef` and `heat_displaced`.
"""

from cpa_types.acm0014.features import MAKES_ENERGY, MAKES_HEAT, cite
from cpa_types.engine.conditions import chosen
from cpa_types.engine.equation import equation
from cpa_types.engine.primitives import minimum
from cpa_types.engine.terms import Term

LAND_MCF = 0.05
LAND_N2O_T_T = 0.016


@equation(cite(1, 1), "t CO2e")
def BE(BE_CH4: Term, BE_EL: Term, BE_HG: Term) -> Term:
    """Baseline emissions."""
    return BE_CH4 + BE_EL + BE_HG


@equation(cite(26, 32), "t CO2e")
def ER(BE: Term, PE: Term, LE: Term) -> Term:
    """Emission reductions."""
    return BE - PE - LE


@equation(cite(14, 15), "t CO2/MWh", name="EF_BL_EL", when=chosen("electricity_baseline", "E2"))
def grid_baseline(grid_ef_t_mwh: Term) -> Term:
    """Emission factor of the displaced electricity: the grid's."""
    return grid_ef_t_mwh


@equation(cite(15, 16), "t CO2/MWh", name="EF_BL_EL", when=chosen("electricity_baseline", "E1"))
def captive_baseline(grid_ef_t_mwh: Term, captive_ef: Term) -> Term:
    """Emission factor of the displaced electricity: grid or captive plant, whichever is lower."""
    return minimum(grid_ef_t_mwh, captive_ef)


@equation(cite(13, 15), "t CO2", when=MAKES_ENERGY)
def BE_EL(
    complete: Term, baseline_electricity_mwh: Term, share: Term, electricity_displaced: Term, EF_BL_EL: Term
) -> Term:
    """CO2 from the electricity that the baseline would have used, and that biogas displaces."""
    return complete * (baseline_electricity_mwh * share / 12 + electricity_displaced) * EF_BL_EL


@equation(cite(16, 18), "t CO2", when=MAKES_HEAT & chosen("heat_baseline", "H2"))
def BE_HG(complete: Term, heat_displaced: Term, boiler_ef_t_gj: Term, boiler_efficiency: Term) -> Term:
    """CO2 of the boiler fuel that biogas heat saves."""
    return complete * heat_displaced * boiler_ef_t_gj / boiler_efficiency


def land_application(applied_t: Term, cod_t_t: Term, n_t_t: Term, b0: Term, gwp_ch4: Term, gwp_n2o: Term) -> Term:
    return applied_t * (cod_t_t * b0 * LAND_MCF * gwp_ch4 + n_t_t * LAND_N2O_T_T * gwp_n2o)


@equation(cite(17, 31), "t CO2e")
def PE_sludge(
    sludge_applied_t: Term, sludge_cod_t_t: Term, sludge_n_t_t: Term, b0: Term, gwp_ch4: Term, gwp_n2o: Term
) -> Term:
    """Methane and nitrous oxide from sludge on land."""
    return land_application(sludge_applied_t, sludge_cod_t_t, sludge_n_t_t, b0, gwp_ch4, gwp_n2o)
