"""Baseline emissions of ACM0014 v05."""

from cpa_types.acm0014.features import DIGESTER, MAKES_HEAT, MAKES_POWER
from cpa_types.engine.conditions import chosen
from cpa_types.engine.equation import equation
from cpa_types.engine.primitives import increase, minimum, ratio, ytd
from cpa_types.engine.terms import Term
from cpa_types.tools.gas import METHANE_GJ_T

CALCULATES_HEAT = chosen("heat_method", "calculated")
DIGESTS_SOLIDS = DIGESTER & ~chosen("solid_materials", "none")


@equation("ACM0014 v05, footnote 3", when=DIGESTS_SOLIDS, otherwise=1.0)
def wastewater_gas_share(solids_biogas_m3: Term, biogas_m3: Term) -> Term:
    """The share of the biogas that came from wastewater. That from solid materials earns nothing."""
    return 1 - minimum(1, ratio(solids_biogas_m3, biogas_m3))


@equation("ACM0014 v05, eq. 2; TOOL14 v01, step 1", "t CO2e", when=DIGESTER, otherwise=None)
def Q_CH4(complete: Term, gwp_ch4: Term, biogas_m3: Term, CH4_per_m3: Term, wastewater_gas_share: Term) -> Term:
    """Methane that the digester made from the wastewater."""
    return complete * gwp_ch4 * biogas_m3 * CH4_per_m3 * wastewater_gas_share


@equation("ACM0014 v05, eq. 2", "t CO2e", when=DIGESTER)
def BE_CH4_ytd(Q_CH4: Term, BE_CH4_MCF: Term) -> Term:
    """Baseline methane of the year so far: the lower of what was made and what the model gives."""
    return minimum(ytd(Q_CH4), ytd(BE_CH4_MCF))


@equation("ACM0014 v05, eq. 2", "t CO2e", name="BE_CH4", when=DIGESTER)
def BE_CH4_with_digester(BE_CH4_ytd: Term) -> Term:
    """Methane that the lagoon or pit would have given off."""
    return increase(BE_CH4_ytd)


@equation("ACM0014 v05, eq. 3", "t CO2e", name="BE_CH4", when=~DIGESTER)
def BE_CH4_without_digester(BE_CH4_MCF: Term) -> Term:
    """Methane that the lagoon or pit would have given off."""
    return BE_CH4_MCF


@equation("ACM0014 v05, eq. 13", "MWh", when=MAKES_POWER)
def electricity_displaced(wastewater_gas_share: Term, electricity_generated_mwh: Term) -> Term:
    """Electricity made from the wastewater's biogas."""
    return wastewater_gas_share * electricity_generated_mwh


@equation("ACM0014 v05, eq. 15", "t CO2/MWh")
def captive_ef() -> Term:
    """Emission factor of a diesel engine."""
    return 0.8


@equation("ACM0014 v05, parameter HG_PJ,y", "GJ", name="heat_displaced", when=MAKES_HEAT & CALCULATES_HEAT)
def heat_from_gas(
    wastewater_gas_share: Term, boiler_biogas_m3: Term, CH4_per_m3: Term, biogas_boiler_efficiency: Term
) -> Term:
    """Heat made from the wastewater's biogas, calculated from the methane that the boiler burns."""
    return wastewater_gas_share * boiler_biogas_m3 * CH4_per_m3 * METHANE_GJ_T * biogas_boiler_efficiency


@equation("ACM0014 v05, eq. 16", "GJ", when=MAKES_HEAT)
def heat_displaced(wastewater_gas_share: Term, heat_generated_gj: Term) -> Term:
    """Heat made from the wastewater's biogas."""
    return wastewater_gas_share * heat_generated_gj
