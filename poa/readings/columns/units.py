"""The units that a header may name, and how each converts to a reading's standard unit."""

import re
import unicodedata
from dataclasses import dataclass, field, replace
from fractions import Fraction as F
from typing import Literal

from cpa_types.engine.reading import Reading
from poa.readings.frame import DAY, MONTH

_GALLON, _CUBIC_FOOT = F("0.003785411784"), F("0.028316846592")

# Spellings are written as `words` gives them, and the first of each is shown in messages.
# Left out because they mean two things: ton, mt, mg (a mass), psi, and anything per year.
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
    {"Wh": F("0.0036"), "kWh": F("3.6"), "MWh": 3600, "GWh": 3_600_000, "MJ": 1, "GJ": 1000, "TJ": 10**6},
    {
        "%, percent, per cent, vol %, % vol, % v/v, % w/w, wt %": F(1, 100),
        "fraction, t/t, kg/kg, m3/m3, t cod/t, t n/t": 1,
        "kg/t, g/kg": F(1, 1000),
        "mg/kg": F(1, 10**6),
    },
    {"t/MWh, kg/kwh": 1, "kg/MWh, g/kwh": F(1, 1000)},
    {"km": 1, "miles, mile, mi": F("1.609344")},
    {
        "kPa, kpaa": 1,
        "Pa": F(1, 1000),
        "hPa": F(1, 10),
        "mbar, mbara": F(1, 10),
        "bar, bara": 100,
        "psia": F("6.894757293168"),
        "atm": F("101.325"),
    },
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
    **{"scfm": "scf min", "scfh": "scf h", "scfd": "scf d", "scmh": "sm3 h", "scmd": "sm3 d"},
}
_PER = f"(?: ({'|'.join(_PERIODS)}))?"
_STANDARD_GAS = re.compile(rf"(sm3|scm|scf|nm3){_PER}(?:(?: at)? (\d\d?) ?(?:deg ?)?([cf]))?{_PER}")
_USUAL_REFERENCE = {"sm3": ("15", "c"), "scm": ("15", "c"), "scf": ("60", "f")}
"""At 101.325 kPa. 15 °C is that of ISO 13443, and 60 °F that of the US gas industry."""
_GAUGE = re.compile(r"(kpa|hpa|pa|m?bar|psi) ?(g|gauge)|psi|(mm|cm|inch|in)? ?(h2o|wc|wg|aq)")
GAUGE_REASON = (
    "is a gauge pressure, or may be one. It leaves out the air's pressure, which varies with height and weather, and "
    "the density of the gas needs both; give the absolute pressure"
)


@dataclass(frozen=True)
class Unit:
    """standard = (value - zero) x scale, and for a rate also x the row's length / `per`."""

    scale: F = F(1)
    zero: float = 0
    per: int | None = None
    """Seconds, or MONTH."""
    basis: Literal["", "fuel volume", "methane mass", "standard gas"] = ""
    """What takes a further factor, which the header alone does not settle. `scale` then leads to m3 or kg/m3."""
    kelvin: float = 0
    """The temperature to which a standard gas volume refers."""
    normalised: bool = field(default=False, compare=False)
    """The gas was corrected to some reference conditions."""
    assumed: bool = field(default=False, compare=False)
    """The header does not state `kelvin`."""


def words(text: str) -> list[str]:
    """Lower-case runs of letters and digits, so that `kg/m³`, `KG M3` and `kg_m3` are alike."""
    text = unicodedata.normalize("NFKC", text).replace("%", " pct ").replace("η", "eta").replace("^", "")
    text = re.sub(r"(?<![A-Za-z])mL(?![A-Za-z])", "millilitre", text)  # any other case is taken for megalitres
    text = re.sub(r"(?<=[A-Za-z])[-−]1\b", "", text)
    return re.findall(r"[^\W_]+", text.casefold())


def _key(text: str) -> str:
    key = " ".join(word for word in words(text) if word != "per").removeprefix("in ")
    key = re.sub(r" ?co2(e|eq)?\b", "", key)
    key = re.sub(r"(?<=pa|ar|si) (a|abs|absolute)$", "a" if key.startswith("psi") else "", key)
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


def is_gas(reading: Reading) -> bool:
    return "biogas" in reading.name and reading.unit == "m3"


def is_weighed(reading: Reading) -> bool:
    """Such an amount comes load by load, so the time between two rows is not silent."""
    return reading.rollup == "sum" and reading.unit == "t"


def is_metered(reading: Reading) -> bool:
    return reading.rollup == "sum" and not is_weighed(reading)


def parse_unit(text: str, reading: Reading) -> Unit | None:
    """None unless `text` is a unit of the reading's kind."""
    key = _key(text)
    if is_gas(reading) and (standard := _STANDARD_GAS.fullmatch(key)):
        return _standard_gas(*standard.groups())
    if reading.name == "methane_pct" and key in ("kg m3", "kg ch4 m3", "kgch4 m3"):
        return Unit(basis="methane mass")
    if reading.key == "fuel_t." and (volume := _of_kind(key, _KIND_OF["m3"], "m3", reading)):
        return replace(volume, basis="fuel volume")
    return _of_kind(key, _kind(reading), _key(reading.unit), reading)


def _of_kind(key: str, sizes: _Sizes, standard: str, reading: Reading) -> Unit | None:
    key, per = _split_rate(key, sizes)
    if key not in sizes or (per is not None and reading.rollup != "sum"):
        return None
    label, size = sizes[key]
    return Unit(size / sizes[standard][1], _FREEZING.get(label, 0), per)


def _standard_gas(name: str, per: str | None, degrees: str | None, scale: str | None, last: str | None) -> Unit | None:
    if per and last:
        return None
    unit = Unit(_CUBIC_FOOT if name == "scf" else F(1), 0, _PERIODS.get(per or last or ""), normalised=True)
    if not (reference := (degrees, scale) if degrees else _USUAL_REFERENCE.get(name)):
        return unit
    celsius = int(reference[0]) if reference[1] == "c" else (int(reference[0]) - 32) / 1.8
    return replace(unit, basis="standard gas", kelvin=celsius + 273.15, assumed=not degrees)


def is_gauge(text: str) -> bool:
    return bool(_GAUGE.fullmatch(_key(text)))


def is_unit(text: str) -> bool:
    key = _key(text)
    is_plain = key in _KIND_OF or _split_rate(key, {})[0] in _KIND_OF
    return is_plain or bool(_STANDARD_GAS.fullmatch(key) or _GAUGE.fullmatch(key))


def unit_choices(reading: Reading) -> str:
    labels = dict.fromkeys(label for label, _ in _kind(reading).values())
    more = [unit for unit in ("Nm3", "Sm3", "scf") if is_gas(reading)]
    more += [unit for unit in ("L", "kg/m3") if unit not in labels and parse_unit(unit, reading)]
    rate = f", or a rate such as {reading.unit}/d" if reading.rollup == "sum" else ""
    return ", ".join([*labels, *more]) + rate
