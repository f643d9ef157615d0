"""Month names in the official languages of the world's countries, as Babel has them from the Unicode CLDR."""

import re
import unicodedata
from collections.abc import Collection
from functools import cache

from poa.readings.times.unsettled import Unsettled

_ENGLISH = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_NAME = re.compile(r"[^\d\s\-/.,'’:](?:[^\d]*[^\d\s\-/.,'’:])?\.?")
_CLOCK = re.compile(r",? ?\d\d?:\d\d.*")
_FILLERS = re.compile(r"(?<= )(del?|năm|ngày) |^ngày | ?(?<![^\d ])(г|р|r|ж)\.?$|[พค]\.ศ\. ?")
_NUMBERED = re.compile(r"(?:tháng|thg) ?(\d\d?)|(\d\d?) ?[月월]")
_YEAR_AND_DAY_MARKS = re.compile(r"(?<=\d) ?[年년日일] ?")
_Names = dict[str, int]


def in_english(texts: Collection[str], language: str | None) -> dict[str, str]:
    """Each date with its month's name in English, by a language that knows every name among them.

    Empty if none does. Raises Unsettled if several do, and they disagree.
    """
    parts = {text: found for text in texts if (found := _split(text))}
    names = {name for _, name, _ in parts.values()}
    if not names or len(names) > 60:
        return {}
    readings = _readings(names, language)
    for text, (_, name, _) in parts.items():
        if len({months[name] for months in readings.values()}) > 1:
            examples = {months[name]: code for code, months in reversed(readings.items())}
            ways = " and ".join(f"month {month} in {code}" for month, code in sorted(examples.items()))
            raise Unsettled(
                f"is {ways}, and no other date settles which", text, "set `language` to one of them in a map"
            )
    months = next(iter(readings.values()), {})
    return {
        text: before + _ENGLISH[months[name] - 1] + after for text, (before, name, after) in parts.items() if months
    }


def has_foreign_name(text: str, language: str | None) -> bool:
    found = _split(text) if re.search(r"(?<!\d)(\d\d|(19|20|25)\d\d)(?!\d)", text) and len(text) < 30 else None
    return bool(found and _readings({found[1]}, language))


def _split(text: str) -> tuple[str, str, str] | None:
    """What comes before the name, the name as a key, and what comes after."""
    text = " ".join(unicodedata.normalize("NFKC", text[:80]).lower().split())
    clock = found[0] if (found := _CLOCK.search(text)) else ""
    text = _YEAR_AND_DAY_MARKS.sub(" ", _FILLERS.sub("", text.removesuffix(clock))).strip()
    if numbered := _NUMBERED.search(text):
        after = _YEAR_AND_DAY_MARKS.sub("", text[numbered.end() :])
        return text[: numbered.start()], str(int(numbered[1] or numbered[2])), " " * after[:1].isdigit() + after + clock
    name = _NAME.search(text)
    return (text[: name.start()], _key(name[0]), text[name.end() :] + clock) if name else None


def _key(name: str) -> str:
    """Without Latin accents, which people leave out. The vowel marks of other scripts tell months apart."""
    return re.sub(r"[\u0300-\u036f\s.]", "", unicodedata.normalize("NFKD", name).casefold())


def _readings(names: set[str], language: str | None) -> dict[str, _Names]:
    """By language, for those that know all the names in full or, failing any, by their first letters."""
    if all(name.isdigit() and 1 <= int(name) <= 12 for name in names):
        return {"": {name: int(name) for name in names}}
    known = {code: _names_in(code) for code in ([language] if language else _languages())}
    if exact := {code: months for code, months in known.items() if names <= months.keys()}:
        return exact
    shortened = {code: {name: _by_prefix(name, months) for name in names} for code, months in known.items()}
    return {code: months for code, months in shortened.items() if all(months.values())}


def _by_prefix(name: str, months: _Names) -> int:
    found = {month for full, month in months.items() if len(name) > 2 and full.startswith(name)}
    return months.get(name) or (found.pop() if len(found) == 1 else 0)


@cache
def _languages() -> list[str]:
    from babel.core import get_global
    from babel.localedata import exists

    spoken = (each for languages in get_global("territory_languages").values() for each in languages.items())
    return sorted(
        {code for code, use in spoken if use["official_status"] in ("official", "de_facto_official") and exists(code)}
    )


@cache
def _names_in(language: str) -> _Names:
    from babel import Locale

    months = Locale.parse(language).months
    forms = (months[context][width] for context in ("format", "stand-alone") for width in ("abbreviated", "wide"))
    names = {_key(_FILLERS.sub("", f" {name}")): month for form in forms for month, name in form.items()}
    return names | _UNOFFICIAL.get(language, {})


_UNOFFICIAL = {"id": {"agt": 8, "ags": 8, "nop": 11, "peb": 2}, "es": {"set": 9, "setiembre": 9}}
"""Short forms in everyday use that the CLDR lacks."""
