"""The spreadsheet form of each primitive, in functions that both Excel and LibreOffice have.

A formula names its cells, and whoever lays out the sheet puts in the addresses: `[x]` is the term x in this row,
`[x|above]` in the row above, `[x|top]` in the first row, and `[x,y]` is both as arguments.

A term that may rest on an unset parameter holds text while it does. Text is not equal to 0 and arithmetic on it is
an error, as with the engine's NaN. MIN, MAX and comparisons would let it pass, so they get it multiplied by 1.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from cpa_types.engine import primitives as p
from cpa_types.engine import terms as t
from cpa_types.engine.terms import Call, Grid, Primitive, Ref, Term, references

ABOVE, TOP = "|above", "|top"
_LONGEST_OPERAND = 140
_BUCK = "(0.61121*EXP((18.678-{0}/234.5)*{0}/(257.14+{0})))"
_SIGNS = {t.LESS: "<", t.GREATER: ">", p.equal: "="}
_READS_OWN_COLUMN = (p.ytd, p.period_total, p.running_total, p.running_peak, p.lagoon_stock, p.first_order_decay)


@dataclass(frozen=True)
class Step:
    """A part of a formula that takes a column of its own."""

    term: Term
    label: str = ""
    meaning: str = ""
    unit: str | None = ""
    """None for that of the term that it serves."""


class Sheet(Protocol):
    def may_be_unset(self, name: str) -> bool: ...

    def column_for(self, step: Step) -> str:
        """Adds the column if it is new, and gives its name."""


@dataclass(frozen=True)
class Cell:
    """Writes formulas for one column, in its first row or in any later one."""

    sheet: Sheet
    name: str
    term: Term
    first: bool

    def formula(self, term: Term) -> str:
        """Gives a number or an error, never text, TRUE or FALSE."""
        if not isinstance(term, Call) or (term.primitive in _READS_OWN_COLUMN and term != self.term):
            return self.number(term)
        return FORMS[term.primitive](self, term)

    def operand(self, term: Term, precedence: int = t.NEGATE.precedence) -> str:
        """For arithmetic, in brackets if it binds less tightly than `precedence`."""
        if not isinstance(term, Call) or (term.primitive in _READS_OWN_COLUMN and term != self.term):
            return self.at(term)
        infix = term.primitive.precedence and term.primitive not in _SIGNS
        loose = infix and (term.primitive.precedence < precedence or term.primitive is t.NEGATE)
        text = self.formula(term)
        if infix and len(text) > _LONGEST_OPERAND:
            return self.at(term)
        return f"({text})" if loose else text

    def test(self, term: Term) -> str:
        if isinstance(term, Call) and term.primitive in _SIGNS:
            return _SIGNS[term.primitive].join(map(self.formula, term.args))
        return f"{self.formula(term)}<>0"

    def at(self, term: Term | Step, row: str = "") -> str:
        """The cell that holds the term."""
        if isinstance(term, Ref):
            return f"[{term.name}{row}]"
        if isinstance(term, Call):
            return f"[{self.name}{row}]" if term == self.term else self.at(Step(term), row)
        if isinstance(term, Step):
            return f"[{self.sheet.column_for(term)}{row}]"
        text = repr(float(term)).removesuffix(".0").upper()
        return f"({text})" if term < 0 else text

    def number(self, term: Term | Step, row: str = "") -> str:
        return "1*" * self.may_be_unset(term.term if isinstance(term, Step) else term) + self.at(term, row)

    def may_be_unset(self, term: Term) -> bool:
        return any(map(self.sheet.may_be_unset, references(term)))


Form = Callable[[Cell, Call], str]


def _chain(term: Term, primitive: Primitive) -> Iterator[Term]:
    if isinstance(term, Call) and term.primitive is primitive:
        for arg in term.args:
            yield from _chain(arg, primitive)
    else:
        yield term


def _readings_tested(terms: list[Term]) -> str | None:
    """Their cells, if every term asks whether a reading is there."""
    if all(isinstance(term, Call) and term.primitive is p.present for term in terms):
        return f"[{','.join(term.args[0].name for term in terms)}]"
    return None


def _function(template: str) -> Form:
    return lambda cell, call: template.format(*map(cell.formula, call.args))


def _sum(sign: str) -> Form:
    return lambda cell, call: cell.operand(call.args[0], 2) + sign + cell.operand(call.args[1], 3)


def _factors(term: Term) -> list[tuple[str, Term]]:
    if isinstance(term, Call) and term.primitive is t.MULTIPLY:
        return _factors(term.args[0]) + _factors(term.args[1])
    if isinstance(term, Call) and term.primitive is t.DIVIDE:
        return [*_factors(term.args[0]), ("/", term.args[1])]
    return [("*", term)]


def _product(cell: Cell, call: Call) -> str:
    """A factor of 0 wins over an unset one, as in the engine."""
    factors = _factors(call)
    unset = [factor for _, factor in factors if cell.may_be_unset(factor)]
    asked = [factor for sign, factor in factors if sign == "*" and _readings_tested([factor])]
    text, tests = "", []
    if len(asked) > 1 and not unset:
        text = f"*IF(COUNT({_readings_tested(asked)})={len(asked)},1,0)"
        factors = [(sign, factor) for sign, factor in factors if sign == "/" or factor not in asked]
    for sign, factor in factors:
        tested = sign == "*" and isinstance(factor, t.Symbol) and unset not in ([], [factor])
        short = isinstance(factor, Call) and not any(isinstance(arg, Call) for arg in factor.args)
        operand = cell.at(factor) if tested and (factor in unset or not short) else cell.operand(factor)
        text += sign + operand
        tests += [f"{operand}=0"] * tested
    return f"IF({_any(tests)},0,{text[1:]})" if tests else text[1:]


def _any(tests: list[str]) -> str:
    return tests[0] if len(tests) == 1 else f"OR({','.join(tests)})"


def _ratio(cell: Cell, call: Call) -> str:
    top, bottom = call.args
    if cell.may_be_unset(bottom):
        return f"IF(OR({cell.at(top)}=0,{cell.at(bottom)}=0),0,{cell.at(top)}/{cell.at(bottom)})"
    return f"IF({cell.at(bottom)}=0,0,{cell.operand(top, 3)}/{cell.at(bottom)})"


def _extreme(function: str) -> Form:
    def form(cell: Cell, call: Call) -> str:
        terms = list(_chain(call, call.primitive))
        if function == "MAX" and (readings := _readings_tested(terms)):
            return f"IF(COUNT({readings})>0,1,0)"
        return f"{function}({','.join(map(cell.formula, terms))})"

    return form


def _where(cell: Cell, call: Call) -> str:
    test, then, otherwise = call.args
    return f"IF({cell.test(test)},{cell.formula(then)},{cell.formula(otherwise)})"


def _either(cell: Cell, call: Call) -> str:
    reported, other = cell.at(call.args[0]), cell.formula(call.args[1])
    return f"N({reported})" if other == "0" else f"IF(ISNUMBER({reported}),{reported},{other})"


def _same(cell: Cell, period: Term) -> str:
    return f"{cell.at(period)}={cell.at(period, ABOVE)}"


def _ytd(cell: Cell, call: Call) -> str:
    value, year = call.args
    if cell.first:
        return cell.formula(value)
    return f"{cell.operand(value, 2)}+IF({_same(cell, year)},{cell.at(call, ABOVE)},0)"


def _increase(cell: Cell, call: Call) -> str:
    value, year = call.args
    if cell.first:
        return f"({cell.number(value)})" if cell.may_be_unset(value) else cell.at(value)
    return f"({cell.at(value)}-IF({_same(cell, year)},{cell.at(value, ABOVE)},0))"


def _previous(cell: Cell, call: Call) -> str:
    value = call.args[0]
    if cell.first:
        return "0"
    return f"({cell.number(value, ABOVE)})" if cell.may_be_unset(value) else cell.at(value, ABOVE)


def _running_total(cell: Cell, call: Call) -> str:
    value = call.args[0]
    return cell.formula(value) if cell.first else f"{cell.at(call, ABOVE)}+{cell.operand(value, 3)}"


def _running_peak(cell: Cell, call: Call) -> str:
    return f"MAX({0 if cell.first else cell.number(call, ABOVE)},{cell.formula(call.args[0])})"


def _arrhenius(cell: Cell, call: Call) -> str:
    kelvin, cold_k, cold, hot_k, hot = map(cell.number, call.args[:5])
    energy, gas, t1 = map(cell.at, call.args[5:])
    curve = f"EXP({energy}*({kelvin}-{t1})/({gas}*{t1}*{kelvin}))"
    return f"IF({kelvin}<{cold_k},{cold},IF({kelvin}>{hot_k},{hot},{curve}))"


def _count_expired(months: Grid, limit: Term) -> Grid:
    expired = (months[None] <= (months - limit)[:, None]).sum(axis=1)
    return np.maximum.accumulate(np.where(np.isnan(limit), np.nan, np.where(limit == 0, 0, expired)), axis=0)


_EXPIRED = Primitive("expired", _count_expired, "rows that lie {1} or more months back")


def _expired(cell: Cell, call: Call) -> str:
    months, limit = cell.at(call.args[0]), cell.number(call.args[1])
    now = f"IF(OR({limit}=0,{months}<={limit}),0,MATCH({months}-{limit},{cell.at(call.args[0], TOP)}:{months},1))"
    return now if cell.first else f"MAX({cell.number(call, ABOVE)},{now})"


def _lagoon_stock(cell: Cell, call: Call) -> str:
    """With a limit: the stock without one, less what is left of it as it stood in the last expired row."""
    load, f_t, restart, same_month, limit, split = call.args
    lost = p.where(same_month, f_t, Call(p.previous, (f_t, Ref("month"))))
    kept = Step((1 - restart) * (1 - lost * (1 - split)), "kept", "Share of the row above's stock that is carried in.")
    if limit == 0:
        carried = f"{cell.at(kept)}*{cell.at(call, ABOVE)}"
        return cell.formula(load) if cell.first else f"{cell.operand(load, 2)}+{carried}"
    unlimited = Call(p.lagoon_stock, (load, f_t, restart, same_month, 0, split))
    stock = Step(unlimited, "no limit", "The month's inflow and the stock carried in, were none ever dropped.", None)
    if cell.first:
        return cell.number(stock)
    months = Call(p.running_total, (1 - split, Ref("month")))
    cell.at(Step(months, "months", "Months so far; one that a renewal splits counts once."))
    meaning = "Rows, counted from the first, whose inflow has passed the carry-over limit; 0 with no limit."
    expired = cell.number(Step(Call(_EXPIRED, (months, limit)), "expired rows", meaning))
    then = f"INDEX({cell.at(stock, TOP)}:{cell.at(stock)},{expired})"
    since = f"PRODUCT(INDEX({cell.at(kept, TOP)}:{cell.at(kept)},{expired}+1):{cell.at(kept)})"
    return f"{cell.at(stock)}-IF({expired}=0,0,{then}*{since})"


def _first_order_decay(cell: Cell, call: Call) -> str:
    deposit, kept, period = call.args
    if cell.first:
        return "0"
    added = Step(Call(p.ytd, (deposit, period)), "added", "Deposits so far in this step of the decay.", None)
    held = f"{cell.at(call, ABOVE)}+{cell.at(added, ABOVE)}"
    decayed = f"({held})*{cell.operand(kept)}"
    if cell.may_be_unset(kept):
        decayed = f"IF({held}=0,0,{decayed})"
    return f"IF({_same(cell, period)},{cell.at(call, ABOVE)},{decayed})"


FORMS: dict[Primitive, Form] = {
    **dict.fromkeys(_SIGNS, lambda cell, call: f"IF({cell.test(call)},1,0)"),
    t.ADD: _sum("+"),
    t.SUBTRACT: _sum("-"),
    t.MULTIPLY: _product,
    t.DIVIDE: _product,
    t.NEGATE: lambda cell, call: f"-{cell.operand(call.args[0])}",
    p.minimum: _extreme("MIN"),
    p.maximum: _extreme("MAX"),
    p.exp: _function("EXP({0})"),
    # The two programs' FLOOR and CEILING disagree on negative numbers.
    p.floor: _function("INT({0})"),
    p.ceiling: lambda cell, call: f"(-INT(-{cell.operand(call.args[0], 3)}))",
    p.round6: _function("ROUND({0},6)"),
    p.ratio: _ratio,
    p.saturation_pressure: lambda cell, call: _BUCK.format(cell.at(call.args[0])),
    p.WHERE: _where,
    p.present: lambda cell, call: f"COUNT({cell.at(call.args[0])})",
    p.either: _either,
    p.previous: _previous,
    p.ytd: _ytd,
    p.period_total: _ytd,
    p.increase: _increase,
    p.running_total: _running_total,
    p.running_peak: _running_peak,
    p.arrhenius: _arrhenius,
    p.lagoon_stock: _lagoon_stock,
    p.first_order_decay: _first_order_decay,
    _EXPIRED: _expired,
}
