"""Finds the unit in a site's own header, wherever it stands."""

import re
import unicodedata

from cpa_types.engine.reading import Reading
from poa.readings.columns.headers import unit_in_brackets
from poa.readings.columns.units import is_unit, parse_unit

_WORD = re.compile(r"%|°? ?[^\W_]+(?:\^\d|[-−]1\b)?")
_LONGEST_UNIT = 5
"""In words: Sm3/h at 15 °C."""
_UNREADABLE = re.compile(
    r"(?<![^\W_])(?:(?:[x×*] ?)?(?:1[,. ']?000|'000|10\^\d|thousands?|millions?) ?(?:[ns]?m\^?3|kwh|l|t|kg|gal\w*)"
    r"|[x×*] ?10+|m{1,2}s?cf[dh]?|[ck]s?cf|k[ns]?m3|dam3|kgal|imp\.? ?gal\w*|bbl|(?:mm|k)?btu|therms?|g?cal|kcal"
    r"|(?<!metric )tons?|(?-i:mL)|m3 ?(?:/|per) ?(?:a|y|yr|year|annum))(?![^\W_])",
    re.IGNORECASE,
)
"""Units and multipliers that cannot be converted, and so agree with no map."""
_ALSO_WORDS = {"of", "oc", "mi", "cf", "pa", "head", "heads", "count", "bar", "fraction", "aq", "wc", "wg", "h2o"}


def unit_in_header(header: str, reading: Reading) -> str | None:
    """One of the reading's own kind outranks one of another kind, which may be part of a name."""
    header = unicodedata.normalize("NFKC", header[:300].replace("º", "°"))
    if unreadable := _UNREADABLE.search(header):
        return unreadable[0]
    if bracketed := unit_in_brackets(header):
        return bracketed
    found = _units_in(header)
    own = [text for text, is_set_apart in found if parse_unit(text, reading) and (is_set_apart or _is_plain(text))]
    return next(reversed(own or [text for text, _ in found if _is_plain(text)]), None)


def _is_plain(text: str) -> bool:
    """It can hardly be anything but a unit, unlike the C of Line C."""
    return (len(text) > 1 or text == "%") and text.casefold() not in _ALSO_WORDS


def _units_in(header: str) -> list[tuple[str, bool]]:
    """The longest runs of words that are units, and whether each ends the header or a part of it."""
    words, found, at = list(_WORD.finditer(header)), [], 0
    while at < len(words):
        for last in reversed(range(at, min(at + _LONGEST_UNIT, len(words)))):
            if is_unit(text := header[words[at].start() : words[last].end()].strip()):
                rest = header[words[last].end() :].lstrip()
                found.append((text, (not rest or rest[0] in ",;([])") and (at > 0 or len(words) > 1)))
                at = last
                break
        at += 1
    return found
