"""What a methodology declares so that its CPAs can be checked."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import NamedTuple

from cpa_types.checks import parameters
from cpa_types.engine.conditions import ALWAYS, Condition
from cpa_types.engine.equation import Equation
from cpa_types.engine.terms import Term


class Breach(NamedTuple):
    months: Term
    """1 in a month that breaks the balance."""
    found: Term = 0.0
    limit: Term = 0.0
    tonnes: Term = 0.0
    """At stake in such a month, where a formula gives them."""


@dataclass(frozen=True)
class Balance:
    function: Callable[..., Breach]
    """Its arguments are named as an equation's are, and are best estimates."""
    title: str
    readings: tuple[str, ...]
    """Those behind it. A family is named with its dot."""
    when: Condition
    too_high: tuple[str, ...]
    """The tonnes at stake are what ER loses if these are scaled down to the limit. With none, they are the
    breach's own `tonnes`, or else the ER of its months."""
    listed_as: str | None
    """The kind under which it is only listed. Otherwise it blocks, and its name is the kind."""

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def message(self) -> str:
        """The docstring, in which {found} and {limit} stand for the figures of the worst {month}."""
        return " ".join((self.function.__doc__ or "").split())

    @cached_property
    def equations(self) -> dict[str, Equation]:
        """One for each field of its Breach."""

        def part(field: str) -> Equation:
            function = wraps(self.function)(lambda *terms: getattr(self.function(*terms), field))
            return Equation(function, f"{self.name}_{field}", self.title, "", self.when, (), 0.0)

        return {field: part(field) for field in Breach._fields}


def balance(
    title: str,
    readings: tuple[str, ...],
    *,
    when: Condition = ALWAYS,
    too_high: tuple[str, ...] = (),
    listed_as: str | None = None,
) -> Callable[[Callable[..., Breach]], Balance]:
    return lambda function: Balance(function, title, readings, when, too_high, listed_as)


@dataclass(frozen=True)
class Intake:
    """What the plant takes in. Its other amounts are judged for each unit of the first intake that applies."""

    reading: str
    when: Condition = ALWAYS


@dataclass(frozen=True)
class NotAllowed:
    """An option that the text does not allow. It is listed where it gives more than what the text asks for."""

    when: Condition
    instead: Mapping[str, Hashable]
    """The parameters as the text would have them. None unsets one."""
    reason: str


@dataclass(frozen=True)
class Checks:
    intakes: tuple[Intake, ...] = ()
    balances: tuple[Balance, ...] = ()
    terms: tuple[Equation, ...] = ()
    """Equations that only the balances read."""
    together: tuple[tuple[str, ...], ...] = ()
    """Amounts that stand in for each other, so that only their sum can be an outlier."""
    outputs: tuple[str, ...] = ()
    """What a living process makes. They are slow to start, and fall together when it falters."""
    not_allowed: tuple[NotAllowed, ...] = ()
    fixed: frozenset[str] = parameters.FIXED
    baseline: frozenset[str] = parameters.BASELINE
    model: frozenset[str] = parameters.MODEL
