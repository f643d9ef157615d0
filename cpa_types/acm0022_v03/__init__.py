"""ACM0022 v03: alternative waste treatment processes."""

from dataclasses import replace

from cpa_types import readings as shared
from cpa_types.acm0022_v03 import baseline, combustion, discharge, features, rdf, readings, totals
from cpa_types.acm0022_v03.departures import DEPARTURES
from cpa_types.acm0022_v03.features import COMPOSTS, DIGESTS, LABEL, MAKES_RDF, SEVERAL, WASTEWATER, cite
from cpa_types.engine.conditions import ALWAYS, NEVER, includes
from cpa_types.engine.equation import citing, equations_in, only_where
from cpa_types.engine.methodology import Member, Methodology, Use, optional
from cpa_types.engine.parameter import Cited, Number
from cpa_types.tools import common, digester, energy, gas, gwp, lagoon, lagoon_methane, landfill, residues

_SOURCES = lagoon.sources(LABEL) | gas.BY_TOOL14 | {"venting": cite("para 3(b)")}
_DECAYING = ("food", "garden", "paper", "wood", "textiles")
_WASTES = tuple(
    Member(waste, usual=ALWAYS if waste in _DECAYING else combustion.BY_COMPOSITION)
    for waste in baseline.WASTE_TYPES
    if waste != "domestic_sludge"
)
_FEEDS = tuple(
    # No emission turns on what the digester takes in.
    Member(process, NEVER if process == "digestion" else includes("processes", process), includes("processes", process))
    for process in features.PROCESSES
)

_READINGS = (
    Use(shared.WASTE),
    Use(shared.WASTE_SHARE, members=_WASTES),
    Use(readings.FEED, NEVER, SEVERAL, members=_FEEDS),
    Use(shared.ELECTRICITY_USED, digester.METERED),
    *energy.READINGS,
    *(Use(reading, WASTEWATER) for reading in (shared.FLOW, shared.COD, shared.TEMPERATURE)),
    optional(shared.EMPTIED, WASTEWATER),
    Use(shared.RUNOFF, features.CO_COMPOSTS, COMPOSTS, stays_required=True),
    Use(shared.RUNOFF_COD, features.CO_COMPOSTS, COMPOSTS),
    *gas.uses(DIGESTS, features.FLARES, features.USES_BIOGAS),
    Use(shared.SOLIDS_BIOGAS, NEVER, features.CO_DIGESTS, stays_required=True),
    Use(shared.EFFLUENT, digester.MEASURES_DIGESTATE),
    Use(shared.EFFLUENT_COD, digester.MEASURES_DIGESTATE),
    optional(shared.DIGESTATE_COMPOSTED, DIGESTS, emits=True),
    Use(readings.FOSSIL_CARBON, combustion.UNSORTED),
    Use(readings.STACK_GAS, combustion.CARBON_IN_STACK | combustion.GASES_IN_STACK),
    Use(readings.STACK_CARBON, combustion.CARBON_IN_STACK),
    Use(readings.STACK_N2O, combustion.GASES_IN_STACK),
    Use(readings.STACK_CH4, combustion.GASES_IN_STACK),
    *(Use(reading, MAKES_RDF) for reading in (readings.RDF, readings.RDF_BURNT, readings.RDF_SOLD, readings.RDF_NCV)),
    Use(readings.RDF_FOSSIL_CARBON, MAKES_RDF & ~combustion.CARBON_IN_STACK),
    Use(readings.RDF_EXEMPT, MAKES_RDF),
    optional(readings.RDF_EF, MAKES_RDF),
    Use(residues.DISPOSED, NEVER, ALWAYS, members=(Member("digestate", digester.MEASURES_SOLIDS),)),
    Use(shared.DISCHARGE, discharge.ANAEROBIC, ~discharge.BURNS_ALL, stays_required=True),
    Use(shared.DISCHARGE_COD, discharge.ANAEROBIC, ~discharge.BURNS_ALL),
    Use(readings.DISCHARGE_GAS, discharge.BURNS_GAS),
    Use(readings.DISCHARGE_METHANE, discharge.BURNS_GAS),
    Use(shared.ELECTRICITY_GENERATED, features.MAKES_POWER),
    Use(shared.HEAT_GENERATED, baseline.CLAIMS_HEAT),
    Use(readings.NETWORK_GAS, features.FEEDS_NETWORK),
    Use(readings.NETWORK_GAS_NCV, features.FEEDS_NETWORK),
)

_LAGOON = tuple(
    replace(each, when=WASTEWATER) if each.name in ("BE_CH4_MCF", "COD_BL", "f_T_y") or each.severity else each
    for each in equations_in(lagoon_methane, lagoon)
)

METHODOLOGY = Methodology(
    id="acm0022-v03",
    label=LABEL,
    title="Alternative waste treatment processes",
    parameters=(
        *features.PARAMETERS,
        *common.PARAMETERS,
        gwp.gwp_n2o(),
        *baseline.PARAMETERS,
        *energy.parameters(Cited(0.2, "TOOL05 v01, default for project emissions")),
        Number(
            "fuel_ncv_gj_t.<fuel>",
            "Net calorific value of a fuel, for the limit on auxiliary fuel",
            "GJ/t",
            energy.FUEL_NCV,
            high=130,
        ),
        *gas.PARAMETERS,
        *digester.PARAMETERS,
        digester.EFFLUENT_DEPTH,
        *combustion.PARAMETERS,
        *rdf.PARAMETERS,
        *discharge.PARAMETERS,
        *totals.PARAMETERS,
    ),
    readings=_READINGS,
    equations=(
        *equations_in(baseline),
        *(each for each in landfill.equations(cite("para 33")) if each.name != "W"),
        *citing(_SOURCES, (*_LAGOON, *only_where(DIGESTS, equations_in(gas, digester)))),
        *equations_in(combustion, rdf, discharge),
        # A residue decays by its own methane potential where it has one.
        *(
            replace(each, each=("bmp_t_t.",)) if each is residues.residue_carbon else each
            for each in equations_in(residues)
        ),
        *equations_in(totals),
        *common.EQUATIONS,
    ),
    results=(
        *("BE_SWDS", "BE_ww", "BE_EL", "BE_HG", "BE_cogeneration", "BE_NG", "COD_BL", "f_T_y", "BE_CH4_MCF", "Q_CH4"),
        *("PE_compost", "PE_runoff", "PE_CH4", "PE_flare", "PE_vent", "PE_fossil", "PE_CH4_N2O", "PE_discharge"),
        *("LE_storage", "LE_compost", "LE_SWDS", "LE_rdf"),
    ),
    year_end_results=("f_T_y",),
    excluded=(*features.EXCLUDED, *combustion.EXCLUDED, *discharge.EXCLUDED),
    not_offered=dict.fromkeys(
        ("truck_capacity_t", "transport_km", "truck_ef_kg_km"),
        "collection and transport are outside its boundary (para 28)",
    ),
    departures=DEPARTURES,
)
