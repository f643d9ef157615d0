"""Leakage from what a plant sends to a disposal site: TOOL04, with no model correction.

A methodology gives `k`, and the parameters and equations of `decay`.
"""

from cpa_types.engine.equation import equation
from cpa_types.engine.parameter import Choice, Cited, Number, Table
from cpa_types.engine.primitives import exp, first_order_decay
from cpa_types.engine.reading import Reading
from cpa_types.engine.terms import Term
from cpa_types.tools import decay
from cpa_types.tools.waste_tables import SITE_MCF, TOOL04

DISPOSED = Reading(
    "disposed_t.<waste>",
    "t",
    "Wet organic residue of one type, such as digestate, sent to a disposal site or an anaerobic stockpile",
    stays_required=True,
)
TYPES = (DISPOSED.key,)

PARAMETERS: tuple[Number | Choice, ...] = (
    Choice(
        "residue_site",
        "The kind of site that takes the residues",
        tuple(SITE_MCF),
        Cited("managed", "most conservative"),
    ),
    Number(
        "residue_mcf", "Methane correction factor of that site", "", Table(("residue_site",), SITE_MCF, TOOL04), high=1
    ),
    Number(
        "residue_captured_share", "Share of the methane that it captures", "", Cited(0, "most conservative"), high=1
    ),
)


@equation(f"{TOOL04}, eq. 11", "t C/t", each=TYPES)
def residue_carbon(bmp_t_t: Term) -> Term:
    """Carbon that decomposes in a tonne of the residue, from its `bmp_t_t`."""
    return decay.decomposing_carbon(bmp_t_t)


@equation(TOOL04, each=TYPES)
def residue_kept(k: Term, periods_per_year: Term) -> Term:
    """Share of that residue that one step leaves undecayed."""
    return exp(-k / periods_per_year)


@equation(TOOL04, "t", each=TYPES)
def residue_carried(disposed_t: Term, residue_kept: Term, decay_period: Term) -> Term:
    """What is left of that residue from earlier steps."""
    return first_order_decay(disposed_t, residue_kept, decay_period)


@equation(TOOL04, "t C", each=TYPES)
def residue_decomposed(
    residue_carbon: Term,
    residue_kept: Term,
    disposed_t: Term,
    residue_carried: Term,
    share: Term,
    periods_per_year: Term,
) -> Term:
    """Carbon of that residue that becomes gas in the month."""
    return decay.decayed(residue_kept, disposed_t, residue_carried, share, periods_per_year, residue_carbon)


@equation(TOOL04, "t CO2e")
def LE_SWDS(
    gwp_ch4: Term,
    residue_captured_share: Term,
    oxidation: Term,
    residue_mcf: Term,
    all_residue_decomposed: tuple[Term, ...],
) -> Term:
    """Methane from the plant's residues in a disposal site."""
    per_carbon = decay.methane_per_carbon(1 - residue_captured_share, oxidation)
    return gwp_ch4 * per_carbon * residue_mcf * sum(all_residue_decomposed)
