"""The balances of both ACM0014 versions. A version gives `CH4_from_COD`."""

from cpa_types.acm0014.features import DIGESTER, MAKES_ENERGY
from cpa_types.checks import gas
from cpa_types.checks.declaration import Checks, Intake
from cpa_types.engine.equation import Equation, equation
from cpa_types.engine.terms import Term


@equation("ACM0014", "t COD")
def digester_feed(COD_treated: Term) -> Term:
    """What goes into the digester."""
    return COD_treated


def checks(CH4_from_COD: Equation) -> Checks:
    of_digester = (gas.gas_burnt_above_gas_made, gas.methane_above_cod, gas.dead_gas_meter, gas.unproven_flare)
    return Checks(
        intakes=(Intake("flow_m3"),),
        balances=(*gas.only_where(MAKES_ENERGY, gas.energy_above_gas), *gas.only_where(DIGESTER, *of_digester)),
        terms=(digester_feed, CH4_from_COD),
        together=(gas.OUTLETS,),
        outputs=gas.OUTPUTS,
    )
