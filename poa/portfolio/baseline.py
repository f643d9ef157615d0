"""What a CPA gives for the choice of its baseline."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from cpa_types.eligibility.catalog import scenario_letters
from poa.portfolio.evidence import says_something
from poa.portfolio.fields import Line, NoFlag, Reason, Spec

Amount = Annotated[float, Field(ge=0, le=1e15), NoFlag]
Title = Annotated[Line, Field(min_length=1)]
Scenario = Annotated[str, Field(pattern=f"^({'|'.join(scenario_letters())})[0-9]{{1,2}}$")]


def _distinct(what: str, names: list[str]) -> None:
    if len(set(names)) < len(names):
        raise ValueError(f"two {what} are the same")


def _one_of_each_letter(scenarios: list[str]) -> list[str]:
    _distinct("letters of the scenarios", [scenario.rstrip("0123456789") for scenario in scenarios])
    return scenarios


def _a_ground(text: str) -> str:
    if not says_something(text):
        raise ValueError("must say what rules it out; if nothing does, leave this out")
    return text


Ground = Annotated[Reason, AfterValidator(_a_ground)]


class CashItem(Spec):
    """After tax, with no revenue from credits, and all in one currency. Costs are positive too."""

    name: Title
    kind: Literal["investment", "cost", "revenue", "residual"]
    amount: Amount | None = Field(
        None, description="An investment falls in year 0, a residual value in the last, and the rest in each from 1."
    )
    by_year: Annotated[list[Amount], Field(min_length=1, max_length=61)] | None = Field(
        None, description="From year 0. Years past the end of the list have nothing."
    )

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.amount is None) == (self.by_year is None):
            raise ValueError("give either amount or by_year")
        return self


class AlternativeSpec(Spec):
    name: Title
    scenarios: Annotated[list[Scenario], Field(min_length=1, max_length=5), AfterValidator(_one_of_each_letter)]
    role: Literal["project", "current", "other"] = Field(
        "other", description="`project`: the CPA with no credits. `current`: things go on as they are."
    )
    ruled_out_by_law: Ground | None = None
    ruled_out_by_barrier: Ground | None = None
    emissions_t: Amount | None = Field(None, description="Yearly. It decides when the sensitivity analysis does not.")
    cash_flow: list[CashItem] = Field([], max_length=30)

    @model_validator(mode="after")
    def _named_once(self) -> Self:
        _distinct("names of cash flow items", [item.name for item in self.cash_flow])
        return self


class LagoonSpec(Spec):
    """A design for a Greenfield site's baseline lagoon. Its figures are named as the parameters are."""

    name: Title
    cost: Amount = Field(description="Present value of all its costs.")
    depth_m: Annotated[float, Field(gt=0, le=100), NoFlag]
    lagoon_area_ha: Amount | None = None
    residence_days: Amount | None = None
    baseline_electricity_mwh: Amount | None = None
    cod_in_t: Amount | None = None
    cod_out_t: Amount | None = None
    ruled_out_by_law: Ground | None = None


class BaselineSpec(Spec):
    alternatives: list[AlternativeSpec] = Field([], max_length=20)
    horizon_years: Annotated[int, Field(ge=10, le=60), NoFlag] | None = None
    benchmark_pct: Annotated[float, Field(ge=0, le=100), NoFlag] | None = None
    lagoons: list[LagoonSpec] = Field([], max_length=20)
    lagoon_cost_tolerance_pct: Annotated[float, Field(ge=0, le=100), NoFlag] = Field(
        0, description="Designs this close to the least cost count as equally cheap."
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.alternatives and not self.lagoons:
            raise ValueError("give alternatives, lagoons or both")
        if len(self.alternatives) == 1 or len(self.lagoons) == 1:
            raise ValueError("a choice needs at least two alternatives, or two lagoons")
        _distinct("names of alternatives", [alternative.name for alternative in self.alternatives])
        _distinct("names of lagoons", [lagoon.name for lagoon in self.lagoons])
        roles = [alternative.role for alternative in self.alternatives]
        if roles and (roles.count("project") != 1 or roles.count("current") > 1):
            raise ValueError("one alternative must have the role project, and at most one the role current")
        if self.benchmark_pct and self.benchmark_pct < 1:
            raise ValueError("benchmark_pct runs from 0 to 100: write 12 for 12%")
        for item in (item for alternative in self.alternatives for item in alternative.cash_flow):
            if self.horizon_years is None:
                raise ValueError("a cash flow needs horizon_years")
            if len(item.by_year or ()) > self.horizon_years + 1:
                raise ValueError(f"{item.name} runs past horizon_years")
        return self
