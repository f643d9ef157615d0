"""What a methodology version declares. Calculation, templates, explanations and its docs page follow from it."""

import re
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property, lru_cache

from cpa_types.engine.conditions import ALWAYS, NEVER, Condition, Features, Unset
from cpa_types.engine.equation import Equation
from cpa_types.engine.parameter import Choice, Number, Table
from cpa_types.engine.reading import Reading, family_of


@dataclass(frozen=True)
class Member:
    """One of a reading's family that the methodology knows by name."""

    name: str
    required: Condition = NEVER
    usual: Condition = NEVER
    """Where a blank readings file has its column, though it is not required."""


@dataclass(frozen=True)
class Use:
    """When a methodology takes a reading. Where it is neither required nor optional, it is not counted."""

    reading: Reading
    required: Condition = ALWAYS
    optional: Condition = NEVER
    one_for_each: str | None = None
    """A parameter family, each member of which requires its own reading. Otherwise any one member will do."""
    emits: bool = False
    """It adds to PE or LE, so leaving it empty would earn credits."""
    usual: Condition = NEVER
    """Where it is optional but most sites have it, so that a blank readings file gets its column."""
    at_most: tuple[Condition, float] | None = None
    """Where the condition holds, a higher value counts as this one."""
    members: tuple[Member, ...] = ()
    stays_required: bool = False
    """It is required from the month in which it is first given."""

    def required_members(self, features: Features) -> list[str]:
        return [self.reading.key + member.name for member in self.members if member.required.holds(features)]


def optional(reading: Reading, when: Condition = ALWAYS, emits: bool = False, usual: Condition = NEVER) -> Use:
    return Use(reading, NEVER, when, emits=emits, usual=usual)


@dataclass(frozen=True)
class Excluded:
    """A combination of choices that the text rules out."""

    when: Condition
    reason: str


@dataclass(frozen=True, eq=False)
class Methodology:
    id: str
    label: str
    """As it is cited: `ACM0014 v05`."""
    title: str
    parameters: tuple[Number | Choice, ...]
    readings: tuple[Use, ...]
    equations: tuple[Equation, ...]
    results: tuple[str, ...]
    """Its own result columns, beside those that every methodology has."""
    year_end_results: tuple[str, ...] = ()
    """Those results that are ratios to date, so that a year has its last month's and not the sum."""
    excluded: tuple[Excluded, ...] = ()
    not_offered: Mapping[str, str] = field(default_factory=dict)
    """Parameters that users may expect, with the reason why this version has none."""
    departures: tuple[str, ...] = ()
    """Where the product's reading departs from the printed text, and why."""
    small_scale: bool = False

    @cached_property
    def parameter(self) -> dict[str, Number | Choice]:
        return {parameter.key: parameter for parameter in self.parameters}

    @cached_property
    def use(self) -> dict[str, Use]:
        return {use.reading.key: use for use in self.readings}

    @cached_property
    def variants(self) -> dict[str, list[Equation]]:
        found: dict[str, list[Equation]] = {}
        for equation in self.equations:
            found.setdefault(equation.key, []).append(equation)
        return found

    @cached_property
    def type_features(self) -> dict[str, Choice]:
        return {p.name: p for p in self.parameters if isinstance(p, Choice) and p.defines_type}

    @cached_property
    def default_choices(self) -> dict[str, Hashable]:
        return {p.name: p.default.value for p in self.parameters if isinstance(p, Choice) and p.default}

    def check_parameter(self, name: str, value: object) -> Hashable:
        """The value in its standard form. Raises ValueError with the cause."""
        parameter = self.parameter.get(name)
        if parameter is None or name.endswith("."):
            parameter = self.parameter.get(family_of(name))
            if parameter is None:
                raise ValueError(self._unknown(name))
            if not re.fullmatch(r"[a-z0-9_]{1,40}", name.partition(".")[2]):
                raise ValueError("after the dot, use lower-case letters, digits and _")
            table = parameter.default if isinstance(parameter, Number) else None
            if isinstance(table, Table) and (meant := _misspelt(name.partition(".")[2], table.members)):
                raise ValueError(f"did you mean {parameter.key}{meant}? If it is another, give it a less similar name")
        return parameter.check(value)

    def _unknown(self, name: str) -> str:
        if reason := self.not_offered.get(family_of(name)):
            return f"{self.label} does not take this: {reason}"
        member = name.partition(".")[2]
        known = [p.key + member if member and "." in p.name else p.name for p in self.parameters]
        nearest = get_close_matches(name.lower(), known, n=1, cutoff=0.5)
        return f"unknown parameter of {self.label}" + (f"; did you mean {nearest[0]}?" if nearest else "")

    @cached_property
    def _bands(self) -> dict[str, Callable[[float], Hashable]]:
        return {p.name: p.band for p in self.parameters if isinstance(p, Number) and p.band}

    def features(self, values: Mapping[str, Hashable]) -> Features:
        """From checked parameters, in which every number is a float. CPAs that are alike get the same object."""
        chosen = [item for item in values.items() if type(item[1]) is not float]
        chosen += [(name, band(v)) for name, band in self._bands.items() if type(v := values.get(name)) is float]
        return _features(self, tuple(chosen), tuple(values))

    def exclusions(self, features: Features) -> list[Excluded]:
        return [excluded for excluded in self.excluded if surely(excluded.when, features)]


@lru_cache(maxsize=4096)
def _misspelt(member: str, known: frozenset[str]) -> str | None:
    """A family takes any member, so a slip would leave the intended one at its default unnoticed."""
    if member in known or member[-1].isdigit():
        return None
    alike = sorted(each for each in known if abs(len(each) - len(member)) <= 1)
    return next(iter(get_close_matches(member, alike, n=1, cutoff=0.82)), None)


@lru_cache(maxsize=4096)
def _features(of: Methodology, chosen: tuple[tuple[str, Hashable], ...], given: tuple[str, ...]) -> Features:
    return Features(of.default_choices | dict(chosen), frozenset(given))


def surely(condition: Condition, features: Features) -> bool:
    """False while a choice that it turns on has no value."""
    try:
        return condition.holds(features)
    except Unset:
        return False
