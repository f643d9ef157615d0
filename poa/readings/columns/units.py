"""The units that a header may name, and how each converts to a reading's standard unit."""

import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction as F

from cpa_types.engine.reading import Reading
from poa.readings.frame import DAY, MONTH

_GALLON, _CUBIC_FOOT = F("0.003785411784"), F("0.028316846592")

# Spellings are written as `words` gives them, and the first of each is shown in messages.
# Left out because they mean two things: ton, mt, mg (a mass), scf, and anything per year.
_KINDS: list[dict[str, F | int]] = [
    {
        "m3, nm3, cbm, cu m, kl, cubic metres, cubic meters, cubic metre, cubic meter": 1,
        "L, litre, litres, liter, liters, ltr": F(1, 1000),
        "ML, megalitre, megalitres, megaliter, megaliters": 1000,
        "US gal, gal, gals, gallon, gallons, us gallon, us gallons, usgal, gal us": _GALLON,
        "Mgal": _GALLON * 10**6,
        "ft3, cf, cu ft, cuft, cubic feet, cubic foot": _CUBIC_FOOT,
    },
    {
        "mg/L, g/m3, ppm, mg o2/l, mgo2/l, mg cod/l, mgl": 1,
        "g/L, kg/m3, kg cod/m3": 1000,
        "t/m3, kg/l, t cod/m3, tcod/m3": 10**6,
    },
    {"t, tonne, tonnes, metric tons, metric ton": 1000, "kg, kgs": 1, "lb, lbs": F("0.45359237")},
    {"kWh": F("3.6"), "MWh": 3600, "GWh": 3_600_000, "MJ": 1, "GJ": 1000, "TJ": 10**6},
    {
        "%, percent, per cent, vol %, % vol, % v/v, % w/w, wt %": F(1, 100),
        "fraction, t/t, kg/kg, m3/m3, t cod/t, t n/t": 1,
        "kg/t, g/kg": F(1, 1000),
        "mg/kg": F(1, 10**6),
    },
    {"t/MWh, kg/kwh": 1, "kg/MWh, g/kwh": F(1, 1000)},
    {"km": 1, "miles, mile, mi": F("1.609344")},
    {"head, heads, count": 1},
    {
        "°C, deg c, degc, oc, celsius, degrees c, degrees celsius": 1,
        "K, kelvin, deg k": 1,
        "°F, deg f, degf, of, fahrenheit, degrees f, degrees fahrenheit": F(5, 9),
    },
]
_FREEZING = {"K": 273.15, "°F": 32.0}
_PERIODS = {
    **dict.fromkeys(("s", "sec", "second"), 1),
    **dict.fromkeys(("min", "minute"), 60),
    **dict.fromkeys(("h", "hr", "hour"), 3600),
    **dict.fromkeys(("d", "day"), DAY),
    **dict.fromkeys(("wk", "week"), 7 * DAY),
    **dict.fromkeys(("mo", "month"), MONTH),
}
_RATES = {
    **{"kw": "kwh h", "mw": "mwh h", "mld": "ml d", "lps": "l s", "tpd": "t d", "m3d": "m3 d", "m3h": "m3 h"},
    **{"gpm": "gal min", "gpd": "gal d", "mgd": "mgal d", "cfs": "cf s", "cfm": "cf min", "cfh": "cf h"},
}


@dataclass(frozen=True)
class Unit:
    """standard = (value - zero) x scale, and for a rate also x the row's length / `per`."""

    scale: F = F(1)
    zero: float = 0
    per: int | None = None
    """Seconds, or MONTH."""


def words(text: str) -> list[str]:
    """Lower-case runs of letters and digits, so that `kg/m³`, `KG M3` and `kg_m3` are alike."""
    text = unicodedata.normalize("NFKC", text).replace("%", " pct ").replace("η", "eta").replace("^", "")
    text = re.sub(r"(?<![A-Za-z])mL(?![A-Za-z])", "millilitre", text)  # any other case is taken for megalitres
    text = re.sub(r"(?<=[A-Za-z])[-−]1\b", "", text)
    return re.findall(r"[^\W_]+", text.casefold())


def _key(text: str) -> str:
    key = " ".join(word for word in words(text) if word != "per").removeprefix("in ")
    key = re.sub(r" ?co2(e|eq)?\b", "", key)
    return _RATES.get(key, key)


_Sizes = dict[str, tuple[str, F]]
_SIZES: list[_Sizes] = [
    {_key(one): (names.split(", ")[0], F(size)) for names, size in kind.items() for one in names.split(", ")}
    for kind in _KINDS
]
_KIND_OF = {key: sizes for sizes in _SIZES for key in sizes}


def _kind(reading: Reading) -> _Sizes:
    key = _key(reading.unit)
    return _KIND_OF.get(key, {key: (reading.unit, F(1))})


def _split_rate(key: str, sizes: _Sizes) -> tuple[str, int | None]:
    amount, _, period = key.rpartition(" ")
    return (amount, _PERIODS[period]) if key not in sizes and period in _PERIODS else (key, None)


def parse_unit(text: str, reading: Reading) -> Unit | None:
    """None unless `text` is a unit of the reading's kind."""
    sizes = _kind(reading)
    key, per = _split_rate(_key(text), sizes)
    if key not in sizes or (per is not None and reading.rollup != "sum"):
        return None
    label, size = sizes[key]
    return Unit(size / sizes[_key(reading.unit)][1], _FREEZING.get(label, 0), per)


def is_unit(text: str) -> bool:
    key = _key(text)
    return key in _KIND_OF or _split_rate(key, {})[0] in _KIND_OF


def unit_choices(reading: Reading) -> str:
    labels = ", ".join(dict.fromkeys(label for label, _ in _kind(reading).values()))
    return labels + (f", or a rate such as {reading.unit}/d" if reading.rollup == "sum" else "")
