"""Runs a graph on a batch of CPAs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cpa_types.engine.graph import Graph
from cpa_types.engine.nodes import Derived, Detail, Missing, Node, Reported, Setting, split_view
from cpa_types.engine.parameter import Cited
from cpa_types.engine.primitives import WHERE
from cpa_types.engine.terms import MULTIPLY, Call, Grid, Ref, Term, references

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Batch:
    """CPAs that share a graph. Row 0 is each CPA's own first month."""

    calendar: Mapping[str, Grid]
    reported: Mapping[str, Grid]
    details: Mapping[str, Grid]
    numbers: Sequence[Mapping[str, Grid]]
    """For each span, the parameters that are set."""

    @property
    def active(self) -> Mask:
        """False for the rows that pad a shorter CPA."""
        return self.calendar["share"] > 0

    def of_kind(self, kind: str) -> dict[str, Grid]:
        """The details of one kind, by reading."""
        named = ((split_view(name), grid) for name, grid in self.details.items())
        return {reading: grid for (each, reading), grid in named if each == kind}


class Evaluation:
    """Values of the graph's terms, each computed when it is first asked for."""

    def __init__(self, graph: Graph, batch: Batch, stand_ins: Mapping[str, str] | None = None) -> None:
        """`stand_ins` name, for some terms, another whose value they take."""
        self.graph, self.batch, self._stand_ins = graph, batch, stand_ins or {}
        self._values: dict[str, Term] = {}
        settings = [node for node in graph.nodes.values() if isinstance(node, Setting)]
        self._has_unset = any(isinstance(origin, Missing) for node in settings for origin in node.origins)

    def with_graph(self, graph: Graph) -> "Evaluation":
        """Of another graph on the same batch. A term that is the same in both is not computed again."""
        other = Evaluation(graph, self.batch)
        if self._stand_ins or self._has_unset != other._has_unset:
            return other
        same: set[str] = set()
        for name, node in graph.nodes.items():
            own = self.graph.nodes.get(name)
            if isinstance(node, Derived) and isinstance(own, Derived):
                if node.formula == own.formula and same.issuperset(references(node.formula)):
                    same.add(name)
            elif node == own:
                same.add(name)
        other._values = {name: value for name, value in self._values.items() if name in same}
        return other

    def grid(self, formula: Term) -> Grid:
        with np.errstate(all="ignore"):  # callers refuse what is not finite
            return np.broadcast_to(self._value(formula), self.batch.calendar["share"].shape)

    def _value(self, formula: Term) -> Term:
        if isinstance(formula, Ref):
            if formula.name not in self._values:
                node = self.graph.nodes[self._stand_ins.get(formula.name, formula.name)]
                self._values[formula.name] = self._node_value(node)
            return self._values[formula.name]
        if not isinstance(formula, Call):
            return float(formula)
        primitive, args = formula.primitive, [self._value(arg) for arg in formula.args]
        if primitive is MULTIPLY:  # as by `complete`, where nothing is missing
            for factor, other in (args, args[::-1]):
                if isinstance(factor, float) and factor == 1:
                    return other
        result = primitive.compute(*args)
        return primitive.settle(result, *args) if self._has_unset and primitive.settle else result

    def _node_value(self, node: Node) -> Term:
        match node:
            case Derived():
                return self._value(node.formula)
            case Reported():
                return self.batch.reported.get(node.reading, np.nan)
            case Detail():
                return self.batch.details.get(node.name, 0.0)
            case Setting():
                value = self._setting(node, 0)
                for index in range(1, len(node.origins)):
                    value = np.where(self.batch.calendar["span"] > index, self._setting(node, index), value)
                return value
        return self.batch.calendar[node.name]

    def _setting(self, node: Setting, index: int) -> Term:
        origin = node.origins[index]
        if isinstance(origin, Missing):
            return np.nan
        if not isinstance(origin, Cited):
            return self.batch.numbers[index][node.parameter]
        value = float(origin.value)
        for first, cited in origin.later:
            value = np.where(self.batch.calendar["vintage"] >= first, cited.value, value)  # type: ignore[assignment]
        return value

    def unset_behind(self, formula: Term, cpas: Mask) -> dict[Missing, Mask]:
        """The parameters for want of which the formula has no value, each with the CPAs that need it."""
        found: dict[Missing, Mask] = {}
        seen: dict[str, Mask] = {}

        def follow(part: Term, cells: Mask) -> None:
            cells = cells & np.isnan(self.grid(part))
            if isinstance(part, Ref):
                cells = cells & ~seen.get(part.name, np.False_)
                seen[part.name] = cells | seen.get(part.name, np.False_)
            if not cells.any():
                return
            if isinstance(part, Call):
                for arg, read in zip(part.args, self._cells_read(part, cells), strict=True):
                    follow(arg, read)
            elif isinstance(node := self.graph.nodes[part.name], Derived):
                follow(node.formula, cells)
            elif isinstance(node, Setting):
                for index, origin in enumerate(node.origins):
                    if isinstance(origin, Missing):
                        in_span = (cells & (self.batch.calendar["span"] == index + 1)).any(axis=0)
                        found[origin] = in_span | found.get(origin, np.False_)

        follow(formula, cpas & self.batch.active)
        return found

    def _cells_read(self, call: Call, cells: Mask) -> list[Mask]:
        """For each argument, where it bears on those cells. A branch that is not taken needs no parameter."""
        if call.primitive is WHERE:
            test = self.grid(call.args[0])
            return [cells, cells & (test != 0), cells & ((test == 0) | np.isnan(test))]
        return [cells.any(axis=0) & self.batch.active if call.primitive.looks_back else cells] * len(call.args)
