"""What cannot be true under ACM0014 v02."""

from dataclasses import replace

from cpa_types.acm0014.checks import checks
from cpa_types.acm0014_v02.baseline import MCF
from cpa_types.checks.declaration import NotAllowed
from cpa_types.engine.conditions import given
from cpa_types.engine.equation import equation
from cpa_types.engine.terms import Term


@equation("ACM0014 v02, Table 1", "t CH4")
def CH4_from_COD(CH4_produced: Term) -> Term:
    """All of the methane, since this version covers no other feed."""
    return CH4_produced


_LONG_CARRY_OVER = NotAllowed(
    MCF & given("carry_over_months") & given("residence_days"),
    {"carry_over_months": None},
    "COD is carried over for no longer than the residence time, and a year at most (ACM0014 v02, below eq. 9)",
)
_OVER_A_YEAR = NotAllowed(
    MCF & given("carry_over_months") & ~given("residence_days"),
    {"carry_over_months": 12.0},
    "COD is carried over for a year at most (ACM0014 v02, below eq. 9)",
)

CHECKS = replace(checks(CH4_from_COD), not_allowed=(_LONG_CARRY_OVER, _OVER_A_YEAR))
