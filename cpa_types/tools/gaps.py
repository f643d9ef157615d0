"""The conservative rule for a month that lacks a required reading.

A methodology multiplies its baseline terms by `complete`, and gives `PE_monitored` and `LE`.
"""

from cpa_types.engine.equation import equation
from cpa_types.engine.primitives import maximum, previous, ratio, running_peak, running_total
from cpa_types.engine.terms import Term

_SOURCE = "gap rule"


@equation(_SOURCE, "months")
def gap_months(complete: Term) -> Term:
    """1 for a month that lacks a required reading."""
    return 1 - complete


@equation(_SOURCE)
def complete_share(complete: Term, share: Term) -> Term:
    """The credited part of a complete month. Yearly baseline constants and the cap accrue by it."""
    return complete * share


@equation(_SOURCE, "months")
def complete_so_far(complete_share: Term) -> Term:
    """Complete months since crediting began."""
    return running_total(complete_share)


@equation(_SOURCE, "t CO2e")
def PE_LE_complete(complete: Term, PE_monitored: Term, LE: Term) -> Term:
    """Project and leakage emissions of a complete month."""
    return complete * (PE_monitored + LE)


@equation(_SOURCE, "t CO2e")
def PE_LE_of_month(PE_LE_complete: Term, split: Term) -> Term:
    """The same, with both parts together where a renewal splits the month."""
    return PE_LE_complete + split * previous(PE_LE_complete)


@equation(_SOURCE, "t CO2e")
def PE_gap(
    gap_months: Term,
    complete_so_far: Term,
    PE_LE_of_month: Term,
    month_part: Term,
    high_PE_monitored: Term,
    high_LE: Term,
) -> Term:
    """Raises a gap's project and leakage emissions to the highest of any earlier complete month, if there is one."""
    shortfall = maximum(0, running_peak(PE_LE_of_month) * month_part - high_PE_monitored - high_LE)
    return gap_months * (complete_so_far > 0) * shortfall


@equation(_SOURCE, "t CO2e")
def PE(PE_monitored: Term, PE_gap: Term) -> Term:
    """Project emissions."""
    return PE_monitored + PE_gap


@equation(_SOURCE, "t CO2e")
def ER_complete(complete: Term, ER: Term) -> Term:
    """Emission reductions of a complete month."""
    return complete * ER


@equation(_SOURCE, "t CO2e")
def lost_to_gaps(gap_months: Term, ER_complete: Term, complete_so_far: Term, share: Term, ER: Term) -> Term:
    """How far a gap falls short of the mean of the earlier complete months. An estimate, never credited."""
    return gap_months * maximum(0, ratio(running_total(ER_complete), complete_so_far) * share - ER)


@equation("bounds on readings", "t CO2e")
def lost_to_monitoring(best_ER: Term, ER: Term) -> Term:
    """How far the claim falls short of what the best estimates of the readings give. It is never credited."""
    return best_ER - ER
