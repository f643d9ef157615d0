"""How pages spell counts, times and codes, and the filters that templates have."""

import re
from collections.abc import Callable
from datetime import datetime

from cpa_types.catalog import METHODOLOGIES, READINGS
from cpa_types.engine.reading import family_of
from poa.portfolio.labels import label, shown_value
from poa.readings.frame import DAY, MONTH, describe_step
from poa.reports.number_text import measured, number, percent, tonnes


def amount(value: float | None) -> str:
    """Credits are whole, and tonnes are not."""
    return number(value) if isinstance(value, int) else tonnes(value)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def moment(time: datetime) -> str:
    return f"{time:%Y-%m-%d %H:%M} UTC"


def interval(time: datetime, step: int) -> str:
    return time.strftime("%Y-%m" if step == MONTH else "%Y-%m-%d" if step >= DAY else "%Y-%m-%d %H:%M")


def words(code: str) -> str:
    return sentence(code.replace("_", " "))


def sentence(text: str) -> str:
    """A capital, unless the text starts with a name such as `flow_m3`, whose spelling matters."""
    first = text.partition(" ")[0]
    return text[0].upper() + text[1:] if first.isalpha() and first.islower() else text


def methodology(name: str) -> str:
    return METHODOLOGIES[name].label


def reading_label(name: str) -> str:
    return label(READINGS[family_of(name)], name)


def readings_in_words(text: str) -> str:
    """`lacks flow_m3` becomes `lacks Wastewater or sludge treated (m3)`."""
    return re.sub(
        r"\b[a-z]+(_\w+)+(\.[\w<>]+)?", lambda m: reading_label(m[0]) if family_of(m[0]) in READINGS else m[0], text
    )


def cell(value: object) -> str:
    """Any value of a CPA's description, in a line."""
    if isinstance(value, dict):
        return ", ".join(f"{name.replace('_', ' ')}: {cell(each)}" for name, each in value.items())
    if isinstance(value, list):
        return "; ".join(map(cell, value))
    return "–" if value is None else value if isinstance(value, str) else shown_value(value)


_ALL = (
    *(number, tonnes, amount, measured, percent, counted, moment, interval, words, sentence, describe_step),
    *(methodology, reading_label, readings_in_words, cell, shown_value),
)
FILTERS: dict[str, Callable[..., str]] = {each.__name__: each for each in _ALL}
