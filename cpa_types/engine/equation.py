"""An equation is a small pure function. The names of its arguments say what it reads:

    flow_m3             a reading (credited part, 0 if absent), a parameter, a calendar term or another equation
    has_flow_m3         1 where that reading was reported
    low_flow_m3         one side of a term, where the formula around it must not decide; also `high_` and `best_`
    all_fuel_t          a family's members, as a tuple

With `each`, the equation is made once for every member of those families, and a family's name gives that member.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from types import ModuleType
from typing import Literal

from cpa_types.engine.conditions import ALWAYS, Condition
from cpa_types.engine.nodes import Doubt
from cpa_types.engine.terms import Term


@dataclass(frozen=True)
class Equation:
    function: Callable[..., Term]
    name: str
    source: str
    unit: str
    when: Condition
    each: tuple[str, ...]
    otherwise: float | None
    severity: Literal["refuse", "warn"] | None = None
    doubt: Doubt | None = None

    def __call__(self, *args: Term, **kwargs: Term) -> Term:
        return self.function(*args, **kwargs)

    @property
    def key(self) -> str:
        return self.name + "." * bool(self.each)

    @cached_property
    def arguments(self) -> tuple[str, ...]:
        return tuple(inspect.signature(self.function).parameters)

    @cached_property
    def meaning(self) -> str:
        return " ".join((self.function.__doc__ or "").split())


Decorator = Callable[[Callable[..., Term]], Equation]


def equation(
    source: str,
    unit: str = "",
    *,
    name: str | None = None,
    when: Condition = ALWAYS,
    each: tuple[str, ...] = (),
    otherwise: float | None = 0.0,
    doubt: Doubt | None = None,
) -> Decorator:
    """Equations that share a `name` are variants of one term, and the first whose `when` holds is used.

    Where none holds, the term is `otherwise`; None leaves it blank in the results. One that gives
    `between(low, best, high)` names its `doubt`, under which the tonnes that it costs are shown.
    """
    return lambda function: Equation(
        function, name or function.__name__, source, unit, when, each, otherwise, doubt=doubt
    )


def rule(source: str, *, when: Condition = ALWAYS, severity: Literal["refuse", "warn"] = "refuse") -> Decorator:
    """An equation that is 1 where a CPA's numbers are wrong. Its docstring is the message."""
    return lambda function: Equation(function, function.__name__, source, "", when, (), 0.0, severity)


def equations_in(*modules: ModuleType) -> tuple[Equation, ...]:
    return tuple(value for module in modules for value in vars(module).values() if isinstance(value, Equation))


def only_where(condition: Condition, equations: Iterable[Equation]) -> tuple[Equation, ...]:
    """A tool's equations, for the CPAs to which a methodology applies the tool."""
    return tuple(replace(e, when=condition if e.when is ALWAYS else condition & e.when) for e in equations)


def citing(sources: Mapping[str, str], equations: Iterable[Equation]) -> tuple[Equation, ...]:
    """Equations that several texts print. Each `{name}` in a source is filled in with this text's own number."""
    return tuple(replace(e, source=e.source.format_map(sources)) for e in equations)
