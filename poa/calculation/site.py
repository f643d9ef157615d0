"""All that the calculation needs to know of a CPA."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from cpa_types.engine.reading import Reading
from cpa_types.rules import CURRENT_RULES
from poa.calculation.meters import Meter


@dataclass(frozen=True, slots=True)
class Sampling:
    reading: str
    """Its key: a family ends in a dot."""
    samples: int
    months: int


@dataclass(frozen=True, slots=True)
class MonitoringPlan:
    """What a CPA type asks of its sites beyond the methodology."""

    sampling: tuple[Sampling, ...] = ()
    required_readings: tuple[str, ...] = ()

    def sampling_of(self, reading: Reading) -> Sampling:
        own = (each for each in self.sampling if each.reading == reading.key)
        return next(own, Sampling(reading.key, *reading.sampling))

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "MonitoringPlan":
        return cls(tuple(Sampling(**each) for each in data["sampling"]), tuple(data["required_readings"]))


@dataclass(frozen=True, slots=True)
class Span:
    """A stretch of time with one set of parameters. It lasts until the next one starts."""

    first_day: date
    parameters: Mapping[str, Hashable]
    """Checked, and merged from the programme, the type and the CPA. Defaults are not among them."""
    opens_period: bool = True
    own: tuple[str, ...] = ()
    """The names set on the CPA itself."""
    reason: str = ""
    brought: Mapping[str, str] | None = None
    """The names that a change or renewal set on its first day, each with the reason. Format 1 did not keep them."""


@dataclass(frozen=True, slots=True)
class Site:
    code: str
    methodology: str
    spans: tuple[Span, ...]
    last_day: date
    meters: tuple[Meter, ...] = ()
    plan: MonitoringPlan = MonitoringPlan()
    rules: int = CURRENT_RULES
    """The version of the rules that it is computed under."""

    @property
    def first_day(self) -> date:
        return self.spans[0].first_day

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Site":
        spans = tuple(
            Span(
                date.fromisoformat(span["first_day"]),
                {name: tuple(v) if isinstance(v, list) else v for name, v in span["parameters"].items()},
                span["opens_period"],
                tuple(span["own"]),
                span["reason"],
                span.get("brought"),
            )
            for span in data["spans"]
        )
        known = data["code"], data["methodology"], spans, date.fromisoformat(data["last_day"])
        if "rules" not in data:  # archive format 1
            return cls(*known, rules=1)
        meters = tuple(map(Meter.from_json, data["meters"]))
        return cls(*known, meters, MonitoringPlan.from_json(data["plan"]), data["rules"])
