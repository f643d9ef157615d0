"""The coordinating entity's own criteria for a CPA type."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cpa_types.eligibility.catalog import rulebook
from cpa_types.eligibility.common import PROGRAMME_CRITERIA
from cpa_types.engine.methodology import Methodology
from cpa_types.engine.parameter import Choice
from cpa_types.engine.reading import family_of
from poa.portfolio.evidence import Figure, Name, Value
from poa.portfolio.fields import Day, Line, Spec, nearest

BIOGAS_USES = "biogas_uses"
DESIGN = "design."


class CriterionSpec(Spec):
    """A `field` with a range or with `values`, or else a `statement`."""

    id: Name
    field: Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]{0,63}(\.[a-z0-9_]{1,64}){0,2}$")] | None = Field(
        None, description="A field of the CPA, a parameter, `design.<reading>`, or else a fact."
    )
    min: Figure | None = None
    max: Figure | None = None
    values: Annotated[list[Value], Field(min_length=1, max_length=300)] | None = None
    statement: Line | None = Field(None, description="What the CPA must show with evidence.")
    recurs: Literal["yearly", "renewal"] | None = None
    biogas_use: Name | None = Field(None, description="The criterion holds only for CPAs with this use.")
    topic: Literal["technical", "cost", "revenue"] = "technical"
    reviewed_on: Day | None = Field(None, description="A cost or revenue criterion lapses two years after it.")
    source: Line = ""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        is_range = self.min is not None or self.max is not None
        if is_range + bool(self.values) + bool(self.statement) != 1 or bool(self.field) == bool(self.statement):
            raise ValueError("give a field with min or max, a field with values, or a statement")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("min is above max")
        if self.recurs and not self.statement:
            raise ValueError("only a statement recurs")
        if (self.topic == "technical") != (self.reviewed_on is None):
            raise ValueError("a topic of cost or revenue and reviewed_on go together")
        return self


def check_criteria(criteria: Sequence[CriterionSpec], of: Methodology) -> None:
    """Raises ValueError if a criterion does not fit the methodology."""
    taken = {criterion.id for criterion in (*rulebook(of.id).criteria, *PROGRAMME_CRITERIA)}
    for criterion in criteria:
        try:
            if criterion.id in taken:
                raise ValueError("another criterion, of this type or built in, has that id")
            taken.add(criterion.id)
            if criterion.biogas_use:
                of.check_parameter(BIOGAS_USES, criterion.biogas_use)
            if criterion.field:
                _check_field(criterion, criterion.field, of)
        except ValueError as error:
            raise ValueError(f"criterion {criterion.id}: {error}") from None


def _check_field(criterion: CriterionSpec, field: str, of: Methodology) -> None:
    parameter = of.parameter.get(family_of(field))
    if field.startswith(DESIGN):
        if family_of(reading := field.removeprefix(DESIGN)) not in of.use:
            raise ValueError(f"{of.label} has no reading {reading}{nearest(reading, of.use)}")
    elif parameter is None and "." in field:
        raise ValueError(f"{field} is not a parameter of {of.label}, and a fact's name has no dot")
    elif isinstance(parameter, Choice) and not criterion.values:
        raise ValueError(f"{field} is a choice, so it takes values and not a range")
    elif parameter:
        for value in criterion.values or ():
            of.check_parameter(field, value)
