"""Baseline emissions: the disposal site, the lagoon, and the energy that is displaced."""

from cpa_types.acm0022_v03.features import (
    CO_DIGESTS,
    COGENERATES,
    FEEDS_NETWORK,
    HEAT_ALONE,
    MAKES_HEAT,
    MAKES_RDF,
    POWER_ALONE,
    SUPPRESSED_DEMAND,
    WASTEWATER,
    cite,
)
from cpa_types.engine.conditions import chosen, given
from cpa_types.engine.equation import equation, rule
from cpa_types.engine.parameter import Choice, Cited, Number, Table
from cpa_types.engine.primitives import increase, maximum, minimum, ytd
from cpa_types.engine.terms import Term
from cpa_types.tools import common, lagoon, landfill

CLAIMS_HEAT = MAKES_HEAT & ~chosen("heat_baseline", "cement")
FROM_GRID = chosen("electricity_baseline", "E2")
_NO_DOC = dict.fromkeys(
    ("rubber", "nappies", "plastics", "metal", "glass"), Cited(0, "TOOL04 v06.0.1, Table 4, taken as inert")
)
WASTE_TYPES = (*landfill.WASTE_TYPES, *_NO_DOC)
_CAPTURED = Table(("landfill_gas",), {"none": 0, "captured": 0, "flared": 0.2}, cite("para 33(d)"))
_GJ_PER_MWH = 3.6

PARAMETERS: tuple[Number | Choice, ...] = (
    Number(
        "compliance_rate",
        "Share of sites that comply with a law that demands this treatment; of several processes, the highest",
        default=Cited(0, "no such law"),
        high=1,
    ),
    *landfill.parameters(cite("para 33"), _NO_DOC, _CAPTURED),
    common.BASELINE_BASIS,
    *lagoon.site_parameters(b0=Cited(0.21, cite("parameter table 15"))),
    *lagoon.parameters(
        cite("eq. 11"),
        lagoon.Curve(cold_k=278, cold=0.104, hot_k=302.5, hot=0.95, r=1.986, t1_k=303.15),
        stock_factor=Cited("previous_month", cite("eq. 8")),
        annual_restart=Cited(False, cite("eq. 8")),
        carry_over=Cited(0, cite("eq. 8, which has no limit; 0 stands for that")),
    ),
    Choice("electricity_baseline", "E1: a captive fossil plant (the text's P2 or P4); E2: the grid (P6)", ("E1", "E2")),
    Number(
        "baseline_grid_loss",
        "Losses on the grid electricity that is displaced",
        "",
        Cited(0.03, "TOOL05 v01"),
        high=0.2,
    ),
    Number(
        "baseline_captive_ef_t_mwh",
        "Emission factor of the captive plant that is displaced",
        "t CO2/MWh",
        Cited(0.4, "TOOL05 v01, option B2"),
        high=3,
    ),
    Choice(
        "heat_baseline",
        "H4: a fossil boiler or air heater, which ACM0014 calls H2; cement: the heat goes to a cement plant and earns "
        "nothing",
        ("H4", "H2", "cement"),
        Cited("H4", cite("para 49")),
    ),
    Number("boiler_ef_t_gj", "CO2 from the baseline boiler's fuel", "t CO2/GJ", high=0.3),
    Number("boiler_efficiency", "Efficiency of that boiler", "", Cited(1, "most conservative"), positive=True, high=1),
    Number("cogeneration_ef_t_gj", "CO2 from the baseline cogeneration plant's fuel", "t CO2/GJ", high=0.3),
    Number(
        "cogeneration_efficiency",
        "Efficiency of that plant",
        "",
        Cited(0.9, cite("parameter table 10")),
        positive=True,
        high=1,
    ),
    Number(
        "natural_gas_ef_t_gj",
        "CO2 from the network's natural gas",
        "t CO2/GJ",
        Cited(0.0543, "IPCC 2006 Vol. 2, Table 1.4, bottom of the 95% interval (second-hand)"),
        high=0.1,
    ),
)


@rule(cite("para 3(m)"))
def widely_complied_with(compliance_rate: Term) -> Term:
    """compliance_rate must be under 0.5: the methodology does not apply where half of all sites obey such a law."""
    return 1 - (compliance_rate < 0.5)


@equation(cite("para 34"), name="disposal_mcf", when=SUPPRESSED_DEMAND)
def suppressed_demand_mcf() -> Term:
    """Methane correction factor where waste would be dumped for want of collection."""
    return 0.4


@equation(cite("para 33(a)"), "t", when=~MAKES_RDF, name="waste_kept_t")
def all_fresh_waste(waste_t: Term) -> Term:
    """Fresh waste that is kept from the disposal site."""
    return waste_t


@equation(cite("para 33(a)"), "t", name="waste_kept_t")
def waste_not_made_into_rdf(waste_t: Term, rdf_feed_t: Term) -> Term:
    """Fresh waste that is kept from the disposal site, but for what goes into RDF."""
    return maximum(0, waste_t - rdf_feed_t)


@equation(cite("para 33(a); TOOL04, eq. 5 and 6"), "t", each=landfill.TYPES)
def W(complete: Term, blackout_share: Term, waste_kept_t: Term, waste_pct: Term, W_rdf: Term) -> Term:
    """Waste of one type that the project keeps out of the disposal site. None counts for the time of a blackout."""
    return complete * (1 - blackout_share) * waste_kept_t * waste_pct / 100 + W_rdf


@equation(cite("eq. 2 and para 36"), "t CO2e", when=CO_DIGESTS, otherwise=None)
def Q_CH4(complete: Term, gwp_ch4: Term, biogas_m3: Term, solids_biogas_m3: Term, CH4_per_m3: Term) -> Term:
    """Methane that the digester made, less any that is shown to come from the solid waste."""
    return complete * gwp_ch4 * maximum(0, biogas_m3 - solids_biogas_m3) * CH4_per_m3


@equation(cite("eq. 2"), "t CO2e", when=CO_DIGESTS)
def BE_ww_ytd(Q_CH4: Term, BE_CH4_MCF: Term) -> Term:
    """Baseline methane from wastewater in the year so far: the lower of what was made and what the model gives."""
    return minimum(ytd(Q_CH4), ytd(BE_CH4_MCF))


@equation(cite("eq. 2"), "t CO2e", name="BE_ww", when=CO_DIGESTS)
def BE_ww_with_digester(BE_ww_ytd: Term) -> Term:
    """Methane that the lagoon or pit would have given off."""
    return increase(BE_ww_ytd)


@equation(cite("eq. 3"), "t CO2e", name="BE_ww", when=WASTEWATER)
def BE_ww_without_digester(BE_CH4_MCF: Term) -> Term:
    """Methane that the lagoon or pit would have given off."""
    return BE_CH4_MCF


@equation("TOOL05 v01, eq. 2", "t CO2/MWh", name="EF_BL_EL", when=FROM_GRID)
def grid_baseline(grid_ef_t_mwh: Term, baseline_grid_loss: Term) -> Term:
    """Emission factor of the displaced electricity: the grid's, with its losses."""
    return grid_ef_t_mwh * (1 + baseline_grid_loss)


@equation("TOOL05 v01, case C.III", "t CO2/MWh", name="EF_BL_EL", when=given("grid_ef_t_mwh"))
def captive_and_grid_baseline(baseline_captive_ef_t_mwh: Term, grid_ef_t_mwh: Term) -> Term:
    """Emission factor of the displaced electricity: captive plant or grid, whichever is lower."""
    return minimum(baseline_captive_ef_t_mwh, grid_ef_t_mwh)


@equation("TOOL05 v01, scenario B", "t CO2/MWh", name="EF_BL_EL")
def captive_baseline(baseline_captive_ef_t_mwh: Term) -> Term:
    """Emission factor of the displaced electricity: that of a captive plant with no grid."""
    return baseline_captive_ef_t_mwh


@equation(cite("para 47"), "t CO2", when=POWER_ALONE)
def BE_EL(complete: Term, electricity_generated_mwh: Term, EF_BL_EL: Term) -> Term:
    """CO2 from the electricity that the plant displaces."""
    return complete * electricity_generated_mwh * EF_BL_EL


@equation(cite("eq. 14"), "t CO2", when=HEAT_ALONE & CLAIMS_HEAT)
def BE_HG(complete: Term, heat_generated_gj: Term, boiler_ef_t_gj: Term, boiler_efficiency: Term) -> Term:
    """CO2 of the boiler fuel that the plant's heat saves."""
    return complete * heat_generated_gj * boiler_ef_t_gj / boiler_efficiency


@equation(cite("eq. 15"), "t CO2", when=COGENERATES)
def BE_cogeneration(
    complete: Term,
    electricity_generated_mwh: Term,
    heat_generated_gj: Term,
    cogeneration_efficiency: Term,
    cogeneration_ef_t_gj: Term,
) -> Term:
    """CO2 of the fuel that a cogeneration plant would have burnt."""
    supplied_gj = electricity_generated_mwh * _GJ_PER_MWH + heat_generated_gj
    return complete * supplied_gj / cogeneration_efficiency * cogeneration_ef_t_gj


@equation(cite("eq. 16"), "t CO2", when=FEEDS_NETWORK)
def BE_NG(complete: Term, network_gas_m3: Term, network_gas_ncv_mj_m3: Term, natural_gas_ef_t_gj: Term) -> Term:
    """CO2 of the natural gas that upgraded biogas displaces."""
    return complete * network_gas_m3 * network_gas_ncv_mj_m3 / 1000 * natural_gas_ef_t_gj


@equation(cite("eq. 1 and 13"), "t CO2e")
def BE(
    BE_SWDS: Term, BE_ww: Term, BE_EL: Term, BE_HG: Term, BE_cogeneration: Term, BE_NG: Term, compliance_rate: Term
) -> Term:
    """Baseline emissions, less the share that the law would have prevented."""
    return (BE_SWDS + BE_ww + BE_EL + BE_HG + BE_cogeneration + BE_NG) * (1 - compliance_rate)
