"""Readings that only AMS-III.Y v03 takes. Solids are dry matter unless said otherwise."""

from cpa_types.engine.reading import Reading, Screen

LEAST_DRY_MATTER_PCT = 20

SOLIDS = Reading("solids_t", "t", "Separated solids", aliases=("M_ss", "M_ss,y"))
DRY_MATTER = Reading(
    "dry_matter_pct",
    "%",
    "Dry matter in the separated solids",
    "mean",
    high=100,
    least_nonzero=1.000001,
    describes="solids_t",
    sampled="concentration",
)
SAMPLED_WET_SHARE = Reading(
    "sampled_wet_share",
    "",
    "Share of the solids that stands under a daily or finer sample with too little dry matter",
    "mean",
    high=1,
    derived=Screen(SOLIDS.name, DRY_MATTER.name, LEAST_DRY_MATTER_PCT),
)
SOLIDS_REJECTED = Reading("solids_rejected_t", "t", "Solids whose sample was too wet", part_of="solids_t")
VOLATILE_SOLIDS = Reading(
    "volatile_solids_pct",
    "%",
    "Volatile solids in the dry matter",
    "mean",
    aliases=("VS_ss", "VS_ss,y"),
    high=100,
    least_nonzero=1.000001,
    describes="solids_t",
    sampled="concentration",
)
ANIMALS = Reading("animals.<animal>", "head", "Animals whose manure is separated", "mean", stays_required=True)
FLOCCULANT = Reading("flocculant_t", "t", "Flocculant used")
FLOCCULANT_MANUFACTURED = Reading(
    "flocculant_manufactured_t", "t", "The part of it that was manufactured, not waste", part_of="flocculant_t"
)
SOLIDS_TREATED = Reading("solids_treated_t.<system>", "t", "Solids that pass through a treatment system")
SOLIDS_DISPOSED = Reading("solids_disposed_t", "t", "Solids sent to a disposal site", aliases=("M_ss,final,y",))
SOLIDS_EXEMPT = Reading(
    "solids_exempt_t", "t", "Solids that go to burning, feed, aerobic spreading or a landfill with gas recovery"
)
SOLIDS_COMPOSTED = Reading("solids_composted_t", "t", "Solids composted", aliases=("M_ss,composting,y",))
SOLIDS_COMPOSTED_AEROBIC = Reading(
    "solids_composted_aerobic_t", "t", "The part of them shown to hold over 8% oxygen", part_of="solids_composted_t"
)
SOLIDS_TRANSPORTED = Reading("solids_transported_t", "t", "Solids transported, as weighed", aliases=("Q_y,transp",))
BOD = Reading(
    "bod_mg_l",
    "mg/L",
    "Biochemical oxygen demand of what is treated",
    "mean",
    high=3e6,
    describes="flow_m3",
    sampled="concentration",
    only_by_name=True,
)
EFFLUENT_BOD = Reading(
    "effluent_bod_mg_l",
    "mg/L",
    "Biochemical oxygen demand of the liquid that leaves the separator",
    "mean",
    high=3e6,
    describes="effluent_m3",
    sampled="concentration",
    only_by_name=True,
)
