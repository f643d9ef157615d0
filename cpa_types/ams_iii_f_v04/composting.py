"""Co-composting, transport, the higher use of an existing plant, and the totals."""

from cpa_types.engine.conditions import chosen
from cpa_types.engine.equation import equation
from cpa_types.engine.primitives import increase, minimum, ratio, where, ytd
from cpa_types.engine.terms import Term

CO_COMPOSTING = chosen("co_composting", True)
HIGHER_USE = chosen("facility", "higher_use")


@equation("AMS-III.F v04, paras 6 and 10", "t CO2e", when=CO_COMPOSTING)
def BE_ww(
    complete: Term,
    gwp_ch4: Term,
    b0: Term,
    baseline_mcf: Term,
    flow_m3: Term,
    cod_mg_l: Term,
    runoff_m3: Term,
    runoff_cod_mg_l: Term,
) -> Term:
    """Methane that the co-composted wastewater would have given off, less that of the run-off."""
    return complete * gwp_ch4 * b0 * baseline_mcf * (flow_m3 * cod_mg_l - runoff_m3 * runoff_cod_mg_l) / 1e6


@equation("AMS-III.F v04, para 6", "t CO2e")
def BE(BE_SWDS: Term, complete: Term, gwp_ch4: Term, regulated_methane_t: Term, BE_ww: Term) -> Term:
    """Baseline emissions, less the methane that the law would have had destroyed."""
    return BE_SWDS - complete * gwp_ch4 * regulated_methane_t + BE_ww


@equation("AMS-III.F v04, para 5", "t CO2")
def PE_transport(
    waste_t: Term,
    flow_m3: Term,
    truck_capacity_t: Term,
    transport_km: Term,
    compost_t: Term,
    compost_truck_capacity_t: Term,
    compost_transport_km: Term,
    truck_ef_kg_km: Term,
) -> Term:
    """CO2 from the added transport of waste, wastewater and compost."""
    waste_km = (waste_t + flow_m3) / truck_capacity_t * transport_km
    compost_km = compost_t / compost_truck_capacity_t * compost_transport_km
    return (waste_km + compost_km) * truck_ef_kg_km / 1000


@equation("AMS-III.F v04, para 5", "t CO2e")
def PE_monitored(PE_transport: Term, PE_EC: Term, PE_FC: Term) -> Term:
    """Project emissions as the readings give them."""
    return PE_transport + PE_EC + PE_FC


@equation("AMS-III.F v04, para 7", "t CO2e")
def LE(LE_equipment: Term) -> Term:
    """Leakage emissions."""
    return LE_equipment


@equation("AMS-III.F v04, para 8", "t CO2e", name="ER_uncapped", when=~HIGHER_USE)
def ER_of_new_capacity(BE: Term, PE: Term, LE: Term) -> Term:
    """Emission reductions before the cap."""
    return BE - PE - LE


@equation("AMS-III.F v04, para 9", "t")
def waste_counted(complete: Term, waste_t: Term) -> Term:
    """Waste composted in a complete month."""
    return complete * waste_t


@equation("AMS-III.F v04, para 9")
def r(usual_waste_t: Term, waste_counted: Term) -> Term:
    """Share of the year's waste so far that the plant would have composted anyway."""
    return where(ytd(waste_counted) > 0, minimum(1, ratio(usual_waste_t, ytd(waste_counted))), 1)


@equation("AMS-III.F v04, para 9", "t CO2e")
def ER_of_added_waste_ytd(BE: Term, PE: Term, r: Term) -> Term:
    """Baseline less project emissions of the year so far, for the added waste only."""
    return (ytd(BE) - ytd(PE)) * (1 - r)


@equation("AMS-III.F v04, para 9", "t CO2e", name="ER_uncapped", when=HIGHER_USE)
def ER_of_higher_use(ER_of_added_waste_ytd: Term, LE: Term) -> Term:
    """Emission reductions before the cap."""
    return increase(ER_of_added_waste_ytd) - LE
