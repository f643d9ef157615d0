"""How often a CPA type's sites must sample, and which optional readings they must give."""

from collections.abc import Mapping, Sequence
from typing import Annotated

from pydantic import Field

from cpa_types.engine.methodology import Methodology
from cpa_types.engine.reading import family_of
from poa.calculation.site import MonitoringPlan, Sampling
from poa.errors import Problem, Refused
from poa.portfolio.fields import NoFlag, Spec, nearest

ReadingName = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]{0,63}(\.[a-z0-9_]{1,40})?$")]


class SamplingSpec(Spec):
    samples: Annotated[int, Field(ge=1, le=100_000), NoFlag] = Field(1, description="The least number of samples.")
    months: Annotated[int, Field(ge=1, le=12), NoFlag] = Field(
        1, description="The span in which they must be taken. A sample stands for later months within it."
    )


def _key(name: str, of: Methodology) -> str:
    """`fuel_t` stands for its family."""
    return f"{name}." if f"{name}." in of.use else name


def unknown_reading(name: str, of: Methodology) -> str | None:
    use = of.use.get(family_of(name))
    if use and not use.reading.derived:
        return None
    if family := of.use.get(f"{name}."):
        return f"{name} needs a member, as in {family.reading.name}"
    known = [each.reading.name for each in of.readings if not each.reading.derived]
    return f"{of.label} has no reading {name!r}{nearest(name, known)}"


def resolve_plan(sampling: Mapping[str, SamplingSpec], required: Sequence[str], of: Methodology) -> MonitoringPlan:
    problems = []
    sampled = [key for key, use in of.use.items() if use.reading.sampled]
    for name in sampling:
        if _key(name, of) not in sampled:
            message = f"is not one of the sampled readings: {', '.join(key.removesuffix('.') for key in sampled)}"
            problems.append(Problem(message, field=f"sampling.{name}"))
    for index, name in enumerate(required):
        if fault := unknown_reading(_key(name, of), of):
            problems.append(Problem(fault, field=f"required_readings.{index}"))
    if problems:
        raise Refused(problems)
    plans = (Sampling(_key(name, of), each.samples, each.months) for name, each in sorted(sampling.items()))
    return MonitoringPlan(tuple(plans), tuple(sorted({_key(name, of) for name in required})))
