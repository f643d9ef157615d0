"""The kinds of finding, in words. A methodology's balances add their own."""

from functools import cache
from typing import NamedTuple

from cpa_types.catalog import METHODOLOGIES
from cpa_types.checks.catalog import checks_of

OUTLIER, REGISTER, CALIBRATION = "outlier_that_earns", "meter_register", "calibration"
DENIED, FIXED_CHANGED = "denied_condition", "fixed_value_changed"
OPERATORS_VALUE, SWITCHED_MODEL = "operators_value", "switched_model"
COVERAGE, SAMPLING, DEPARTURE, EVIDENCE, UPLOAD = "coverage", "sampling", "departure", "evidence", "upload"
NOTE, CORRECTION, ESTIMATE, VERIFIER = "note", "correction", "above_estimate", "verifier"


class Cause(NamedTuple):
    title: str
    remedy: str


_MEND = "Check the readings and their units, and upload the right values."
_UNDO = "Undo the change with a later one from the same month, or accept it with the evidence for the new value."
_CAUSES = {
    OUTLIER: Cause("Outlier that earns credits", _MEND),
    REGISTER: Cause(
        "Meter register",
        "Upload the readings again with a map that lists the column under cumulative, or that says cumulative: [].",
    ),
    CALIBRATION: Cause("Calibration", "Record the site's meters, and each calibration with its certificate."),
    DENIED: Cause("Denied condition", "If the condition does not hold, exclude the CPA. Otherwise mend the statement."),
    FIXED_CHANGED: Cause("Fixed value changed", _UNDO),
    SWITCHED_MODEL: Cause("Switched model", _UNDO),
    OPERATORS_VALUE: Cause(
        "Operator's value",
        "Withdraw the upload and send it again without that column, or have a manager set or send the value.",
    ),
    COVERAGE: Cause("Coverage", "Upload the missing readings if they exist, and mend the meter that went silent."),
    SAMPLING: Cause("Sampling", "Upload each sample as a row with its date, and take more if they vary widely."),
    "flare": Cause("Flare", "Log the flare's flame signal, or its measured efficiency."),
    DEPARTURE: Cause("Departure from a default", "Keep the evidence for the value ready for the verifier."),
    EVIDENCE: Cause("Missing evidence", "Add the statement with its evidence."),
    UPLOAD: Cause("Upload warning", "Check the file against the warning."),
    NOTE: Cause("Note on the calculation", "Check that this is as intended."),
    CORRECTION: Cause("Correction to issued months", "Check the readings that have changed since they were issued."),
    ESTIMATE: Cause("Above the estimate", "Explain the difference in the monitoring report."),
    VERIFIER: Cause("Raised by the verifier", "The manager answers, and the verifier closes it."),
}


@cache
def cause_of(kind: str) -> Cause:
    balances = (each for name in METHODOLOGIES for each in checks_of(name).balances)
    of_balances = {each.name: Cause(each.title, _MEND) for each in balances}
    return (of_balances | _CAUSES).get(kind, Cause(kind.replace("_", " ").capitalize(), ""))
