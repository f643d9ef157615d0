"""Methane that the waste would have given off in a disposal site: first-order decay, TOOL04 v06.0.1."""

import sys

from cpa_types.engine.conditions import chosen
from cpa_types.engine.equation import Equation, citing, equation, equations_in
from cpa_types.engine.parameter import MEMBER, Choice, Cited, Number, Table
from cpa_types.engine.primitives import exp, first_order_decay
from cpa_types.engine.terms import Term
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
_YEARLY, _MONTHLY = chosen("decay_model", "yearly"), chosen("decay_model", "monthly")
_TYPES = ("waste_pct.",)


def parameters(source: str) -> tuple[Number | Choice, ...]:
    """`source` is where the methodology calls the tool."""
    return (
        Choice(
            "decay_model",
            "The step of the decay; it holds for all of a CPA's crediting periods",
            ("yearly", "monthly"),
            Cited("yearly", source),
            fixed_because="the waste carried over would be credited twice for the same decay, or not at all",
        ),
        Choice("climate", "Tropical is an annual mean over 20 °C, and there wet is over 1,000 mm of rain", _CLIMATES),
        *DISPOSAL,
        Number(
            "doc.<waste>",
            "Degradable organic carbon in the wet waste; empty fruit bunches are garden",
            default=Table((MEMBER,), _DOC, TOOL04),
            high=1,
        ),
        Number("k.<waste>", "Decay rate", "1/year", Table((MEMBER, "climate"), _K, TOOL04), high=5),
        Number("phi", "Model correction factor", "", Table(("climate",), _PHI, TOOL04), high=1),
        Number("oxidation", "Share of the methane that the cover oxidises", "", Cited(0.1, TOOL04), high=1),
        Number("captured_share", "Share of the methane that the site would capture", "", Cited(0, TOOL04), high=1),
        Number("doc_f", "Share of the degradable carbon that decomposes", "", Cited(0.5, TOOL04), high=1),
    )


@equation(TOOL04, name="decay_period", when=_YEARLY)
def period_is_year(year: Term) -> Term:
    """The waste decays year by year."""
    return year


@equation(TOOL04, name="decay_period", when=_MONTHLY)
def period_is_month(month: Term) -> Term:
    """The waste decays month by month."""
    return month


@equation(TOOL04, when=_MONTHLY, otherwise=1.0)
def periods_per_year() -> Term:
    """Steps of the decay in a year."""
    return 12.0


@equation(TOOL04, "t", each=_TYPES)
def W(complete: Term, waste_t: Term, waste_pct: Term) -> Term:
    """Waste of one type that the project keeps out of the disposal site."""
    return complete * waste_t * waste_pct / 100


@equation(TOOL04, each=_TYPES)
def kept(k: Term, periods_per_year: Term) -> Term:
    """Share of that waste that one step leaves undecayed."""
    return exp(-k / periods_per_year)


@equation(TOOL04, "t", each=_TYPES)
def W_carried(W: Term, kept: Term, decay_period: Term) -> Term:
    """What would be left of that waste from earlier steps."""
    return first_order_decay(W, kept, decay_period)


@equation(TOOL04, "t C", each=_TYPES)
def carbon_decayed(doc: Term, kept: Term, W: Term, W_carried: Term, share: Term, periods_per_year: Term) -> Term:
    """Degradable carbon of that waste that would have decayed in the month."""
    return doc * (1 - kept) * (W + W_carried * share * periods_per_year / 12)


@equation(TOOL04, "t CH4/t C")
def CH4_per_carbon(phi: Term, captured_share: Term, oxidation: Term, doc_f: Term, disposal_mcf: Term) -> Term:
    """Methane that reaches the air from a tonne of decayed carbon."""
    return phi * (1 - captured_share) * (1 - oxidation) * 16 / 12 * 0.5 * doc_f * disposal_mcf


@equation("{calls}; " + TOOL04, "t CO2e")
def BE_SWDS(complete: Term, gwp_ch4: Term, CH4_per_carbon: Term, all_carbon_decayed: tuple[Term, ...]) -> Term:
    """Methane that the disposal site would have given off."""
    return complete * gwp_ch4 * CH4_per_carbon * sum(all_carbon_decayed)


def equations(source: str) -> tuple[Equation, ...]:
    return citing({"calls": source}, equations_in(sys.modules[__name__]))
