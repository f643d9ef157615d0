"""A CPA's instruments, and the days on which their calibration is overdue."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from poa.months import months_after


@dataclass(frozen=True, slots=True)
class Calibration:
    date: date
    error_pct: float | None = None
    error: float | None = None
    """In the reading's unit."""
    certificate: str | None = None
    files: tuple[str, ...] = ()
    """SHA-256 sums of evidence files."""


@dataclass(frozen=True, slots=True)
class Overdue:
    """Days that no calibration covers. A value's error is the larger of the two."""

    first_day: date
    day_after: date
    error_pct: float
    error: float
    made_up: bool
    """Whether a calibration has followed."""


@dataclass(frozen=True, slots=True)
class Meter:
    code: str
    readings: tuple[str, ...]
    max_error_pct: float | None = None
    max_error: float | None = None
    uncertainty: float | None = None
    calibration_months: int | None = None
    calibrations: tuple[Calibration, ...] = ()
    """In order of date."""
    installed: date | None = None
    removed: date | None = None
    """Its last day in service."""

    def in_service(self, first_day: date, last_day: date) -> tuple[date, date]:
        """Its first day in that time and the day after its last, which is no later if it has none."""
        return max(first_day, self.installed or first_day), min(last_day, self.removed or last_day) + timedelta(days=1)

    def due_after(self, calibration: Calibration) -> date | None:
        """The first day that the calibration no longer covers."""
        return months_after(calibration.date, self.calibration_months) if self.calibration_months else None

    def overdue(self, first_day: date, last_day: date) -> Iterator[Overdue]:
        """CDM validation and verification standard v02, para 369: the meter's maximum, or what was found if more."""
        if not self.calibration_months:
            return
        day, end = self.in_service(first_day, last_day)
        most_pct, most = self.max_error_pct or 0.0, self.max_error or 0.0
        for found in self.calibrations:
            if day < (until := min(found.date, end)):
                yield Overdue(
                    day, until, max(most_pct, abs(found.error_pct or 0)), max(most, abs(found.error or 0)), True
                )
            day = max(day, months_after(found.date, self.calibration_months))
        if day < end:
            yield Overdue(day, end, most_pct, most, False)

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Meter":
        calibrations = (
            Calibration(**each | {"date": date.fromisoformat(each["date"]), "files": tuple(each["files"])})
            for each in data["calibrations"]
        )
        days = {name: data[name] and date.fromisoformat(data[name]) for name in ("installed", "removed")}
        return cls(**{**data, **days, "readings": tuple(data["readings"]), "calibrations": tuple(calibrations)})
