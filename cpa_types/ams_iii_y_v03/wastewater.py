"""Baseline, treatment and disposal emissions of a wastewater stream."""

from cpa_types.engine.conditions import chosen
from cpa_types.engine.equation import equation
from cpa_types.engine.parameter import MEMBER, Choice, Cited, Number, Table
from cpa_types.engine.primitives import maximum, minimum, ytd
from cpa_types.engine.terms import Term
from cpa_types.tools import common, waste_tables

WASTEWATER = chosen("stream", "wastewater")
BY_BOD = chosen("oxygen_demand", "bod")
_DOC_S = {"domestic": 0.5, "industrial": 0.257}

PARAMETERS: tuple[Number | Choice, ...] = (
    common.BASELINE_BASIS,
    waste_tables.BASELINE_SYSTEM,
    waste_tables.baseline_mcf(waste_tables.SYSTEM_MCF, waste_tables.WASTEWATER_SOURCE),
    Number("baseline_removal", "Share of the COD, or of the BOD, that the baseline system removed", high=1),
    Number("b0", "Most methane that COD can yield", "t CH4/t COD", Cited(0.25, "AMS-III.Y v03, para 19"), high=0.25),
    Choice(
        "oxygen_demand", "What the wastewater is analysed for", ("cod", "bod"), Cited("cod", "AMS-III.Y v03, eq. 3")
    ),
    Number("b0_bod", "Most methane that BOD can yield", "t CH4/t BOD", Cited(0.6, "AMS-III.Y v03, para 19"), high=0.6),
    Choice("wastewater_origin", "Where the wastewater comes from", tuple(_DOC_S)),
    Number(
        "doc_s",
        "Degradable organic carbon in the dry solids",
        default=Table(("wastewater_origin",), _DOC_S, "AMS-III.Y v03, para 24"),
        high=1,
    ),
    Number(
        "treatment_mcf.<system>",
        "Methane correction factor of a system that treats the solids",
        default=Table((MEMBER,), waste_tables.SYSTEM_MCF, waste_tables.WASTEWATER_SOURCE),
        high=1,
    ),
    *waste_tables.DISPOSAL,
)


@equation("AMS-III.Y v03, para 16", when=~chosen("baseline_basis", "historical"), otherwise=1.0)
def basis_discount() -> Term:
    """Discount for a baseline without a year of records."""
    return 0.89


@equation("AMS-III.Y v03, eq. 3 and 4", "t CO2e/t COD")
def BE_per_COD(complete: Term, basis_discount: Term, b0: Term, baseline_mcf: Term, gwp_ch4: Term) -> Term:
    """What a tonne of COD would have given off."""
    return complete * 0.89 * basis_discount * b0 * baseline_mcf * gwp_ch4


@equation("AMS-III.Y v03, para 19", "t CO2e/t BOD")
def BE_per_BOD(complete: Term, basis_discount: Term, b0_bod: Term, baseline_mcf: Term, gwp_ch4: Term) -> Term:
    """What a tonne of BOD would have given off."""
    return BE_per_COD(complete, basis_discount, b0_bod, baseline_mcf, gwp_ch4)


@equation("AMS-III.Y v03, eq. 3 and para 19", "t CO2e", name="BE_separated", when=BY_BOD)
def BE_of_separated_BOD(
    flow_m3: Term, bod_mg_l: Term, effluent_m3: Term, effluent_bod_mg_l: Term, BE_per_BOD: Term
) -> Term:
    """Baseline from the BOD that the separator takes out."""
    return BE_separated(flow_m3, bod_mg_l, effluent_m3, effluent_bod_mg_l, BE_per_BOD)


@equation("AMS-III.Y v03, eq. 4 and para 19", "t CO2e", name="BE_removable", when=BY_BOD)
def BE_of_removable_BOD(flow_m3: Term, bod_mg_l: Term, baseline_removal: Term, BE_per_BOD: Term) -> Term:
    """Baseline from the BOD that the baseline system would have removed."""
    return BE_removable(flow_m3, bod_mg_l, baseline_removal, BE_per_BOD)


@equation("AMS-III.Y v03, eq. 3", "t CO2e")
def BE_separated(flow_m3: Term, cod_mg_l: Term, effluent_m3: Term, effluent_cod_mg_l: Term, BE_per_COD: Term) -> Term:
    """Baseline from the COD that the separator takes out. Thermal treatment lets none through."""
    return (flow_m3 * cod_mg_l - effluent_m3 * effluent_cod_mg_l) / 1e6 * BE_per_COD


@equation("AMS-III.Y v03, eq. 4", "t CO2e")
def BE_removable(flow_m3: Term, cod_mg_l: Term, baseline_removal: Term, BE_per_COD: Term) -> Term:
    """Baseline from the COD that the baseline system would have removed."""
    return flow_m3 * cod_mg_l / 1e6 * baseline_removal * BE_per_COD


@equation("AMS-III.Y v03, eq. 3 and para 34a", "t CO2e")
def BE_separated_dry(BE_separated: Term, dry_share: Term) -> Term:
    """The part of eq. 3 from solids that were dry enough."""
    return BE_separated * dry_share


@equation("AMS-III.Y v03, eq. 4 and para 34a", "t CO2e")
def BE_removable_dry(BE_removable: Term, dry_share: Term) -> Term:
    """The part of eq. 4 from solids that were dry enough."""
    return BE_removable * dry_share


@equation("AMS-III.Y v03, para 19", "t CO2e", name="BE_ytd", when=WASTEWATER)
def BE_of_wastewater(BE_separated_dry: Term, BE_removable_dry: Term) -> Term:
    """Baseline emissions of the year so far: the lower of the two, and not below zero."""
    return maximum(0, minimum(ytd(BE_separated_dry), ytd(BE_removable_dry)))


@equation("AMS-III.Y v03, para 19", "t CO2e", name="BE_if_dry_ytd", when=WASTEWATER)
def BE_of_dry_wastewater(BE_separated: Term, BE_removable: Term) -> Term:
    """What the year's baseline would be had all solids been dry enough."""
    return BE_of_wastewater(BE_separated, BE_removable)


@equation("AMS-III.Y v03, eq. 8", "t", each=("solids_treated_t.",))
def anaerobic_in_treatment(solids_treated_t: Term, treatment_mcf: Term) -> Term:
    """Solids in one treatment system, times its methane correction factor."""
    return solids_treated_t * treatment_mcf


@equation("AMS-III.Y v03, eq. 9 and para 9", "t")
def solids_to_disposal(
    solids_disposed_t: Term, solids_t: Term, solids_composted_t: Term, solids_exempt_t: Term
) -> Term:
    """Solids taken as disposed of: those reported so, or all with no other fate if that is more."""
    return maximum(solids_disposed_t, solids_t - solids_composted_t - solids_exempt_t)


@equation("AMS-III.Y v03, eq. 7 to 9", "t CO2e", name="PE_solids", when=WASTEWATER)
def PE_of_treated_solids(
    all_anaerobic_in_treatment: tuple[Term, ...],
    solids_to_disposal: Term,
    disposal_mcf: Term,
    doc_s: Term,
    gwp_ch4: Term,
) -> Term:
    """Methane from treating and disposing of the separated solids."""
    anaerobic_t = sum(all_anaerobic_in_treatment) + solids_to_disposal * disposal_mcf
    return anaerobic_t * doc_s * 1.06 * 0.5 * 0.5 * 16 / 12 * gwp_ch4
