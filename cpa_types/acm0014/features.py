"""The features, parameters and readings of both ACM0014 versions."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

from cpa_types import readings as shared
from cpa_types.acm0014 import readings
from cpa_types.engine.conditions import ALWAYS, NEVER, Condition, chosen, includes
from cpa_types.engine.equation import Equation
from cpa_types.engine.methodology import Excluded, Use
from cpa_types.engine.parameter import Choice, Cited, Number
from cpa_types.tools import common, digester, energy, gas, lagoon

DIGESTER = chosen("treatment", "digester")
FLARES = DIGESTER & includes("biogas_uses", "flare")
MAKES_POWER = DIGESTER & includes("biogas_uses", "electricity")
MAKES_HEAT = DIGESTER & includes("biogas_uses", "heat")
MAKES_ENERGY = DIGESTER & includes("biogas_uses", "electricity", "heat")
USES_BIOGAS = DIGESTER & includes("biogas_uses", "electricity", "heat", "gas_network")
SPREADS_SLUDGE = (DIGESTER & chosen("residual", "land")) | (chosen("treatment", "aerobic") & chosen("scenario", 2))

Version = Literal["v05", "v02"]
_OR = " | "
CURVE = lagoon.Curve(cold_k=283, cold=0, hot_k=303, hot=1, r=1.987, t1_k=303.16)


def cite(v05: int | str, v02: int | str) -> str:
    return by_version(f"ACM0014 v05, eq. {v05}", f"ACM0014 v02, eq. {v02}")


def by_version(v05: str, v02: str) -> str:
    return v05 + _OR + v02


def source_in(version: Version, source: str) -> str:
    return source.split(_OR)[0 if version == "v05" else -1]


def cited_in(version: Version, equations: Iterable[Equation]) -> tuple[Equation, ...]:
    """Shared equations, each citing only the version that a CPA is under."""
    return tuple(replace(equation, source=source_in(version, equation.source)) for equation in equations)


def biogas_uses(*options: str) -> Choice:
    meaning = "What is done with the biogas"
    return Choice("biogas_uses", meaning, options, several=True, defines_type=True, required=DIGESTER)


def _text_feature(name: str, meaning: str) -> Choice:
    return Choice(name, meaning, defines_type=True, required=NEVER)


PARAMETERS: tuple[Number | Choice, ...] = (
    Choice("scenario", "1: wastewater in open lagoons; 2: sludge in pits", (1, 2), defines_type=True),
    Choice("treatment", "A digester, or dewatering and land application", ("digester", "aerobic"), defines_type=True),
    Choice("residual", "Where the digester's residue goes", ("lagoon", "land"), defines_type=True, required=DIGESTER),
    _text_feature("wastewater_type", "The kind of wastewater"),
    _text_feature("industry", "The industry that makes it"),
    _text_feature("legal_framework", "The laws that apply"),
    *common.PARAMETERS,
    common.BASELINE_BASIS,
    *lagoon.site_parameters(b0=Cited(0.21, "ACM0014, parameter B_o")),
    Number("lagoon_area_ha", "Surface of the baseline lagoon or pit", "ha", high=1e5),
    Number("residence_days", "Residence time of organic matter in the baseline lagoon", "days", high=1e5),
    *gas.PARAMETERS,
    Choice("electricity_baseline", "E1: a captive fossil plant; E2: the grid", ("E1", "E2")),
    Number("baseline_electricity_mwh", "Yearly electricity of the baseline treatment", "MWh", Cited(0, "neglected")),
    Number("boiler_ef_t_gj", "CO2 from the baseline boiler's fuel", "t CO2/GJ", high=0.3),
    Number("boiler_efficiency", "Efficiency of that boiler", "", Cited(1, "most conservative"), positive=True, high=1),
    digester.EFFLUENT_DEPTH,
    *energy.parameters(Cited(0.2, "TOOL05, default for project emissions")),
)


def readings_with(heat_metered: Condition) -> tuple[Use, ...]:
    return (
        Use(shared.FLOW),
        Use(shared.COD),
        *gas.uses(DIGESTER, FLARES, USES_BIOGAS),
        Use(shared.ELECTRICITY_GENERATED, MAKES_POWER),
        Use(shared.HEAT_GENERATED, heat_metered),
        Use(readings.SLUDGE_APPLIED, SPREADS_SLUDGE, ALWAYS, emits=True),
        Use(readings.SLUDGE_COD, SPREADS_SLUDGE, ALWAYS),
        Use(readings.SLUDGE_N, SPREADS_SLUDGE, ALWAYS),
        *energy.READINGS,
    )


EXCLUDED = (
    Excluded(
        DIGESTER & ~includes("biogas_uses", "flare", "heat", "electricity", "gas_network"),
        "a digester needs at least one of biogas_uses (ACM0014, Table 1)",
    ),
)

RESULTS = ("COD_BL", "f_T_y", "BE_CH4", "BE_EL", "BE_HG", "PE_CH4", "PE_flare", "PE_vent", "PE_land")

DEPARTURES = (
    "No equation covers biogas that is neither flared nor used, since Table 1 allows none. It counts as vented "
    "(`PE_vent`).",
    "An open flare's efficiency is at most 50%, whatever is measured or set (flaring tool, step 6).",
    "Each of the seven constants of f_T can be set, since newer CDM texts give other values.",
)
