"""Methane that the waste would have given off in a disposal site: first-order decay, TOOL04 v06.0.1."""

import sys
from collections.abc import Mapping

from cpa_types.engine.conditions import chosen, given
from cpa_types.engine.equation import Equation, citing, equation, equations_in, rule
from cpa_types.engine.parameter import MEMBER, Choice, Cited, Number, Table
from cpa_types.engine.primitives import any_of, exp, first_order_decay, ratio
from cpa_types.engine.terms import Term
from cpa_types.tools import decay
from cpa_types.tools.waste_tables import DISPOSAL, TOOL04

_CLIMATES = ("temperate_dry", "temperate_wet", "tropical_dry", "tropical_wet")
_DOC_AND_K = {
    "wood": (0.43, (0.02, 0.03, 0.025, 0.035)),
    "paper": (0.40, (0.04, 0.06, 0.045, 0.07)),
    "textiles": (0.24, (0.04, 0.06, 0.045, 0.07)),
    "garden": (0.20, (0.05, 0.10, 0.065, 0.17)),
    "food": (0.15, (0.06, 0.185, 0.085, 0.40)),
    "domestic_sludge": (0.05, (0.06, 0.185, 0.085, 0.40)),
    "inert": (0, (0, 0, 0, 0)),
}
_DOC = {waste: doc for waste, (doc, _) in _DOC_AND_K.items()}
_K = {waste: dict(zip(_CLIMATES, rates, strict=True)) for waste, (_, rates) in _DOC_AND_K.items()}
_PHI = {climate: 0.85 if climate.endswith("wet") else 0.80 for climate in _CLIMATES}
TYPES = ("waste_pct.",)
WASTE_TYPES = tuple(_DOC)
MEASURES_RESIDUAL = given("bmp_t_t.")
MUNICIPAL = given("waste_origin") & chosen("waste_origin", "municipal")
RESIDUAL = given("waste_origin") & chosen("waste_origin", "residual")

DEPARTURES = (
    "TOOL04 allows its default `doc_f` for municipal waste only. A residue needs a measured `bmp_t_t`; without one it "
    "is computed on the default, and a finding lists the tonnes. Where `waste_origin` is not set, waste that is over "
    "90% of one type is taken for a residue.",
    "TOOL04's eq. 9 and 10 divide by each year's composition, but its Table 1 has `doc_f` estimated once. So they take "
    "`municipal_doc`, that of the waste that was tested.",
)


def parameters(
    source: str, no_doc: Mapping[str, Cited] | None = None, captured: Table | None = None
) -> tuple[Number | Choice, ...]:
    """`source` is where the methodology calls the tool. It may know more wastes, and have its own `captured` share."""
    return (
        *decay.parameters(source),
        Choice("climate", "Tropical is an annual mean over 20 °C, and there wet is over 1,000 mm of rain", _CLIMATES),
        *DISPOSAL,
        Number(
            "doc.<waste>",
            "Degradable organic carbon in the wet waste; empty fruit bunches are garden",
            default=Table((MEMBER,), {**_DOC, **(no_doc or {})}, TOOL04),
            high=1,
        ),
        Number("k.<waste>", "Decay rate", "1/year", Table((MEMBER, "climate"), _K, TOOL04), high=5),
        Number("phi", "Model correction factor", "", Table(("climate",), _PHI, TOOL04), high=1),
        Number(
            "captured_share",
            "Share of the methane that the site would capture",
            "",
            captured or Cited(0, TOOL04),
            high=1,
        ),
        Choice(
            "waste_origin", "Municipal waste, or a residue of farms, forests or industry", ("municipal", "residual")
        ),
        Number(
            "doc_f",
            "Share of the degradable carbon that decomposes; the default is for municipal waste only",
            "",
            Cited(0.5, TOOL04),
            high=1,
        ),
        Number("municipal_bmp_t_t", "Measured methane potential of the wet municipal waste", "t CH4/t", high=0.5),
        Number("municipal_doc", "Degradable organic carbon in the waste that was so tested", positive=True, high=1),
    )


@equation(TOOL04, "t", each=TYPES)
def W(complete: Term, waste_t: Term, waste_pct: Term) -> Term:
    """Waste of one type that the project keeps out of the disposal site."""
    return complete * waste_t * waste_pct / 100


@equation(TOOL04, each=TYPES)
def kept(k: Term, periods_per_year: Term) -> Term:
    """Share of that waste that one step leaves undecayed."""
    return exp(-k / periods_per_year)


@equation(TOOL04, "t", each=TYPES)
def W_carried(W: Term, kept: Term, decay_period: Term) -> Term:
    """What would be left of that waste from earlier steps."""
    return first_order_decay(W, kept, decay_period)


@equation(TOOL04, "t C", each=TYPES)
def carbon_decayed(doc: Term, kept: Term, W: Term, W_carried: Term, share: Term, periods_per_year: Term) -> Term:
    """Degradable carbon of that waste that would have decayed in the month."""
    return decay.decayed(kept, W, W_carried, share, periods_per_year, doc)


@equation(TOOL04, "t CH4/t C")
def CH4_per_carbon(phi: Term, captured_share: Term, oxidation: Term, doc_f: Term, disposal_mcf: Term) -> Term:
    """Methane that reaches the air from a tonne of decayed carbon."""
    return decay.methane_per_carbon(phi * (1 - captured_share), oxidation) * doc_f * disposal_mcf


@equation(f"{TOOL04}, eq. 9 and 10", name="doc_f", when=given("municipal_bmp_t_t"))
def measured_doc_f(municipal_bmp_t_t: Term, municipal_doc: Term) -> Term:
    """Share of the municipal waste's degradable carbon that decomposes, from its methane potential."""
    return decay.decomposing_carbon(municipal_bmp_t_t) / municipal_doc


@equation(f"{TOOL04}, eq. 11", name="DOC_f", each=("bmp_t_t.",))
def DOC_f_of_residual(bmp_t_t: Term, doc: Term) -> Term:
    """Share of a residual waste's degradable carbon that decomposes, from its own `bmp_t_t`."""
    return ratio(decay.decomposing_carbon(bmp_t_t), doc)


@equation(TOOL04, each=TYPES)
def DOC_f(doc_f: Term) -> Term:
    """The same for a waste with no `bmp_t_t`."""
    return doc_f


@equation(TOOL04, "t C", each=TYPES)
def carbon_decomposed(DOC_f: Term, carbon_decayed: Term) -> Term:
    """The part of that carbon that would have become gas."""
    return DOC_f * carbon_decayed


@rule(f"{TOOL04}, eq. 9 to 11", when=MEASURES_RESIDUAL | given("municipal_bmp_t_t"))
def potential_above_carbon(doc_f: Term, all_DOC_f: tuple[Term, ...]) -> Term:
    """A methane potential would decompose more carbon than its waste holds. Give it in t CH4 for a tonne of wet
    waste."""
    return any_of(*(share > 1 for share in (doc_f, *all_DOC_f)))


@equation("{calls}; " + TOOL04, "t CO2e", name="BE_SWDS", when=MEASURES_RESIDUAL)
def BE_SWDS_by_type(
    complete: Term,
    gwp_ch4: Term,
    phi: Term,
    captured_share: Term,
    oxidation: Term,
    disposal_mcf: Term,
    all_carbon_decomposed: tuple[Term, ...],
) -> Term:
    """Methane that the disposal site would have given off."""
    return (
        complete
        * gwp_ch4
        * CH4_per_carbon(phi, captured_share, oxidation, 1, disposal_mcf)
        * sum(all_carbon_decomposed)
    )


@equation("{calls}; " + TOOL04, "t CO2e")
def BE_SWDS(complete: Term, gwp_ch4: Term, CH4_per_carbon: Term, all_carbon_decayed: tuple[Term, ...]) -> Term:
    """Methane that the disposal site would have given off."""
    return complete * gwp_ch4 * CH4_per_carbon * sum(all_carbon_decayed)


def equations(source: str) -> tuple[Equation, ...]:
    return citing({"calls": source}, equations_in(decay, sys.modules[__name__]))
