"""The features, parameters and readings of both ACM0014 versions."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

from cpa_types import readings as shared
from cpa_types.acm0014 import readings
from cpa_types.engine.conditions import ALWAYS, NEVER, chosen, includes
from cpa_types.engine.equation import Equation
from cpa_types.engine.methodology import Excluded, Use, optional
from cpa_types.engine.parameter import Choice, Cited, Number, Table
from cpa_types.tools import common, energy

DIGESTER = chosen("treatment", "digester")
FLARES = DIGESTER & includes("biogas_uses", "flare")
MAKES_POWER = DIGESTER & includes("biogas_uses", "electricity")
MAKES_HEAT = DIGESTER & includes("biogas_uses", "heat")
MAKES_ENERGY = DIGESTER & includes("biogas_uses", "electricity", "heat")
USES_BIOGAS = DIGESTER & includes("biogas_uses", "electricity", "heat", "gas_network")
METERS_ACTUAL_GAS = DIGESTER & ~chosen("gas_metering", "normalised")
OPEN_FLARE = chosen("flare", "open")
SPREADS_SLUDGE = (DIGESTER & chosen("residual", "land")) | (chosen("treatment", "aerobic") & chosen("scenario", 2))
SHALLOW_EFFLUENT = chosen("effluent_depth_m", "under 1 m")

Version = Literal["v05", "v02"]
_OR = " | "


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


_OPEN_FLARE_PCT = 50
_FLARE_EFFICIENCY_PCT = {
    "open": _OPEN_FLARE_PCT,
    "enclosed": 90,
    "enclosed_low": Cited(80, "TOOL06 v03, low enclosed flare (second-hand)"),
}
_FLARING_TOOL = "flaring tool, EB 28 Annex 13"

PARAMETERS: tuple[Number | Choice, ...] = (
    Choice("scenario", "1: wastewater in open lagoons; 2: sludge in pits", (1, 2), defines_type=True),
    Choice("treatment", "A digester, or dewatering and land application", ("digester", "aerobic"), defines_type=True),
    Choice("residual", "Where the digester's residue goes", ("lagoon", "land"), defines_type=True, required=DIGESTER),
    _text_feature("wastewater_type", "The kind of wastewater"),
    _text_feature("industry", "The industry that makes it"),
    _text_feature("legal_framework", "The laws that apply"),
    *common.PARAMETERS,
    common.BASELINE_BASIS,
    Number("depth_m", "Average depth of the baseline lagoon or pit", "m", high=100),
    Number("lagoon_area_ha", "Surface of the baseline lagoon or pit", "ha", high=1e5),
    Number("residence_days", "Residence time of organic matter in the baseline lagoon", "days", high=1e5),
    Number("cod_in_t", "COD sent to the baseline lagoon in the reference period", "t", positive=True),
    Number("cod_out_t", "COD that left it in that period", "t"),
    Number("b0", "Most methane that COD can yield", "t CH4/t COD", Cited(0.21, "ACM0014, parameter B_o"), high=0.25),
    Number(
        "methane_density_kg_m3",
        "Density of methane: 0.67 for volumes at 20 °C, 0.716 at 0 °C",
        "kg/m3",
        Cited(0.67, "TOOL14 v01"),
        low=0.5,
        high=0.8,
    ),
    Choice(
        "gas_metering",
        "How gas volumes are given: dry and normalised, or at their actual temperature and pressure, dry or wet",
        ("normalised", "actual_dry", "actual_wet"),
        Cited("normalised", "unless stated"),
    ),
    Choice("flare", "The kind of flare", tuple(_FLARE_EFFICIENCY_PCT), Cited("open", _FLARING_TOOL)),
    Number(
        "flare_efficiency_pct",
        "Share of the flared methane that is destroyed, while the flare burns within its limits",
        "%",
        Table(("flare",), _FLARE_EFFICIENCY_PCT, _FLARING_TOOL),
        high=100,
    ),
    Choice("electricity_baseline", "E1: a captive fossil plant; E2: the grid", ("E1", "E2")),
    Number("baseline_electricity_mwh", "Yearly electricity of the baseline treatment", "MWh", Cited(0, "neglected")),
    Number("boiler_ef_t_gj", "CO2 from the baseline boiler's fuel", "t CO2/GJ", high=0.3),
    Number("boiler_efficiency", "Efficiency of that boiler", "", Cited(1, "most conservative"), positive=True, high=1),
    Number(
        "effluent_depth_m",
        "Depth of the lagoon or facility that takes the digester's effluent",
        "m",
        high=100,
        band=lambda depth: "under 1 m" if depth < 1 else "1 m or more",
    ),
    *energy.parameters(Cited(0.2, "TOOL05, default for project emissions")),
)

READINGS = (
    Use(shared.FLOW),
    Use(shared.COD),
    Use(readings.BIOGAS, DIGESTER),
    Use(readings.METHANE, DIGESTER),
    Use(readings.BIOGAS_FLARED, FLARES, DIGESTER, emits=True),
    Use(readings.BIOGAS_USED, USES_BIOGAS),
    Use(readings.GAS_TEMPERATURE, METERS_ACTUAL_GAS),
    Use(readings.GAS_PRESSURE, METERS_ACTUAL_GAS),
    Use(readings.FLARE_EFFICIENCY, NEVER, DIGESTER, at_most=(OPEN_FLARE, _OPEN_FLARE_PCT)),
    optional(readings.FLAME, DIGESTER),
    optional(readings.FLARE_IN_SPEC, DIGESTER),
    optional(readings.FLARE_TEMPERATURE, DIGESTER & ~OPEN_FLARE),
    optional(readings.BURNING_SHARE, DIGESTER),
    optional(readings.BLACKOUT_SHARE, DIGESTER),
    optional(readings.BLACKOUT_GAS, DIGESTER),
    Use(readings.ELECTRICITY_GENERATED, MAKES_POWER),
    Use(readings.HEAT_GENERATED, MAKES_HEAT),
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
