"""Gives each use of a doubtful value the side that is against the claim.

A reading with silent time or a late calibration is `between(low, best, high)`. ER is claimed at its low, and each
primitive's `slopes` pass that side on to its arguments: the low of a − b takes the low of a and the high of b.
So an equation is written for whole data, and cannot take the wrong side.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from cpa_types.engine.nodes import Derived, Node, Side
from cpa_types.engine.primitives import BETWEEN, PINS, WHERE, maximum, minimum
from cpa_types.engine.terms import MULTIPLY, SUBTRACT, Call, Ref, Symbol, Term

CLAIM = "ER"
_PINNED = {primitive: side for side, primitive in PINS.items()}
_POSITION = {"low": 0, "best": 1, "high": 2}
_OPPOSITE: dict[Side | None, Side | None] = {"low": "high", "high": "low", "best": "best", None: None}


def take_sides(nodes: Mapping[str, Node], results: Iterable[str], rules: Mapping[str, Side]) -> dict[str, Node]:
    """The same graph with no `between` left. Results and rules keep their names, and each rule has the side given.

    A term that ER uses on one side only keeps its name too. Otherwise it becomes `low(x)`, `high(x)` or `best(x)`.
    """
    survey = _Rewriter(nodes, {})
    survey.term(Ref(CLAIM), "low")
    rewriter = _Rewriter(nodes, survey.asked)
    for name in results:
        rewriter.add_as_named(name, None)
    for name, side in rules.items():
        rewriter.add_as_named(name, side)
    return rewriter.written


def _has_doubt(formula: Term, doubtful: set[str]) -> bool:
    if isinstance(formula, Call):
        return formula.primitive is BETWEEN or any(_has_doubt(arg, doubtful) for arg in formula.args)
    return isinstance(formula, Ref) and formula.name in doubtful


class _Rewriter:
    """A side of None stands for "as ER has it". It serves the results that ER does not depend on."""

    def __init__(self, nodes: Mapping[str, Node], claimed: Mapping[str, set[Side]]) -> None:
        self.nodes = nodes
        self.claimed = {name: sides - {"best"} for name, sides in claimed.items()}
        self.asked: defaultdict[str, set[Side]] = defaultdict(set)
        self.written: dict[str, Node] = {}
        self.doubtful: set[str] = set()
        for node in nodes.values():
            if isinstance(node, Derived) and _has_doubt(node.formula, self.doubtful):
                self.doubtful.add(node.name)

    def add_as_named(self, name: str, side: Side | None) -> None:
        self._write(name, name, side or self._claimed_side(name))

    def term(self, formula: Term, side: Side | None) -> Term:
        if isinstance(formula, Ref):
            return self._reference(formula.name, side)
        if not isinstance(formula, Call):
            return formula
        primitive, args = formula.primitive, formula.args
        if primitive is BETWEEN:
            return self.term(args[_POSITION[side or "best"]], side)
        if primitive in _PINNED:
            return self.term(args[0], "best" if side == "best" else _PINNED[primitive])
        if primitive is WHERE and side in ("low", "high") and _has_doubt(args[0], self.doubtful):
            return self._either_branch(formula, side)
        sided = tuple(self.term(arg, self._side_of(formula, at, side)) for at, arg in enumerate(args))
        if primitive is SUBTRACT and sided[0] == sided[1]:
            return 0.0
        return Call(primitive, sided)

    def _side_of(self, call: Call, position: int, side: Side | None) -> Side | None:
        if side not in ("low", "high") or not _has_doubt(call.args[position], self.doubtful):
            return side
        slope = call.primitive.slopes[position] if position < len(call.primitive.slopes) else 0
        if not slope:
            raise TypeError(f"{call.primitive.name} has no slope for argument {position + 1}, so no side can be taken")
        if call.primitive is MULTIPLY and any(not isinstance(arg, Symbol) and arg < 0 for arg in call.args):
            slope = -slope
        return side if slope > 0 else _OPPOSITE[side]

    def _either_branch(self, call: Call, side: Side) -> Term:
        """Where the bounds leave the test open, the branch that is worse for the claim."""
        test, then, otherwise = call.args
        then, otherwise = self.term(then, side), self.term(otherwise, side)
        worse = (minimum if side == "low" else maximum)(then, otherwise)
        return WHERE(self.term(test, "low"), then, WHERE(self.term(test, "high"), worse, otherwise))

    def _claimed_side(self, name: str) -> Side | None:
        sides = self.claimed.get(name, ())
        return "low" if "low" in sides else "high" if sides else None

    def _reference(self, name: str, side: Side | None) -> Ref:
        node = self.nodes[name]
        side = (side or self._claimed_side(name)) if name in self.doubtful else None
        if side:
            self.asked[name].add(side)
        is_source = isinstance(node, Derived) and node.doubt is not None
        plain = side is None or (self.claimed.get(name) == {side} and not is_source)
        return self._write(name if plain else f"{side}({name})", name, side)

    def _write(self, written: str, name: str, side: Side | None) -> Ref:
        if written not in self.written:
            node = self.nodes[name]
            if isinstance(node, Derived):
                formula = self.term(node.formula, side)
                node = replace(node, name=written, formula=formula, side=side if name in self.doubtful else None)
            self.written[written] = node
        return Ref(written)
