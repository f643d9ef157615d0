"""Finds the value that a criterion tests."""

from collections.abc import Mapping
from statistics import fmean

from cpa_types.eligibility.criterion import FieldTest, OneOf, Verdict, worst
from cpa_types.engine.methodology import Methodology
from cpa_types.engine.parameter import Cited
from cpa_types.engine.reading import family_of
from cpa_types.engine.scope import Scope
from poa.calculation.site import Span
from poa.countries import country_key
from poa.eligibility.candidate import Candidate
from poa.portfolio.criteria import DESIGN

ESTIMATE = "estimate_t"
CPA_FIELDS = frozenset(
    {"code", "name", "country", "latitude", "longitude", "site_radius_m", "implementer", "external_id"}
    | {"start", "crediting_start", "crediting_years"}
)


def is_fact(field: str, of: Methodology) -> bool:
    return not (field == ESTIMATE or field in CPA_FIELDS or "." in field or field in of.parameter)


def judge_field(test: FieldTest, candidate: Candidate, estimates: Mapping[str, float]) -> Verdict:
    """A parameter must pass with each value that it takes in the crediting periods."""
    of = candidate.cpa_type.methodology
    verdicts = [_judged(test, value, of) for value in _values(test, candidate, estimates)]
    return verdicts[0] if len(verdicts) == 1 else worst(verdicts)


def fails_field(test: FieldTest, candidate: Candidate, estimates: Mapping[str, float]) -> bool:
    for value in _values(test, candidate, estimates):  # noqa: SIM110 (a generator doubles the time)
        if value is not None and test.admits(value) is False:
            return True
    return False


def _judged(test: FieldTest, value: object, of: Methodology) -> Verdict:
    if value is not None:
        return test.judge(value)
    if test.field == ESTIMATE:
        name = "estimate_t, estimate_by_vintage_t or a design that gives an estimate"
    else:
        name = f"facts.{test.field}" if is_fact(test.field, of) else test.field
    return Verdict("open", "", f"needs {name}, which must be {test.demand}")


def _values(test: FieldTest, candidate: Candidate, estimates: Mapping[str, float]) -> list[object]:
    field, cpa, of = test.field, candidate.cpa, candidate.cpa_type.methodology
    if field == ESTIMATE:
        return [estimates.get(cpa.code)]
    if field == "country" and cpa.country and isinstance(test, OneOf):  # as the criterion spells it
        return [next((each for each in test.values if country_key(str(each)) == country_key(cpa.country)), cpa.country)]
    if field in CPA_FIELDS:
        return [getattr(cpa, field)]
    if family_of(field) in of.parameter:
        return [s.parameters[field] if field in s.parameters else _default(field, s, of) for s in candidate.site.spans]
    if field.startswith(DESIGN):
        months = cpa.design.get(field.removeprefix(DESIGN))
        return [round(fmean(months), 6) if months else None]
    return [cpa.facts.get(field)]


def _default(name: str, span: Span, of: Methodology) -> object:
    if name in of.default_choices or of.parameter[family_of(name)].default is None:
        return of.default_choices.get(name)
    default = Scope(of, of.features(span.parameters), frozenset(), frozenset()).default(name)
    return default.at(span.first_day.year).value if isinstance(default, Cited) else None
