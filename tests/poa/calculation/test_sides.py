"""The engine finds each use's side from the formula."""

import pytest

from cpa_types.engine.nodes import Derived, Doubt, Setting
from cpa_types.engine.primitives import PINS, between, equal, where
from cpa_types.engine.sides import take_sides
from cpa_types.engine.terms import Ref, as_text

x, p = Ref("x"), Ref("p")


def claimed(formula):
    nodes = [
        Setting("p", "", "", "p", ("set",)),
        Derived("x", "", "", between(1.0, 2.0, p), "", doubt=Doubt("x")),
        Derived("ER", "", "", formula, ""),
    ]
    return as_text(take_sides({node.name: node for node in nodes}, ["ER"], {})["ER"].formula)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (x - p * x, "low(x) − p × high(x)"),
        (p / (1 - x), "p / (1 − low(x))"),
        (p - (p - x), "p − (p − low(x))"),
        (-2 * x, "-2 × high(x)"),
        (p * (x < 5), "p × (high(x) < 5)"),
        (p - PINS["low"](x), "p − low(x)"),
        (where(x > 5, p, 3), "if(low(x) > 5, p, if(high(x) > 5, min(p, 3), 3))"),
    ],
)
def test_each_use_takes_the_side_that_lowers_er(formula, expected):
    assert claimed(formula) == expected


def test_a_formula_whose_side_cannot_be_known_is_refused():
    with pytest.raises(TypeError, match="equal has no slope"):
        claimed(equal(x, 2))
