"""What each name means for one set of features: which variant, reading or default stands behind it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import mul

from cpa_types.engine.conditions import ALWAYS, Features, Unset
from cpa_types.engine.details import AGE, DAYS, bounds, detail, is_doubted
from cpa_types.engine.equation import Equation
from cpa_types.engine.methodology import Methodology, Use
from cpa_types.engine.needs import Need, needs_of
from cpa_types.engine.nodes import Derived, Doubt, Missing
from cpa_types.engine.parameter import Cited, Number, Table
from cpa_types.engine.primitives import PINS, between, either, minimum, present, where
from cpa_types.engine.reading import Blackout, Passing, family_of
from cpa_types.engine.terms import Ref, Symbol, Term

COMPLETE = "complete"
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Scope:
    methodology: Methodology
    features: Features
    reported: frozenset[str]
    """Readings that have values. They give the families their members."""
    details: frozenset[str]
    """The names of the details that the batch holds."""
    required_readings: tuple[str, ...] = ()
    """Optional ones that the CPA type requires. `fuel_t.` stands for any member of that family."""

    def members(self, families: Iterable[str]) -> list[str]:
        found: set[str] = set()
        for family in families:
            found |= self.features.members(family)
            if use := self.counted(family):
                names = {*self.reported, *self.required_readings, *use.required_members(self.features)} - {family}
                found |= {name.removeprefix(family) for name in names if family_of(name) == family}
        return sorted(found)

    def counted(self, name: str) -> Use | None:
        use = self.methodology.use.get(family_of(name))
        return use if use and (use.required.holds(self.features) or use.optional.holds(self.features)) else None

    def variant(self, name: str) -> Equation | None:
        """Raises Unset if that turns on a choice with no value."""
        member = name.partition(".")[2]
        for equation in self.methodology.variants.get(family_of(name), ()):
            if equation.when.holds(self.features) and (not member or member in self.members(equation.each)):
                return equation
        return None

    def trace(self, equation: Equation, member: str, term: Callable[[str], Term]) -> Derived:
        """Calls the equation with symbols, which `term` gives by name."""
        formula = equation(*(self._argument(name, equation, member, term) for name in equation.arguments))
        name = equation.key + member
        condition = "" if equation.when is ALWAYS else equation.when.text
        return Derived(
            name,
            equation.unit,
            equation.meaning,
            formula,
            equation.source,
            condition,
            equation.severity,
            equation.doubt,
        )

    def _argument(self, name: str, equation: Equation, member: str, term: Callable[[str], Term]) -> Term:
        view, _, rest = name.partition("_")
        if view == "all":
            family = rest + "."
            variants = self.methodology.variants.get(family, ())
            sources = equation.each or [f for variant in variants for f in variant.each] or [family]
            return tuple(term(family + each) for each in self.members(sources))
        if (viewed := self.view_of(view, rest)) is not None:
            return viewed
        if view in PINS:
            return PINS[view](self._argument(rest, equation, member, term))
        of = self.methodology
        in_family = member and any(name + "." in names for names in (of.variants, of.parameter, of.use))
        return term(f"{name}.{member}" if in_family else name)

    def view_of(self, view: str, name: str) -> Term | None:
        """What an argument such as `has_flow_m3` stands for. None if its first word is no view."""
        if view != "has":
            return None
        return present(Ref(f"reported({name})")) if self.counted(name) else 0.0

    def reading_term(self, name: str) -> Term:
        """A Ref; or a plain number for a reading that does not count, or a derived one that no CPA has."""
        derived = self.methodology.use[family_of(name)].reading.derived
        if self.counted(name) and (name in self.reported or not isinstance(derived, Passing | Blackout)):
            return Ref(name)
        return 1.0 if isinstance(derived, Passing) else 0.0

    def reading_node(self, view: str, name: str) -> Derived:
        """A reading as it counts. One with bounds has the view `recorded` for the value that they lie around."""
        use = self.methodology.use[family_of(name)]
        reading, doubt = use.reading, None
        if view == "recorded":
            return Derived(f"recorded({name})", reading.unit, reading.meaning, self.recorded(name), "as recorded")
        if isinstance(reading.derived, Blackout):
            formula, doubt = between(0.0, 0.0, self.recorded(name)), Doubt(name)
        elif is_doubted(name, self.details):
            formula, doubt = bounds(reading, name, Ref(f"recorded({name})"), self.details), Doubt(name)
        else:
            formula = self.recorded(name)
        if use.at_most and use.at_most[0].holds(self.features):
            formula = minimum(formula, use.at_most[1])
        return Derived(name, reading.unit, reading.meaning, formula, "as counted for the month", doubt=doubt)

    def recorded(self, name: str) -> Term:
        """From what was reported to what counts: absent is 0, and a monthly sum is cut to the credited days."""
        reading, reported = self.methodology.use[family_of(name)].reading, Ref(f"reported({name})")
        if name in self.methodology.parameter:
            value, age = either(reported, fixed := Ref(f"fixed({name})")), detail(AGE, name, self.details)
            return where(age > 0, minimum(value, fixed), value)
        value = either(reported, 1 if isinstance(reading.derived, Passing) else 0)
        if reading.rollup != "sum" or reading.derived:
            return value
        days = detail(DAYS, name, self.details)
        return value * (where(days > 0, 1, Ref("share")) if isinstance(days, Symbol) else Ref("share"))

    @cached_property
    def needs(self) -> list[Need]:
        return list(needs_of(self))

    def required(self) -> list[tuple[str, list[str]]]:
        """What a working plant's month needs: a label for each need, and the readings of which any one meets it."""
        return [(need.label, list(need.names)) for need in self.needs if need.always]

    def completeness(self) -> Derived:
        met = [Ref(node.name) if (node := need.node) else need.met for need in self.needs]
        meaning = "1 if the month has every required reading, and 0 if it is a gap."
        return Derived(COMPLETE, "", meaning, reduce(mul, met, 1.0), "gap rule")

    def reading_rules(self) -> dict[str, Derived]:
        """A part cannot be more than its whole."""
        rules = []
        for use in self.methodology.readings:
            reading = use.reading
            if not self.counted(reading.name):
                continue
            if reading.part_of and (whole := self.counted(reading.part_of)):
                broken = Ref(reading.name) > Ref(reading.part_of) * (1 + _ROUNDING)
                if whole.required.holds(self.features):  # its absence is a gap, and is dealt with as one
                    broken = broken * present(Ref(f"reported({reading.part_of})"))
                rules.append((reading, broken, f"{reading.name} is more than {reading.part_of}, which it is part of."))
            if reading.members_total:
                total = sum(Ref(reading.key + member) for member in self.members([reading.key]))
                broken = total > reading.members_total + _ROUNDING
                rules.append((reading, broken, f"{reading.key}* add up to more than {reading.members_total:g}."))
        source = "a part cannot exceed its whole"
        return {
            f"excess({r.key})": Derived(f"excess({r.key})", "", text, broken, source, severity="refuse")
            for r, broken, text in rules
        }

    def default(self, name: str) -> Cited | Missing:
        parameter = self.methodology.parameter.get(family_of(name))
        default = parameter.default if isinstance(parameter, Number) else None
        if not isinstance(default, Table):
            return default or Missing(name)
        try:
            found = default.lookup(self.features, name.partition(".")[2])
        except Unset as unset:
            return Missing(unset.name, f"it gives the default of {name}")
        return found or Missing(name, f"{default.source} has no default for it")
