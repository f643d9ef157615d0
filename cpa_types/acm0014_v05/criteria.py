"""The applicability conditions of ACM0014 v05."""

from cpa_types.acm0014 import criteria
from cpa_types.acm0014.features import MAKES_HEAT
from cpa_types.acm0014_v05.project import DIVERTS_FODDER
from cpa_types.eligibility import common
from cpa_types.eligibility.criterion import AllowedBaseline, Claim, OneOf, Range
from cpa_types.engine.conditions import ALWAYS, chosen, given

_LABEL = "ACM0014 v05"
_SOLIDS = ~chosen("solid_materials", "none")

CRITERIA = (
    # Unlike v02, this version lists both conditions for every scenario.
    *criteria.shared(_LABEL, residence=ALWAYS, sludge=ALWAYS),
    OneOf(
        "heat_baseline",
        "The heat would come from fossil cogeneration or a fossil boiler",
        f"{_LABEL}, baseline procedure, step 4",
        MAKES_HEAT,
        field="heat_baseline",
        values=("H1", "H2"),
    ),
    Claim(
        "solids_origin",
        "The solid materials come from the facility that makes the wastewater, with or without the project",
        f"{_LABEL}, applicability",
        _SOLIDS,
    ),
    Claim(
        "solids_kept_apart",
        "The solid materials are separated mechanically, not by settling or chemicals, and are not treated in the "
        "wastewater's digester",
        f"{_LABEL}, definitions and Table 1",
        _SOLIDS,
    ),
    Range(
        "solids_dry_matter",
        "The solid materials are dry enough",
        f"{_LABEL}, definitions",
        _SOLIDS,
        field="solids_dry_matter_pct",
        low=20,
        high=100,
    ),
    Claim(
        "fodder_surplus",
        "In a region of 20 to 200 km radius, there is at least 25% more of the solid materials than is fed to animals "
        "(L1), or their producers cannot sell them all (L2)",
        f"{_LABEL}, leakage emissions",
        DIVERTS_FODDER & given("fodder_leakage") & chosen("fodder_leakage", "ruled_out"),
        only_warns=True,
    ),
    Claim(
        "baseline_boiler_fuel",
        "boiler_ef_t_gj is that of the cleanest fossil fuel used for heat in the year before the project; at a "
        "Greenfield site, of natural gas if the region has it, or else of the commonest fuel",
        f"{_LABEL}, below eq. 16",
        MAKES_HEAT & given("heat_baseline") & chosen("heat_baseline", "H2"),
        only_warns=True,
    ),
    common.campaign(
        "ten_day_campaign",
        f"{_LABEL}, parameter COD_out,x",
        given("baseline_basis") & chosen("baseline_basis", "campaign"),
        only_warns=True,
    ),
    Claim("tool_conditions", "The conditions of the CDM tools that it uses are met", f"{_LABEL}, applicability"),
)

BASELINES = (
    *criteria.BASELINES,
    AllowedBaseline(("W1", "W3"), criteria.SLUDGE_PITS),
    AllowedBaseline(("H1", "H2"), MAKES_HEAT, "heat_baseline"),
    AllowedBaseline(("SM1", "SM2", "SM3"), _SOLIDS, "solid_materials"),
)
