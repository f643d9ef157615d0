"""Readings that only ACM0014 v05 takes."""

from cpa_types.engine.reading import Reading

DEWATERED_APPLIED = Reading(
    "dewatered_applied_t", "t", "Dewatered wastewater applied to land", aliases=("DWW_LA", "DWW_LA,m")
)
DEWATERED_COD = Reading(
    "dewatered_cod_t_t",
    "t/t",
    "Chemical oxygen demand of it",
    "mean",
    aliases=("w_ww,COD,LA,m",),
    high=3,
    describes="dewatered_applied_t",
    sampled="concentration",
)
DEWATERED_N = Reading(
    "dewatered_n_t_t",
    "t/t",
    "Nitrogen in it",
    "mean",
    aliases=("w_N,ww,m",),
    high=1,
    describes="dewatered_applied_t",
    sampled="concentration",
)
SOLID_MATERIALS = Reading(
    "solid_materials_t.<material>", "t", "Dry matter taken from fodder use, unless L1 or L2 rules out its leakage"
)
BOILER_BIOGAS = Reading(
    "boiler_biogas_m3",
    "m3",
    "The part of the biogas used that the boiler burns",
    part_of="biogas_used_m3",
    only_by_name=True,
)
