"""ACM0014 v02: avoided methane emissions from wastewater treatment."""

from dataclasses import replace

from cpa_types import readings as shared
from cpa_types.acm0014 import emissions, features
from cpa_types.acm0014_v02 import baseline, project, readings
from cpa_types.acm0014_v02.baseline import MCF, ORR
from cpa_types.engine.conditions import chosen
from cpa_types.engine.equation import citing, equations_in, only_where
from cpa_types.engine.methodology import Excluded, Methodology, Use, optional
from cpa_types.engine.parameter import Choice, Cited, Number
from cpa_types.tools import common, gas, gwp, lagoon

_NUMBERS = {"COD_BL": 4, "load": 4, "stock": 7, "treated": 9, "curve": 10, "f_T_y": 11, "methane": 30, "leaks": 30}
_SOURCES = lagoon.sources("ACM0014 v02", _NUMBERS) | {"venting": "ACM0014, Table 1"}
_TOOL14_OPTIONS = (
    "solid_digestate",
    "digester_type",
    "digester_construction",
    "electricity_method",
    "digestate_storage",
)
_SOLIDS_OPTIONS = ("solid_materials", "fodder_leakage", "solid_ncv_gj_t.", "feed_share.", "feed_ef_t_gj.")

METHODOLOGY = Methodology(
    id="acm0014-v02",
    label="ACM0014 v02",
    title="Avoided methane emissions from wastewater treatment",
    parameters=(
        features.biogas_uses("flare", "heat", "electricity"),
        Choice(
            "method",
            "mcf: methane conversion factor; orr: organic removal ratio",
            ("mcf", "orr"),
            Cited("mcf", "ACM0014 v02, step 1a"),
            defines_type=True,
        ),
        *features.PARAMETERS,
        gwp.gwp_n2o(),
        Choice("heat_baseline", "H1: fossil cogeneration; H2: a fossil boiler; H3: renewable", ("H1", "H2", "H3")),
        *lagoon.parameters(
            _SOURCES["curve"],
            features.CURVE,
            stock_factor=Cited("same_month", "ACM0014 v02, eq. 7"),
            annual_restart=Cited(True, "ACM0014 v02, eq. 7, whose m runs over year y"),
            carry_over=None,
        ),
        Number("leak_fraction", "Share of the biogas that leaks", "", Cited(0.15, "ACM0014 v02, eq. 30"), high=1),
        Number("captive_fuel_ef_t_gj", "CO2 from the captive plant's fuel", "t CO2/GJ", high=0.3),
        Number("captive_efficiency", "Efficiency of the captive plant", positive=True, high=1),
        Number(
            "effluent_residence_days",
            "Residence time in the effluent lagoon",
            "days",
            Cited(360, "ACM0014 v02, below eq. 26: the longest carry-over"),
            high=1e5,
        ),
        Number("aerobic_cod_t_ha", "COD lost at the surface in a year", "t COD/ha", Cited(92.7, "ACM0014 v02, eq. 13")),
        Number("oxidant_cod_t_t.<substance>", "COD that a tonne of the substance oxidises", "t COD/t", high=10),
        Number("sediment_rise_m", "Yearly rise of the baseline lagoon's sediment", "m", high=10),
        Number("sediment_density_t_m3", "Density of the sediment", "t/m3", high=5),
        Number("sediment_cod_t_t", "COD in the wet sediment", "t COD/t", high=3),
        Number("effluent_area_ha", "Surface of the effluent lagoon", "ha", high=1e5),
        Number("effluent_sediment_rise_m", "Yearly rise of its sediment", "m", Cited(0, "most conservative"), high=10),
    ),
    readings=(
        *features.readings_with(heat_metered=features.MAKES_HEAT),
        Use(shared.TEMPERATURE, MCF),
        optional(shared.EMPTIED, MCF),
        Use(shared.ELECTRICITY_USED),
        *(
            Use(reading, project.EFFLUENT_EMITS)
            for reading in (shared.EFFLUENT, shared.EFFLUENT_COD, shared.DISCHARGE, shared.DISCHARGE_COD)
        ),
        Use(readings.OXIDANT, ORR, one_for_each="oxidant_cod_t_t."),
        optional(readings.EFFLUENT_OXIDANT, ORR & features.DIGESTER),
    ),
    equations=(
        *features.cited_in("v02", equations_in(emissions)),
        *citing(_SOURCES, only_where(features.DIGESTER, equations_in(gas))),
        *equations_in(baseline, project),
        *citing(_SOURCES, (replace(e, when=MCF) if e is lagoon.f_T_y else e for e in equations_in(lagoon))),
        *common.EQUATIONS,
    ),
    results=(*features.RESULTS, "PE_effluent"),
    year_end_results=("f_T_y",),
    excluded=(
        *features.EXCLUDED,
        Excluded(
            chosen("treatment", "aerobic") & chosen("scenario", 1),
            "treatment aerobic is allowed only in scenario 2 (ACM0014 v02, Table 1)",
        ),
        Excluded(
            ORR & chosen("baseline_basis", "design"),
            "method orr (organic removal ratio) is not allowed for a Greenfield site, baseline_basis design "
            "(ACM0014 v02, step 1)",
        ),
    ),
    not_offered={
        "heat_method": "its heat is measured where it is received",
        **dict.fromkeys(_TOOL14_OPTIONS, "it has no TOOL14 options, and estimates no leakage"),
        **dict.fromkeys(_SOLIDS_OPTIONS, "it does not cover solid materials"),
    },
    departures=(
        "Eq. 10 leaves 283 K and 303 K themselves open. Both belong to the curve, as in v05.",
        "The baseline stock restarts with each year y, because m runs over that year and carry-over is limited to "
        "one. The effluent lagoon never restarts, since that would understate a project emission.",
        "A residence time becomes whole months: rounded down for the baseline and up for the effluent, which is "
        "conservative in both.",
        "Eq. 17 is printed with t CO2/TJ, which is a thousandfold off. The factor is taken in t CO2/GJ.",
        "Eq. 31 lacks GWP_N2O, without which it adds t N2O to t CO2e. It is put in.",
        "Eq. 12 and 28 are held at zero or above, and a month's effluent COD less its discharge is too.",
        "A month's generation and use of electricity are netted. The text subtracts the use but does not say what "
        "happens to a shortfall; it goes to PE_EC.",
        *features.DEPARTURES,
    ),
)
