"""What cannot be true under AMS-III.Y v03."""

from cpa_types.ams_iii_y_v03.manure import MANURE
from cpa_types.ams_iii_y_v03.wastewater import BY_BOD, WASTEWATER
from cpa_types.checks.declaration import Breach, Checks, Intake, balance
from cpa_types.engine.primitives import any_of, ytd
from cpa_types.engine.terms import Term

MOST_COD_T_PER_T_SOLIDS = 3.3
"""A little above that of pure fat, the richest thing that a separator takes out."""
MOST_VS_OVER_EXCRETED = 1.5
"""Leaves room for bedding and spilt feed."""
_STREAMS = ("flow_m3", "effluent_m3")


@balance(
    "COD without solids",
    (*_STREAMS, "cod_mg_l", "effluent_cod_mg_l", "solids_t"),
    when=WASTEWATER & ~BY_BOD,
    too_high=_STREAMS,
)
def cod_without_solids(
    complete: Term, flow_m3: Term, cod_mg_l: Term, effluent_m3: Term, effluent_cod_mg_l: Term, solids_t: Term
) -> Breach:
    """By {month} the separator has removed {found} t of COD in the year, but its dry solids can hold at most
    {limit} t."""
    removed = ytd(complete * (flow_m3 * cod_mg_l - effluent_m3 * effluent_cod_mg_l) / 1e6)
    held = ytd(complete * solids_t) * MOST_COD_T_PER_T_SOLIDS
    # Solids are weighed as they leave, and a month in which none left earns nothing.
    is_judged = any_of(solids_t > 0, (ytd(complete) > 2) * (1 - (held > 0)))
    return Breach(complete * is_judged * (removed > held * (1 + 1e-9)), removed, held)


@balance(
    "BOD without solids",
    (*_STREAMS, "bod_mg_l", "effluent_bod_mg_l", "solids_t"),
    when=WASTEWATER & BY_BOD,
    too_high=_STREAMS,
)
def bod_without_solids(
    complete: Term, flow_m3: Term, bod_mg_l: Term, effluent_m3: Term, effluent_bod_mg_l: Term, solids_t: Term
) -> Breach:
    """By {month} the separator has removed {found} t of BOD in the year, but its dry solids can hold at most
    {limit} t."""
    return cod_without_solids.function(complete, flow_m3, bod_mg_l, effluent_m3, effluent_bod_mg_l, solids_t)


@balance("Solids without animals", ("solids_t", "volatile_solids_pct", "animals."), when=MANURE, too_high=("solids_t",))
def solids_without_animals(complete: Term, solids_t: Term, volatile_solids_pct: Term, herd_VS: Term) -> Breach:
    """By {month} the year's separated solids hold {found} t of volatile solids, but the herd excretes only
    {limit} t."""
    separated = ytd(complete * solids_t * volatile_solids_pct / 100)
    excreted = ytd(herd_VS) / 12 / 1000
    return Breach(complete * (separated > excreted * MOST_VS_OVER_EXCRETED * (1 + 1e-9)), separated, excreted)


CHECKS = Checks(
    intakes=(Intake("flow_m3", WASTEWATER), Intake("solids_t", MANURE)),
    balances=(cod_without_solids, bod_without_solids, solids_without_animals),
)
