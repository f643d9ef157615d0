"""What TOOL04's first-order decay is the same in, whether it gives a baseline or leakage."""

from cpa_types.engine.conditions import chosen
from cpa_types.engine.equation import equation
from cpa_types.engine.parameter import Choice, Cited, Number
from cpa_types.engine.terms import Term
from cpa_types.tools.waste_tables import TOOL04

_YEARLY, _MONTHLY = chosen("decay_model", "yearly"), chosen("decay_model", "monthly")
_METHANE_IN_GAS = 0.5


def parameters(source: str) -> tuple[Number | Choice, ...]:
    """`source` is where the methodology calls the tool."""
    return (
        Choice(
            "decay_model",
            "The step of the decay; it holds for all of a CPA's crediting periods",
            ("yearly", "monthly"),
            Cited("yearly", source),
            fixed_because="the waste carried over would be credited twice for the same decay, or not at all",
        ),
        Number("oxidation", "Share of the methane that the cover oxidises", "", Cited(0.1, TOOL04), high=1),
        Number(
            "bmp_t_t.<waste>",
            "Measured methane potential of a wet residual waste, such as empty fruit bunches or digestate",
            "t CH4/t",
            high=0.5,
        ),
    )


def decayed(kept: Term, added: Term, carried: Term, share: Term, periods_per_year: Term, of_each_t: Term) -> Term:
    """What decays in a month, of something that each tonne of waste holds."""
    return of_each_t * (1 - kept) * (added + carried * share * periods_per_year / 12)


def methane_per_carbon(escaping: Term, oxidation: Term) -> Term:
    """From a tonne of carbon that decomposes with no air. `escaping` is the share that no one captures."""
    return escaping * (1 - oxidation) * 16 / 12 * _METHANE_IN_GAS


def decomposing_carbon(bmp_t_t: Term) -> Term:
    """DOC × DOC_f by eq. 9 to 11, in which the DOC cancels."""
    return 0.7 * 12 / 16 * bmp_t_t / _METHANE_IN_GAS


@equation(TOOL04, name="decay_period", when=_YEARLY)
def period_is_year(year: Term) -> Term:
    """The waste decays year by year."""
    return year


@equation(TOOL04, name="decay_period", when=_MONTHLY)
def period_is_month(month: Term) -> Term:
    """The waste decays month by month."""
    return month


@equation(TOOL04, when=_MONTHLY, otherwise=1.0)
def periods_per_year() -> Term:
    """Steps of the decay in a year."""
    return 12.0
