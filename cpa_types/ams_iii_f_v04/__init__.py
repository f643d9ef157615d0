"""AMS-III.F v04: avoidance of methane from the decay of biomass through composting."""

from cpa_types import readings as shared
from cpa_types.ams_iii_f_v04 import composting, readings
from cpa_types.engine.equation import equations_in
from cpa_types.engine.methodology import Methodology, Use, optional
from cpa_types.engine.parameter import Choice, Cited, Number, flag
from cpa_types.tools import common, landfill, small_scale, waste_tables

_DECAY = "AMS-III.F v04, para 6"

METHODOLOGY = Methodology(
    id="ams-iii-f-v04",
    label="AMS-III.F v04",
    title="Avoidance of methane production from decay of biomass through composting",
    small_scale=True,
    parameters=(
        Choice(
            "facility",
            "A new plant, added capacity (whose readings cover only that), or higher use of an existing plant",
            ("new", "expansion", "higher_use"),
            Cited("new", "AMS-III.F v04, para 2"),
            defines_type=True,
        ),
        flag("co_composting", "Wastewater is composted too", Cited(False, "unless stated"), defines_type=True),
        *common.PARAMETERS,
        *landfill.parameters(_DECAY),
        waste_tables.BASELINE_SYSTEM,
        waste_tables.baseline_mcf(waste_tables.SYSTEM_MCF_HIGHER, f"{waste_tables.WASTEWATER_SOURCE}, higher value"),
        Number("b0", "Most methane that COD can yield", "t CH4/t COD", Cited(0.21, "AMS-III.F v04, para 6"), high=0.25),
        Number("usual_waste_t", "Highest yearly waste composted in the five years before the project", "t"),
        Number("compost_truck_capacity_t", "Average load of a compost truck", "t", positive=True, high=1000),
        Number("compost_transport_km", "Distance of a compost trip", "km", high=readings.COMPOST_DISTANCE.high),
        *small_scale.PARAMETERS,
    ),
    readings=(
        Use(shared.WASTE),
        Use(shared.WASTE_SHARE),
        Use(readings.COMPOST),
        *(
            Use(reading, composting.CO_COMPOSTING)
            for reading in (shared.FLOW, shared.COD, shared.RUNOFF, shared.RUNOFF_COD)
        ),
        optional(readings.REGULATED_METHANE, emits=True),
        Use(shared.ELECTRICITY_USED),
        optional(readings.COMPOST_TRUCK_CAPACITY),
        optional(readings.COMPOST_DISTANCE),
        *small_scale.READINGS,
    ),
    equations=(*equations_in(composting), *landfill.equations(_DECAY), *equations_in(small_scale), *common.EQUATIONS),
    results=("BE_SWDS", "BE_ww", "PE_transport", "ER_uncapped", "lost_to_cap"),
    departures=(
        "Para 6 hands the decay model to AMS-III.G. It is taken from TOOL04 v06.0.1, with that tool's defaults. The "
        "yearly model is the default, as the text has it; a month's waste counts in full and the carried stock by "
        "twelfths, so that a whole year gives the printed result.",
        "What `waste_pct` leaves of 100 is inert.",
        *landfill.DEPARTURES,
        "The formula of para 9 drops leakage, but its sentence keeps it. It is kept.",
        "Para 9 defines WCOM_BAU as waste composted and then as compost produced. It is taken as waste, since r "
        "divides it by waste. r is held at 1 or below. In a part year, the whole of the usual amount is set against "
        "the waste so far: a share of it would credit a seasonal plant for its usual work.",
        "Para 1 limits which measures are eligible. The product also caps any year that overshoots.",
    ),
)
