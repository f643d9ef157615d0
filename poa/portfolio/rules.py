"""A programme's own settings for its standard's rules."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from poa.portfolio.fields import Code, Country, NoFlag, Spec, Years

Vintage = Annotated[int, Field(ge=1950, le=2600), NoFlag]

ListedKind = Literal["coverage", "sampling", "calibration", "flare", "departure", "evidence", "upload"]


class CreditingOption(Spec):
    years: Years
    renewals: Annotated[int, Field(ge=0, le=5), NoFlag] = Field(0, description="Further periods of the same length.")


class Deduction(Spec):
    name: Code
    rate_pct: Annotated[float, Field(gt=0, lt=100), NoFlag]
    exempts_least_developed: bool = False


class RulesSpec(Spec):
    """What is left out follows the standard."""

    crediting: Annotated[list[CreditingOption], Field(min_length=1, max_length=60)] | None = None
    deductions: Annotated[list[Deduction], Field(max_length=10)] | None = None
    least_developed_countries: Annotated[list[Country], Field(max_length=300)] | None = None
    last_vintage: Vintage | Literal["none"] | None = Field(
        None, description="The last vintage that the registry takes; `none` lifts the standard's limit."
    )
    blocking_findings: Annotated[list[ListedKind], Field(max_length=20)] | None = Field(
        None,
        title="Findings that also block",
        description="Kinds of finding that are otherwise only listed, and that hold a CPA back in this programme.",
    )

    @model_validator(mode="after")
    def _sound_deductions(self) -> Self:
        deductions = self.deductions or []
        if len({deduction.name.lower() for deduction in deductions}) < len(deductions):
            raise ValueError("two deductions have one name")
        if sum(deduction.rate_pct for deduction in deductions) >= 100:
            raise ValueError("the deductions must add up to less than 100%")
        return self
