"""Reads a column of dates, with day or month first decided once for all of it."""

from collections.abc import Mapping
from datetime import date, datetime
from itertools import pairwise

from poa.readings.times.stamps import BUDDHIST_ERA, Stamp
from poa.readings.times.unsettled import Unsettled

__all__ = ["Unsettled", "check_has_years", "check_not_buddhist", "check_not_half_converted", "settle_order"]


def settle_order(stamps: Mapping[str, Stamp], day_first: bool | None, are_months: bool) -> bool:
    """Whether the day comes first. Cells that do not fit the answer are for the caller to refuse."""
    either = {text: stamp for text, stamp in stamps.items() if stamp.either_order}
    if day_first is not None or not either:
        return day_first is not False
    _check_year_is_last(either)
    times = {order: [stamp.time(order) for stamp in either.values()] for order in (True, False)}
    misfits = {order: found.count(None) for order, found in times.items()}
    if misfits[True] != misfits[False] or misfits[True] or times[True] == times[False]:
        return misfits[True] <= misfits[False]
    if are_months:
        for fits in (_all_start_months, _each_in_its_own_month):
            if fits(times[True]) != fits(times[False]):
                return fits(times[True])
    example = next(text for text, stamp in either.items() if stamp.day != stamp.month)
    raise Unsettled("may have the day or the month first, and no other date settles which", example)


def _all_start_months(times: list[datetime | None]) -> bool:
    return all(time and time.day == 1 for time in times)


def _each_in_its_own_month(times: list[datetime | None]) -> bool:
    return len({(time.year, time.month) for time in times if time}) == len(set(times))


def _check_year_is_last(stamps: Mapping[str, Stamp]) -> None:
    """21-03-01, 21-03-02 are more likely two days of 2021 than one day of two years."""
    if not all(stamp.short_year and 1 <= stamp.year % 100 <= 31 and stamp.month <= 12 for stamp in stamps.values()):
        return
    firsts, lasts = {stamp.day for stamp in stamps.values()}, {stamp.year for stamp in stamps.values()}
    if len(lasts) > max(len(firsts), 2) or max(lasts) < 2002:
        raise Unsettled("may have the year first or last", next(iter(stamps)))


def check_not_half_converted(stamps: Mapping[str, Stamp]) -> None:
    """A spreadsheet set to the other order swaps the dates that it can, and leaves the rest as text."""
    left = {text: stamp for text, stamp in stamps.items() if stamp.either_order}
    converted = [stamp for stamp in stamps.values() if not stamp.either_order]
    if not left or not converted or any((stamp.day or 13) > 12 for stamp in converted):
        return
    if all(max(stamp.day or 0, stamp.month) > 12 for stamp in left.values()):
        raise Unsettled("is text among real dates, whose day and month the spreadsheet may have swapped", min(left))


def check_has_years(stamps: Mapping[str, Stamp], says_month: bool) -> None:
    """Mar 01, Mar 02 are days, and not the March of two years."""
    found = list(stamps.values())
    if not found or not all(stamp.may_lack_year and 1 <= stamp.year % 100 <= 31 for stamp in found):
        return
    years, months = {stamp.year for stamp in found}, {stamp.month for stamp in found}
    in_one_month = sum(one.month == other.month and one.year != other.year for one, other in pairwise(found))
    if says_month:
        are_days = len(years) > max(len(months), 6)
    elif len(found) == 1:
        are_days = " " in next(iter(stamps)).strip() and found[0].year < 2008
    else:
        are_days = 2 * in_one_month >= len(found) - 1
    if are_days:
        raise Unsettled("has no year, as these dates seem to be days", next(iter(stamps)))


def check_not_buddhist(stamps: Mapping[str, Stamp], today: date) -> None:
    """67 is the Buddhist 2567, as no reading is from 1967 or 2067."""
    short = {text: stamp.year % 100 for text, stamp in stamps.items() if stamp.short_year or stamp.year < 2000}
    first, last = (2000 + BUDDHIST_ERA) % 100, (today.year + 1 + BUDDHIST_ERA) % 100
    if short and len(short) == len(stamps) and all(first <= year <= last for year in short.values()):
        text, year = next(iter(short.items()))
        raise Unsettled(f"seems to be in the Buddhist year 25{year}, which is {2500 + year - BUDDHIST_ERA}", text)
