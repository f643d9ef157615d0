"""AMS-III.Y v03: solids are separated from wastewater or manure before they can give off methane."""

from cpa_types import readings as shared
from cpa_types.ams_iii_y_v03 import manure, readings, separation, wastewater
from cpa_types.ams_iii_y_v03.manure import MANURE
from cpa_types.ams_iii_y_v03.wastewater import BY_BOD, WASTEWATER
from cpa_types.engine.conditions import ALWAYS, chosen, given
from cpa_types.engine.equation import equations_in
from cpa_types.engine.methodology import Methodology, Use, optional
from cpa_types.engine.parameter import Choice, Cited, Number, flag
from cpa_types.tools import common, small_scale

_HAS_OUTFLOW = WASTEWATER & ~chosen("technology", "thermal")
_FLOCCULATES = chosen("technology", "flocculant")


def _factor(name: str, meaning: str, unit: str, default: float, para: int) -> Number:
    return Number(name, meaning, unit, Cited(default, f"AMS-III.Y v03, para {para}"), high=100)


METHODOLOGY = Methodology(
    id="ams-iii-y-v03",
    label="AMS-III.Y v03",
    title="Methane avoidance through separation of solids from wastewater or manure treatment systems",
    small_scale=True,
    parameters=(
        Choice("stream", "What the solids are separated from", ("manure", "wastewater"), defines_type=True),
        Choice(
            "technology",
            "How they are separated; a chain with a thermal step is thermal",
            ("mechanical", "flocculant", "thermal"),
            Cited("mechanical", "AMS-III.Y v03, para 3"),
            defines_type=True,
        ),
        *common.PARAMETERS,
        *manure.PARAMETERS,
        *wastewater.PARAMETERS,
        _factor("compost_ef_t_t", "Methane from composting dry solids", "t CH4/t", 0.01, 26),
        flag("solids_combusted", "The separated solids are burnt", Cited(False, "unless stated")),
        _factor("flocculant_combustion_t_t", "Fossil CO2 from burning flocculant", "t CO2/t", 0.2, 28),
        _factor("flocculant_leakage_t_t", "Emissions from making flocculant", "t CO2e/t", 7.9, 31),
        *small_scale.PARAMETERS,
    ),
    readings=(
        Use(readings.SOLIDS),
        Use(readings.DRY_MATTER),
        optional(readings.SAMPLED_WET_SHARE),
        optional(readings.SOLIDS_REJECTED),
        Use(readings.VOLATILE_SOLIDS, MANURE),
        Use(readings.ANIMALS, MANURE),
        Use(shared.FLOW, WASTEWATER),
        Use(shared.COD, WASTEWATER & ~BY_BOD),
        Use(readings.BOD, WASTEWATER & BY_BOD),
        Use(shared.EFFLUENT, _HAS_OUTFLOW),
        Use(shared.EFFLUENT_COD, _HAS_OUTFLOW & ~BY_BOD),
        Use(readings.EFFLUENT_BOD, _HAS_OUTFLOW & BY_BOD),
        Use(readings.FLOCCULANT, _FLOCCULATES, ALWAYS, emits=True),
        Use(readings.FLOCCULANT_MANUFACTURED, _FLOCCULATES, ALWAYS, emits=True),
        optional(readings.SOLIDS_TREATED, WASTEWATER, emits=True),
        optional(readings.SOLIDS_DISPOSED, WASTEWATER, emits=True, usual=ALWAYS),
        optional(readings.SOLIDS_EXEMPT, WASTEWATER, usual=ALWAYS),
        optional(readings.SOLIDS_COMPOSTED, emits=True, usual=WASTEWATER),
        optional(readings.SOLIDS_COMPOSTED_AEROBIC),
        optional(readings.SOLIDS_TRANSPORTED, emits=True, usual=given("truck_ef_kg_km")),
        Use(shared.ELECTRICITY_USED),
        *small_scale.READINGS,
    ),
    equations=(*equations_in(separation, manure, wastewater, small_scale), *common.EQUATIONS),
    results=(
        *("PE_solids", "PE_compost", "PE_flocculant", "PE_transport"),
        *("ER_uncapped", "lost_to_cap", "lost_to_wet_solids"),
    ),
    departures=(
        "Eq. 3 is printed twice. The form with separate inflow and outflow is used; the first is struck-out text.",
        "Para 19 gives a methane potential for BOD but prints its equations for COD only. With `oxygen_demand: bod`, "
        "BOD takes the place of COD in both, and `baseline_removal` is the share of the BOD.",
        "The wastewater baseline is held at zero or above. Any `baseline_basis` but `historical` takes para 16's 0.89.",
        "Para 9 asks where all solids end up, and treating them does not settle that. Those neither composted nor "
        "exempt count as disposed of, even if the site reports less.",
        "Composting follows para 26's formula, which may be deleted text: the scanned copy leaves that unclear.",
        "Solids fed to animals add no emissions (footnote 5).",
        "Refuse-derived fuel and stabilised biomass need AMS-III.E (para 9), which this product does not have. "
        "Such a CPA is out of its scope.",
        "Daily or finer dry matter samples are tested one by one (para 34a). Within a month, each row is "
        "judged by the next sample, or by the final one if none follows. Where the solids are one monthly "
        "figure, they cannot be shared among samples, and one wet sample rejects the month.",
        "Para 13 limits which measures are eligible. The product also caps any year that overshoots.",
    ),
)
