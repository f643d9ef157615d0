"""What an equation may use besides arithmetic.

Those that look across months take named terms only, since a spreadsheet needs a column to look up.
"""

from functools import reduce
from types import ModuleType

import numpy as np

from cpa_types.engine.nodes import Side
from cpa_types.engine.terms import Grid, Primitive, Ref, Symbol, Term, comparison, nothing_of_nothing


def _kernels() -> ModuleType:
    # numba takes half a second to import, and only a calculation needs it.
    from cpa_types import kernels

    return kernels


def _safe_ratio(top: Term, bottom: Term) -> Term:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(bottom == 0, 0.0, np.divide(top, bottom))


def _is_whole(reported: Term) -> bool:
    """A grid with no hole, as most are. The least of any values is NaN if one of them is."""
    return np.ndim(reported) == 2 and not np.isnan(reported.min())


def _present(reported: Term) -> Term:
    return 1.0 if _is_whole(reported) else ~np.isnan(reported) * 1.0


def _either(reported: Term, other: Term) -> Term:
    return reported if _is_whole(reported) else np.where(np.isnan(reported), other, reported)


def _previous(values: Term, month: Grid) -> Grid:
    shifted = np.zeros(month.shape)
    shifted[1:] = np.broadcast_to(values, month.shape)[:-1]
    return shifted


def _increase(to_date: Term, year: Grid) -> Grid:
    to_date = np.broadcast_to(to_date, year.shape)
    rise = to_date.copy()
    np.subtract(to_date[1:], to_date[:-1], out=rise[1:], where=year[1:] == year[:-1])
    return rise  # type: ignore[no-any-return]


equal = comparison("equal", np.equal, "=")
minimum = Primitive("minimum", np.minimum, "min({0}, {1})", slopes=(1, 1))
maximum = Primitive("maximum", np.maximum, "max({0}, {1})", slopes=(1, 1))
exp = Primitive("exp", np.exp, "exp({0})", slopes=(1,))
floor = Primitive("floor", np.floor, "round_down({0})", slopes=(1,))
ceiling = Primitive("ceiling", np.ceil, "round_up({0})", slopes=(1,))
round6 = Primitive("round6", lambda x: np.round(x, 6), "round({0}, 6)", slopes=(1,))
ratio = Primitive("ratio", _safe_ratio, "ratio({0}, {1})", settle=nothing_of_nothing, slopes=(1, -1), keeps_zero=True)
"""A division that gives 0 where the divisor is 0."""
WHERE = Primitive(
    "where",
    lambda test, then, otherwise: np.where(test != 0, then, otherwise),
    "if({0}, {1}, {2})",
    settle=lambda result, test, *_: np.where(np.isnan(test), np.nan, result),
    slopes=(0, 1, 1),
)
saturation_pressure = Primitive(
    "saturation_pressure",
    lambda celsius: 0.61121 * np.exp((18.678 - celsius / 234.5) * celsius / (257.14 + celsius)),
    "0.61121 × exp((18.678 − {0} / 234.5) × {0} / (257.14 + {0}))",
    slopes=(1,),
)
"""Of water, in kPa, by Buck's equation. It is a primitive since the temperature stands in it on both sides."""

BETWEEN = Primitive("between", lambda _low, best, _high: best, "between({0}, {1}, {2})")
PINS: dict[Side, Primitive] = {
    "low": Primitive("low", lambda value: value, "low({0})"),
    "best": Primitive("best", lambda value: value, "best({0})"),
    "high": Primitive("high", lambda value: value, "high({0})"),
}
"""Take one side of a term, whatever the formula around it. `sides` removes these and BETWEEN from a graph."""

present = Primitive("present", _present, "present({0})")
either = Primitive("either", _either, "either({0}, {1})")
"""A reported value, or the other where there is none."""

previous = Primitive("previous", _previous, "previous({0})", context=("month",), slopes=(1,))
ytd = Primitive("ytd", lambda x, year: _kernels().period_total(x, year), "ytd({0})", context=("year",), slopes=(1,))
increase = Primitive("increase", _increase, "increase({0})", context=("year",), slopes=(1,))
"""What a year-to-date term has gained in the month. Both months take one side, so that they add up to the year."""
period_total = Primitive(
    "period_total",
    lambda x, period: _kernels().period_total(x, period),
    "total_in_period({0})",
    context=("period",),
    slopes=(1,),
)
running_total = Primitive(
    "running_total",
    lambda x, month: _kernels().period_total(x, np.zeros(month.shape)),
    "total_so_far({0})",
    context=("month",),
    slopes=(1,),
)
running_peak = Primitive(
    "running_peak",
    lambda x, month: _kernels().running_peak(x, month.shape),
    "highest_so_far({0})",
    context=("month",),
    slopes=(1,),
)
"""Never below 0."""

arrhenius = Primitive(
    "arrhenius",
    lambda *args: _kernels().temperature_factor(*args),
    "if({0} < {1}, {2}, if({0} > {3}, {4}, exp({5} × ({0} − {7}) / ({6} × {7} × {0}))))",
    slopes=(1,),
)
"""(kelvin, cold limit, cold value, hot limit, hot value, E, R, T1)"""
lagoon_stock = Primitive(
    "lagoon_stock",
    lambda *args: _kernels().lagoon_stock(*args),
    "{0} + if({2}, 0, 1 − if({3}, {1}, previous({1}))) × last month's stock, less inflows past {4}",
    recursive=True,
    slopes=(1, 1, -1),
)
"""(load, f_T, restart, whether the same month's f_T applies, months that an inflow is kept or 0, split)

A higher f_T leaves less in stock, but has degraded more so far. So it takes the side of the load.
"""
first_order_decay = Primitive(
    "first_order_decay",
    lambda *args: _kernels().first_order_decay(*args),
    "sum of {0} of each earlier {2}, × {1} for each one since",
    recursive=True,
    slopes=(1,),
)
"""(deposit, share kept from one period to the next, period)"""


def where(test: Term, then: Term, otherwise: Term) -> Term:
    if not isinstance(test, Symbol) and np.ndim(test) == 0:
        return then if test else otherwise
    return WHERE(test, then, otherwise)


def between(low: Term, best: Term, high: Term) -> Term:
    """A value that is known only within bounds."""
    return BETWEEN(low, best, high)


def clamp(value: Term, low: Term, high: Term) -> Term:
    return minimum(maximum(value, low), high)


def any_of(*flags: Term) -> Term:
    """1 where any flag is 1."""
    live = [flag for flag in flags if isinstance(flag, Symbol) or np.any(flag)]
    return reduce(maximum, live) if live else 0.0


def needed(parameter: str) -> Term:
    """Stands for a parameter that the CPA should have set."""
    return Ref(parameter)


def member(family: str, name: str) -> Term:
    """One member of a family of readings or parameters, which no argument's name can spell."""
    return Ref(f"{family}.{name}")
