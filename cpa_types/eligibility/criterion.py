"""The kinds of criterion. A methodology lists its own as `CRITERIA` in its folder's `criteria.py`."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from cpa_types.engine.conditions import ALWAYS, Condition, spell

Status = Literal["pass", "fail", "open"]


class Verdict(NamedTuple):
    status: Status
    value: str
    """What was found; empty if nothing was."""
    reason: str


def worst(verdicts: list[Verdict]) -> Verdict:
    return min(verdicts, key=lambda verdict: ("fail", "open", "pass").index(verdict.status))


def shown(value: object) -> str:
    return f"{value:,.12g}" if isinstance(value, float) else spell(value)


@dataclass(frozen=True, eq=False)
class Criterion:
    id: str
    text: str
    """What must be so."""
    source: str
    when: Condition = ALWAYS
    """It may test choices, and whether a plain parameter is given."""
    only_warns: bool = field(default=False, kw_only=True)
    """While it is open, a CPA can still be included, and its runs list what it lacks."""


@dataclass(frozen=True, eq=False, kw_only=True)
class FieldTest(Criterion):
    field: str
    """A field of the CPA, a parameter, `design.<reading>`, or else a fact."""

    def admits(self, value: object) -> bool | None:
        """None if the value cannot be compared."""
        raise NotImplementedError

    @cached_property
    def demand(self) -> str:
        """What the value must be, in words."""
        raise NotImplementedError

    def judge(self, value: object) -> Verdict:
        found, admitted = shown(value), self.admits(value)
        if admitted:
            return Verdict("pass", found, f"{self.field} is {found}, which is {self.demand}")
        if admitted is None:
            return Verdict("open", found, f"{self.field} is {found}, but must be a plain number, {self.demand}")
        return Verdict("fail", found, f"{self.field} is {found}, but must be {self.demand}")


@dataclass(frozen=True, eq=False, kw_only=True)
class Range(FieldTest):
    low: float | None = None
    high: float | None = None
    strict: bool = False
    """The limits themselves are outside."""

    def admits(self, value: object) -> bool | None:
        if (number := _as_number(value)) is None:
            return None
        if self.strict and number in (self.low, self.high):
            return False
        return (self.low is None or number >= self.low) and (self.high is None or number <= self.high)

    @cached_property
    def demand(self) -> str:
        words = ("over", "under") if self.strict else ("at least", "at most")
        limits = zip(words, (self.low, self.high), strict=True)
        return " and ".join(f"{word} {shown(float(limit))}" for word, limit in limits if limit is not None)


@dataclass(frozen=True, eq=False, kw_only=True)
class OneOf(FieldTest):
    values: tuple[Hashable, ...]

    def admits(self, value: object) -> bool:
        """Of a choice of several, each must be listed."""
        if isinstance(value, str) and value in self.values:
            return True
        return self._allowed.issuperset(map(_plain, value if isinstance(value, tuple) else [value]))

    @cached_property
    def _allowed(self) -> set[Hashable]:
        return set(map(_plain, self.values))

    @cached_property
    def demand(self) -> str:
        return "one of " + ", ".join(map(shown, self.values))


@dataclass(frozen=True, eq=False, kw_only=True)
class Claim(Criterion):
    """A statement that needs evidence."""

    recurs: Literal["yearly", "renewal"] | None = None
    settled_by: Literal["baseline", "additionality", "lagoon"] | None = None
    """The part of a baseline analysis that decides it instead, for a CPA that has one."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Scrapping(Criterion):
    """As many units were scrapped as distributed. It applies to a CPA that records equipment."""

    unless: str
    """The parameter that counts the leakage; above zero, nothing need be scrapped."""


class LeastDeveloped(Criterion):
    """The CPA's country is on the programme's list of least developed countries."""


@dataclass(frozen=True)
class AllowedBaseline:
    """The scenarios of one letter that a baseline may have. A `criteria.py` lists them as `BASELINES`."""

    scenarios: tuple[str, ...]
    when: Condition = ALWAYS
    parameter: str | None = None
    """The parameter by which the calculation knows the scenario."""


def _as_number(value: object) -> float | None:
    if isinstance(value, float):
        return value
    if isinstance(value, bool) or not isinstance(value, str | int):
        return None
    try:
        number = float(value)
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def _plain(value: object) -> Hashable:
    """A table's cells are text, so `Yes` must equal true and `2` must equal 2.0."""
    if (number := _as_number(value)) is not None:
        return number
    text = " ".join(str(value).casefold().split())
    return {"yes": "true", "no": "false"}.get(text, text)
