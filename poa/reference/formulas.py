"""An equation's formula for any CPA, with a family's members left open."""

from cpa_types.engine.equation import Equation
from cpa_types.engine.methodology import Methodology
from cpa_types.engine.primitives import PINS, maximum
from cpa_types.engine.terms import ADD, Call, Ref, Term, as_text

_FIRST, _SECOND = ".<1>", ".<2>"


def placeholder(of: Methodology, equation: Equation) -> str:
    """`<fuel>` for an equation that is made once for each fuel, and nothing for the others."""
    if not equation.each:
        return ""
    family = equation.each[0]
    name = of.use[family].reading.name if family in of.use else of.parameter[family].name
    return name.removeprefix(family)


def formula_text(of: Methodology, equation: Equation) -> str:
    member = placeholder(of, equation)
    return as_text(_with_sums(equation(*(_argument(of, name, member) for name in equation.arguments))))


def _argument(of: Methodology, name: str, member: str) -> Term:
    view, _, rest = name.partition("_")
    if view == "all":
        return Ref(rest + _FIRST), Ref(rest + _SECOND)
    if view in ("has", *PINS):
        return Ref(f"{'present' if view == 'has' else view}({rest})")
    in_family = member and any(name + "." in names for names in (of.variants, of.parameter, of.use))
    return Ref(f"{name}.{member}" if in_family else name)


def _with_sums(formula: Term) -> Term:
    """The same term for the two stand-in members, added up, reads as one sum over all members; likewise the
    highest of them."""
    if not isinstance(formula, Call):
        return formula
    if formula.primitive is ADD:
        first, second = map(as_text, formula.args)
        if _FIRST in first and first.replace(_FIRST, _SECOND) == second:
            return Ref(f"sum({first.replace(_FIRST, '.*')})")
    if formula.primitive is maximum and isinstance(inner := formula.args[0], Call) and inner.primitive is maximum:
        first, second = as_text(inner.args[1]), as_text(formula.args[1])
        if _FIRST in first and first.replace(_FIRST, _SECOND) == second:
            return maximum(_with_sums(inner.args[0]), Ref(f"any {first.replace(_FIRST, '.*')}"))
    return Call(formula.primitive, tuple(map(_with_sums, formula.args)))
