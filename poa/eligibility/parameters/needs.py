"""Every parameter that a result will need and that has no value, found by following the equations back."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from cpa_types.engine.conditions import Features, Unset, spell
from cpa_types.engine.evaluation import Mask
from cpa_types.engine.graph import Graph
from cpa_types.engine.methodology import Methodology
from cpa_types.engine.nodes import Derived, Missing, Reported, Setting
from cpa_types.engine.parameter import Cited
from cpa_types.engine.primitives import WHERE, either, present
from cpa_types.engine.reading import family_of
from cpa_types.engine.terms import Call, Grid, Ref, Term, references
from poa.eligibility.candidate import Candidate
from poa.eligibility.parameters.probing import (
    ANY_MEMBER,
    Values,
    alternatives,
    graph_with,
    required_by_name,
    required_readings,
)
from poa.portfolio.labels import label
from poa.portfolio.resolving import CpaType

_OPEN = np.array([np.nan])
"""Stands for a term that is settled for no CPA. Most are, so they are spared the arithmetic."""


@dataclass(frozen=True)
class Need:
    name: str
    label: str
    only_if: str = ""
    """How a choice that is still open must go for this to be needed. Empty if it is needed whichever way."""

    def __str__(self) -> str:
        return f"{self.label}, {self.name}" + (f", if {self.only_if}" if self.only_if else "")


def needs_of_type(cpa_type: CpaType, own: Values | None = None) -> list[Need]:
    """What a CPA of this type must give, beyond the `own` values that it has."""
    values = frozenset({**cpa_type.parameters, **(own or {})}.items())
    return list(_needs_of_one(cpa_type.methodology, cpa_type.plan.required_readings, values))


@lru_cache(maxsize=1024)
def _needs_of_one(of: Methodology, by_type: tuple[str, ...], values: frozenset[tuple[str, Hashable]]) -> list[Need]:
    return _needs(of, by_type, [dict(values)])[0]


def needs_of(candidates: Iterable[Candidate]) -> dict[str, list[Need]]:
    """By CPA, at any time of its crediting. Those that lack nothing are left out."""
    spans: dict[tuple[Methodology, tuple[str, ...]], list[tuple[str, Values]]] = defaultdict(list)
    for candidate in candidates:
        kind = candidate.cpa_type.methodology, candidate.cpa_type.plan.required_readings
        spans[kind] += [(candidate.cpa.code, span.parameters) for span in candidate.site.spans]
    found: dict[str, dict[Need, None]] = {}
    for (methodology, by_type), each in spans.items():
        lacking = _needs(methodology, by_type, [values for _, values in each])
        for (code, _), needs in zip(each, lacking, strict=True):
            if needs:
                found.setdefault(code, {}).update(dict.fromkeys(needs))
    return {code: list(needs) for code, needs in found.items()}


def _needs(of: Methodology, by_type: tuple[str, ...], sets: Sequence[Values]) -> list[list[Need]]:
    """`by_type` are the readings that the CPA type requires."""
    alike = defaultdict(list)
    order = {key: place for place, key in enumerate(of.parameter)}
    for index, values in enumerate(sets):
        alike[of.features(values)].append(index)
    found: list[list[Need]] = [[] for _ in sets]
    for indexes in alike.values():
        lacking = _lacking(of, [sets[index] for index in indexes], by_type, frozenset())
        for (name, only_if), which in sorted(lacking.items(), key=lambda each: (order[family_of(each[0][0])], each[0])):
            parameter = of.parameter[family_of(name)]
            need = Need(parameter.name if name.endswith(ANY_MEMBER) else name, label(parameter, name), only_if)
            for position in np.flatnonzero(which):
                listed = found[indexes[position]]
                if listed and listed[-1].name == need.name:
                    listed[-1] = replace(need, only_if=f"{listed[-1].only_if}, or {only_if}")
                else:
                    listed.append(need)
    return found


def _lacking(
    of: Methodology, sets: Sequence[Values], by_type: tuple[str, ...], met: frozenset[str]
) -> dict[tuple[str, str], Mask]:
    """By name and condition. Each open choice is tried every way, so that what lies behind it is named too."""
    direct = _unset(of, sets, by_type)
    found = {(name, ""): which for name, which in direct.items()}
    for name in sorted(direct.keys() - met):
        ways = alternatives(of.parameter[family_of(name)])
        behind: dict[tuple[str, str], dict[Hashable, Mask]] = defaultdict(dict)
        for way, value in ways.items():
            chosen = [{**values, name: value} for values in sets]
            for need, which in _lacking(of, chosen, by_type, met | direct.keys()).items():
                behind[need][way] = which & direct[name]
        for (other, only_if), by_way in behind.items():
            turns = f"{name} is {' or '.join(map(spell, by_way))}" if len(by_way) < len(ways) else ""
            key, which = (other, " and ".join(filter(None, (turns, only_if)))), np.any(list(by_way.values()), axis=0)
            found[key] = which | found.get(key, np.False_)
    return {key: which & ~found.get((key[0], ""), np.False_) if key[1] else which for key, which in found.items()}


def _unset(of: Methodology, sets: Sequence[Values], by_type: tuple[str, ...]) -> dict[str, Mask]:
    """The sets of values have the same features."""
    features = of.features(sets[0])
    readings, every = required_readings(of, features, by_type), np.ones(len(sets), dtype=bool)
    # A choice must also be made where the other choices rule its default out.
    ruled_out = {name for excluded in of.exclusions(features) for name in excluded.when.names}
    found = dict.fromkeys(ruled_out & of.default_choices.keys() - features.given - of.type_features.keys(), every)
    try:
        graph, leads = _graph(of, features, readings)
    except Unset as unset:
        return found | {unset.name: every}
    walk = _Walk(graph, leads, sets, readings)
    for result in graph.results.values():
        walk.follow(result, every)
    named = features.given | required_by_name(of, features, by_type)
    return found | {name: which for name, which in walk.unset.items() if _is_named(name, named)}


@lru_cache(maxsize=1024)
def _graph(of: Methodology, features: Features, readings: frozenset[str]) -> tuple[Graph, set[str]]:
    """With the terms that rest on an unset parameter, since no other is worth following."""
    graph, leads = graph_with(of, features, readings), set[str]()
    for name, node in graph.nodes.items():
        is_unset = isinstance(node, Setting) and isinstance(node.origins[0], Missing)
        if is_unset or (isinstance(node, Derived) and not leads.isdisjoint(references(node.formula))):
            leads.add(name)
    return graph, leads


def _is_named(name: str, named: frozenset[str]) -> bool:
    """A member that only stands in for its family, such as a kind of animal, may never be reported."""
    member = name.partition(".")[2]
    return not member or member.startswith("<") or any(given.endswith(f".{member}") for given in named)


class _Walk:
    """Follows results back to the unset parameters, past every term that is settled whatever the readings."""

    def __init__(self, graph: Graph, leads: set[str], sets: Sequence[Values], readings: frozenset[str]) -> None:
        self.graph, self.leads, self.sets, self.readings = graph, leads, sets, readings
        self.unset: dict[str, Mask] = {}
        self._settled: dict[str | int, Grid] = {}
        self._seen: dict[str, Mask] = {}

    def follow(self, term: Term, cpas: Mask) -> None:
        if self.leads.isdisjoint(references(term)) or not (cpas := cpas & np.isnan(self.settled(term))).any():
            return
        if isinstance(term, Call):
            for arg, read in self._read(term):
                self.follow(arg, cpas & read)
            return
        seen = self._seen.get(term.name, np.False_)
        self._seen[term.name], node = seen | cpas, self.graph.nodes[term.name]
        if isinstance(node, Derived):
            self.follow(node.formula, cpas & ~seen)
        elif isinstance(node, Setting) and isinstance(origin := node.origins[0], Missing):
            self.unset[origin.name] = cpas | self.unset.get(origin.name, np.False_)

    def _read(self, call: Call) -> list[tuple[Term, Mask]]:
        """Each argument, with the CPAs for which it can count."""
        always = np.ones(1, dtype=bool)
        if call.primitive is WHERE:
            test = self.settled(call.args[0])
            return list(zip(call.args, (always, test != 0, (test == 0) | np.isnan(test)), strict=True))
        if call.primitive is either and (sent := self._is_sent(call.args[0])) is not None:
            return [(call.args[0 if sent else 1], always)]
        return [(arg, always) for arg in call.args]

    def _is_sent(self, term: Term) -> bool | None:
        """None for what is not a reading as the site gives it."""
        node = self.graph.nodes[term.name] if isinstance(term, Ref) else None
        return node.reading in self.readings if isinstance(node, Reported) else None

    def settled(self, term: Term) -> Grid:
        """Its value in every month, by CPA; NaN where that turns on readings, the calendar or an unset parameter."""
        if not isinstance(term, Ref | Call):
            return np.array([float(term)])
        if (key := term.name if isinstance(term, Ref) else id(term)) not in self._settled:
            value = np.atleast_1d(self._named(term) if isinstance(term, Ref) else self._called(term))
            self._settled[key] = _OPEN if value is _OPEN or np.isnan(value).all() else value
        return self._settled[key]

    def _named(self, term: Ref) -> Term:
        node = self.graph.nodes[term.name]
        if isinstance(node, Derived):
            return self.settled(node.formula)
        if not isinstance(node, Setting) or isinstance(origin := node.origins[0], Missing):
            return np.nan
        if isinstance(origin, Cited):
            return np.nan if origin.later else float(origin.value)
        return np.array([values[node.parameter] for values in self.sets], dtype=np.float64)

    def _called(self, call: Call) -> Term:
        primitive = call.primitive
        if primitive in (either, present) and (sent := self._is_sent(call.args[0])) is not None:
            return float(sent) if primitive is present else np.nan if sent else self.settled(call.args[1])
        if primitive.looks_back:  # a total or a stock of nothing is nothing
            return np.where(self.settled(call.args[0]) == 0, 0.0, np.nan)
        values = [self.settled(arg) for arg in call.args]
        if (any if primitive.settle is None else all)(value is _OPEN for value in values):
            return _OPEN
        args = np.broadcast_arrays(*values)
        is_open = np.isnan(args).any(axis=0)
        with np.errstate(all="ignore"):
            result = primitive.compute(*args)
            return primitive.settle(result, *args) if primitive.settle else np.where(is_open, np.nan, result)
