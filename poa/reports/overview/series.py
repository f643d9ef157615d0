"""The terms of a CPA that are worth a chart, found by what they do and not by their name."""

import math
from dataclasses import dataclass

from cpa_types.engine.nodes import Derived, split_view
from cpa_types.engine.primitives import arrhenius, first_order_decay, lagoon_stock
from cpa_types.engine.reading import family_of
from cpa_types.engine.terms import Call, Primitive, Ref, Term
from poa.calculation.batch import Computed
from poa.months import month_text

_TITLES = ((arrhenius, "Temperature factor"), (lagoon_stock, "Lagoon stock"), (first_order_decay, "Waste stock"))


@dataclass(frozen=True)
class Series:
    title: str
    term: str
    unit: str
    meaning: str
    months: list[str]
    lines: dict[str, list[float | None]]
    """One; or one for each member of a family, such as each kind of waste."""


def series_of(computed: Computed, months: list[int]) -> list[Series]:
    """`months` are those of the first rows of one CPA's grid."""
    graph = computed.evaluation.graph
    labels = [month_text(month) for month in dict.fromkeys(months)]

    def values(name: str, adds_up: bool) -> list[float | None]:
        """The two parts of a month that a renewal splits add up, unless they are a level."""
        by_month: dict[int, float] = {}
        for month, value in zip(months, computed.evaluation.grid(Ref(name))[:, 0].tolist(), strict=False):
            by_month[month] = value + (by_month.get(month, 0.0) if adds_up else 0.0)
        return [value if math.isfinite(value) else None for value in by_month.values()]

    def series(title: str, names: list[str], adds_up: bool = False) -> Series:
        node, lines = graph.nodes[names[0]], {name: values(name, adds_up) for name in names}
        return Series(title, _family(node.name).rstrip("."), node.unit, node.meaning, labels, lines)

    found = [series("Emission reductions", ["ER"], adds_up=True)]
    for primitive, title in _TITLES:
        families: dict[str, list[str]] = {}
        for node in graph.nodes.values():
            if isinstance(node, Derived) and node.side != "best" and _calls(node.formula, primitive):
                families.setdefault(_family(node.name), []).append(node.name)
        found += [series(title, names) for names in families.values()]
    return found


def _family(name: str) -> str:
    """The low and the high of a term share a chart."""
    return family_of(split_view(name)[1])


def _calls(formula: Term, primitive: Primitive) -> bool:
    return isinstance(formula, Call) and (
        formula.primitive is primitive or any(_calls(arg, primitive) for arg in formula.args)
    )
