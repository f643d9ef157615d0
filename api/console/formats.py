"""How pages spell numbers, times and codes."""

from collections.abc import Callable
from datetime import datetime

import numpy as np

from poa.readings.frame import DAY, MONTH
from poa.readings.times.steps import describe_step

_NONE = "–"


def number(value: float | None, decimals: int = 0) -> str:
    return _NONE if value is None else f"{value:z,.{decimals}f}".replace("-", "−")


def tonnes(value: float | None) -> str:
    return number(value, 2)


def measured(value: float | None, digits: int = 7) -> str:
    """To so many significant digits, with no exponent."""
    if value is None:
        return _NONE
    decimals = np.format_float_positional(value, digits, fractional=False, trim="-").partition(".")[2]
    return number(value, len(decimals))


def short(value: float) -> str:
    """For an axis."""
    for size, mark in ((1e9, " bn"), (1e6, " M"), (1e3, " k")):
        if abs(value) >= size:
            return measured(value / size, 4) + mark
    return measured(round(value, 9), 4)


def percent(share: float | None) -> str:
    return _NONE if share is None else f"{share:.1%}"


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


_ALL = (number, tonnes, measured, percent, counted, moment, interval, words, sentence, describe_step)
FILTERS: dict[str, Callable[..., str]] = {each.__name__: each for each in _ALL}
