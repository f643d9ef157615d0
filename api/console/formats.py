"""How pages spell counts, times and codes, and the filters that templates have."""

from collections.abc import Callable
from datetime import datetime

from poa.readings.frame import DAY, MONTH
from poa.readings.times.steps import describe_step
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


_ALL = (number, tonnes, amount, measured, percent, counted, moment, interval, words, sentence, describe_step)
FILTERS: dict[str, Callable[..., str]] = {each.__name__: each for each in _ALL}
