"""What cannot be true under ACM0014 v02."""

from cpa_types.acm0014.checks import checks
from cpa_types.engine.equation import equation
from cpa_types.engine.terms import Term


@equation("ACM0014 v02, Table 1", "t CH4")
def CH4_from_COD(CH4_produced: Term) -> Term:
    """All of the methane, since this version covers no other feed."""
    return CH4_produced


CHECKS = checks(CH4_from_COD)
