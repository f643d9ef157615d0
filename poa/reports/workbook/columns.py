"""The graph's equations as columns, with further columns for the steps that one cell cannot hold."""

import math
from dataclasses import dataclass
from typing import Literal

from cpa_types.engine.nodes import Derived, Missing, Setting
from cpa_types.engine.primitives import WHERE, equal
from cpa_types.engine.spreadsheet import Cell, Step
from cpa_types.engine.terms import Call, Ref, Term, as_text, references
from poa.calculation.trace import Trace
from poa.reports.bounds_text import side_taken
from poa.reports.workbook.parameters import NOT_SET

Kind = Literal["calendar", "parameter", "equation", "step", "result", "refuse", "warn"]


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    unit: str
    source: str
    meaning: str
    formulas: list[str]
    """One for each row, with cells named as `cpa_types.engine.spreadsheet` names them."""
    values: list[float | str]
    symbols: str = ""
    """The formula as the explanations spell it."""


class Equations:
    """The `Sheet` that the spreadsheet forms write to."""

    def __init__(self, trace: Trace) -> None:
        self.trace = trace
        self.columns: dict[str, Column] = {}
        self._steps: dict[Term, str] = {}
        self._spans = [trace.span_index(row) + 1 for row in range(len(trace.months))]
        nodes = trace.graph.nodes.values()
        self._unset = {
            node.name
            for node in nodes
            if isinstance(node, Setting) and any(isinstance(origin, Missing) for origin in node.origins)
        }
        derived = [node for node in nodes if isinstance(node, Derived)]
        # Readings as they count come first and checks last. Each column still follows those that it reads.
        counted = [node for node in derived if self._reads_only_inputs(node)]
        for node in [*counted, *(node for node in derived if node not in counted)]:
            self._owner, self._parts = node, 0
            self._add_equation(node)

    def _reads_only_inputs(self, node: Derived) -> bool:
        names, nodes = list(references(node.formula)), self.trace.graph.nodes
        direct = not any(isinstance(nodes[name], Derived) for name in names)
        return direct and not node.severity and any(name.startswith("reported(") for name in names)

    def may_be_unset(self, name: str) -> bool:
        return name in self._unset

    def column_for(self, step: Step) -> str:
        if step.term in self._steps:
            return self._steps[step.term]
        owner, term = self._owner, step.term
        unit, symbols = owner.unit if step.unit is None else step.unit, ""
        if step.label:
            name, meaning = f"{owner.name}: {step.label}", step.meaning
        elif term.primitive.context and isinstance(term.args[0], Ref):
            of = self.trace.graph.nodes[term.args[0].name]
            name, unit, meaning = as_text(term), of.unit, f"A step of {owner.name}, which looks back over {of.name}."
        else:
            self._parts += 1
            name, meaning, symbols = f"{owner.name}: part {self._parts}", f"A step of {owner.name}.", as_text(term)
        while name in self._steps.values():
            name += "'"
        self._steps[term] = name
        formulas, values = self._cells(name, "step", term, term)
        self.columns[name] = Column(name, "step", unit, owner.source, meaning, formulas, values, symbols)
        return name

    def _add_equation(self, node: Derived) -> None:
        kind: Kind = node.severity or ("result" if node.name in self.trace.graph.results else "equation")
        formulas, values = self._cells(node.name, kind, node.formula, Ref(node.name))
        meaning = f"Check, 1 if: {node.meaning}" if node.severity else node.meaning
        if node.doubt and node.side:
            meaning = f"{meaning.rstrip('.')}: {side_taken(node)}."
        if node.condition:
            meaning = f"{meaning.rstrip('.')}. Used because {node.condition}."
        column = Column(node.name, kind, node.unit, node.source, meaning, formulas, values, as_text(node.formula))
        self.columns[node.name] = column

    def _cells(self, name: str, kind: Kind, term: Term, valued: Term) -> tuple[list[str], list[float | str]]:
        """For want of a parameter, a working term says so and a check passes; a result is an error."""
        fallback: float | str | None = None
        if kind != "result" and any(map(self.may_be_unset, references(term))):
            fallback = 0.0 if kind in ("refuse", "warn") else NOT_SET
            self._unset.add(name)
        rows = [(span, row == 0) for row, span in enumerate(self._spans)]
        written = {}
        for span, first in dict.fromkeys(rows):
            text = _unbracketed(Cell(self, name, term, first).formula(_in_span(term, span)))
            otherwise = f'"{fallback}"' if fallback else "0"
            written[span, first] = text if fallback is None else f"IFERROR({text},{otherwise})"
        lacking = "#N/A" if fallback is None else fallback
        values = [value if math.isfinite(value) else lacking for value in self.trace.values(valued)]
        return [written[row] for row in rows], values


def _in_span(term: Term, span: int) -> Term:
    """Where a change of parameters changed the equation, each row gets only its own."""
    while isinstance(term, Call) and term.primitive is WHERE:
        test, then, otherwise = term.args
        if not (isinstance(test, Call) and test.primitive is equal and test.args[0] == Ref("span")):
            break
        term = then if test.args[1] == span else otherwise
    return term


def _unbracketed(text: str) -> str:
    depth = 0
    for character in text[:-1]:
        depth += (character == "(") - (character == ")")
        if depth == 0:
            return text
    return text[1:-1] or text
