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
SOLIDS_BIOGAS = Reading(
    "solids_biogas_m3",
    "m3",
    "The part of the biogas that came from solid materials",
    aliases=("F_biogas,SM", "F_biogas,SM,y"),
    part_of="biogas_m3",
)
SOLID_MATERIALS = Reading(
    "solid_materials_t.<material>", "t", "Dry matter taken from fodder use, unless L1 or L2 rules out its leakage"
)
DIGESTATE_COMPOSTED = Reading("digestate_composted_t", "t", "Digestate composted")
