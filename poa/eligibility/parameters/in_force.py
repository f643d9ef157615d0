"""A CPA's parameters on one day, each with where its value comes from."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from cpa_types.engine.reading import family_of
from poa.calculation.site import Site, Span
from poa.eligibility.candidate import Candidate
from poa.eligibility.parameters.applying import applying, default_of
from poa.portfolio.labels import label


@dataclass(frozen=True)
class InForce:
    name: str
    label: str
    value: object
    """None for a default that an equation works out."""
    origin: Literal["cpa", "type", "default"]
    source: str


def span_on(site: Site, day: date) -> Span:
    """The first, for a day before crediting starts."""
    return next((span for span in reversed(site.spans) if span.first_day <= day), site.spans[0])


def parameters_on(candidate: Candidate, day: date) -> list[InForce]:
    of, span = candidate.cpa_type.methodology, span_on(candidate.site, day)
    found = []
    for parameter in applying(of, span.parameters):
        for name in (names := [name for name in span.parameters if family_of(name) == parameter.key]):
            value, title = span.parameters[name], label(parameter, name)
            if name in span.own:
                found.append(InForce(name, title, value, "cpa", "This CPA"))
            else:
                found.append(InForce(name, title, value, "type", f"Type {candidate.cpa_type.spec.code}"))
        if not names and "." not in parameter.name and (default := default_of(of, span.parameters, parameter.name)):
            cited = default.at(day.year)
            found.append(InForce(parameter.name, label(parameter), cited.value, "default", cited.source))
    return found
