"""Readings that only ACM0014 v02 takes."""

from cpa_types.engine.reading import Reading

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
