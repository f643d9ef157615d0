"""A schedule's cron expression as the choices of a form, and back."""

import calendar
import re
from datetime import time
from typing import Literal

from cronsim import CronSim
from pydantic import Field

from poa.months import now
from poa.portfolio.fields import Spec

_MONTHS = {"month": "*", "quarter": "1,4,7,10", "half_year": "1,7", "year": "1"}
_WHEN = {
    "month": "every month",
    "quarter": "January, April, July and October",
    "half_year": "January and July",
    "year": "January",
}
_SIMPLE = re.compile(r"(\d+) (\d+) (\d+|\*) (\S+) ([0-7]|\*)")
WEEKDAYS = [day.lower() for day in calendar.day_name]


class Timetable(Spec):
    every: Literal["day", "week", "month", "quarter", "half_year", "year"] = Field(title="Every")
    day: int = Field(5, ge=1, le=28, title="Day of the month", description="From 1 to 28.")
    weekday: Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"] = Field(
        "monday", title="Day of the week"
    )
    at: time = Field(title="Time of day")

    @property
    def cron(self) -> str:
        weekday = WEEKDAYS.index(self.weekday) + 1 if self.every == "week" else "*"
        day = self.day if self.every in _MONTHS else "*"
        return f"{self.at.minute} {self.at.hour} {day} {_MONTHS.get(self.every, '*')} {weekday}"


def fields_for(every: str) -> list[str]:
    return ["every", *["day"] * (every in _MONTHS), *["weekday"] * (every == "week"), "at"]


def choices_of(cron: str) -> dict[str, str] | None:
    """None for an expression, sent over REST, that the form cannot say."""
    if not (found := _SIMPLE.fullmatch(" ".join(cron.split()))):
        return None
    minute, hour, day, months, weekday = found.groups()
    at, every = f"{int(hour):02}:{int(minute):02}", next((k for k, v in _MONTHS.items() if v == months), None)
    if day == "*" and months == "*":
        weekly = {"every": "week", "weekday": WEEKDAYS[int(weekday) - 1]} if weekday != "*" else {"every": "day"}
        return weekly | {"at": at}
    is_plain = every and weekday == "*" and day != "*" and int(day) <= 28
    return {"every": str(every), "day": day, "at": at} if is_plain else None


def in_words(cron: str) -> str:
    if not (chosen := choices_of(cron)):
        return CronSim(cron, now()).explain()
    if "day" in chosen:
        return f"On day {chosen['day']} of {_WHEN[chosen['every']]}, at {chosen['at']}"
    return f"Every {chosen.get('weekday', '').title() or 'day'} at {chosen['at']}"
