"""The equations and parameters from which a CPA's emission reductions follow."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from cpa_types.engine.graph import Graph
from cpa_types.engine.methodology import Methodology
from cpa_types.engine.nodes import Derived, Reported, Setting, split_view
from cpa_types.engine.parameter import Choice, Cited, Number, Table
from cpa_types.engine.primitives import WHERE, either, increase, ytd
from cpa_types.engine.reading import Passing, family_of
from cpa_types.engine.terms import ADD, DIVIDE, MULTIPLY, SUBTRACT, Call, Ref, Term
from poa.calculation.groups import group_sites
from poa.calculation.site import Site

_RESULTS = ("ER", "BE", "PE", "LE")


@dataclass(frozen=True, eq=False)
class Reach:
    equations: tuple[Derived, ...]
    """Each result, and then the terms under it."""
    parameters: frozenset[str]


def reaches(sites: Iterable[Site], reported: Mapping[str, frozenset[str]]) -> Iterator[tuple[str, Reach]]:
    """By CPA. The sites have results, and CPAs that are alike share one object."""
    for group in group_sites(sites):
        found: dict[frozenset[str], Reach] = {}
        for site in group.sites:
            if (names := reported.get(site.code, frozenset())) not in found:
                given = names | _signalled(group.methodology, names)
                found[names] = _Walk(group.graph(given), given).reach()
            yield site.code, found[names]


@lru_cache(maxsize=1024)
def _signalled(of: Methodology, reported: frozenset[str]) -> frozenset[str]:
    """The shares that the roll-up works out from these readings, even from monthly ones."""
    shares = ((use.reading.name, use.reading.derived) for use in of.readings)
    return frozenset(n for n, each in shares if isinstance(each, Passing) and reported & dict(each.signals).keys())


class _Walk:
    """Down from the results. What is multiplied by a reading that the CPA never gave reaches none of them."""

    def __init__(self, graph: Graph, reported: frozenset[str]) -> None:
        self.graph, self.of, self.reported = graph, graph.methodology, reported
        self.equations: list[Derived] = []
        self.parameters: set[str] = set()
        self._seen: set[str] = set()
        self._nil: dict[str, bool] = {}

    def reach(self) -> Reach:
        for name in _RESULTS:
            self._follow(self.graph.results[name])
        # A choice that is stated picks the equations, even where it only switches some off.
        stated = {name for scope in self.graph.scopes for name in scope.features.given}
        choices = {name for name in stated if isinstance(self.of.parameter.get(name), Choice)} - {"standard"}
        return Reach(tuple(self.equations), frozenset(self.parameters | choices))

    def _is_nil(self, term: Term) -> bool:
        if isinstance(term, Ref):
            if term.name not in self._nil:
                node = self.graph.nodes[term.name]
                absent = isinstance(node, Reported) and node.reading not in self.reported
                self._nil[term.name] = absent or (isinstance(node, Derived) and self._is_nil(node.formula))
            return self._nil[term.name]
        if not isinstance(term, Call):
            return not term
        primitive, args = term.primitive, term.args
        if primitive is MULTIPLY:
            return any(map(self._is_nil, args))
        if primitive in (ADD, SUBTRACT, either, WHERE):
            return all(map(self._is_nil, args[-2:]))
        return (primitive.keeps_zero or primitive in (DIVIDE, ytd, increase)) and self._is_nil(args[0])

    def _follow(self, term: Term) -> None:
        if isinstance(term, Call) and not self._is_nil(term):
            for arg in term.args:
                self._follow(arg)
        elif isinstance(term, Ref) and term.name not in self._seen:
            self._seen.add(term.name)
            node = self.graph.nodes[term.name]
            if isinstance(node, Setting):
                self._add_setting(node)
            elif isinstance(node, Derived):
                self._add_equation(node)
                self._follow(node.formula)
            elif node.name == "year":
                self.parameters.add("year_start_month")

    def _add_setting(self, node: Setting) -> None:
        self.parameters.add(node.parameter)
        parameter = self.of.parameter[family_of(node.parameter)]
        default = parameter.default if isinstance(parameter, Number) else None
        if isinstance(default, Table) and any(isinstance(origin, Cited) for origin in node.origins):
            self.parameters.update(default.by)

    def _add_equation(self, node: Derived) -> None:
        view, name = split_view(node.name)
        if variants := self.of.variants.get(family_of(name)) if view in ("", "low", "high") else None:
            self.equations.append(replace(node, formula=0.0) if self._is_nil(node.formula) else node)
            self.parameters.update([name], *(each.when.names for each in variants))
