"""Project emissions from incinerators, gasifiers and RDF combustors."""

from functools import reduce

from cpa_types.acm0022_v03.features import BURNS_WASTE, COMBUSTS, GASIFIES, INCINERATES, MAKES_RDF, SEVERAL, cite
from cpa_types.engine.conditions import chosen, given
from cpa_types.engine.equation import equation
from cpa_types.engine.methodology import Excluded
from cpa_types.engine.parameter import MEMBER, Choice, Cited, Number, Table
from cpa_types.engine.primitives import maximum, member
from cpa_types.engine.terms import Term
from cpa_types.tools import landfill

BY_COMPOSITION = BURNS_WASTE & chosen("fossil_carbon", "composition")
UNSORTED = BURNS_WASTE & chosen("fossil_carbon", "unsorted")
CARBON_IN_STACK = COMBUSTS & chosen("fossil_carbon", "stack")
GASES_IN_STACK = BURNS_WASTE & chosen("combustion_gases", "stack")

_CARBON_AND_FOSSIL_SHARE = {
    "paper": (0.50, 0.05),
    "textiles": (0.50, 0.50),
    "food": (0.50, 0),
    "wood": (0.54, 0),
    "garden": (0.55, 0),
    "nappies": (0.90, 0.10),
    "rubber": (0.67, 0.20),
    "plastics": (0.85, 1),
    "metal": (0, 0),
    "glass": (0, 0),
    "inert": (0.05, 1),
}
_CH4_AND_N2O_G_T = {
    "continuous_stoker": (0.2, 50),
    "continuous_fluidised": (0, 50),
    "semi_continuous_stoker": (6, 50),
    "semi_continuous_fluidised": (188, 50),
    "batch_stoker": (60, 60),
    "batch_fluidised": (237, 60),
    "sludge": (9700, 450),
    "sewage_sludge": (9700, 900),
    "waste_oil": (560, 100),
    "industrial": (None, 100),
}
_CONSERVATIVENESS = 1.21


def _by_waste(column: int, table: int) -> Table:
    return Table(
        (MEMBER,), {waste: row[column] for waste, row in _CARBON_AND_FOSSIL_SHARE.items()}, cite(f"Table {table}")
    )


def _by_incinerator(column: int, table: int) -> Table:
    grams = {kind: row[column] for kind, row in _CH4_AND_N2O_G_T.items()}
    rows = {kind: _CONSERVATIVENESS * value / 1e6 for kind, value in grams.items() if value is not None}
    return Table(("incinerator",), rows, cite(f"Table {table}"))


PARAMETERS: tuple[Number | Choice, ...] = (
    Choice(
        "fossil_carbon",
        "How the fossil carbon that is burnt is found: from the waste's composition, by analysis of unsorted waste, or "
        "in the stack",
        ("composition", "unsorted", "stack"),
        Cited("composition", cite("para 76, option 1")),
    ),
    Number(
        "combustion_efficiency",
        "Share of the carbon that burns",
        "",
        Cited(1, "most conservative"),
        positive=True,
        high=1,
    ),
    Number("carbon_share.<waste>", "Carbon in the waste (FCC)", "t C/t", _by_waste(0, 5), high=1),
    Number("fossil_share.<waste>", "Share of that carbon that is fossil (FFC)", "", _by_waste(1, 4), high=1),
    Choice(
        "combustion_gases",
        "How methane and nitrous oxide from burning are found: by default factors, or in the stack",
        ("default", "stack"),
        Cited("default", cite("para 79, option 2")),
    ),
    Choice(
        "incinerator",
        "The kind of incinerator or gasifier; the first six burn municipal waste",
        tuple(_CH4_AND_N2O_G_T),
    ),
    Number("combustion_ch4_t_t", "Methane from burning wet waste", "t CH4/t", _by_incinerator(0, 6), high=1),
    Number("combustion_n2o_t_t", "Nitrous oxide from burning wet waste", "t N2O/t", _by_incinerator(1, 7), high=1),
)

EXCLUDED = (
    Excluded(
        MAKES_RDF & ~BURNS_WASTE & given("fossil_carbon") & chosen("fossil_carbon", "composition"),
        f"where only RDF is burnt, fossil_carbon cannot be composition ({cite('para 76')})",
    ),
)


@equation(cite("eq. 23"), "t", when=INCINERATES & SEVERAL)
def incinerated_t() -> Term:
    """What the incinerator takes in."""
    return member("feed_t", "incineration")


@equation(cite("eq. 23"), "t", when=GASIFIES & SEVERAL)
def gasified_t() -> Term:
    """What the gasifier takes in."""
    return member("feed_t", "gasification")


@equation(cite("eq. 23"), "t", name="burnt_t", when=BURNS_WASTE & SEVERAL)
def feed_burnt(incinerated_t: Term, gasified_t: Term) -> Term:
    """Waste that is incinerated or gasified."""
    return incinerated_t + gasified_t


@equation(cite("eq. 23"), "t", name="burnt_t", when=BURNS_WASTE)
def all_burnt(waste_t: Term) -> Term:
    """Waste that is incinerated or gasified."""
    return waste_t


@equation(cite("eq. 22"), "t C/t", each=landfill.TYPES)
def fossil_in_type(waste_pct: Term, carbon_share: Term, fossil_share: Term) -> Term:
    """Fossil carbon that one type brings to a tonne of the waste."""
    return waste_pct / 100 * carbon_share * fossil_share


@equation(cite("eq. 22"), "t C/t", each=("fossil_share.", "carbon_share."))
def own_fossil_content(carbon_share: Term, fossil_share: Term) -> Term:
    """Fossil carbon in a tonne of a type for which the CPA has its own values."""
    return carbon_share * fossil_share


@equation(cite("eq. 22"), "t C/t")
def fossil_in_rest(all_waste_pct: tuple[Term, ...], all_own_fossil_content: tuple[Term, ...]) -> Term:
    """Fossil carbon in what the shares leave of 100%. It counts as plastics, or as any type that holds more."""
    plastics = member("carbon_share", "plastics") * member("fossil_share", "plastics")
    return maximum(0, 100 - sum(all_waste_pct)) / 100 * reduce(maximum, all_own_fossil_content, plastics)


@equation(cite("eq. 22 and 23"), "t C", name="fossil_carbon_fed", when=BY_COMPOSITION)
def carbon_by_composition(burnt_t: Term, all_fossil_in_type: tuple[Term, ...], fossil_in_rest: Term) -> Term:
    """Fossil carbon in the waste that is incinerated or gasified."""
    return burnt_t * (sum(all_fossil_in_type) + fossil_in_rest)


@equation(cite("eq. 24"), "t C", name="fossil_carbon_fed", when=UNSORTED)
def carbon_of_unsorted(burnt_t: Term, fossil_carbon_t_t: Term) -> Term:
    """Fossil carbon in the waste that is incinerated or gasified."""
    return burnt_t * fossil_carbon_t_t


@equation(cite("eq. 25"), "t CO2", name="PE_fossil", when=CARBON_IN_STACK)
def CO2_in_stack(stack_gas_m3: Term, stack_carbon_kg_m3: Term) -> Term:
    """Fossil CO2 from burning waste, syngas and RDF."""
    return 44 / 12 * stack_gas_m3 * stack_carbon_kg_m3 / 1000


@equation(cite("eq. 22 and 24"), "t CO2", name="PE_fossil", when=COMBUSTS)
def CO2_from_feed(
    combustion_efficiency: Term, fossil_carbon_fed: Term, rdf_burnt_t: Term, rdf_fossil_carbon_t_t: Term
) -> Term:
    """Fossil CO2 from burning waste, syngas and RDF."""
    return combustion_efficiency * 44 / 12 * (fossil_carbon_fed + rdf_burnt_t * rdf_fossil_carbon_t_t)


@equation(cite("eq. 26"), "t CO2e", name="PE_CH4_N2O", when=GASES_IN_STACK)
def gases_in_stack(
    stack_gas_m3: Term, stack_n2o_mg_m3: Term, stack_ch4_mg_m3: Term, gwp_n2o: Term, gwp_ch4: Term
) -> Term:
    """Methane and nitrous oxide from incineration and gasification."""
    return stack_gas_m3 * (stack_n2o_mg_m3 * gwp_n2o + stack_ch4_mg_m3 * gwp_ch4) / 1e9


@equation(cite("eq. 27"), "t CO2e", name="PE_CH4_N2O", when=BURNS_WASTE)
def gases_by_default(
    burnt_t: Term, combustion_n2o_t_t: Term, combustion_ch4_t_t: Term, gwp_n2o: Term, gwp_ch4: Term
) -> Term:
    """Methane and nitrous oxide from incineration and gasification."""
    return burnt_t * (combustion_n2o_t_t * gwp_n2o + combustion_ch4_t_t * gwp_ch4)
