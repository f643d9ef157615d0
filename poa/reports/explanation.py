"""A figure as a tree, from its equation down to readings and parameters."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal

from cpa_types.engine.nodes import CALENDAR, Derived, Detail, Node, Reported, Setting, Side, split_view
from cpa_types.engine.primitives import increase, lagoon_stock
from cpa_types.engine.scope import COMPLETE
from cpa_types.engine.terms import Call, Ref, Term, as_text, operands, references
from poa.calculation.trace import FileRows, Trace
from poa.errors import Problem, Refused
from poa.months import month_ranges, month_text
from poa.portfolio.fields import nearest
from poa.reports.bounds_text import carried, causes, coverage, side_taken

_PLAIN_CALENDAR = ("month", "year", "span")


@dataclass(frozen=True)
class Step:
    term: str
    kind: Literal["equation", "reading", "parameter", "calendar"]
    value: float | None
    unit: str
    meaning: str
    source: str
    formula: str = ""
    working: str = ""
    """The formula with this month's numbers put in."""
    files: list[FileRows] = field(default_factory=list)
    shown_above: bool = False
    """Its inputs are listed in another place: where it lies nearest to the top of the tree."""
    side: Side | None = None
    """The bound that is taken, if it rests on a reading that is in doubt."""
    inputs: list["Step"] = field(default_factory=list)


@dataclass(frozen=True)
class Explanation:
    cpa: str
    methodology: str
    month: str
    choices: dict[str, str]
    steps: list[Step]
    """One; or two for a month that a renewal splits, which add up."""
    notes: list[str] = field(default_factory=list)
    """What the figure must be read with, when it is a run's."""


def explain(trace: Trace, term: str = "ER", month: int | None = None) -> Explanation:
    """Without a month, the last one computed."""
    code, graph = trace.site.code, trace.graph
    month = trace.months[-1] if month is None else month
    if month not in trace.months:
        message = f"{month_text(month)} is not among its computed months, {month_ranges(trace.months)}"
        raise Refused(Problem(message, cpa=code))
    name = graph.named(term)
    if name is None and term not in graph.results:
        raise Refused(Problem(f"it has no term {term!r}{nearest(term, graph.nodes)}", cpa=code))
    rows = [row for row, each in enumerate(trace.months) if each == month]
    if name:
        steps = [_Walk(trace, row, name).step(name) for row in rows]
    else:
        steps = [Step(term, "equation", graph.results[term], "", "It does not apply to this CPA.", "its features")]
    choices = {choice.name: value for choice, value, _ in trace.choices(rows[0])}
    return Explanation(code, graph.methodology.label, month_text(month), choices, steps)


def number_text(value: float | None) -> str:
    """Six significant digits, but every whole one."""
    if value is None or math.isnan(value):
        return "none"
    return f"{value:.0f}" if 1e5 <= abs(value) < 1e15 else f"{round(value, 12) + 0.0:.6g}"


class _Walk:
    def __init__(self, trace: Trace, row: int, root: str) -> None:
        self.trace, self.row = trace, row
        self.unfolded_under = {root: ""}
        """Each term is unfolded once, as near to the top as it stands: LE under ER, and not inside PE_gap."""
        queue = [root]
        for name in queue:
            if not self._plain_reading(name) and (name != COMPLETE or name == root):
                found = [each for each in self._inputs(name) if each not in self.unfolded_under]
                self.unfolded_under |= dict.fromkeys(found, name)
                queue += found

    def _inputs(self, name: str) -> list[str]:
        node = self.trace.graph.nodes[name]
        names = references(node.formula) if isinstance(node, Derived) else ()
        return [each for each in dict.fromkeys(names) if each not in _PLAIN_CALENDAR]

    def value(self, formula: Term) -> float | None:
        value = self.trace.values(formula)[self.row]
        return value if math.isfinite(value) else None

    def step(self, name: str, under: str = "") -> Step:
        node = self.trace.graph.nodes[name]
        if not isinstance(node, Derived):
            return self._leaf(node)
        if plain := self._plain_reading(name):
            return plain
        if name == COMPLETE and under:
            return Step(name, "equation", self.value(Ref(name)), "", node.meaning, self._completeness())
        source = node.source + (f"; as {node.condition}" if node.condition else "")
        if node.doubt and node.side:
            why = ", ".join(causes(self.trace, node, self.row))
            source = "; ".join(
                filter(None, (side_taken(node), why, coverage(self.trace, node.doubt.reading, self.row)))
            )
        step = Step(
            name,
            "equation",
            self.value(Ref(name)),
            node.unit,
            node.meaning,
            source,
            as_text(node.formula),
            side=node.side,
        )
        inputs = self._inputs(name)
        if self.unfolded_under[name] != under:
            return replace(step, shown_above=bool(inputs))
        working = self._carried(node.formula) or self._working(node.formula)
        return replace(step, working=working, inputs=[self.step(each, name) for each in inputs])

    def _plain_reading(self, name: str) -> Step | None:
        """One line in place of three, for a reading that counts just as it was reported or that is absent."""
        nodes, reading = self.trace.graph.nodes, split_view(name)[1]
        node, reported = nodes[name], f"reported({reading})"
        if (
            reported not in nodes
            or not isinstance(node, Derived)
            or node.severity
            or causes(self.trace, node, self.row)
        ):
            return None
        value = self.value(Ref(name))
        if self.value(Ref(reported)) is not None:
            return replace(self.step(reported), term=name) if self.value(Ref(reported)) == value else None
        if (fixed := f"fixed({reading})") in nodes:
            return replace(self.step(fixed), term=name) if self.value(Ref(fixed)) == value else None
        return replace(self.step(reported), term=name, value=value)

    def _completeness(self) -> str:
        needs = self.trace.graph.scopes[self.trace.span_index(self.row)].needs
        lacking = dict.fromkeys(need.label for need in needs if not self.value(need.met))
        return "gap rule: " + (f"the month lacks {', '.join(lacking)}" if lacking else "no required reading is absent")

    def _carried(self, formula: Term) -> str:
        """Shows what an earlier month gives, where that is one number."""
        if not (isinstance(formula, Call) and formula.primitive in (increase, lagoon_stock)):
            return ""
        own, result = self.value(formula.args[0]), self.value(formula)
        if own is None or result is None:
            return ""
        if formula.primitive is increase:
            return f"{number_text(own)} − {number_text(own - result)} up to last month"
        return f"{number_text(own)} + {number_text(result - own)} carried in"

    def _working(self, formula: Term) -> str:
        if carried := self._carried(formula):
            return f"({carried})"
        if isinstance(formula, Call) and not formula.primitive.looks_back:
            return formula.primitive.text.format(*operands(formula, self._working))
        return number_text(self.value(formula))

    def _leaf(self, node: Node) -> Step:
        value = self.value(Ref(node.name))
        if isinstance(node, Setting):
            origin = self.trace.origin(node, self.row)
            source = "default: " * origin.is_default + origin.source
            return Step(node.name, "parameter", value, node.unit, node.meaning, source)
        if isinstance(node, Reported | Detail):
            files = self.trace.rows_behind(node.reading, self.row) if value is not None else []
            remarks = [
                told(self.trace, node.reading, self.row) for told in (carried, coverage) if isinstance(node, Reported)
            ]
            source = "; ".join(filter(None, (*map(str, files), *remarks))) or "not reported"
            return Step(node.name, "reading", value, node.unit, node.meaning, source, files=files)
        return Step(node.name, "calendar", value, node.unit, CALENDAR[node.name].meaning, "the crediting period")


def as_lines(explanation: Explanation) -> list[str]:
    choices = "; ".join(f"{name}: {value}" for name, value in explanation.choices.items())
    lines = [f"CPA {explanation.cpa}, {explanation.month}, {explanation.methodology}", choices, ""]

    def add(step: Step, lead: str, below: str) -> None:
        figure = f"{step.term} = {number_text(step.value)} {step.unit * (step.value is not None)}".rstrip()
        if step.shown_above:
            lines.append(f"{lead}{figure}  (unfolded elsewhere)")
            return
        forms = [step.formula, step.working if step.inputs else ""]
        shown = "".join(f"  = {form}" for form in dict.fromkeys(forms) if form and form != number_text(step.value))
        lines.append(f"{lead}{figure}{shown}  [{step.source}]")
        for index, each in enumerate(step.inputs, 1):
            last = index == len(step.inputs)
            add(each, below + ("└ " if last else "├ "), below + ("  " if last else "│ "))

    for step in explanation.steps:
        add(step, "", "")
    return lines
