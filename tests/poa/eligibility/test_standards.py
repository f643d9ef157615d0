from datetime import date
from fractions import Fraction

import pytest

from poa.eligibility.standards import deductions, rules_of
from poa.portfolio.specs import ProgrammeSpec

TWO_PERCENT = [("adaptation", Fraction(1, 50))]


def under(standard, **fields):
    return ProgrammeSpec(code="p", start="2010-03-01", standard=standard, **fields)


@pytest.mark.parametrize(
    ("standard", "end", "crediting", "last_vintage"),
    [
        ("cdm", date(2038, 2, 28), [(7, 2), (10, 0)], 2020),
        ("article-6.4", date(2030, 2, 28), [(5, 2), (10, 0)], None),
        ("vcs", date(2031, 2, 28), [(7, 2), (10, 0)], None),
        ("gold-standard", date(2030, 2, 28), [(5, 2)], None),
    ],
)
def test_each_standard_has_its_defaults(standard, end, crediting, last_vintage):
    rules = rules_of(under(standard))
    assert (rules.end, [(o.years, o.renewals) for o in rules.crediting], rules.last_vintage) == (
        end,
        crediting,
        last_vintage,
    )


def test_every_rule_can_be_changed_and_survives_storage():
    own = {"crediting": [{"years": 3}], "deductions": [], "last_vintage": "none"}
    stored = under("cdm", life_years=5, rules=own).model_dump(mode="json", exclude_defaults=True)
    rules = rules_of(ProgrammeSpec(**stored))
    assert (rules.end, rules.crediting[0].years) == (date(2015, 2, 28), 3)
    assert (rules.deductions, rules.last_vintage) == ([], None)


@pytest.mark.parametrize(
    ("standard", "rules", "country", "expected"),
    [
        *(("cdm", {}, country, TWO_PERCENT) for country in ("TH", "Nigeria", None)),
        *(("cdm", {}, country, []) for country in ("kh", "KHM", "Cambodia", "São Tomé and Príncipe")),
        ("cdm", {"least_developed_countries": []}, "KH", TWO_PERCENT),
        ("cdm", {"least_developed_countries": ["Viet Nam"]}, "VN", []),
        ("article-6.4", {}, "KH", [("adaptation", Fraction(1, 20)), ("overall_mitigation", Fraction(1, 50))]),
        ("vcs", {}, "TH", []),
        ("vcs", {"deductions": [{"name": "levy", "rate_pct": 0.1}]}, "TH", [("levy", Fraction(1, 1000))]),
    ],
)
def test_deductions_are_exact_fractions(standard, rules, country, expected):
    assert deductions(under(standard, rules=rules), country) == expected
