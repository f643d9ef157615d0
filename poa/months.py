"""Calendar months as whole numbers (12 x year + month - 1), so that they can be counted and compared."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache

from poa.errors import Refused

PATTERN = r"^(19|20|21)[0-9]{2}-(0[1-9]|1[0-2])$"


def month_of(day: date) -> int:
    return day.year * 12 + day.month - 1


def first_day(month: int) -> date:
    return date(month // 12, month % 12 + 1, 1)


def month_text(month: int) -> str:
    return f"{month // 12}-{month % 12 + 1:02}"


@lru_cache(maxsize=4096)
def parse_month(text: str) -> int:
    if not re.fullmatch(PATTERN, text):
        raise Refused(f"{text!r} is not a month; write it as YYYY-MM")
    return int(text[:4]) * 12 + int(text[5:]) - 1


def years_after(day: date, years: int) -> date:
    """The anniversary; that of 29 February is 1 March in a common year."""
    try:
        return day.replace(year=day.year + years)
    except ValueError:
        return date(day.year + years, 3, 1)


@lru_cache(maxsize=65_536)
def months_after(day: date, months: int) -> date:
    """The same day of a later month, or that month's last day if it is shorter."""
    month = month_of(day) + months
    return min(first_day(month) + timedelta(days=day.day - 1), first_day(month + 1) - timedelta(days=1))


def consecutive(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last of each unbroken run, in ascending order."""
    if isinstance(numbers, range) and numbers.step == 1 and numbers:
        return [(numbers[0], numbers[-1])]
    runs: list[tuple[int, int]] = []
    for number in sorted(set(numbers)):
        if runs and runs[-1][1] == number - 1:
            runs[-1] = runs[-1][0], number
        else:
            runs.append((number, number))
    return runs


def month_ranges(months: Iterable[int]) -> str:
    """`2015-03 to 2015-05, 2016-01`"""
    runs = consecutive(months)
    return ", ".join(month_text(a) if a == b else f"{month_text(a)} to {month_text(b)}" for a, b in runs)


def now() -> datetime:
    return datetime.now(UTC)


def today() -> date:
    return now().date()
