"""Readings that only AMS-III.F v04 takes."""

from cpa_types.engine.reading import Reading

COMPOST = Reading("compost_t", "t", "Compost produced", aliases=("Q_y,comp",))
REGULATED_METHANE = Reading(
    "regulated_methane_t", "t", "Methane that the law would have had destroyed", aliases=("MD_y,reg",)
)
COMPOST_TRUCK_CAPACITY = Reading(
    "compost_truck_capacity_t", "t", "Average load of a compost truck", "mean", ("CT_y,comp",), low=0.001, high=1000
)
COMPOST_DISTANCE = Reading(
    "compost_transport_km", "km", "Distance of a compost trip", "mean", aliases=("DAF_comp",), high=40_000
)
