"""How pages, charts and reports spell numbers."""

import numpy as np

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
