"""The shape of a methodology's description."""

from typing import Literal

from pydantic import BaseModel, Field

Option = bool | int | str


class Default(BaseModel):
    value: Option | float
    source: str


class TableEntry(BaseModel):
    key: list[Option] = Field(description="One value for each name in the table's `by`.")
    value: float
    source: str
    from_vintage: int | None = Field(None, description="Takes over from the entry before it with the same key.")


class DefaultTable(BaseModel):
    by: list[str] = Field(description="The parameters, or the family's member, that pick an entry.")
    source: str
    entries: list[TableEntry]


class ParameterDescription(BaseModel):
    name: str
    meaning: str
    kind: Literal["number", "choice", "choices", "text"]
    defines_type: bool = Field(False, description="The CPA type fixes it for all of its CPAs.")
    unit: str = ""
    minimum: float | None = None
    maximum: float | None = None
    above_minimum: bool = Field(False, description="The minimum itself is refused.")
    whole: bool = False
    options: list[Option] = []
    default: Default | None = None
    default_table: DefaultTable | None = None
    default_formula: str | None = None
    also_a_reading: bool = Field(False, description="A column of the same name wins for its month.")


class ReadingDescription(BaseModel):
    name: str
    meaning: str
    unit: str
    required: str = Field(description="`always`, `never`, or a condition. A month that lacks it is then a gap.")
    optional: str = Field(description="When it counts though not required.")
    required_members: dict[str, str] = Field({}, description="Members of a family, each with when it is required.")
    stays_required: bool = Field(False, description="It is required from the month in which it is first given.")
    rollup: Literal["sum", "mean", "any"] = Field(description="How daily or finer rows make a month.")
    fills_silent_days: bool
    minimum: float
    maximum: float | None
    part_of: str | None
    aliases: list[str]


class EquationDescription(BaseModel):
    name: str
    meaning: str
    unit: str
    formula: str
    source: str
    condition: str = Field(description="Of equations that share a name, the first whose condition holds is used.")
    otherwise: float | None = Field(description="The term's value where no equation of that name holds.")


class RuleDescription(BaseModel):
    message: str
    severity: Literal["refuse", "warn"]
    formula: str = Field(description="The rule is broken where this is not 0.")
    source: str
    condition: str


class ExclusionDescription(BaseModel):
    condition: str
    reason: str


class ResultDescription(BaseModel):
    name: str
    meaning: str
    unit: str
    by_year: Literal["sum", "last"] = Field(description="How months make a year.")


class MethodologySummary(BaseModel):
    id: str
    label: str
    title: str
    small_scale: bool


class MethodologyDescription(MethodologySummary):
    parameters: list[ParameterDescription]
    readings: list[ReadingDescription]
    equations: list[EquationDescription]
    rules: list[RuleDescription]
    exclusions: list[ExclusionDescription]
    departures: list[str] = Field(description="Where the product's reading departs from the printed text, and why.")
    results: list[ResultDescription]
