"""ACM0014 v05: treatment of wastewater."""

from cpa_types import readings as shared
from cpa_types.acm0014 import emissions, features
from cpa_types.acm0014_v05 import baseline, project, readings
from cpa_types.engine.conditions import ALWAYS, NEVER, chosen
from cpa_types.engine.equation import citing, equations_in, only_where
from cpa_types.engine.methodology import Excluded, Member, Methodology, Use, optional
from cpa_types.engine.parameter import Choice, Cited, Number, flag
from cpa_types.tools import common, composting, decay, digester, gas, gwp, lagoon, lagoon_methane, residues

_SOURCES = lagoon.sources("ACM0014 v05") | gas.BY_TOOL14 | {"venting": "ACM0014, Table 1"}
_DEWATERS = chosen("treatment", "aerobic") & chosen("scenario", 1)

METHODOLOGY = Methodology(
    id="acm0014-v05",
    label="ACM0014 v05",
    title="Treatment of wastewater",
    parameters=(
        features.biogas_uses("flare", "heat", "electricity", "gas_network"),
        Choice(
            "solid_materials",
            "Baseline fate of separated solids: SM1 left to decay, SM2 fodder, SM3 burnt in the open",
            ("none", "SM1", "SM2", "SM3"),
            Cited("none", "none separated"),
            defines_type=True,
        ),
        *features.PARAMETERS,
        gwp.gwp_n2o(Cited(296, "ACM0014 v05, parameter GWP_N2O")),
        Choice("heat_baseline", "H1: fossil cogeneration; H2: a fossil boiler", ("H1", "H2")),
        Choice(
            "heat_method",
            "Heat is metered where it is received, or calculated from the biogas that the boiler burns",
            ("metered", "calculated"),
            Cited("metered", "ACM0014 v05, parameter HG_PJ,y"),
        ),
        Number("biogas_boiler_efficiency", "Efficiency of the project's boiler on biogas", positive=True, high=1),
        *lagoon.parameters(
            _SOURCES["curve"],
            features.CURVE,
            stock_factor=Cited("previous_month", "ACM0014 v05, legend of eq. 8"),
            annual_restart=Cited(False, "ACM0014 v05, eq. 8"),
            carry_over=Cited(0, "ACM0014 v05, eq. 8, which has no limit; 0 stands for that"),
        ),
        *digester.PARAMETERS,
        *composting.PARAMETERS,
        *decay.parameters("TOOL14 v01, step 1"),
        Number("k.<waste>", "Decay rate of a residue in the disposal site", "1/year", high=5),
        *residues.PARAMETERS,
        Choice("fodder_leakage", "How leakage from diverted fodder is found", ("ruled_out", "default", "calculated")),
        flag("fodder_deforestation", "Fodder in the region causes deforestation", Cited(False, "unless stated")),
        Number("solid_ncv_gj_t.<material>", "Net calorific value of the dry matter", "GJ/t", high=60),
        Number("feed_share.<feed>", "A feed's share of the energy in the replacement fodder", high=1),
        Number("feed_ef_t_gj.<feed>", "CO2 from producing that feed", "t CO2/GJ", high=100),
    ),
    readings=(
        *features.readings_with(heat_metered=features.MAKES_HEAT & ~baseline.CALCULATES_HEAT),
        Use(readings.BOILER_BIOGAS, features.MAKES_HEAT & baseline.CALCULATES_HEAT),
        Use(shared.TEMPERATURE),
        optional(shared.EMPTIED),
        Use(shared.ELECTRICITY_USED, digester.METERED),
        Use(readings.DEWATERED_APPLIED, _DEWATERS, ALWAYS, emits=True),
        Use(readings.DEWATERED_COD, _DEWATERS, ALWAYS),
        Use(readings.DEWATERED_N, _DEWATERS, ALWAYS),
        Use(shared.EFFLUENT, digester.MEASURES_DIGESTATE),
        Use(shared.EFFLUENT_COD, digester.MEASURES_DIGESTATE),
        Use(shared.SOLIDS_BIOGAS, baseline.DIGESTS_SOLIDS),
        Use(readings.SOLID_MATERIALS, project.DIVERTS_FODDER & ~chosen("fodder_leakage", "ruled_out"), emits=True),
        optional(shared.DIGESTATE_COMPOSTED, emits=True),
        Use(
            residues.DISPOSED, NEVER, digester.MEASURES_SOLIDS, members=(Member("digestate", digester.MEASURES_SOLIDS),)
        ),
    ),
    equations=(
        *features.cited_in("v05", equations_in(emissions)),
        *citing(_SOURCES, only_where(features.DIGESTER, equations_in(gas))),
        *citing(_SOURCES, equations_in(lagoon_methane, baseline, lagoon, project, digester, decay)),
        *only_where(digester.MEASURES_SOLIDS, equations_in(residues)),
        *common.EQUATIONS,
    ),
    results=(*features.RESULTS, "BE_CH4_MCF", "Q_CH4", "LE_storage", "LE_compost", "LE_fodder"),
    year_end_results=("f_T_y",),
    excluded=(
        *features.EXCLUDED,
        *digester.excluded(features.DIGESTER),
        Excluded(
            features.DIGESTER & chosen("residual", "lagoon") & chosen("digestate_storage", "none"),
            "residual lagoon stores digestate, so digestate_storage cannot be none (TOOL14 v01)",
        ),
        Excluded(
            project.FODDER_BY_DEFAULT & chosen("fodder_deforestation", True),
            "fodder_leakage default is not allowed where fodder causes deforestation (ACM0014 v05, eq. 25)",
        ),
    ),
    departures=(
        "Eq. 8 prints f_T of month m. Its legend, ACM0022 v03 and the IPCC spreadsheet of 2019 all use the month "
        "before. Only that reading conserves mass, so it is the default. Neither is always the lower; "
        "`stock_factor: same_month` gives the printed one.",
        "TOOL14 gives Q_CH4 in tonnes of methane and eq. 2 compares it with t CO2e, so it is multiplied by the GWP.",
        "Q_CH4 needs a digester, so a CPA without one takes BE_CH4_MCF as its BE_CH4.",
        "rho is applied once, in COD_BL: f_T_y is a ratio, in which it would cancel.",
        "The text has no equation for what gas fed into a network displaces, so nothing is claimed for that.",
        *features.DEPARTURES,
    ),
)
