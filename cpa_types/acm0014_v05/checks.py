"""What cannot be true under ACM0014 v05."""

from dataclasses import replace

from cpa_types.acm0014.checks import checks
from cpa_types.checks import tools
from cpa_types.engine.equation import equation
from cpa_types.engine.terms import Term


@equation("ACM0014 v05, footnote 3", "t CH4")
def CH4_from_COD(CH4_produced: Term, wastewater_gas_share: Term) -> Term:
    """Methane that came from the wastewater, and not from solid materials."""
    return CH4_produced * wastewater_gas_share


CHECKS = replace(checks(CH4_from_COD), not_allowed=(tools.TIGHT_LAGOON,))
