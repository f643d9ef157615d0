"""The graph of a CPA that has no readings yet, built as if it had sent them."""

from collections.abc import Collection, Hashable, Iterator, Mapping
from contextlib import suppress

from cpa_types.engine.conditions import Features, Unset
from cpa_types.engine.graph import Graph, build_graph
from cpa_types.engine.methodology import Methodology, Use, surely
from cpa_types.engine.parameter import Choice, Number, Table
from cpa_types.engine.scope import Scope

Values = Mapping[str, Hashable]
ANY_MEMBER = "<any>"


def graph_with(of: Methodology, features: Features, readings: frozenset[str]) -> Graph:
    """Raises Unset if a choice that decides the readings has no value."""
    return build_graph([Scope(of, features, readings, frozenset())])


def required_by_name(of: Methodology, features: Features, by_type: Collection[str] = ()) -> set[str]:
    """`by_type` are the readings that the CPA type requires, where a family's key stands for any member."""
    named = {name for name in by_type if not name.endswith(".")}
    with suppress(Unset):
        named.update(name for _, names in Scope(of, features, frozenset(), frozenset()).required() for name in names)
    return named


def required_readings(of: Methodology, features: Features, by_type: Collection[str] = ()) -> frozenset[str]:
    """Those, and stand-ins for the families of which any member will do."""
    named = required_by_name(of, features, by_type)
    # A parameter for a member that another family requires says nothing of what this one will hold.
    taken = {name.partition(".")[2] for name in named} - {""}
    rest = Features(features.choices, frozenset(n for n in features.given if n.partition(".")[2] not in taken))
    uses = [use for use in of.readings if surely(use.required, features) or use.reading.key in by_type]
    return frozenset(name for use in uses for name in _names(of, use, rest)) | named


def possible_readings(of: Methodology, features: Features) -> frozenset[str]:
    uses = [use for use in of.readings if surely(use.required, features) or surely(use.optional, features)]
    unnamed = Features(features.choices, frozenset())
    names = (name for use in uses for each in (features, unnamed) for name in _names(of, use, each))
    declared = (use.reading.key + member.name for use in uses for member in use.members)
    return required_readings(of, features).union(names, declared)


def _names(of: Methodology, use: Use, features: Features) -> Iterator[str]:
    """A family stands for the members that the CPA names; failing that those with defaults, or ANY_MEMBER."""
    reading = use.reading
    if reading.derived:
        return
    if not reading.is_family:
        yield reading.name
    elif use.one_for_each:
        yield from (reading.key + member for member in features.members(use.one_for_each))
    else:
        placeholder = reading.name.removeprefix(reading.key)
        factors = [p for p in of.parameters if isinstance(p, Number) and p.name.endswith(placeholder)]
        named = {member for factor in factors for member in features.members(factor.key)}
        known = {member for factor in factors for member in known_members(factor)}
        yield from (reading.key + member for member in named or known or [ANY_MEMBER])


def known_members(family: Number) -> frozenset[str]:
    return family.default.members if isinstance(family.default, Table) else frozenset()


def alternatives(parameter: Number | Choice) -> dict[Hashable, Hashable]:
    """For a parameter that chooses among equations: each way that it can go, with a value that goes that way."""
    if isinstance(parameter, Choice):
        return {option: (option,) if parameter.several else option for option in parameter.options}
    if not parameter.band:
        return {}
    steps = (parameter.low + (parameter.high - parameter.low) / 2**power for power in range(12))
    return {parameter.band(value): float(value) for value in (float(parameter.low), *steps)}
