"""Composting, the digester's own use of electricity, residues, the totals, and para 97's fixed 1%."""

from cpa_types.acm0022_v03.features import COMPOSTS, DIGESTS, SEVERAL, cite
from cpa_types.engine.conditions import chosen
from cpa_types.engine.equation import equation, rule
from cpa_types.engine.parameter import Choice, Cited, Number, flag
from cpa_types.engine.primitives import maximum, member, period_total, where, ytd
from cpa_types.engine.terms import Term
from cpa_types.tools import composting, residues
from cpa_types.tools.waste_tables import TOOL04

_FIXED = chosen("fixed_one_percent", True)
_FIXED_SHARE = 0.01
_TWELVE_MONTHS = 11.999
"""Shares of months do not add up exactly, and the least that a year can lack is a day."""

PARAMETERS: tuple[Number | Choice, ...] = (
    *composting.PARAMETERS,
    flag(
        "preprocessing", "Waste is pulverised or otherwise prepared for the digester", Cited(True, "most conservative")
    ),
    *residues.PARAMETERS,
    flag(
        "fixed_one_percent",
        "Project and leakage emissions are 1% of the baseline, once a period's first full year has shown less",
        Cited(False, cite("para 97")),
    ),
)


@equation(cite("para 55"), "t", name="composted_t", when=COMPOSTS & SEVERAL)
def feed_composted() -> Term:
    """Waste and by-products that are composted."""
    return member("feed_t", "composting")


@equation(cite("para 55"), "t", name="composted_t", when=COMPOSTS)
def all_composted(waste_t: Term) -> Term:
    """Waste and by-products that are composted."""
    return waste_t


@equation(f"{cite('para 55')}; {composting.TOOL13}", "t CO2e", when=COMPOSTS)
def PE_compost(composted_t: Term, compost_ch4_t_t: Term, compost_n2o_t_t: Term, gwp_ch4: Term, gwp_n2o: Term) -> Term:
    """Methane and nitrous oxide from composting."""
    return composting.emissions(composted_t, compost_ch4_t_t, compost_n2o_t_t, gwp_ch4, gwp_n2o)


@equation("TOOL14 v01, parameter F_EC", "MWh/t CH4", name="f_ec_mwh_t", when=DIGESTS & chosen("preprocessing", True))
def electricity_with_preprocessing() -> Term:
    """Default electricity use of any digester for solid waste that is prepared first."""
    return 1.54


@equation(TOOL04, "t C/t", name="residue_carbon", each=residues.TYPES)
def residue_carbon_by_default(doc: Term, doc_f: Term) -> Term:
    """The same for a residue with no `bmp_t_t`."""
    return doc * doc_f


@equation(cite("eq. 17 to 21"), "t CO2e")
def PE_measured(
    PE_EC: Term,
    PE_FC: Term,
    PE_compost: Term,
    PE_runoff: Term,
    PE_CH4: Term,
    PE_flare: Term,
    PE_vent: Term,
    PE_fossil: Term,
    PE_CH4_N2O: Term,
    PE_discharge: Term,
) -> Term:
    """Project emissions of all processes."""
    biological = PE_compost + PE_runoff + PE_CH4 + PE_flare + PE_vent
    return PE_EC + PE_FC + biological + PE_fossil + PE_CH4_N2O + PE_discharge


@equation("TOOL14 v01", "t CO2e", when=DIGESTS)
def LE_storage(LE_liquid: Term, LE_solid: Term) -> Term:
    """Methane from stored digestate, but for solid digestate that is measured."""
    return LE_liquid + LE_solid


@equation(cite("eq. 32 and 33"), "t CO2e")
def LE_measured(LE_storage: Term, LE_compost: Term, LE_SWDS: Term, LE_rdf: Term) -> Term:
    """Leakage emissions of all processes."""
    return LE_storage + LE_compost + LE_SWDS + LE_rdf


@equation(cite("para 97"), when=_FIXED)
def full_year_ends(share: Term) -> Term:
    """1 in the last month of a year y that is credited throughout."""
    return ytd(share) > _TWELVE_MONTHS


@equation(cite("para 97"), when=_FIXED)
def after_first_year(full_year_ends: Term) -> Term:
    """1 after the first full year of the crediting period."""
    return period_total(full_year_ends) - full_year_ends > 0


@equation(cite("para 97"), when=_FIXED)
def first_year_shows(
    full_year_ends: Term, after_first_year: Term, complete_share: Term, PE_measured: Term, LE_measured: Term, BE: Term
) -> Term:
    """1 at the end of that year, if it has no gap and its project and leakage emissions are under 1% of its
    baseline."""
    is_small = ytd(PE_measured + LE_measured) < _FIXED_SHARE * ytd(BE)
    return full_year_ends * (1 - after_first_year) * (ytd(complete_share) > _TWELVE_MONTHS) * is_small


@equation(cite("para 97"), when=_FIXED)
def is_fixed(after_first_year: Term, first_year_shows: Term) -> Term:
    """1 in the rest of a period whose first full year showed that."""
    return after_first_year * period_total(first_year_shows)


@rule(cite("para 97"), when=_FIXED, severity="warn")
def one_percent_not_shown(after_first_year: Term, is_fixed: Term) -> Term:
    """fixed_one_percent is not open to this CPA: its first full year had a gap, or emissions of 1% or more. Its
    measured emissions count, and at least 1%."""
    return after_first_year * (1 - is_fixed)


@equation(cite("para 97"), "t CO2e", name="PE_monitored", when=_FIXED)
def PE_or_one_percent(is_fixed: Term, after_first_year: Term, BE: Term, PE_measured: Term, LE_measured: Term) -> Term:
    """Project emissions: 1% of the baseline where that is open, and otherwise as measured."""
    fixed = _FIXED_SHARE * BE
    return where(is_fixed, fixed, where(after_first_year, maximum(PE_measured, fixed - LE_measured), PE_measured))


@equation(cite("eq. 17"), "t CO2e")
def PE_monitored(PE_measured: Term) -> Term:
    """Project emissions as the readings give them."""
    return PE_measured


@equation(cite("eq. 32 and para 97"), "t CO2e")
def LE(is_fixed: Term, LE_measured: Term) -> Term:
    """Leakage emissions. The fixed 1% includes them."""
    return (1 - is_fixed) * LE_measured


@equation(cite("eq. 36"), "t CO2e")
def ER(BE: Term, PE: Term, LE: Term) -> Term:
    """Emission reductions."""
    return BE - PE - LE
