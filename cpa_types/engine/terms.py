"""Symbolic values. Calling an equation with them records its formula instead of computing it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Term: TypeAlias = Any
"""A number, a grid or a Symbol: an equation does not know which."""

Grid: TypeAlias = NDArray[np.float64]
"""Months down and CPAs across. A single row stands for every month."""


@dataclass(frozen=True)
class Primitive:
    """An operation, with its form for numbers and its form for readers."""

    name: str
    compute: Callable[..., Term]
    text: str
    """How it reads, with {0}, {1}, ... for its arguments."""
    precedence: int = 0
    """Of an infix operator; a higher one binds tighter. 0 for a function."""
    context: tuple[str, ...] = ()
    """Calendar terms that it needs as last arguments, and that a formula need not spell out."""
    settle: Callable[..., Term] | None = None
    """Given the result and the arguments, decides where an unset parameter (NaN) really matters."""
    recursive: bool = False
    slopes: tuple[int, ...] = ()
    """For each argument, 1 if more of it raises the result, -1 if it lowers it, and 0 if it may do either.
    The factors of a product are taken not to be negative."""
    keeps_zero: bool = False
    """A first argument of 0 gives 0, so the call drops out of a formula."""

    @property
    def looks_back(self) -> bool:
        """Whether it reads earlier months."""
        return self.recursive or bool(self.context)

    def __call__(self, *args: Term) -> Term:
        if any(isinstance(arg, Symbol) for arg in args):
            if self.keeps_zero and _is(args[0], 0):
                return 0.0
            return Call(self, (*args, *map(Ref, self.context)))
        if self.context and np.ndim(args[0]) == 0 and args[0] == 0:  # a total of a term that does not apply
            return 0.0
        return self.compute(*args)


def _is(term: Term, number: float) -> bool:
    return not isinstance(term, Symbol) and term == number


class Symbol:
    """Terms that do not apply to a CPA arrive as a plain 0 or 1, and drop out of the formula here."""

    def __add__(self, other: Term) -> Term:
        return self if _is(other, 0) else ADD(self, other)

    def __radd__(self, other: Term) -> Term:
        return self if _is(other, 0) else ADD(other, self)

    def __sub__(self, other: Term) -> Term:
        return self if _is(other, 0) else SUBTRACT(self, other)

    def __rsub__(self, other: Term) -> Term:
        return SUBTRACT(other, self)

    def __mul__(self, other: Term) -> Term:
        return 0.0 if _is(other, 0) else self if _is(other, 1) else MULTIPLY(self, other)

    def __rmul__(self, other: Term) -> Term:
        return 0.0 if _is(other, 0) else self if _is(other, 1) else MULTIPLY(other, self)

    def __truediv__(self, other: Term) -> Term:
        return self if _is(other, 1) else DIVIDE(self, other)

    def __rtruediv__(self, other: Term) -> Term:
        return 0.0 if _is(other, 0) else DIVIDE(other, self)

    def __neg__(self) -> Term:
        return NEGATE(self)

    def __lt__(self, other: Term) -> Term:
        return LESS(self, other)

    def __gt__(self, other: Term) -> Term:
        return GREATER(self, other)

    def __bool__(self) -> bool:
        raise TypeError("an equation cannot branch on a value: use where(), or a `when` condition")


@dataclass(frozen=True)
class Ref(Symbol):
    """A named term: a reading, a parameter or an equation."""

    name: str


@dataclass(frozen=True)
class Call(Symbol):
    primitive: Primitive
    args: tuple[Term, ...]


def references(formula: Term) -> Iterator[str]:
    if isinstance(formula, Ref):
        yield formula.name
    elif isinstance(formula, Call):
        for arg in formula.args:
            yield from references(arg)


def operands(call: Call, render: Callable[[Term], str]) -> list[str]:
    """The rendered arguments, in brackets where the order of operations needs them."""

    def bracket(position: int, arg: Term) -> str:
        outer, inner = call.primitive.precedence, arg.primitive.precedence if isinstance(arg, Call) else 0
        needed = inner and (inner < outer or (inner == outer and position > 0))
        return f"({render(arg)})" if needed else render(arg)

    return [bracket(position, arg) for position, arg in enumerate(call.args)]


def as_text(formula: Term) -> str:
    if isinstance(formula, Call):
        return formula.primitive.text.format(*operands(formula, as_text))
    return formula.name if isinstance(formula, Ref) else f"{formula:.12g}"


def comparison(name: str, test: Callable[[Term, Term], Term], sign: str, slopes: tuple[int, ...] = ()) -> Primitive:
    """Gives 1 or 0, so that conditions multiply."""
    return Primitive(
        name,
        lambda a, b: test(a, b) * 1.0,
        f"{{0}} {sign} {{1}}",
        precedence=1,
        settle=lambda result, a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, result),
        slopes=slopes,
    )


def nothing_of_nothing(result: Term, amount: Term, _divisor: Term) -> Term:
    return np.where(amount == 0, 0.0, result)


def _zero_factor_wins(result: Term, a: Term, b: Term) -> Term:
    return np.where((a == 0) | (b == 0), 0.0, result)


LESS = comparison("less", np.less, "<", (-1, 1))
GREATER = comparison("greater", np.greater, ">", (1, -1))
ADD = Primitive("add", np.add, "{0} + {1}", precedence=2, slopes=(1, 1))
SUBTRACT = Primitive("subtract", np.subtract, "{0} − {1}", precedence=2, slopes=(1, -1))
MULTIPLY = Primitive("multiply", np.multiply, "{0} × {1}", precedence=3, settle=_zero_factor_wins, slopes=(1, 1))
DIVIDE = Primitive("divide", np.divide, "{0} / {1}", precedence=3, settle=nothing_of_nothing, slopes=(1, -1))
NEGATE = Primitive("negate", np.negative, "−{0}", precedence=4, slopes=(-1,))
