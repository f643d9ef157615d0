"""What one header means: a key such as the CPA or the date, a reading in some unit, or nothing."""

import difflib
import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache

from cpa_types.catalog import KNOWN_MEMBERS, READINGS
from cpa_types.engine.reading import Reading
from poa.files.problem_list import quoted
from poa.files.table import MISSING
from poa.readings.columns.units import GAUGE_REASON, Unit, is_gauge, is_unit, parse_unit, unit_choices, words

ROLES = {
    **dict.fromkeys(("cpa", "cpacode", "cpaid"), "cpa"),
    **dict.fromkeys(("site", "sitecode", "siteid", "plant", "code"), "site"),
    **dict.fromkeys(("date", "datetime", "timestamp", "period", "readingdate", "readat", "readon"), "date"),
    **dict.fromkeys(("month", "yearmonth", "monthyear", "reportingmonth"), "month"),
    **{role: role for role in ("year", "day", "hour", "time")},
}
"""`site` stands in for `cpa` when nothing else names the CPA."""

_BRACKETED = re.compile(r"(.*)[(\[{]([^()\[\]{}]*)[)\]}][\s*:]*", re.DOTALL)
_MEMBER = re.compile(r"[a-z0-9_]{1,60}")
_LONGEST = 300
ZONE_IN_HEADER = re.compile(r"(?i)(?<![a-z])(?:utc|gmt)(?![a-z]) ?(?:([-+])(\d\d?)(?::?(\d\d))?)?")


@dataclass(frozen=True)
class Quantity:
    name: str
    """In full: `fuel_t.diesel`."""
    reading: Reading
    unit: Unit = Unit()  # noqa: RUF009
    unit_text: str = ""
    fault: str | None = None
    foreign: bool = False
    """The unit is not of the reading's kind, so the column may be about something else."""


def squash(text: str) -> str:
    return "".join(words(text))


def header_key(header: str) -> str:
    """A map's headers match a file's in any case and spacing."""
    return _header_key(header[:_LONGEST])


@lru_cache(maxsize=4096)
def _header_key(header: str) -> str:
    return " ".join(words(header)) or header


def unit_in_brackets(header: str) -> str | None:
    bracketed = _BRACKETED.fullmatch(unicodedata.normalize("NFKC", header[:_LONGEST]))
    return bracketed[2].strip() if bracketed and is_unit(bracketed[2]) else None


def stem_of(reading: Reading) -> str:
    """The name less its unit and its placeholder."""
    return reading.name.partition(".")[0].removesuffix("_" + "_".join(words(reading.unit)))


@cache
def _stems(families: bool) -> dict[str, Reading]:
    readings = [reading for reading in READINGS.values() if reading.is_family == families]
    aliases = {squash(alias): reading for reading in readings for alias in reading.aliases}
    return aliases | {squash(stem_of(reading)): reading for reading in readings}


@cache
def _full_names(families: bool) -> dict[str, Reading]:
    return {squash(reading.key): reading for reading in _stems(families).values()}


@lru_cache(maxsize=4096)
def understand(header: str, unit_cell: str = "") -> str | Quantity | None:
    """A role from ROLES, a quantity, or None. `unit_cell` is what a units row has under the header."""
    if len(header) > _LONGEST:
        return None
    header = unicodedata.normalize("NFKC", header)
    bracketed = _BRACKETED.fullmatch(header)
    name, bracket = (bracketed[1], bracketed[2]) if bracketed else (header, "")
    if role := ROLES.get(squash(ZONE_IN_HEADER.sub("", name))):
        return role
    if squash(header) in _stems(False):  # the bracket is part of the name: COD (out)
        name, bracket = header, ""
    units = [
        text.strip("()[] ") for text in (bracket, unit_cell[:_LONGEST]) if text.strip("()[] ").lower() not in MISSING
    ]
    if found := _plain(words(name), families=False):
        return _with_unit(found[0].name, found[0], [found[1], *units])
    return _family_member(name, units)


def _plain(name: list[str], families: bool) -> tuple[Reading, str] | None:
    """The reading that the words name, and the unit that follows its stem."""
    for length in range(len(name), 0, -1):
        reading, rest = _stems(families).get("".join(name[:length])), " ".join(name[length:])
        if reading and (not rest or is_unit(rest) or parse_unit(rest, reading)):
            return reading, rest
    reading = _full_names(families).get("".join(name))
    return (reading, reading.unit) if reading else None


def _family_member(name: str, units: list[str]) -> Quantity | None:
    family, dot, rest = name.partition(".")
    found, member = _plain(words(family), families=True), words(rest)
    if not dot:
        found, member = _undotted(words(name))
    if not found or "<" in rest:
        return None
    reading, suffix = found
    if not suffix and not units:  # the unit may come last: fuel.diesel_kg
        at = next((at for at in range(1, len(member)) if parse_unit(" ".join(member[at:]), reading)), len(member))
        member, suffix = member[:at], " ".join(member[at:])
    if not _MEMBER.fullmatch("_".join(member)):
        fault = f"name the member in plain letters, digits and _, as in {reading.name}"
        return Quantity(reading.name, reading, fault=fault)
    return _with_unit(reading.key + "_".join(member), reading, [suffix, *units])


def _undotted(name: list[str]) -> tuple[tuple[Reading, str] | None, list[str]]:
    """`Fuel T Diesel`, `Fuel Diesel`. With no dot, it takes the unit or a known member to show that it is one."""
    for length in range(len(name), 1, -1):
        if reading := _full_names(True).get("".join(name[:length])):
            return (reading, reading.unit), name[length:]
    for length in range(1, len(name)):
        if reading := _stems(True).get("".join(name[:length])):
            for end in range(len(name), length, -1):
                if "_".join(name[length:end]) in KNOWN_MEMBERS:
                    unit = " ".join(name[end:])
                    if not unit or parse_unit(unit, reading):
                        return (reading, unit), name[length:end]
    return None, []


def _with_unit(name: str, reading: Reading, texts: list[str]) -> Quantity:
    texts = [text for text in texts if text]
    stem = stem_of(reading) + name[len(name.partition(".")[0]) :]
    if not reading.unit or (not texts and stem == name):
        return Quantity(name, reading, unit_text=reading.unit)
    if not texts:
        fault = f'has no unit; write it as "{stem} ({reading.unit})", here or in a map. Units: {unit_choices(reading)}'
        return Quantity(name, reading, fault=fault)
    if parse_unit("kPa", reading):
        if gauge := [text for text in texts if is_gauge(text) or text.lower() in ("g", "gauge")]:
            return Quantity(name, reading, fault=f"{quoted(gauge[0])} {GAUGE_REASON}, in {unit_choices(reading)}")
        texts = [text for text in texts if text.lower() not in ("a", "abs", "absolute")] or texts
    # Nm3 equals m3, and must be the one that is kept.
    parsed = sorted(((parse_unit(text, reading), text) for text in texts), key=lambda pair: not _is_normalised(pair[0]))
    units = dict(parsed)
    if None in units:
        fault = f"{quoted(units[None])} is not a unit of {stem}; use {unit_choices(reading)}, or map it to ignore"
        return Quantity(name, reading, fault=fault, foreign=True)
    if len(units) > 1:
        return Quantity(
            name, reading, fault=f"has two units, {' and '.join(map(quoted, units.values()))}; remove the wrong one"
        )
    unit, text = units.popitem()
    return Quantity(name, reading, unit or Unit(), reading.unit if unit == Unit() else text)


def _is_normalised(unit: Unit | None) -> bool:
    return bool(unit and unit.normalised)


def nearest_name(header: str) -> str:
    """A hint to append to a message, or nothing."""
    names = [reading.name for reading in READINGS.values()]
    typed = words(header[:_LONGEST])
    near = difflib.get_close_matches("_".join(typed), [*names, "cpa", "month", "date"], 1, 0.75)
    if not near and typed and (family := _stems(True).get(typed[0])):
        near = [family.name]
    return f"; did you mean {near[0]}?" if near else ""
