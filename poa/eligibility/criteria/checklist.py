"""Which criteria apply to a CPA, and when a type's own ones lapse."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from typing import Literal

from cpa_types.eligibility.catalog import rulebook
from cpa_types.eligibility.common import PROGRAMME_CLAIMS
from cpa_types.eligibility.criterion import Claim, Criterion, FieldTest, OneOf, Range
from cpa_types.engine.conditions import ALWAYS, Features, Unset, given, includes
from poa.eligibility.candidate import Candidate
from poa.months import years_after
from poa.portfolio.criteria import BIOGAS_USES, CriterionSpec
from poa.portfolio.resolving import CpaType

Layer = Literal["methodology", "programme", "type"]
REVIEW_YEARS = 2
_Choices = tuple[Hashable, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Item:
    criterion: Criterion
    layer: Layer
    reviewed_on: date | None = None
    unset: str | None = None
    """A choice with no value, without which it is not known whether the criterion applies."""


class Checklist:
    """The criteria of one type, in all three layers, that turn on nothing but the CPA itself."""

    def __init__(self, cpa_type: CpaType) -> None:
        self._methodology, spec = cpa_type.methodology, cpa_type.spec
        self._items = [
            *(Item(criterion, "methodology") for criterion in rulebook(self._methodology.id).criteria),
            *(Item(criterion, "programme") for criterion in PROGRAMME_CLAIMS),
            *(Item(_criterion(own, spec.code), "type", own.reviewed_on) for own in spec.criteria),
        ]
        criteria = [item.criterion for item in self._items]
        self.criteria = {criterion.id: criterion for criterion in criteria}
        self.statement_ids = {criterion.id for criterion in criteria if isinstance(criterion, Claim)}
        self.fields = {criterion.field for criterion in criteria if isinstance(criterion, FieldTest)}
        self._deciding = sorted({name for criterion in criteria for name in criterion.when.names})
        self._known: dict[tuple[_Choices, ...], tuple[Item, ...]] = {}

    def applying(self, candidate: Candidate) -> tuple[Item, ...]:
        """Those that apply at any time of its crediting. CPAs with the same choices get the same tuple."""
        key = tuple([tuple(map(span.parameters.get, self._deciding)) for span in candidate.site.spans])
        if (items := self._known.get(key)) is None:
            spans = [self._features(choices) for choices in key]
            items = self._known[key] = tuple(found for item in self._items if (found := _applying(item, spans)))
        return items

    def possible(self, values: Mapping[str, Hashable]) -> list[Item]:
        """Those that apply with these parameters, or that may once the open choices are made."""
        features = [self._methodology.features(values)]
        return [found for item in self._items if (found := _applying(item, features))]

    def _features(self, choices: _Choices) -> Features:
        values = zip(self._deciding, choices, strict=True)
        return self._methodology.features({name: value for name, value in values if value is not None})


@lru_cache(maxsize=256)
def checklist(cpa_type: CpaType) -> Checklist:
    return Checklist(cpa_type)


def items_of(candidate: Candidate) -> tuple[Item, ...]:
    return checklist(candidate.cpa_type).applying(candidate)


def _applying(item: Item, spans: list[Features]) -> Item | None:
    doubtful = None
    for features in spans:
        try:
            if item.criterion.when.holds(features):
                return item
        except Unset as unset:
            doubtful = replace(item, unset=unset.name)
    return doubtful


def _criterion(spec: CriterionSpec, type_code: str) -> Criterion:
    source = spec.source or f"CPA type {type_code}"
    when = given(BIOGAS_USES) & includes(BIOGAS_USES, spec.biogas_use) if spec.biogas_use else ALWAYS
    if spec.field is None:
        return Claim(spec.id, spec.statement or "", source, when, recurs=spec.recurs)
    if spec.values:
        return OneOf(spec.id, "", source, when, field=spec.field, values=tuple(spec.values))
    return Range(spec.id, "", source, when, field=spec.field, low=spec.min, high=spec.max)


def lapses_on(cpa_type: CpaType) -> date | None:
    """The first day on which one of its criteria no longer holds."""
    reviews = (criterion.reviewed_on for criterion in cpa_type.spec.criteria if criterion.reviewed_on)
    return min((years_after(day, REVIEW_YEARS) for day in reviews), default=None)
