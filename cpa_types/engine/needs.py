"""What a month must have to be complete."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from cpa_types.engine.conditions import NEVER
from cpa_types.engine.methodology import Use
from cpa_types.engine.nodes import Derived
from cpa_types.engine.primitives import any_of, either, equal, present, running_peak
from cpa_types.engine.reading import family_of
from cpa_types.engine.terms import Ref, Term

if TYPE_CHECKING:
    from cpa_types.engine.scope import Scope


@dataclass(frozen=True)
class Need:
    label: str
    names: tuple[str, ...]
    """The readings of which any one meets it."""
    met: Term
    """1 in a month that has it, or does not need it."""
    always: bool = True
    """False if only some readings bring it about, such as the analysis of sludge that a site need not apply."""
    waived: str = ""
    """When a month does not need it, if ever."""

    @property
    def node(self) -> Derived | None:
        """One that can be waived is a term of its own, so that a reader sees why."""
        meaning = f"1 if the month has {self.label}, or if {self.waived}."
        return Derived(f"met({self.label})", "", meaning, self.met, "gap rule") if self.waived else None


def _has(name: str) -> Term:
    return present(Ref(f"reported({name})"))


def needs_of(scope: "Scope") -> Iterator[Need]:
    for use in scope.methodology.readings:
        if scope.counted(use.reading.name):
            yield from _needs(scope, use)


def _needs(scope: "Scope", use: Use) -> Iterator[Need]:
    reading = use.reading
    amount = scope.counted(reading.describes) if reading.describes else None

    def need(label: str, names: list[str], always: bool = True) -> Need:
        idle = []
        if amount:  # a required amount that is absent is not known to be 0
            unknown = 1 if _is_required(scope, amount) else 0
            idle = [equal(either(Ref(f"reported({reading.describes})"), unknown), 0)]
        return Need(
            label, tuple(names), any_of(*map(_has, names), *idle), always, f"{reading.describes} is 0" * bool(amount)
        )

    members = [reading.key + member for member in scope.members([reading.key])] if reading.is_family else []
    by_type = [name for name in scope.required_readings if family_of(name) == reading.key and name != reading.key]
    by_type += use.required_members(scope.features)
    if use.one_for_each and use.required.holds(scope.features):
        by_type += [reading.key + member for member in sorted(scope.features.members(use.one_for_each))]
    elif _is_required(scope, use):
        yield need(reading.name, members if reading.is_family else [reading.name])
    elif amount and use.required is not NEVER and reading.describes in scope.reported:
        yield need(reading.name, [reading.name], always=False)
    yield from (need(name, [name]) for name in dict.fromkeys(by_type))
    if reading.stays_required or (use.stays_required and not _is_required(scope, use)):
        given = members if reading.is_family else scope.reported & {reading.name}
        for name in (name for name in given if name not in by_type):
            yield Need(name, (name,), equal(running_peak(_has(name)), _has(name)), False, "no earlier month had it")


def _is_required(scope: "Scope", use: Use) -> bool:
    return use.required.holds(scope.features) or use.reading.key in scope.required_readings
