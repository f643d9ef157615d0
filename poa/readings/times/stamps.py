"""The forms in which one date or time is written."""

import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime, timedelta
from typing import NamedTuple

from poa.readings.frame import DAY
from poa.readings.times.month_names import has_foreign_name

FIRST_YEAR, LAST_YEAR = 1950, 2199
BUDDHIST_ERA = 543
_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:length]: number for number, name in enumerate(_NAMES.split(), 1) for length in (3, 4, 9)}
_CLOCK = r"(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)? ?(z|utc|gmt|[-+]\d\d(?::?\d\d)?)?"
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
_NAME_AND_NUMBER = re.compile(r"[a-z]+[-/., ]*\d\d")
_SERIAL = re.compile(r"\d{5}([.,]\d+)?")


class Stamp(NamedTuple):
    year: int
    month: int
    day: int | None = None
    seconds: float | None = None
    """None if no time of day was written. 24:00 is a whole day's."""
    offset: int | None = None
    """Seconds ahead of UTC, if that was written."""
    either_order: bool = False
    """Written as two numbers and a year, and held here as if the day came first."""
    short_year: bool = False
    may_lack_year: bool = False
    """Mar 21 may be a day."""

    def time(self, day_first: bool = True) -> datetime | None:
        """As written, whatever its offset. None if there is no such date."""
        month, day = self.month, 1 if self.day is None else self.day
        if self.either_order and not day_first:
            month, day = day, month
        try:
            start = datetime(self.year, month, day)
        except ValueError:
            return None
        return start + timedelta(seconds=int(self.seconds or 0)) if FIRST_YEAR <= self.year <= LAST_YEAR else None


def read_stamp(cells: Mapping[str, str], pattern: str | None = None, buddhist: bool = False) -> Stamp | None:
    """From a row's time cells, by role. `pattern` is a strftime format for its date or month.

    Years such as 2567 are always Buddhist. `buddhist` says that 67 is, and the 1967 that a spreadsheet makes of it.
    """
    stamp = _read(cells, pattern)
    if stamp and buddhist and (stamp.short_year or stamp.year < 2000):
        return stamp._replace(year=2500 + stamp.year % 100 - BUDDHIST_ERA)
    if stamp and stamp.year - BUDDHIST_ERA >= FIRST_YEAR:
        return stamp._replace(year=stamp.year - BUDDHIST_ERA)
    return stamp


def is_month_name(text: str, language: str | None = None) -> bool:
    """Alone, or in another language than English and with a year."""
    return _tidy(text).rstrip(".") in _MONTHS or has_foreign_name(text, language)


def _read(cells: Mapping[str, str], pattern: str | None) -> Stamp | None:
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
        return (
            Stamp(_full_year(f"{year:02}"), month, short_year=year < 100)
            if year
            else _formatted(text, pattern)
            if pattern
            else None
        )
    if pattern:
        stamp = _formatted(cells["month"], pattern)
    elif short := _SHORT_MONTH.fullmatch(text):
        stamp = Stamp(_full_year(short[2]), int(short[1]), short_year=True)
    else:
        stamp = _parse(text)
    return stamp if stamp and year in (None, stamp.year) else None


def _formatted(text: str, pattern: str) -> Stamp | None:
    if not (found := _strptime(text, pattern)):
        return None
    time, year = found
    day = time.day if re.search("%[djxc]", pattern) else None
    seconds = time.hour * 3600 + time.minute * 60 + time.second if re.search("%[HIXc]", pattern) else None
    offset = None if (ahead := time.utcoffset()) is None else int(ahead.total_seconds())
    return Stamp(year, time.month, day, seconds, offset, short_year="%y" in pattern)


def _strptime(text: str, pattern: str) -> tuple[datetime, int] | None:
    """And the year as written. A Buddhist leap year does not divide by four, so a later one stands in for it."""
    tries = [(text, 0)] + [
        (f"{text[: year.start()]}{int(year[0]) + 1}{text[year.end() :]}", 1)
        for year in re.finditer(r"(?<!\d)(25)?[4-9]\d(?!\d)", text if "29" in text else "")
    ]
    for each, later in tries:
        with suppress(ValueError):
            time = datetime.strptime(each, pattern)  # noqa: DTZ007
            if not later or (time.month, time.day) == (2, 29):
                return time, time.year - later
    return None


def _parse(text: str) -> Stamp | None:
    if _SERIAL.fullmatch(text):
        days, seconds = divmod(round(float(text.replace(",", ".")) * DAY), DAY)
        date = datetime(1899, 12, 30) + timedelta(days)
        return Stamp(date.year, date.month, date.day, seconds or None)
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
            if not month:
                return None
            day = int(parts["d"]) if parts.get("d") else None
            is_short, may_be_day = len(parts["y"]) == 2, bool(_NAME_AND_NUMBER.fullmatch(text))
            return Stamp(_full_year(parts["y"]), month, day, None, None, "either" in parts, is_short, may_be_day)
    return None


def _full_year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + (1900 if year >= 69 else 2000)


def _at(stamp: Stamp, clock: str, is_hour: bool) -> Stamp | None:
    """Adds the time from a column of its own. A spreadsheet puts a dummy date before it."""
    if is_hour and (hour := _whole(clock)) is not None:
        clock = f"{hour}:00"
    elif clock == "1900-01-01 00:00:00":  # a spreadsheet's 24:00
        clock = "24:00"
    found = re.fullmatch(rf"(?:1899-12-3[01] |190[04]-01-01 |{stamp.year}-\d\d-\d\d[ t])?{_CLOCK}", clock)
    return _with_clock(stamp, found.groups()) if found else None


def _with_clock(stamp: Stamp, clock: tuple[str, ...]) -> Stamp | None:
    hour, minute, second = int(clock[0]), int(clock[1]), float((clock[2] or "0").replace(",", "."))
    half, zone = clock[3:]
    if minute > 59 or second >= 60 or (hour > 12 if half else hour * 3600 + minute * 60 + second > DAY):
        return None
    if half:
        hour = hour % 12 + 12 * (half == "pm")
    return stamp._replace(seconds=hour * 3600 + minute * 60 + second, offset=_offset(zone) if zone else None)


def _offset(zone: str) -> int:
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    return (int(digits[:2]) * 3600 + int(digits[2:]) * 60) * (-1 if zone.startswith("-") else 1)
