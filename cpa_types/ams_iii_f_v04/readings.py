"""Readings that only AMS-III.F v04 takes."""

from cpa_types.engine.reading import Reading

WASTE = Reading("waste_t", "t", "Wet waste composted", aliases=("Q_y",))
WASTE_SHARE = Reading(
    "waste_pct.<waste>",
    "%",
    "Share of a type in the wet waste; the rest is inert",
    "mean",
    high=100,
    members_total=100,
    describes="waste_t",
    sampled="composition",
    sampling=(3, 3),
)
COMPOST = Reading("compost_t", "t", "Compost produced", aliases=("Q_y,comp",))
RUNOFF = Reading("runoff_m3", "m3", "Run-off water from the site", aliases=("Q_ww,runoff",))
RUNOFF_COD = Reading(
    "runoff_cod_mg_l",
    "mg/L",
    "Chemical oxygen demand of the run-off",
    "mean",
    high=3e6,
    describes="runoff_m3",
    sampled="concentration",
)
REGULATED_METHANE = Reading(
    "regulated_methane_t", "t", "Methane that the law would have had destroyed", aliases=("MD_y,reg",)
)
COMPOST_TRUCK_CAPACITY = Reading(
    "compost_truck_capacity_t", "t", "Average load of a compost truck", "mean", ("CT_y,comp",), low=0.001, high=1000
)
COMPOST_DISTANCE = Reading(
    "compost_transport_km", "km", "Distance of a compost trip", "mean", aliases=("DAF_comp",), high=40_000
)
