"""The forms in which one date or time is written."""

import re
import unicodedata
from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import NamedTuple

from poa.readings.frame import DAY

FIRST_YEAR, LAST_YEAR = 1950, 2199
_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:length]: number for number, name in enumerate(_NAMES.split(), 1) for length in (3, 4, 9)}
_CLOCK = r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt|[-+]\d\d(?::?\d\d)?)?"
_WITH_CLOCK = re.compile(rf"(.+?)(?:t|,? ){_CLOCK}")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_SHAPES = [
    re.compile(shape.replace("_", r"(?:[-/., ] ?|\., ?)"))
    for shape in (
        r"(?P<y>\d{4})_(?P<m>\d\d?|[a-z]+)_(?P<d>\d\d?)",
        r"(?P<y>\d{4})(?!\.\d$)(?:_|-?m)(?P<m>\d\d?|[a-z]+)",  # 2021.1 may be October, less its zero
        r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)?",
        r"(?P<m>\d\d?|[a-z]+)_(?P<y>\d{4})",
        r"(?P<m>[a-z]+)_?'?(?P<y>\d\d|\d{4})",
        r"(?P<d>\d\d?)(?:st|nd|rd|th)?_?(?P<m>[a-z]+)_?(?P<y>\d\d|\d{4})",
        r"(?P<m>[a-z]+)_(?P<d>\d\d?)(?:st|nd|rd|th)?_(?P<y>\d\d|\d{4})",
        r"(?P<d>\d\d?)_(?P<m>\d\d?)_(?P<y>\d\d|\d{4})(?P<either>)",
    )
]
_SHORT_MONTH = re.compile(r"(\d\d?)[-/](1[3-9]|[2-9]\d)")
_SERIAL = re.compile(r"\d{5}([.,]\d+)?")


class Stamp(NamedTuple):
    year: int
    month: int
    day: int | None = None
    seconds: int = 0
    utc: bool = False
    either_order: bool = False
    """Written as two numbers and a year, and held here as if the day came first."""
    short_year: bool = False

    def time(self, day_first: bool = True) -> datetime | None:
        """None if there is no such date. A time zone is dropped, which leaves the site's clock."""
        month, day = self.month, 1 if self.day is None else self.day
        if self.either_order and not day_first:
            month, day = day, month
        try:
            start = datetime(self.year, month, day)
        except ValueError:
            return None
        return start + timedelta(seconds=self.seconds) if FIRST_YEAR <= self.year <= LAST_YEAR else None


def read_stamp(cells: Mapping[str, str], pattern: str | None = None) -> Stamp | None:
    """From a row's time cells, by role. `pattern` is a strftime format for its date or month."""
    if "date" in cells:
        stamp = _formatted(cells["date"], pattern) if pattern else _parse(_tidy(cells["date"]))
    else:
        stamp = _month(cells, pattern)
    if stamp and "day" in cells:
        day = _whole(cells["day"])
        stamp = stamp._replace(day=day) if day and not stamp.either_order else None
    clock = cells.get("time", cells.get("hour"))
    if stamp and clock:
        return _at(stamp, _tidy(clock), is_hour="hour" in cells) if stamp.day else None
    return stamp


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text[:80]).lower().replace("–", "-").replace("‐", "-").split())


def _whole(text: str) -> int | None:
    return int(found[1]) if (found := re.fullmatch(r"(\d{1,4})(?:[.,]0+)?", text)) else None


def _month(cells: Mapping[str, str], pattern: str | None) -> Stamp | None:
    text, year = _tidy(cells["month"]), _whole(cells.get("year", ""))
    if month := _MONTHS.get(text.rstrip(".")) or _whole(text):
        return Stamp(year, month) if year else _formatted(text, pattern) if pattern else None
    if pattern:
        stamp = _formatted(cells["month"], pattern)
    elif short := _SHORT_MONTH.fullmatch(text):
        stamp = Stamp(_full_year(short[2]), int(short[1]))
    else:
        stamp = _parse(text)
    return stamp if stamp and year in (None, stamp.year) else None


def _formatted(text: str, pattern: str) -> Stamp | None:
    try:
        time = datetime.strptime(text, pattern)  # noqa: DTZ007
    except ValueError:
        return None
    day = time.day if re.search("%[djxc]", pattern) else None
    return Stamp(time.year, time.month, day, time.hour * 3600 + time.minute * 60 + time.second)


def _parse(text: str) -> Stamp | None:
    if _SERIAL.fullmatch(text):
        days, seconds = divmod(round(float(text.replace(",", ".")) * DAY), DAY)
        date = datetime(1899, 12, 30) + timedelta(days)
        return Stamp(date.year, date.month, date.day, seconds)
    text = _WEEKDAY.sub("", text)
    if ":" not in text:
        return _date(text)
    timed = _WITH_CLOCK.fullmatch(text)
    stamp = _date(timed[1]) if timed else None
    return _with_clock(stamp, timed.groups()[1:]) if timed and stamp and stamp.day else None


def _date(text: str) -> Stamp | None:
    for shape in _SHAPES:
        if found := shape.fullmatch(text):
            parts = found.groupdict()
            month = int(parts["m"]) if parts["m"].isdigit() else _MONTHS.get(parts["m"], 0)
            day = int(parts["d"]) if parts.get("d") else None
            return Stamp(_full_year(parts["y"]), month, day, 0, False, "either" in parts, len(parts["y"]) == 2)
    return None


def _full_year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + (1900 if year >= 69 else 2000)


def _at(stamp: Stamp, clock: str, is_hour: bool) -> Stamp | None:
    """Adds the time from a column of its own. A spreadsheet puts a dummy date before it."""
    if is_hour and (hour := _whole(clock)) is not None:
        clock = f"{hour}:00"
    found = re.fullmatch(rf"(?:1899-12-3[01] |190[04]-01-01 |{stamp.year}-\d\d-\d\d[ t])?{_CLOCK}", clock)
    return _with_clock(stamp, found.groups()) if found else None


def _with_clock(stamp: Stamp, clock: tuple[str, ...]) -> Stamp | None:
    hour, minute, second = (int(part or 0) for part in clock[:3])
    half, zone = clock[3:]
    if hour > (12 if half else 23) or minute > 59 or second > 59:
        return None
    if half:
        hour = hour % 12 + 12 * (half == "pm")
    return stamp._replace(seconds=hour * 3600 + minute * 60 + second, utc=bool(zone) and not re.search("[1-9]", zone))
