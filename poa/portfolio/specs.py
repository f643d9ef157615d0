"""One model for each thing that users describe. Files and REST go through the same ones."""

from datetime import date, timedelta
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from cpa_types.catalog import METHODOLOGIES
from poa.months import years_after
from poa.portfolio.baseline import BaselineSpec
from poa.portfolio.criteria import CriterionSpec, check_criteria
from poa.portfolio.design import Design
from poa.portfolio.evidence import Equipment, Name, Statements, Value
from poa.portfolio.fields import Code, Country, Day, Line, Month, NoFlag, Parameters, Reason, Spec, Text, Years
from poa.portfolio.meters import MeterSpec
from poa.portfolio.monitoring_plan import ReadingName, SamplingSpec
from poa.portfolio.rules import RulesSpec, Vintage


class ProgrammeSpec(Spec):
    code: Code
    title: Line = ""
    standard: Literal["cdm", "article-6.4", "vcs", "gold-standard"] = "cdm"
    start: Day
    host_countries: list[Country] = Field([], max_length=300)
    life_years: Years | None = Field(None, description="By default, the longest that the standard allows.")
    rules: RulesSpec = Field(default_factory=RulesSpec)


class CpaTypeSpec(Spec):
    code: Code
    title: Line = ""
    methodology: str = Field(json_schema_extra={"enum": list(METHODOLOGIES)})
    parameters: Parameters = Field({}, description="The type-defining features, and defaults for the type's CPAs.")
    monitoring: Text = Field("", description="The monitoring provisions.")
    criteria: list[CriterionSpec] = Field([], max_length=100, description="Beside those that are built in.")
    sampling: dict[ReadingName, SamplingSpec] = Field(
        {}, max_length=50, description="By reading, the least number of samples in a span of months."
    )
    required_readings: list[ReadingName] = Field(
        [], max_length=50, description="Optional readings without which a month is a gap, such as fuel_t.diesel."
    )

    @field_validator("methodology")
    @classmethod
    def _known(cls, name: str) -> str:
        if name.lower() not in METHODOLOGIES:
            raise ValueError(f"{name!r} is not one of: {', '.join(METHODOLOGIES)}")
        return name.lower()

    @model_validator(mode="after")
    def _criteria_fit(self) -> Self:
        check_criteria(self.criteria, METHODOLOGIES[self.methodology])
        return self


class ParameterChange(Spec):
    from_month: Month
    reason: Reason
    parameters: Parameters = Field(min_length=1, description="The new values; null goes back to the type's or default.")


class Renewal(Spec):
    """A further crediting period, which starts on the day after the last one ends."""

    crediting_years: Years
    parameters: Parameters = Field({}, description="Those that differ from the end of the period before.")


class CpaSpec(Spec):
    code: Code
    name: Line = ""
    type: Code
    crediting_start: Day
    crediting_years: Years
    parameters: Parameters = Field(default_factory=dict)
    changes: list[ParameterChange] = Field(default_factory=list, max_length=200)
    renewals: list[Renewal] = Field(default_factory=list, max_length=5)
    country: Country | None = None
    latitude: Annotated[float, Field(ge=-90, le=90), NoFlag] | None = None
    longitude: Annotated[float, Field(ge=-180, le=180), NoFlag] | None = None
    site_radius_m: Annotated[float, Field(ge=0, le=50_000), NoFlag] | None = None
    implementer: Line | None = None
    external_id: Line | None = None
    estimate_t: Annotated[float, Field(ge=0, le=1e10), NoFlag] | None = Field(
        None, description="Yearly emission reductions, as the design document estimates them."
    )
    estimate_by_vintage_t: dict[Vintage, Annotated[float, Field(ge=-1e10, le=1e10), NoFlag]] = Field(
        default_factory=dict,
        max_length=400,
        description="The design document's figure for the credited part of a calendar year. It wins over estimate_t.",
    )
    design: Design = Field(
        default_factory=dict, description="Expected readings: one value for a typical month, or twelve from January."
    )
    start: Day | None = Field(None, description="When the project started; by default, when crediting does.")
    facts: dict[Name, Value] = Field(
        default_factory=dict, max_length=200, description="Values that criteria test, and the calculation does not use."
    )
    statements: dict[Name, Statements] = Field(
        default_factory=dict,
        max_length=200,
        description="By criterion id. One statement, or its evidence as plain text, may stand for the list.",
    )
    baseline: BaselineSpec | None = None
    equipment: Equipment = Field(default_factory=list)
    meters: list[MeterSpec] = Field(default_factory=list, max_length=200)

    @model_validator(mode="after")
    def _estimate_covers_crediting(self) -> Self:
        if given := self.estimate_by_vintage_t.keys():
            first, renewed = self.period_starts[:2]
            if outside := given - set(range(first.year, self.crediting_end.year + 1)):
                raise ValueError(f"estimate_by_vintage_t has {min(outside)}, which is not a year of crediting")
            lacking = set(range(first.year, (renewed - timedelta(days=1)).year + 1)) - given
            if lacking and self.estimate_t is None:
                raise ValueError(f"estimate_by_vintage_t lacks {min(lacking)}; add it, or give estimate_t for the rest")
        return self

    @property
    def period_starts(self) -> list[date]:
        """The first day of each crediting period, and lastly the day after the last one."""
        starts = [self.crediting_start]
        for years in (self.crediting_years, *(renewal.crediting_years for renewal in self.renewals)):
            starts.append(years_after(starts[-1], years))
        return starts

    @property
    def denials(self) -> tuple[str, ...]:
        """The criterion of each statement that says it does not hold."""
        return tuple(name for name, listed in self.statements.items() for each in listed if not each.holds)

    @property
    def crediting_end(self) -> date:
        return self.period_starts[-1] - timedelta(days=1)


class WithReason(Spec):
    reason: Reason
