"""Readings that several methodologies share. A name means the same thing in all of them."""

from cpa_types.engine.reading import Reading

FLOW = Reading(
    "flow_m3",
    "m3",
    "Wastewater or sludge treated",
    aliases=("inflow", "influent", "F_PJ,dig", "F_PJ,dig,m", "Q_ww", "Q_y,ww", "Q_ww,in", "Q_y,ww,in"),
)
COD = Reading(
    "cod_mg_l",
    "mg/L",
    "Chemical oxygen demand of what is treated",
    "mean",
    aliases=(
        *("cod in", "influent cod", "chemical oxygen demand"),
        *("COD_dig", "COD_dig,m", "w_COD,dig,m", "COD_y,in", "COD_y,ww,untreated"),
    ),
    high=3e6,
    describes="flow_m3",
    sampled="concentration",
)
EFFLUENT = Reading(
    "effluent_m3",
    "m3",
    "Liquid that leaves the digester or separator",
    aliases=("effluent flow", "F_PJ,effl,dig", "F_PJ,effl,dig,m", "Q_ww,out", "Q_y,ww,out"),
)
EFFLUENT_COD = Reading(
    "effluent_cod_mg_l",
    "mg/L",
    "Chemical oxygen demand of that liquid",
    "mean",
    aliases=("cod out", "w_COD,effl,dig,m", "COD_y,out"),
    high=3e6,
    describes="effluent_m3",
    sampled="concentration",
)
ELECTRICITY_USED = Reading(
    "electricity_used_mwh",
    "MWh",
    "Electricity used, whether grid or fossil-fired captive power",
    aliases=("electricity consumed", "electricity consumption", "EC_PJ", "EC_PJ,y"),
)
FUEL = Reading("fuel_t.<fuel>", "t", "Fossil fuel burnt for the project")
GRID_EF = Reading(
    "grid_ef_t_mwh", "t/MWh", "Emission factor of the grid", "mean", aliases=("EF_grid", "EF_grid,y"), high=3
)
TRUCK_CAPACITY = Reading(
    "truck_capacity_t", "t", "Average load of a truck", "mean", aliases=("CT", "CT_y"), low=0.001, high=1000
)
TRANSPORT_DISTANCE = Reading(
    "transport_km", "km", "Distance that the project adds to a trip", "mean", aliases=("DT_y", "DAF_w"), high=40_000
)
TEMPERATURE = Reading(
    "temperature_c",
    "°C",
    "Average temperature at the site",
    "mean",
    aliases=("temp", "T_2", "T_2,m"),
    low=-90,
    high=70,
)
EMPTIED = Reading("emptied", "", "Whether the baseline lagoon or pit would have been emptied", "any", high=1)
ELECTRICITY_GENERATED = Reading(
    "electricity_generated_mwh", "MWh", "Net electricity made from biogas or waste", aliases=("EG_PJ", "EG_PJ,y")
)
HEAT_GENERATED = Reading("heat_generated_gj", "GJ", "Net heat made from biogas or waste", aliases=("HG_PJ", "HG_PJ,y"))
DISCHARGE = Reading(
    "discharge_m3",
    "m3",
    "Liquid discharged by a waste plant, or by the lagoon or dewatering facility that takes effluent",
    aliases=("F_PJ,effl,lag", "F_PJ,effl,lag,m"),
)
DISCHARGE_COD = Reading(
    "discharge_cod_mg_l",
    "mg/L",
    "Chemical oxygen demand of that discharge",
    "mean",
    aliases=("w_COD,effl,lag,m",),
    high=3e6,
    describes="discharge_m3",
    sampled="concentration",
)
WASTE = Reading("waste_t", "t", "Fresh waste treated, wet", aliases=("Q_y",))
WASTE_SHARE = Reading(
    "waste_pct.<waste>",
    "%",
    "Share of a type in the wet waste",
    "mean",
    high=100,
    members_total=100,
    describes="waste_t",
    sampled="composition",
    sampling=(3, 3),
)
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
CAPTIVE_POWER_EF = Reading(
    "captive_power_ef_t_mwh", "t/MWh", "Emission factor of the captive fossil plant", "mean", high=5
)
DIGESTATE_COMPOSTED = Reading("digestate_composted_t", "t", "Digestate composted")
SOLIDS_BIOGAS = Reading(
    "solids_biogas_m3",
    "m3",
    "The part of the biogas that came from solid materials",
    aliases=("F_biogas,SM", "F_biogas,SM,y"),
    part_of="biogas_m3",
)
