"""Which side of a reading was taken in a month, and why, in words."""

from cpa_types.engine.details import ABOVE, AGE, BELOW, BLANKS, HOURS, SILENT, UNCERTAINTY, ZEROS
from cpa_types.engine.nodes import Derived
from poa.calculation.losses import CAUSES
from poa.calculation.trace import Trace
from poa.months import month_text
from poa.reports.number_text import measured

_SIDES = {
    "low": "taken low, since more of it here would raise ER",
    "high": "taken high, since more of it here lowers ER",
    "best": "the best estimate, which is not credited",
}


def side_taken(node: Derived) -> str:
    return _SIDES[node.side] if node.side else ""


def coverage(trace: Trace, reading: str, row: int) -> str:
    """Empty unless it is a metered amount in daily or finer rows."""
    covered, silent = (trace.detail(kind, reading, row) for kind in (HOURS, SILENT))
    return f"{measured(covered, 6)} of {measured(covered + silent, 6)} hours covered" if covered else ""


def carried(trace: Trace, reading: str, row: int) -> str:
    if not trace.detail(AGE, reading, row):
        return ""
    return f"carried from {month_text(trace.months[trace.sampled_row(reading, row)])}"


def causes(trace: Trace, node: Derived, row: int) -> list[str]:
    """Why the bounds of a node that has a doubt of its own lie apart."""
    if not node.doubt:
        return []
    if node.doubt.cause:
        return [CAUSES.get(node.doubt.cause, node.doubt.cause)]
    kinds = {SILENT: "silent", ZEROS: "zeros", BLANKS: "blanks", BELOW: "calibration", ABOVE: "calibration"}
    found = (
        cause
        for kind, cause in (kinds | {UNCERTAINTY: "uncertainty"}).items()
        if trace.detail(kind, node.doubt.reading, row)
    )
    return [CAUSES[cause] for cause in dict.fromkeys(found)]
