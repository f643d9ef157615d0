"""Which of a methodology's parameters bear on a CPA, and what stands in for each that is not set."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache

from cpa_types.engine.conditions import Features, Unset
from cpa_types.engine.methodology import Methodology
from cpa_types.engine.nodes import Derived, Missing, Setting
from cpa_types.engine.parameter import Choice, Cited, Number, Table
from cpa_types.engine.reading import family_of
from poa.eligibility.parameters.probing import Values, alternatives, graph_with, possible_readings

_READ_BY_THE_CALENDAR = "year_start_month"
SET_ON_THE_PROGRAMME = "standard"


@dataclass(frozen=True, eq=False)
class _Watched(Features):
    """Notes each parameter that a condition or a table of defaults asks about."""

    asked: set[str] = field(default_factory=set)

    def __getitem__(self, name: str) -> Hashable:
        self.asked.add(name)
        return super().__getitem__(name)

    def members(self, family: str) -> set[str]:
        self.asked.add(family)
        return super().members(family)


def applying(of: Methodology, values: Values) -> list[Number | Choice]:
    """Those that are set, and those that the equations can read with these choices and any optional reading."""
    keys = _read(of, of.features(values)) | {family_of(name) for name in values} | {_READ_BY_THE_CALENDAR}
    return [parameter for parameter in of.parameters if parameter.key in keys - {SET_ON_THE_PROGRAMME}]


@lru_cache(maxsize=1024)
def _read(of: Methodology, plain: Features) -> frozenset[str]:
    features = _Watched(plain.choices, plain.given)
    try:
        graph = graph_with(of, features, possible_readings(of, plain))
    except Unset as unset:
        chosen = (of.features({unset.name: way}) for way in alternatives(of.parameter[unset.name]).values())
        ways = [Features({**plain.choices, unset.name: c[unset.name]}, plain.given | c.given) for c in chosen]
        return frozenset.intersection(*(_read(of, way) for way in ways)) | {unset.name}
    names = set(features.asked)
    for node in graph.nodes.values():
        if isinstance(node, Setting):
            names |= {node.parameter, *(origin.name for origin in node.origins if isinstance(origin, Missing))}
        elif isinstance(node, Derived):
            names.add(node.name)
    return frozenset(map(family_of, names))


def default_of(of: Methodology, values: Values, name: str) -> Cited | None:
    """One that an equation works out has no value, and that equation as its source."""
    features, key = of.features(values), family_of(name)
    default = of.parameter[key].default
    with suppress(Unset):
        if isinstance(default, Table):
            return default.lookup(features, name.partition(".")[2])
        for equation in () if default else of.variants.get(key, ()):
            if equation.when.holds(features):
                return Cited(None, equation.source)
    return None if isinstance(default, Table) else default
