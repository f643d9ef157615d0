"""Details that tell a meter's running total from an amount, without the rows. No equation reads them."""

from cpa_types.engine.terms import Grid
from poa.calculation.rollup.finer import FinerRows

RISING, FIRST, LAST = "rising_rows", "first_value", "last_value"
"""They are 0 unless each of the month's values is a little above the one before."""
MOST_RISE = 1.1


def rise_details(finer: FinerRows, values: Grid) -> dict[str, Grid]:
    return dict(zip((RISING, FIRST, LAST), finer.rising(values, MOST_RISE), strict=True))
