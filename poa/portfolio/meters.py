"""A CPA's register of meters, with their calibrations."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import combinations
from typing import Annotated

from pydantic import Field, ValidationInfo, field_validator

from cpa_types.engine.methodology import Methodology
from cpa_types.engine.reading import family_of
from poa.calculation.meters import Calibration, Meter
from poa.errors import Problem, Refused
from poa.months import today
from poa.portfolio.evidence import Files
from poa.portfolio.fields import Code, Day, Line, NoFlag, Spec
from poa.portfolio.monitoring_plan import ReadingName, unknown_reading

_Percent = Annotated[float, Field(ge=0, le=100), NoFlag]
_Size = Annotated[float, Field(ge=0, le=1e12), NoFlag]


class CalibrationSpec(Spec):
    date: Day
    error_pct: Annotated[float, Field(ge=-100, le=100), NoFlag] | None = Field(
        None, title="Error found (%)", description="How far off the meter was, before it was adjusted."
    )
    error: Annotated[float, Field(ge=-1e12, le=1e12), NoFlag] | None = Field(
        None,
        title="Error found (in the reading's unit)",
        description="For what is not an amount, such as a temperature.",
    )
    certificate: Line | None = Field(None, description="Its number, or where it is kept.")
    files: Files = Field(default_factory=list, description="SHA-256 sums of the certificate's files in the archive.")

    @field_validator("date")
    @classmethod
    def _has_happened(cls, day: Day) -> Day:
        if day > today():
            raise ValueError(f"{day} is in the future; add a calibration once it has been done")
        return day


class MeterSpec(Spec):
    code: Code = Field(description="Its tag or serial number.")
    readings: list[ReadingName] = Field(min_length=1, max_length=40, description="What it measures.")
    max_error_pct: _Percent | None = Field(
        None, title="Maximum error (%)", description="As its maker permits. It applies while a calibration is overdue."
    )
    max_error: _Size | None = Field(
        None, title="Maximum error (in the reading's unit)", description="In place of that, for what is not an amount."
    )
    uncertainty: _Size | None = Field(None, description="In the reading's unit. It applies to every month.")
    calibration_months: Annotated[int, Field(ge=1, le=600), NoFlag] | None = Field(
        None, title="Months between calibrations", description="Without it, the meter is never overdue."
    )
    calibrations: list[CalibrationSpec] = Field(default_factory=list, max_length=1000)
    installed: Day | None = Field(None, description="Its first day in service.")
    removed: Day | None = Field(None, description="Its last day in service.")

    @field_validator("removed")
    @classmethod
    def _after_installing(cls, day: date | None, info: ValidationInfo) -> date | None:
        if day and (installed := info.data.get("installed")) and day < installed:
            raise ValueError(f"is before the meter was installed, on {installed}")
        return day


def resolve_meters(specs: Sequence[MeterSpec], of: Methodology, cpa: str) -> tuple[Meter, ...]:
    faults = [(index, *fault) for index, spec in enumerate(specs) for fault in _faults(spec, of)]
    faults += [(later, *fault) for (_, a), (later, b) in combinations(enumerate(specs), 2) for fault in _clashes(a, b)]
    if faults:
        raise Refused(Problem(message, cpa=cpa, field=f"meters.{index}.{field}") for index, field, message in faults)
    return tuple(map(meter_of, specs))


def meter_of(spec: MeterSpec) -> Meter:
    in_order = sorted(spec.calibrations, key=lambda each: each.date)
    done = tuple(
        Calibration(each.date, each.error_pct, each.error, each.certificate, tuple(each.files)) for each in in_order
    )
    limits = spec.max_error_pct, spec.max_error, spec.uncertainty, spec.calibration_months
    return Meter(spec.code, tuple(dict.fromkeys(spec.readings)), *limits, done, spec.installed, spec.removed)


def _faults(spec: MeterSpec, of: Methodology) -> Iterator[tuple[str, str]]:
    in_unit = ["max_error"] * (spec.max_error is not None)
    in_unit += [f"calibrations.{at}.error" for at, each in enumerate(spec.calibrations) if each.error is not None]
    for name in spec.readings:
        if fault := unknown_reading(name, of):
            yield "readings", fault
        elif (rollup := of.use[family_of(name)].reading.rollup) == "any":
            yield "readings", f"{name} is a yes or no, which no meter measures"
        elif rollup == "sum":
            yield from (
                (field, f"{name} is an amount, so give its error in percent: {field.split('.')[-1]}_pct")
                for field in in_unit
            )
    if spec.calibration_months and spec.max_error_pct is None and spec.max_error is None:
        yield "max_error_pct", "is needed with calibration_months, since it corrects the days of a late calibration"
    days = [each.date for each in spec.calibrations]
    for at, day in enumerate(days):
        if day in days[:at]:
            yield f"calibrations.{at}.date", f"a calibration on {day} is on record already"


def _clashes(a: MeterSpec, b: MeterSpec) -> Iterator[tuple[str, str]]:
    """One meter may be removed on the day on which the next is installed."""
    if a.code.lower() == b.code.lower():
        yield "code", f"another meter of this CPA has the code {a.code}"
    elif (a.installed or date.min) < (b.removed or date.max) and (b.installed or date.min) < (a.removed or date.max):
        for name in (name for name in b.readings if name in a.readings):
            yield (
                "readings",
                f"{a.code} measures {name} at the same time; say when one was removed and the other installed",
            )
