"""The named terms of a graph."""

from dataclasses import dataclass
from typing import Literal

from cpa_types.engine.parameter import Cited
from cpa_types.engine.terms import Term

Side = Literal["low", "best", "high"]


def split_view(name: str) -> tuple[str, str]:
    """`reported(flow_m3)` gives `reported` and `flow_m3`. A plain name has no view."""
    view, bracket, subject = name.partition("(")
    return (view, subject[:-1]) if bracket else ("", name)


@dataclass(frozen=True)
class Doubt:
    """Why a term has bounds of its own."""

    reading: str
    cause: str | None = None
    """None for the reading itself, whose details give the causes."""


@dataclass(frozen=True)
class Node:
    name: str
    unit: str
    meaning: str


@dataclass(frozen=True)
class Derived(Node):
    formula: Term
    source: str
    condition: str = ""
    """The features for which this variant was chosen."""
    severity: Literal["refuse", "warn"] | None = None
    doubt: Doubt | None = None
    side: Side | None = None
    """The side that it is taken on, if it rests on a doubtful value."""


@dataclass(frozen=True)
class Reported(Node):
    """A month's reading as the site gave it, NaN if absent."""

    reading: str


@dataclass(frozen=True)
class Detail(Node):
    """What the roll-up knows of a month's reading beside its value; see `details`."""

    reading: str
    kind: str


@dataclass(frozen=True)
class Missing:
    """Why a parameter has no value: the name to set, and any other way out."""

    name: str
    hint: str = ""


@dataclass(frozen=True)
class Setting(Node):
    """A parameter. NaN if it has no value, which is a fault only where it reaches a result."""

    parameter: str
    origins: tuple[Cited | Missing | Literal["set"], ...]
    """One for each span of time with parameters of its own."""


@dataclass(frozen=True)
class Calendar(Node):
    pass


CALENDAR = {
    node.name: node
    for node in (
        Calendar("month", "", "Months since the year 0"),
        Calendar("month_of_year", "", "1 for January"),
        Calendar("vintage", "", "The calendar year"),
        Calendar("year", "", "Year y, counted from 1"),
        Calendar("period", "", "The crediting period, counted from 1"),
        Calendar("credited_days", "days", "Days of the month inside the crediting period"),
        Calendar("share", "", "Credited days over the days of the month"),
        Calendar("span", "", "Which set of parameters applies, counted from 1"),
        Calendar("split", "", "1 for the second part of a month in which a crediting period is renewed"),
        Calendar("month_part", "", "The share for each part of a month that a renewal splits, and otherwise 1"),
    )
}
