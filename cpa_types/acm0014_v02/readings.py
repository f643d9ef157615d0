"""Readings that only ACM0014 v02 takes."""

from cpa_types.engine.reading import Reading

DISCHARGE = Reading(
    "discharge_m3",
    "m3",
    "Liquid that leaves the effluent lagoon or dewatering facility",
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
OXIDANT = Reading(
    "oxidant_kg_m3.<substance>",
    "kg/m3",
    "Oxidising substance in what is treated",
    "mean",
    high=2000,
    describes="flow_m3",
    sampled="concentration",
)
EFFLUENT_OXIDANT = Reading(
    "effluent_oxidant_kg_m3.<substance>",
    "kg/m3",
    "Oxidising substance in the digester's effluent",
    "mean",
    high=2000,
    describes="effluent_m3",
    sampled="concentration",
)
