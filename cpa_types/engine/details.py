"""What the roll-up knows of a month's reading beside its value, and the bounds that follow from that.

A detail is named `kind(reading)`. A batch holds only those that are not 0 throughout.
"""

from collections.abc import Collection

from cpa_types.engine.nodes import Detail
from cpa_types.engine.primitives import between, maximum, minimum, ratio
from cpa_types.engine.reading import Reading
from cpa_types.engine.terms import Ref, Symbol, Term

DAYS, HOURS, SILENT, PEAK = "days", "hours", "silent_hours", "peak_rate"
ZEROS, BLANKS = "zeros", "blanks"
BELOW, ABOVE, UNCERTAINTY = "error_below", "error_above", "uncertainty"
AGE, SAMPLES, SPREAD, OMITTED = "age", "samples", "spread", "omitted"
PASSING_HOURS = "passing_hours"

KINDS = {
    DAYS: ("days", "Credited days with a value of {}"),
    HOURS: ("h", "Credited hours that a value of {} covers"),
    SILENT: ("h", "Credited hours that no value of {} covers"),
    PEAK: ("{}/h", "The month's highest daily rate of {}"),
    ZEROS: ("{}", "How much higher {} is without its zeros"),
    BLANKS: ("{}", "How much higher {} would be if blanks were like the values logged"),
    BELOW: ("{}", "How much lower {} may be, for the error of its meter"),
    ABOVE: ("{}", "How much higher {} may be, for the error of its meter"),
    UNCERTAINTY: ("{}", "The stated uncertainty of {}"),
    AGE: ("months", "Months since the value of {} that stands for this month"),
    SAMPLES: ("", "Samples of {} in the month"),
    OMITTED: ("", "Samples of the month that leave {} blank"),
    SPREAD: ("{}", "Standard deviation of the month's samples of {}"),
    PASSING_HOURS: ("h", "Credited hours in which every logged signal behind {} passed"),
}
"""The unit, with {} for the reading's own, and the meaning."""
_DOUBTS = (SILENT, ZEROS, BLANKS, BELOW, ABOVE, UNCERTAINTY)
_NO_LIMIT = 1e15


def detail_name(kind: str, reading: str) -> str:
    return f"{kind}({reading})"


def detail_node(kind: str, name: str, reading: Reading) -> Detail:
    unit, meaning = KINDS[kind]
    return Detail(detail_name(kind, name), unit.format(reading.unit), meaning.format(name), name, kind)


def detail(kind: str, reading: str, held: Collection[str]) -> Term:
    """A plain 0 if the batch does not hold it, so that it drops out of a formula."""
    name = detail_name(kind, reading)
    return Ref(name) if name in held else 0.0


def is_doubted(reading: str, held: Collection[str]) -> bool:
    return any(detail_name(kind, reading) in held for kind in _DOUBTS)


def bounds(reading: Reading, name: str, recorded: Term, held: Collection[str]) -> Term:
    """Nothing is ever filled in on the low side, and no bound leaves the reading's range."""

    def of(kind: str) -> Term:
        return detail(kind, name, held)

    low, best, high = recorded, recorded + of(ZEROS) + of(BLANKS), recorded + of(ZEROS) + of(BLANKS)
    if isinstance(silent := of(SILENT), Symbol):
        best = best + silent * ratio(recorded, of(HOURS))
        high = high + silent * of(PEAK)
    low, high = low - of(BELOW) - of(UNCERTAINTY), high + of(ABOVE) + of(UNCERTAINTY)
    if isinstance(of(BELOW) + of(ABOVE) + of(UNCERTAINTY), Symbol):
        # An absent reading counts as 0, even where its range starts higher.
        low = maximum(low, minimum(recorded, reading.low) if reading.low > 0 else reading.low)
        high = minimum(high, reading.high) if reading.high < _NO_LIMIT else high
    return between(low, best, high)
