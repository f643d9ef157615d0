"""Each standard's programme rules, and a programme's own settings over them.

The CDM's follow a summary of its Executive Board's decisions. The others are second-hand or unchecked.
"""

from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction

from poa.countries import country_key
from poa.months import years_after
from poa.portfolio.fields import Spec
from poa.portfolio.rules import CreditingOption, Deduction
from poa.portfolio.specs import ProgrammeSpec


@dataclass(frozen=True)
class _Standard:
    life_years: int
    renewals: dict[int, int]
    """By the length of a crediting period."""
    deductions: tuple[tuple[str, float, bool], ...] = ()
    """Name, rate in percent, and whether least developed countries are exempt."""
    last_vintage: int | None = None


_STANDARDS = {
    "cdm": _Standard(28, {7: 2, 10: 0}, (("adaptation", 2, True),), last_vintage=2020),
    "article-6.4": _Standard(20, {5: 2, 10: 0}, (("adaptation", 5, False), ("overall_mitigation", 2, False))),
    "vcs": _Standard(21, {7: 2, 10: 0}),
    "gold-standard": _Standard(20, {5: 2}),
}
# The UN's 46 at the end of 2020, the CDM's last vintage (UNCTAD, The Least Developed Countries Report 2021).
_LEAST_DEVELOPED = """
    AF AO BD BJ BT BF BI KH CF TD KM CD DJ ER ET GM GN GW HT KI LA LS
    LR MG MW ML MR MZ MM NP NE RW ST SN SL SB SO SS SD TL TG TV UG TZ
    YE ZM
"""


class Rules(Spec):
    """The rules in force."""

    life_years: int
    end: date
    """The programme's last day."""
    crediting: list[CreditingOption]
    deductions: list[Deduction]
    least_developed_countries: list[str]
    last_vintage: int | None


def rules_of(programme: ProgrammeSpec) -> Rules:
    standard, own = _STANDARDS[programme.standard], programme.rules
    life_years = programme.life_years or standard.life_years
    crediting = [CreditingOption(years=years, renewals=count) for years, count in standard.renewals.items()]
    deducted = [Deduction(name=n, rate_pct=pct, exempts_least_developed=ldc) for n, pct, ldc in standard.deductions]
    countries = own.least_developed_countries
    return Rules(
        life_years=life_years,
        end=years_after(programme.start, life_years) - timedelta(days=1),
        crediting=own.crediting or crediting,
        deductions=deducted if own.deductions is None else own.deductions,
        least_developed_countries=_LEAST_DEVELOPED.split() if countries is None else countries,
        last_vintage=None if own.last_vintage == "none" else own.last_vintage or standard.last_vintage,
    )


def deductions(programme: ProgrammeSpec, country: str | None) -> list[tuple[str, Fraction]]:
    """Each deduction's name and share of the credits. A CPA with no country is not exempt."""
    rules = rules_of(programme)
    exempt = country is not None and country_key(country) in map(country_key, rules.least_developed_countries)
    return [
        (deduction.name, Fraction(str(deduction.rate_pct)) / 100)
        for deduction in rules.deductions
        if not (exempt and deduction.exempts_least_developed)
    ]
