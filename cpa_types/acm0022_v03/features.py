"""The processes and uses of energy that make a CPA type, and the combinations that the text rules out."""

from functools import reduce
from itertools import combinations
from operator import or_

from cpa_types.engine.conditions import NEVER, Condition, chosen, given, includes
from cpa_types.engine.methodology import Excluded
from cpa_types.engine.parameter import Choice, Cited, flag
from cpa_types.tools import digester, landfill

LABEL = "ACM0022 v03"
PROCESSES = ("composting", "digestion", "gasification", "rdf", "incineration")

COMPOSTS, DIGESTS, GASIFIES, MAKES_RDF, INCINERATES = (includes("processes", each) for each in PROCESSES)
SEVERAL = Condition(
    reduce(or_, (includes("processes", a) & includes("processes", b) for a, b in combinations(PROCESSES, 2))).holds,
    "processes has several",
    "processes has only one",
    frozenset(["processes"]),
)
BURNS_WASTE = includes("processes", "gasification", "incineration")
COMBUSTS = includes("processes", "gasification", "rdf", "incineration")
WASTEWATER = chosen("wastewater", True)
CO_COMPOSTS = WASTEWATER & COMPOSTS
CO_DIGESTS = WASTEWATER & DIGESTS

COGENERATES = includes("energy_uses", "cogeneration")
POWER_ALONE, HEAT_ALONE = includes("energy_uses", "electricity"), includes("energy_uses", "heat")
MAKES_POWER = includes("energy_uses", "electricity", "cogeneration")
MAKES_HEAT = includes("energy_uses", "heat", "cogeneration")
MAKES_ENERGY = includes("energy_uses", "electricity", "heat", "cogeneration")
FEEDS_NETWORK = includes("energy_uses", "gas_network")
_ANY_USE = includes("energy_uses", "electricity", "heat", "cogeneration", "gas_network")
_GAS_STATED = given("biogas_uses")
_GAS_USED = includes("biogas_uses", "heat", "electricity", "gas_network")
USES_BIOGAS = DIGESTS & ((_GAS_STATED & _GAS_USED) | (~_GAS_STATED & _ANY_USE))
FLARES = DIGESTS & ((_GAS_STATED & includes("biogas_uses", "flare")) | (~_GAS_STATED & ~_ANY_USE))

SUPPRESSED_DEMAND = chosen("suppressed_demand", True)
DEEMED_ADDITIONAL = ~chosen("automatic_additionality", "none")


def cite(place: str) -> str:
    return f"{LABEL}, {place}"


def _stated_if_it_differs(name: str, meaning: str, *options: str) -> Choice:
    return Choice(name, meaning, options, defines_type=True, required=NEVER)


PARAMETERS = (
    Choice(
        "processes",
        "How the waste is treated; rdf is refuse-derived fuel or stabilised biomass",
        PROCESSES,
        several=True,
        defines_type=True,
    ),
    flag(
        "wastewater",
        "Wastewater is composted or digested with the waste",
        Cited(False, "unless stated"),
        defines_type=True,
    ),
    Choice(
        "energy_uses",
        "What the plant supplies; cogeneration is electricity and heat that displace one fossil cogeneration plant",
        ("none", "electricity", "heat", "cogeneration", "gas_network"),
        Cited(("none",), "unless stated"),
        several=True,
        defines_type=True,
    ),
    Choice(
        "biogas_uses",
        "What is done with the biogas. If not set, it is used where there are energy_uses, and otherwise flared",
        ("flare", "heat", "electricity", "gas_network"),
        several=True,
        defines_type=True,
        required=NEVER,
    ),
    Choice(
        "landfill_gas",
        "What the baseline site must do with its gas: nothing, capture it, capture and flare it, or destroy a set "
        "share",
        ("none", "captured", "flared", "set_share"),
        Cited("none", cite("para 33(d)")),
        defines_type=True,
    ),
    _stated_if_it_differs("composting_system", "Closed composting, or open windrows", "closed", "open"),
    _stated_if_it_differs("rdf_treatment", "How the fuel is made", "mechanical", "thermal"),
    _stated_if_it_differs(
        "wastewater_baseline",
        "Where the wastewater would go",
        "existing_lagoon",
        "new_lagoon",
        "existing_pit",
        "new_pit",
    ),
    _stated_if_it_differs("legal_framework", "The laws that apply"),
    flag(
        "suppressed_demand",
        "Municipal waste would be dumped among homes for want of collection",
        Cited(False, "unless stated"),
    ),
    Choice(
        "automatic_additionality",
        "The ground on which a new composting plant for municipal waste is deemed additional: para 25(a) to (e)",
        ("none", "least_developed_country", "low_collection", "no_segregation", "no_gate_fee", "little_composting"),
        Cited("none", cite("para 15")),
    ),
)


def _excluded(when: Condition, reason: str, place: str) -> Excluded:
    return Excluded(when, f"{reason} ({cite(place)})")


EXCLUDED = (
    _excluded(~includes("processes", *PROCESSES), "processes must name at least one", "para 3"),
    _excluded(
        WASTEWATER & ~includes("processes", "composting", "digestion"),
        "wastewater can be treated only by composting or digestion",
        "para 3(c) and (d)",
    ),
    _excluded(
        GASIFIES & ~MAKES_ENERGY,
        "the syngas must be used: give electricity, heat or cogeneration in energy_uses",
        "para 3(f)",
    ),
    _excluded(
        INCINERATES & ~MAKES_ENERGY,
        "an incinerator must generate energy: give electricity, heat or cogeneration in energy_uses",
        "para 3(g)",
    ),
    _excluded(MAKES_ENERGY & ~DIGESTS & ~COMBUSTS, "composting alone makes no electricity or heat", "para 5, Table 2"),
    _excluded(FEEDS_NETWORK & ~DIGESTS, "only biogas from digestion can go to a gas network", "para 5, Table 2"),
    _excluded(_GAS_STATED & ~DIGESTS, "biogas_uses needs digestion among the processes", "para 3(b)"),
    _excluded(DIGESTS & ~FLARES & ~USES_BIOGAS, "the biogas must be flared or used", "para 3(b)"),
    _excluded(
        (FEEDS_NETWORK | (MAKES_ENERGY & ~COMBUSTS)) & DIGESTS & ~USES_BIOGAS,
        "energy_uses come from the biogas, so biogas_uses cannot be flare alone",
        "para 5, Table 2",
    ),
    _excluded(includes("energy_uses", "none") & _ANY_USE, "energy_uses cannot have none beside a use", "para 46"),
    _excluded(
        COGENERATES & includes("energy_uses", "electricity", "heat"),
        "the baseline is cogeneration, or separate electricity and heat, but not both",
        "para 46",
    ),
    _excluded(
        ~digester.METERED & (SEVERAL | FEEDS_NETWORK),
        "electricity_method default covers a digester only, so other processes and gas upgrading must be metered",
        "paras 56 and 72",
    ),
    _excluded(SUPPRESSED_DEMAND & landfill.RESIDUAL, "suppressed_demand is for municipal waste only", "para 34(b)"),
    _excluded(
        DEEMED_ADDITIONAL & (~COMPOSTS | SEVERAL | landfill.RESIDUAL),
        "automatic_additionality is only for plants that compost municipal waste and have no other process",
        "para 25",
    ),
    *digester.excluded(DIGESTS),
)
