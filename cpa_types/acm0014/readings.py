"""Readings of both ACM0014 versions."""

from cpa_types.engine.reading import Reading

SLUDGE_APPLIED = Reading("sludge_applied_t", "t", "Sludge applied to land", aliases=("S_LA", "S_LA,m"))
SLUDGE_COD = Reading(
    "sludge_cod_t_t",
    "t/t",
    "Chemical oxygen demand of that sludge",
    "mean",
    aliases=("w_sludge,COD,LA,m",),
    high=3,
    describes="sludge_applied_t",
    sampled="concentration",
)
SLUDGE_N = Reading(
    "sludge_n_t_t",
    "t/t",
    "Nitrogen in that sludge",
    "mean",
    aliases=("w_N,sludge,m",),
    high=1,
    describes="sludge_applied_t",
    sampled="concentration",
)
