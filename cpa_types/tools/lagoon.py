"""The monthly stock-change model of the baseline lagoon or pit.

A methodology gives `COD_load`, the defaults of `stock_factor`, `annual_restart` and `carry_over_months`, and through
`citing` its own numbers for the equations.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from cpa_types.engine.conditions import chosen, given
from cpa_types.engine.equation import equation, rule
from cpa_types.engine.parameter import Choice, Cited, Number, flag
from cpa_types.engine.primitives import any_of, arrhenius, equal, lagoon_stock, previous, ratio, round6, where, ytd
from cpa_types.engine.terms import Term

_CURVE, _STOCK = "{curve}", "{stock}"
NUMBERS = {"COD_BL": 4, "f_d": 7, "stock": 8, "load": 9, "treated": 10, "curve": 11, "f_T_y": 12}
"""As ACM0014 v05 and ACM0022 v03 number the equations."""


def sources(label: str, numbers: Mapping[str, int] = NUMBERS) -> dict[str, str]:
    return {"text": label} | {name: f"{label}, eq. {number}" for name, number in numbers.items()}


@dataclass(frozen=True)
class Curve:
    """A text's constants for f_T."""

    cold_k: float
    cold: float
    hot_k: float
    hot: float
    r: float
    t1_k: float


def site_parameters(b0: Cited) -> tuple[Number, ...]:
    return (
        Number("depth_m", "Average depth of the baseline lagoon or pit", "m", high=100),
        Number("cod_in_t", "COD sent to the baseline lagoon in the reference period", "t", positive=True),
        Number("cod_out_t", "COD that left it in that period", "t"),
        Number("b0", "Most methane that COD can yield", "t CH4/t COD", b0, high=0.25),
    )


def parameters(
    curve: str, constants: Curve, stock_factor: Cited, annual_restart: Cited, carry_over: Cited | None
) -> tuple[Number | Choice, ...]:
    def kelvin(name: str, meaning: str, default: float) -> Number:
        return Number(name, meaning, "K", Cited(default, curve), low=200, high=350)

    return (
        kelvin("ft_cold_k", "Below this, f_T is ft_cold", constants.cold_k),
        Number("ft_cold", "f_T in the cold", "", Cited(constants.cold, curve), high=1),
        kelvin("ft_hot_k", "Above this, f_T is ft_hot", constants.hot_k),
        Number("ft_hot", "f_T in the heat", "", Cited(constants.hot, curve), high=1),
        Number("ft_e", "Activation energy", "cal/mol", Cited(15175, curve), positive=True, high=1e6),
        Number("ft_r", "Ideal gas constant", "cal/K mol", Cited(constants.r, curve), low=0.1, high=100),
        kelvin("ft_t1_k", "Reference temperature", constants.t1_k),
        Choice("stock_factor", "Which month's f_T shrinks the stock", ("previous_month", "same_month"), stock_factor),
        flag("annual_restart", "Every year y begins with no stock", annual_restart),
        Number(
            "carry_over_months",
            "Months for which an inflow is kept, its own included",
            "months",
            carry_over,
            low=1,
            high=360,
            whole=True,
        ),
        Number("emptying_month", "The month in which the lagoon is emptied each year", low=1, high=12, whole=True),
    )


@equation("{treated}", "t COD")
def COD_treated(flow_m3: Term, cod_mg_l: Term) -> Term:
    """COD that the project treats."""
    return flow_m3 * cod_mg_l / 1e6


@equation("{load}")
def COD_retained_share(cod_in_t: Term, cod_out_t: Term) -> Term:
    """The share of COD that would not have left the lagoon with its effluent."""
    return 1 - cod_out_t / cod_in_t


@equation("{COD_BL}", when=chosen("baseline_basis", "campaign"), otherwise=1.0)
def rho() -> Term:
    """Discount for a measurement campaign in place of a year of records."""
    return 0.89


@equation(_CURVE, "K")
def T_kelvin(temperature_c: Term) -> Term:
    """Temperature at the site. Rounded, so that 9.85 °C is 283 K exactly."""
    return round6(temperature_c + 273.15)


@equation(_CURVE)
def f_T(
    has_temperature_c: Term,
    T_kelvin: Term,
    ft_cold_k: Term,
    ft_cold: Term,
    ft_hot_k: Term,
    ft_hot: Term,
    ft_e: Term,
    ft_r: Term,
    ft_t1_k: Term,
) -> Term:
    """The share of the available COD that degrades in the month (van 't Hoff-Arrhenius)."""
    return has_temperature_c * arrhenius(T_kelvin, ft_cold_k, ft_cold, ft_hot_k, ft_hot, ft_e, ft_r, ft_t1_k)


@equation(_STOCK, name="same_month_factor", when=chosen("stock_factor", "same_month"))
def same_month() -> Term:
    """The carried stock shrinks by this month's f_T, as the equation is printed."""
    return 1.0


@equation(_STOCK, name="same_month_factor", when=chosen("stock_factor", "previous_month"))
def previous_month() -> Term:
    """The carried stock shrinks by the previous month's f_T, which conserves mass."""
    return 0.0


@equation(_STOCK, when=chosen("annual_restart", True))
def year_turns(year: Term) -> Term:
    """1 in the first month of year y."""
    return year > previous(year)


@equation(_STOCK, when=given("emptying_month"))
def yearly_emptying(month_of_year: Term, emptying_month: Term) -> Term:
    """1 in the month in which the lagoon is emptied each year."""
    return equal(month_of_year, emptying_month)


@equation(_STOCK)
def restart(emptied: Term, yearly_emptying: Term, split: Term, year_turns: Term, gap_months: Term) -> Term:
    """1 where nothing is carried in: the lagoon was emptied, a year starts afresh, or a gap came before."""
    once_emptied = emptied * (1 - split * previous(emptied))  # both parts of a split month may report it
    return any_of(once_emptied, yearly_emptying * (1 - split), year_turns, previous(gap_months))


@equation(_STOCK, "t COD")
def COD_available(
    COD_load: Term, f_T: Term, restart: Term, same_month_factor: Term, carry_over_months: Term, split: Term
) -> Term:
    """COD that could degrade in the month: its inflow, and the stock carried in."""
    return lagoon_stock(COD_load, f_T, restart, same_month_factor, carry_over_months, split)


@equation("{f_T_y}", "t COD")
def COD_degraded(complete: Term, f_T: Term, COD_available: Term, COD_load: Term, split: Term) -> Term:
    """COD that would have degraded. In a month split by a renewal, the carried stock degrades once."""
    return complete * f_T * where(split, COD_load, COD_available)


@equation("{f_T_y}", otherwise=None)
def f_T_y(COD_degraded: Term, COD_load: Term) -> Term:
    """Degraded over incoming COD in the year so far. With stock carried in, it may exceed 1."""
    return ratio(ytd(COD_degraded), ytd(COD_load))


@rule("{COD_BL}")
def more_out_than_in(cod_in_t: Term, cod_out_t: Term) -> Term:
    """cod_out_t is above cod_in_t, but a lagoon cannot give off more COD than it took in."""
    return cod_out_t > cod_in_t


@rule(_CURVE)
def curve_out_of_order(ft_cold_k: Term, ft_hot_k: Term, ft_t1_k: Term) -> Term:
    """ft_cold_k, ft_hot_k and ft_t1_k must rise in that order, or f_T could exceed 1."""
    return any_of(ft_cold_k > ft_hot_k, ft_hot_k > ft_t1_k)
