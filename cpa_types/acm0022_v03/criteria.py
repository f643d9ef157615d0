"""The applicability conditions of ACM0022 v03, and its grounds for automatic additionality."""

from cpa_types.acm0022_v03.baseline import CLAIMS_HEAT, FROM_GRID
from cpa_types.acm0022_v03.combustion import BY_COMPOSITION
from cpa_types.acm0022_v03.discharge import ANAEROBIC, BURNS_GAS
from cpa_types.acm0022_v03.features import (
    COGENERATES,
    COMBUSTS,
    COMPOSTS,
    DEEMED_ADDITIONAL,
    DIGESTS,
    GASIFIES,
    HEAT_ALONE,
    INCINERATES,
    MAKES_RDF,
    POWER_ALONE,
    SEVERAL,
    SUPPRESSED_DEMAND,
    WASTEWATER,
    cite,
)
from cpa_types.eligibility import common
from cpa_types.eligibility.criterion import AllowedBaseline, Claim, LeastDeveloped, Range
from cpa_types.engine.conditions import Condition, chosen, given

_CAMPAIGN = WASTEWATER & chosen("baseline_basis", "campaign")
_THERMAL_RDF = MAKES_RDF & given("rdf_treatment") & chosen("rdf_treatment", "thermal")


def _on(*grounds: str) -> Condition:
    return chosen("automatic_additionality", *grounds)


_APPLICABILITY = (
    Claim(
        "new_plant", "The plant is new, and treats fresh waste that would go to a disposal site", cite("paras 2 and 3")
    ),
    Claim(
        "only_claimed_waste",
        "The plant treats only waste for which reductions are claimed",
        cite("para 3(i)"),
        COMBUSTS,
    ),
    Claim(
        "no_anaerobic_storage",
        "Neither the waste nor the products are stored anaerobically on the site",
        cite("para 3(j)"),
        recurs="yearly",
    ),
    Claim("discharge_lawful", "Any wastewater discharge is treated as the law demands", cite("para 3(k)")),
    Claim("recycling_not_reduced", "No less waste is recycled than without the project", cite("para 3(l)")),
    Claim(
        "compliance_shown", "No law demands this treatment, or official figures back compliance_rate", cite("para 3(m)")
    ),
    Claim("no_hazardous_waste", "No hazardous waste or wastewater is treated", cite("para 3(n)")),
    Claim(
        "landfill_capacity",
        "A disposal site could take the waste for as long as the plant runs",
        cite("footnote 3"),
        ~SUPPRESSED_DEMAND,
    ),
    Claim(
        "tool_conditions",
        "The conditions of TOOL13 and TOOL14 are met, where they apply",
        cite("Table 2"),
        COMPOSTS | DIGESTS,
    ),
    Claim("own_rdf", "All RDF is produced within the project boundary", cite("footnote 1"), MAKES_RDF),
    Range(
        "rdf_temperature",
        "Thermal treatment stays cool enough",
        cite("parameter table 32"),
        _THERMAL_RDF,
        field="rdf_temperature_c",
        high=300,
    ),
    Claim("syngas_burnt", "All of the syngas is burnt", cite("para 77"), GASIFIES),
    Claim(
        "incinerator_technology",
        "The incinerator is a rotary kiln, a rotating or circulating fluidised bed, a hearth or a grate",
        cite("Table 2"),
        INCINERATES,
    ),
    Claim(
        "auxiliary_fuel",
        "Fossil fuel gives no more than half of the incinerator's energy",
        cite("Table 2"),
        INCINERATES,
        recurs="yearly",
    ),
    Claim(
        "burnt_as_sampled",
        "What is burnt holds no more fossil carbon than the fresh waste that is sampled",
        cite("para 78"),
        BY_COMPOSITION & SEVERAL,
    ),
    Claim(
        "aerobic_discharge",
        "There is no discharge, or it is treated aerobically or in the plant's digester",
        cite("paras 80 and 81"),
        ~ANAEROBIC & ~BURNS_GAS,
    ),
    Claim(
        "discharge_gas_burnt",
        "The burner was alight whenever gas from the discharge reached it",
        cite("para 83"),
        BURNS_GAS,
        recurs="yearly",
    ),
    Claim(
        "residues_reported",
        "Organic residues that go to a disposal site are reported, or counted by default",
        cite("paras 88 to 92"),
        COMPOSTS | DIGESTS | MAKES_RDF,
        recurs="yearly",
    ),
    Claim(
        "fresh_wastewater",
        "The wastewater is fresh, with none of the plant's own discharge",
        cite("footnote 17"),
        WASTEWATER,
    ),
    common.campaign("baseline_campaign", cite("parameter table 12"), _CAMPAIGN),
    Claim(
        "baseline_heat_fuel",
        "The baseline's heating fuel is abundant in the country, and its choice is justified",
        cite("paras 20 and 21"),
        CLAIMS_HEAT,
    ),
    Claim(
        "heat_user",
        "The heat's user is inside the project boundary, and is no cement plant",
        cite("paras 48 and 49"),
        CLAIMS_HEAT,
    ),
    Claim(
        "uncontrolled_dumping",
        "All of the waste is municipal, and would be dumped among homes for want of collection",
        cite("para 34"),
        SUPPRESSED_DEMAND,
    ),
)

_ADDITIONALITY = (
    Claim(
        "baseline_scenario",
        "The most plausible baseline is one that the methodology covers",
        cite("paras 4 and 15"),
        ~DEEMED_ADDITIONAL | WASTEWATER,
        settled_by="baseline",
    ),
    Claim(
        "additionality",
        "The CPA would not happen without the credits",
        cite("para 15"),
        ~DEEMED_ADDITIONAL,
        settled_by="additionality",
    ),
    Claim("common_practice", "The CPA is not common practice", cite("para 15"), ~DEEMED_ADDITIONAL),
    Claim(
        "greenfield_composting",
        "The composting plant is Greenfield, and treats municipal waste",
        cite("para 25"),
        DEEMED_ADDITIONAL,
    ),
    LeastDeveloped(
        "least_developed_country",
        "The host is a least developed country",
        cite("para 25(a)"),
        _on("least_developed_country"),
    ),
    Range(
        "collection_coverage",
        "Little of the region's waste is collected",
        cite("para 25(b)"),
        _on("low_collection"),
        field="collection_coverage_pct",
        high=50,
        strict=True,
    ),
    Range(
        "collection_coverage",
        "Only part of the region's waste is collected",
        cite("para 25(c)"),
        _on("no_segregation"),
        field="collection_coverage_pct",
        low=50,
        high=80,
    ),
    Claim("no_segregation", "Wet and dry waste are not formally kept apart", cite("para 25(c)"), _on("no_segregation")),
    Claim(
        "no_gate_fee",
        "Neither the plant nor a supplier that is bound to it receives a gate fee",
        cite("para 25(d)"),
        _on("no_gate_fee"),
    ),
    Range(
        "composted_share",
        "Little of the collected waste is composted",
        cite("para 25(e)"),
        _on("little_composting"),
        field="composted_pct",
        high=2,
        strict=True,
    ),
    Range(
        "dumped_share",
        "Most of the collected waste is landfilled or dumped",
        cite("para 26"),
        _on("no_gate_fee", "little_composting"),
        field="dumped_pct",
        low=80,
        high=100,
    ),
)

CRITERIA = (
    *_APPLICABILITY,
    *_ADDITIONALITY,
    common.calibration(cite("para 107")),
    common.baseline_validity(cite("para 99")),
)

BASELINES = (
    AllowedBaseline(("M3",), chosen("landfill_gas", "none")),
    AllowedBaseline(("M2", "M3"), chosen("landfill_gas", "captured")),
    AllowedBaseline(("M2",), chosen("landfill_gas", "flared", "set_share")),
    AllowedBaseline(("W1", "W4"), WASTEWATER),
    AllowedBaseline(("P6",), POWER_ALONE & FROM_GRID),
    AllowedBaseline(("P2", "P4"), POWER_ALONE & ~FROM_GRID),
    AllowedBaseline(("P2",), COGENERATES),
    AllowedBaseline(("H4",), HEAT_ALONE & CLAIMS_HEAT),
    AllowedBaseline(("H2",), COGENERATES & CLAIMS_HEAT),
)
