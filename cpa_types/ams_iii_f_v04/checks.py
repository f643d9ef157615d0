"""How a composting plant's readings are judged under AMS-III.F v04."""

from cpa_types.ams_iii_f_v04.composting import CO_COMPOSTING
from cpa_types.checks import tools
from cpa_types.checks.declaration import Checks, Intake

CHECKS = Checks(
    intakes=(Intake("waste_t"), Intake("flow_m3", CO_COMPOSTING)),
    balances=(tools.unmeasured_residue,),
    terms=tools.LANDFILL_TERMS,
)
