"""Project and leakage emissions of ACM0014 v05, beside those of the digester."""

from cpa_types.acm0014.emissions import land_application
from cpa_types.engine.conditions import chosen, given
from cpa_types.engine.equation import equation, rule
from cpa_types.engine.primitives import any_of, needed
from cpa_types.engine.terms import Term

DIVERTS_FODDER = chosen("solid_materials", "SM2")
FODDER_BY_DEFAULT = DIVERTS_FODDER & chosen("fodder_leakage", "default")
FODDER_CALCULATED = DIVERTS_FODDER & chosen("fodder_leakage", "calculated")


@equation("ACM0014 v05, eq. 20", "t CO2e")
def PE_dewatered(
    dewatered_applied_t: Term, dewatered_cod_t_t: Term, dewatered_n_t_t: Term, b0: Term, gwp_ch4: Term, gwp_n2o: Term
) -> Term:
    """Methane and nitrous oxide from dewatered wastewater on land."""
    return land_application(dewatered_applied_t, dewatered_cod_t_t, dewatered_n_t_t, b0, gwp_ch4, gwp_n2o)


@equation("ACM0014 v05, eq. 17 and 20", "t CO2e")
def PE_land(PE_sludge: Term, PE_dewatered: Term) -> Term:
    """Emissions from land application."""
    return PE_sludge + PE_dewatered


@equation("ACM0014 v05, project emissions", "t CO2e")
def PE_monitored(PE_EC: Term, PE_FC: Term, PE_CH4: Term, PE_flare: Term, PE_vent: Term, PE_land: Term) -> Term:
    """Project emissions as the readings give them."""
    return PE_EC + PE_FC + PE_CH4 + PE_flare + PE_vent + PE_land


@equation("ACM0014 v05, eq. 24", "t CO2/GJ", each=("feed_share.",))
def EF_feed(feed_share: Term, feed_ef_t_gj: Term) -> Term:
    """One feed's part of the emission factor of the replacement fodder."""
    return feed_share * feed_ef_t_gj


@equation("ACM0014 v05, eq. 24", "t CO2/GJ")
def EF_fodder(all_EF_feed: tuple[Term, ...]) -> Term:
    """Emission factor of the fodder that replaces the solid materials."""
    return sum(all_EF_feed) if all_EF_feed else needed("feed_share.<feed>")


@rule("ACM0014 v05, eq. 24", when=FODDER_CALCULATED & given("feed_share."))
def feed_shares_off(all_feed_share: tuple[Term, ...]) -> Term:
    """feed_share.* must add up to 1."""
    return any_of(sum(all_feed_share) < 0.999999, sum(all_feed_share) > 1.000001)


@equation("ACM0014 v05, eq. 23", "GJ", each=("solid_materials_t.",))
def fodder_energy(solid_materials_t: Term, solid_ncv_gj_t: Term) -> Term:
    """Energy in one type of solid material taken from fodder use."""
    return solid_materials_t * solid_ncv_gj_t


@equation("ACM0014 v05, eq. 23", "t CO2", name="LE_fodder", when=FODDER_CALCULATED)
def LE_fodder_calculated(EF_fodder: Term, all_fodder_energy: tuple[Term, ...]) -> Term:
    """CO2 from growing the fodder that replaces the solid materials."""
    return EF_fodder * sum(all_fodder_energy)


@equation("ACM0014 v05, eq. 25", "t CO2", name="LE_fodder", when=FODDER_BY_DEFAULT)
def LE_fodder_by_default(all_solid_materials_t: tuple[Term, ...]) -> Term:
    """CO2 from growing the fodder that replaces the solid materials, at 1 t for each tonne of dry matter."""
    return sum(all_solid_materials_t)


@equation("TOOL14 v01", "t CO2e", when=~chosen("digestate_storage", "none") | ~chosen("solid_digestate", "none"))
def LE_storage(LE_liquid: Term, LE_solid: Term, LE_SWDS: Term) -> Term:
    """Methane from stored digestate."""
    return LE_liquid + LE_solid + LE_SWDS


@equation("ACM0014 v05, leakage emissions", "t CO2e")
def LE(LE_storage: Term, LE_compost: Term, LE_fodder: Term) -> Term:
    """Leakage emissions."""
    return LE_storage + LE_compost + LE_fodder
