"""The plain words for our names. Screens and templates show these first, and the name second."""

import re
from collections.abc import Hashable

from cpa_types.engine.conditions import spell
from cpa_types.engine.parameter import Choice, Parameter
from cpa_types.engine.reading import Reading
from cpa_types.labels import LABELS

_LONGEST = 60
_FIELDS = {
    "cpa": "CPA",
    "cpas": "CPAs",
    "crediting_start": "First day of crediting",
    "crediting_years": "Crediting period (years)",
    "life_years": "Life of the programme (years)",
    "start": "Start date",
    "latitude": "Latitude (degrees)",
    "longitude": "Longitude (degrees)",
    "implementer": "Implementer, who owns the site",
    "external_id": "ID in another register",
    "estimate_t": "Estimated reductions a year (t CO2e)",
    "estimate_by_vintage_t": "Estimated reductions by vintage (t CO2e)",
    "design": "Design values",
    "monitoring": "Monitoring provisions",
    "from_month": "First month",
    "through": "Last month",
    "holds": "It holds",
    "er_t": "Verified reductions (t CO2e)",
    "net_credits": "Credits after deductions",
    "crediting": "Crediting periods allowed",
    "id": "Short name",
    "min": "At least",
    "max": "At most",
    "calibration_months": "Calibration interval (months)",
}
_UNITS = {"_pct": "%", "_m": "m", "_t": "t", "_ha": "ha", "_mwh": "MWh", "_days": "days", "_years": "years"}
_OPTIONS = {"cdm": "CDM", "vcs": "VCS", "gold-standard": "Gold Standard", "article-6.4": "Article 6.4"}


def words(name: str) -> str:
    text = re.sub(r"\bcod\b", "COD", name.replace("_", " "))
    return text[:1].upper() + text[1:]


def field_label(name: str) -> str:
    """For a field of a programme, type, CPA or request."""
    for suffix, unit in _UNITS.items():
        if name.endswith(suffix) and name not in _FIELDS:
            return f"{words(name.removesuffix(suffix))} ({unit})"
    return _FIELDS.get(name, words(name))


def short_label(of: Parameter | Reading) -> str:
    """Unless it has a label of its own, the start of its meaning; or its name, if that only explains its options."""
    if of.key in LABELS:
        return LABELS[of.key]
    head = re.split(r"[;:]", of.meaning)[0]
    if isinstance(of, Choice) and head in map(spell, of.options):
        return words(of.name)
    return head.partition(", ")[0] if len(head) > _LONGEST else head


def label(of: Parameter | Reading, name: str = "") -> str:
    """With its unit; and with its member, if `name` is one of a family such as `fuel_t.diesel`."""
    member, unit = name.partition(".")[2], getattr(of, "unit", "")
    named = f": {member.replace('_', ' ')}" if member and not member.startswith("<") else ""
    return short_label(of) + named + (f" ({unit})" if unit else "")


def _glosses(of: Parameter | Reading | None) -> dict[str, str]:
    """From a meaning such as `E1: a captive fossil plant; E2: the grid`."""
    if not isinstance(of, Choice):
        return {}
    parts = (part.partition(": ") for part in of.meaning.split("; "))
    return {option: gloss for option, _, gloss in parts if gloss and option in map(spell, of.options)}


def explanation(of: Parameter | Reading) -> str:
    """What its meaning says beyond its label."""
    if of.meaning == short_label(of) or (isinstance(of, Choice) and 0 < len(_glosses(of)) == len(of.options)):
        return ""
    rest = of.meaning.removeprefix(f"{short_label(of)}; ")
    return f"{words(rest[0])}{rest[1:]}." if rest != of.meaning and "_" not in rest.split()[0] else f"{of.meaning}."


def option_label(option: Hashable, of: Choice | None = None) -> str:
    if isinstance(option, bool):
        return "Yes" if option else "No"
    plain = _OPTIONS.get(str(option), words(str(option)))
    return f"{plain}: {gloss}" if (gloss := _glosses(of).get(spell(option))) else plain


def shown_value(value: object) -> str:
    if isinstance(value, tuple | list):
        return ", ".join(map(shown_value, value))
    return f"{value:,.10g}" if type(value) in (int, float) else option_label(value)
