"""Project emissions of ACM0014 v02."""

from cpa_types.acm0014.features import DIGESTER, MAKES_POWER
from cpa_types.acm0014_v02.baseline import MCF, ORR, depth_factor, yearly_losses
from cpa_types.engine.equation import equation
from cpa_types.engine.primitives import ceiling, clamp, increase, lagoon_stock, maximum, where, ytd
from cpa_types.engine.terms import Term
from cpa_types.tools import energy
from cpa_types.tools.digester import SHALLOW_EFFLUENT

EFFLUENT_EMITS = DIGESTER & (ORR | ~SHALLOW_EFFLUENT)


@equation("ACM0014 v02, eq. 24 to 26", "t COD", when=EFFLUENT_EMITS)
def COD_effluent(effluent_m3: Term, effluent_cod_mg_l: Term, discharge_m3: Term, discharge_cod_mg_l: Term) -> Term:
    """COD that stays in the effluent lagoon or dewatering facility."""
    return maximum(0, effluent_m3 * effluent_cod_mg_l - discharge_m3 * discharge_cod_mg_l) / 1e6


@equation("ACM0014 v02, below eq. 26", "months")
def effluent_carry_over(effluent_residence_days: Term) -> Term:
    """Months for which effluent is kept: the residence time, rounded up, and at most a year."""
    return clamp(ceiling(effluent_residence_days / 30), 1, 12)


@equation("ACM0014 v02, eq. 24", "t COD")
def COD_effluent_available(
    COD_effluent: Term, f_T: Term, same_month_factor: Term, effluent_carry_over: Term, split: Term
) -> Term:
    """COD that could degrade in the effluent lagoon. It never restarts empty."""
    return lagoon_stock(COD_effluent, f_T, 0, same_month_factor, effluent_carry_over, split)


@equation("ACM0014 v02, parameter f_d")
def f_d_effluent(effluent_depth_m: Term) -> Term:
    """How the effluent lagoon's depth bears on methane."""
    return depth_factor(effluent_depth_m)


@equation("ACM0014 v02, eq. 20, 23 and 27", "t CO2e", name="PE_effluent", when=MCF & EFFLUENT_EMITS)
def PE_effluent_by_mcf(
    gwp_ch4: Term,
    f_d_effluent: Term,
    b0: Term,
    f_T: Term,
    COD_effluent_available: Term,
    COD_effluent: Term,
    split: Term,
) -> Term:
    """Methane from the digester's effluent, by the conversion factor method."""
    return gwp_ch4 * f_d_effluent * b0 * f_T * where(split, COD_effluent, COD_effluent_available)


@equation("ACM0014 v02, eq. 13 and Appendix II", "t COD")
def COD_effluent_lost(
    effluent_area_ha: Term,
    aerobic_cod_t_ha: Term,
    effluent_sediment_rise_m: Term,
    sediment_density_t_m3: Term,
    sediment_cod_t_t: Term,
    complete_share: Term,
) -> Term:
    """COD of the effluent that degrades aerobically or settles."""
    rise_m, density = effluent_sediment_rise_m, sediment_density_t_m3
    return yearly_losses(effluent_area_ha, aerobic_cod_t_ha, rise_m, density, sediment_cod_t_t) * complete_share / 12


@equation("ACM0014 v02, eq. 29", "t COD", each=("effluent_oxidant_kg_m3.",))
def COD_effluent_oxidised(effluent_m3: Term, effluent_oxidant_kg_m3: Term, oxidant_cod_t_t: Term) -> Term:
    """COD of the effluent that one substance oxidises."""
    return effluent_m3 * effluent_oxidant_kg_m3 * oxidant_cod_t_t / 1000


@equation("ACM0014 v02, eq. 28", "t CO2e")
def PE_effluent_balance(
    gwp_ch4: Term, b0: Term, COD_effluent: Term, COD_effluent_lost: Term, all_COD_effluent_oxidised: tuple[Term, ...]
) -> Term:
    """Methane from the effluent's COD that is left to degrade anaerobically."""
    return gwp_ch4 * b0 * (COD_effluent - COD_effluent_lost - sum(all_COD_effluent_oxidised))


@equation("ACM0014 v02, eq. 28", "t CO2e")
def PE_effluent_ytd(PE_effluent_balance: Term) -> Term:
    """Methane from the effluent in the year so far, not below zero."""
    return maximum(0, ytd(PE_effluent_balance))


@equation("ACM0014 v02, eq. 28", "t CO2e", name="PE_effluent", when=ORR & DIGESTER)
def PE_effluent_by_orr(PE_effluent_ytd: Term) -> Term:
    """Methane from the digester's effluent, by the organic removal ratio method."""
    return increase(PE_effluent_ytd)


@equation("ACM0014 v02, project emissions (v); TOOL05", "t CO2", name="PE_EC", when=MAKES_POWER & energy.DRAWS_CAPTIVE)
def PE_EC_net_with_captive(electricity_used_mwh: Term, electricity_generated_mwh: Term, EF_drawn: Term) -> Term:
    """CO2 from the electricity that the month's generation does not cover."""
    return maximum(0, electricity_used_mwh - electricity_generated_mwh) * EF_drawn


@equation("ACM0014 v02, project emissions (v); TOOL05", "t CO2", name="PE_EC", when=MAKES_POWER)
def PE_EC_net(
    electricity_used_mwh: Term, electricity_generated_mwh: Term, grid_ef_t_mwh: Term, grid_loss: Term
) -> Term:
    """CO2 from the electricity that the month's generation does not cover."""
    return energy.PE_EC(maximum(0, electricity_used_mwh - electricity_generated_mwh), grid_ef_t_mwh, grid_loss)


@equation("ACM0014 v02, eq. 31", "t CO2e")
def PE_land(PE_sludge: Term) -> Term:
    """Emissions from land application."""
    return PE_sludge


@equation("ACM0014 v02, eq. 19", "t CO2e")
def PE_monitored(
    PE_effluent: Term, PE_CH4: Term, PE_flare: Term, PE_vent: Term, PE_land: Term, PE_EC: Term, PE_FC: Term
) -> Term:
    """Project emissions as the readings give them."""
    return PE_effluent + PE_CH4 + PE_flare + PE_vent + PE_land + PE_EC + PE_FC


@equation("ACM0014 v02, leakage", "t CO2e")
def LE() -> Term:
    """This version estimates no leakage."""
    return 0.0
