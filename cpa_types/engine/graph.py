"""The terms that a CPA's results need, each with its formula."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from cpa_types.engine.conditions import Unset
from cpa_types.engine.details import KINDS, detail_node
from cpa_types.engine.methodology import Methodology
from cpa_types.engine.nodes import CALENDAR, Derived, Missing, Node, Reported, Setting, Side, split_view
from cpa_types.engine.parameter import Number
from cpa_types.engine.primitives import equal, where
from cpa_types.engine.reading import family_of
from cpa_types.engine.scope import COMPLETE, Scope
from cpa_types.engine.sides import CLAIM, take_sides
from cpa_types.engine.terms import Ref, Term, as_text, references

COMMON_RESULTS = ("BE", "PE", "LE", "ER", "PE_EC", "PE_FC")
GAP_RESULTS = ("PE_gap", "gap_months", "lost_to_gaps", "lost_to_monitoring")
_WITHOUT_RENEWAL = {"split": 0.0, "month_part": 1.0}


def result_names(*methodologies: Methodology) -> list[str]:
    own = dict.fromkeys(name for methodology in methodologies for name in methodology.results)
    shared = [name for name in GAP_RESULTS if all(name in methodology.variants for methodology in methodologies)]
    return [*COMMON_RESULTS, *own, *shared]


@dataclass(frozen=True)
class Graph:
    scopes: tuple[Scope, ...]
    """One for each span of time with parameters of its own; most CPAs have one."""
    nodes: dict[str, Node]
    """Each after those that it reads."""
    results: dict[str, Term]
    """A Ref; or, for a result that does not apply, its number or None."""

    @property
    def methodology(self) -> Methodology:
        return self.scopes[0].methodology

    @property
    def rules(self) -> list[Derived]:
        return [node for node in self.nodes.values() if isinstance(node, Derived) and node.severity]

    def named(self, term: str) -> str | None:
        """The node that stands for a term. One that is taken on both sides is found on its low side."""
        return next((name for name in (term, f"low({term})", f"high({term})") if name in self.nodes), None)


def build_graph(scopes: Sequence[Scope]) -> Graph:
    """Raises Unset if a choice that decides the required readings has no value."""
    builder = _Builder(scopes)
    methodology = builder.methodology
    results = {name: builder.term(name) for name in result_names(methodology)}
    rules = [builder.term(equation.name) for equation in methodology.equations if equation.severity]
    rules += [Ref(name) for of_scope in builder.reading_rules for name in of_scope]
    for root in [*results.values(), *rules]:
        builder.add(root)
    named = [term.name for term in results.values() if isinstance(term, Ref)]
    surely_broken: dict[str, Side] = {rule.name: "low" for rule in rules if isinstance(rule, Ref)}
    return Graph(tuple(scopes), take_sides(builder.nodes, named, surely_broken), results)


def best_estimates(scopes: Sequence[Scope], names: Sequence[str]) -> Graph:
    """A graph whose results are these equations, with every doubtful reading at its best estimate."""
    builder = _Builder(scopes)
    results = {name: builder.term(name) for name in names}
    for root in (Ref(CLAIM), *results.values()):
        builder.add(root)
    sides: dict[str, Side] = {term.name: "best" for term in results.values() if isinstance(term, Ref)}
    return Graph(tuple(scopes), take_sides(builder.nodes, [], sides), results)


class _Builder:
    def __init__(self, scopes: Sequence[Scope]) -> None:
        self.scopes = scopes
        self.methodology = scopes[0].methodology
        self.reading_rules = [scope.reading_rules() for scope in scopes]
        self.nodes: dict[str, Node] = {}

    def term(self, name: str) -> Term:
        """A Ref, or a plain number for what applies in no span."""
        key = family_of(name)
        if name in _WITHOUT_RENEWAL and len(self.scopes) == 1:
            return _WITHOUT_RENEWAL[name]
        if key in self.methodology.parameter:
            return Ref(name)
        if key in self.methodology.use:
            terms = [scope.reading_term(name) for scope in self.scopes]
            return Ref(name) if Ref(name) in terms else terms[0]
        if key in self.methodology.variants:
            try:
                if not any(scope.variant(name) for scope in self.scopes):
                    return self.methodology.variants[key][0].otherwise
            except Unset:
                pass
        elif name not in CALENDAR and name != COMPLETE:
            raise NameError(f"{self.methodology.id} has no reading, parameter or equation {name}")
        return Ref(name)

    def add(self, formula: Term) -> None:
        for name in references(formula):
            if name not in self.nodes:
                node = self._node(name)
                if isinstance(node, Derived):
                    self.add(node.formula)
                self.nodes[name] = node

    def _node(self, name: str) -> Node:
        if name in CALENDAR:
            return CALENDAR[name]
        view, subject = split_view(name)
        if view == "reported" or view in KINDS:
            reading = self.methodology.use[family_of(subject)].reading
            if view in KINDS:
                return detail_node(view, subject, reading)
            return Reported(name, reading.unit, reading.meaning, subject)
        found = [] if view == "fixed" else [self._derived(index, name) for index in range(len(self.scopes))]
        if not any(found):
            return self._setting(name, subject)
        return self._across_spans(name, found)

    def _derived(self, index: int, name: str) -> Derived | None:
        scope = self.scopes[index]
        view, subject = split_view(name)
        if name == COMPLETE:
            return scope.completeness()
        if view == "met":
            return next((need.node for need in scope.needs if need.label == subject), None)
        if view == "excess":
            return self.reading_rules[index].get(name)
        if scope.counted(subject):
            return scope.reading_node(view, subject)
        if name in scope.features.given:
            return None
        try:
            equation = scope.variant(name)
        except Unset as unset:
            first = self.methodology.variants[family_of(name)][0]
            return Derived(name, first.unit, first.meaning, Ref(f"fixed({unset.name}?)"), first.source)
        return scope.trace(equation, name.partition(".")[2], self.term) if equation else None

    def _across_spans(self, name: str, found: list[Derived | None]) -> Derived:
        """One formula, which turns on `span` if a change of parameters also changed the equation."""
        key = family_of(name)
        variants = self.methodology.variants.get(key)
        otherwise = (variants and variants[0].otherwise) or 0.0
        unused = Ref(f"fixed({name})") if key in self.methodology.parameter else otherwise
        formulas = [node.formula if node else unused for node in found]
        first = next(node for node in found if node)
        if len({as_text(formula) for formula in formulas}) == 1:
            return first
        formula = formulas[-1]
        for span in range(len(formulas) - 1, 0, -1):
            formula = where(equal(Ref("span"), span), formulas[span - 1], formula)
        sources = dict.fromkeys(node.source for node in found if node)
        return replace(first, formula=formula, source="; ".join(sources), condition="")

    def _setting(self, name: str, subject: str) -> Setting:
        parameter = self.methodology.parameter[family_of(subject.removesuffix("?"))]
        unit = parameter.unit if isinstance(parameter, Number) else ""
        if subject.endswith("?"):  # stands in for an equation that could not be chosen
            return Setting(name, unit, parameter.meaning, subject[:-1], (Missing(subject[:-1]),) * len(self.scopes))
        origins = tuple("set" if subject in scope.features.given else scope.default(subject) for scope in self.scopes)
        return Setting(name, unit, parameter.meaning, subject, origins)  # type: ignore[arg-type]
