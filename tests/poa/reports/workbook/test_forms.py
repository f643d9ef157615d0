"""The spreadsheet forms of the primitives."""

import pytest

from cpa_types.engine import primitives as p
from cpa_types.engine import terms
from cpa_types.engine.spreadsheet import FORMS, Cell
from cpa_types.engine.terms import Primitive, Ref

a, b, c, unset = Ref("a"), Ref("b"), Ref("c"), Ref("unset")


class Sheet:
    def may_be_unset(self, name):
        return name == "unset"

    def column_for(self, step):
        return "step"


def formula(term, first=False):
    return Cell(Sheet(), "own", term, first).formula(term)


def test_every_primitive_has_a_form():
    primitives = [value for module in (p, terms) for value in vars(module).values() if isinstance(value, Primitive)]
    assert len(primitives) > 20
    assert [primitive.name for primitive in primitives if primitive not in FORMS] == ["between"]  # no graph keeps it


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        (a - (b - c), "[a]-([b]-[c])"),
        (a / (b * c), "[a]/([b]*[c])"),
        (-(a + b) * -2.5, "(-([a]+[b]))*(-2.5)"),
        (a * 1e-9, "[a]*1E-09"),
        (p.maximum(a > b, p.maximum(c, 0)), "MAX(IF([a]>[b],1,0),[c],0)"),
        (p.where(a < 1, b, c), "IF([a]<1,[b],[c])"),
        (p.floor(a), "INT([a])"),
        (p.ceiling(a - b), "(-INT(-([a]-[b])))"),
        (p.present(a) * p.present(b) * c, "IF(COUNT([a,b])=2,1,0)*[c]"),
        (c * p.increase(a), "[c]*([a]-IF([year]=[year|above],[a|above],0))"),
        (p.minimum(p.ytd(a), b), "MIN([step],[b])"),
        (a * unset / b, "IF([a]=0,0,[a]*[unset]/[b])"),
        (p.ratio(a, unset), "IF(OR([a]=0,[unset]=0),0,[a]/[unset])"),
        (p.minimum(unset, 1), "MIN(1*[unset],1)"),
        (unset > 1, "IF(1*[unset]>1,1,0)"),
    ],
)
def test_forms(term, expected):
    assert formula(term) == expected


@pytest.mark.parametrize(
    "term",
    [
        *(look_back(a) for look_back in (p.previous, p.ytd, p.increase, p.running_total, p.running_peak)),
        p.first_order_decay(a, b, c),
        p.lagoon_stock(a, b, c, 0, 0, 0),
    ],
)
def test_the_first_row_never_reads_the_header_above_it(term):
    assert "|above" in formula(term)
    assert "|above" not in formula(term, first=True)
