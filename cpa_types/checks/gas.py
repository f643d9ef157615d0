"""Balances of a digester's gas.

A methodology gives two terms: `digester_feed`, which is above 0 while the digester is fed, and for
`methane_above_cod` the `CH4_from_COD` in tonnes.
"""

from dataclasses import replace

from cpa_types.checks.declaration import Balance, Breach, balance
from cpa_types.engine.conditions import Condition
from cpa_types.engine.primitives import any_of, equal, maximum, minimum, previous, running_peak, running_total, ytd
from cpa_types.engine.terms import Term
from cpa_types.plausibility import MOST_METHANE_T_PER_T_COD
from cpa_types.tools.gas import METHANE_GJ_T

GJ_PER_MWH = 3.6
TOLERANCE = 1.1
"""For the errors of two meters, and for gas that is held in store."""
START_UP_MONTHS = 3
OUTLETS = ("biogas_flared_m3", "biogas_used_m3")
_ENERGY = ("electricity_generated_mwh", "heat_generated_gj")
OUTPUTS = ("biogas_m3", "methane_pct", *OUTLETS, *_ENERGY)
_ROUNDING = 1 + 1e-9
_WINDING_DOWN = 0.8


def only_where(condition: Condition, *balances: Balance) -> tuple[Balance, ...]:
    return tuple(replace(each, when=condition) for each in balances)


@balance("Energy above its gas", (*_ENERGY, "biogas_used_m3", "methane_pct"), too_high=_ENERGY)
def energy_above_gas(
    complete: Term, electricity_generated_mwh: Term, heat_generated_gj: Term, biogas_used_m3: Term, CH4_per_m3: Term
) -> Breach:
    """Electricity and heat come to {found} GJ in {month}, but the biogas that was used holds only {limit} GJ."""
    made = electricity_generated_mwh * GJ_PER_MWH + heat_generated_gj
    held = biogas_used_m3 * CH4_per_m3 * METHANE_GJ_T
    return Breach(complete * (made > held * _ROUNDING), made, held)


@balance("Gas burnt above gas made", (*OUTLETS, "biogas_m3"))
def gas_burnt_above_gas_made(complete: Term, biogas_flared_m3: Term, biogas_used_m3: Term, biogas_m3: Term) -> Breach:
    """{found} m3 of biogas were flared or used in {month}, but the digester made only {limit} m3."""
    burnt = biogas_flared_m3 + biogas_used_m3
    return Breach(complete * (burnt > biogas_m3 * TOLERANCE * _ROUNDING), burnt, biogas_m3)


@balance("Methane above its COD", ("biogas_m3", "methane_pct", "flow_m3", "cod_mg_l"))
def methane_above_cod(complete: Term, CH4_from_COD: Term, COD_treated: Term, year: Term, month: Term) -> Breach:
    """By {month} the year's biogas holds {found} t of methane, but its COD can yield at most {limit} t."""
    possible = complete * COD_treated * MOST_METHANE_T_PER_T_COD
    # Gas outlasts the feed. So a year that begins as a mill winds down may draw on what the last one left unconverted,
    # and crediting may begin with gas from COD that came before it.
    counts = any_of(running_total(possible) > 0, running_total(complete) > START_UP_MONTHS)
    made = complete * counts * CH4_from_COD
    left_over = ytd((year > previous(year)) * previous(maximum(0, ytd(possible - made))))
    tail = ytd(made * (made < running_peak(made) * _WINDING_DOWN))
    is_over = ytd(made) - minimum(tail, left_over) > ytd(possible) * TOLERANCE * _ROUNDING
    return Breach(complete * (ytd(month > previous(month)) > 2) * is_over, ytd(made), ytd(possible))


@balance("Dead gas meter", ("biogas_m3", "methane_pct"))
def dead_gas_meter(complete: Term, digester_feed: Term, biogas_m3: Term, methane_pct: Term) -> Breach:
    """The digester shows no biogas although it was fed, or biogas with no methane. If a meter or the analyser was
    out of order, its zeros hide what leaked."""
    fed = digester_feed > 0
    idle = [complete * (1 - fed)]
    for _ in range(START_UP_MONTHS):
        idle.append(previous(idle[-1]))
    running = (running_total(fed) > START_UP_MONTHS) * (1 - any_of(*idle))
    return Breach(complete * running * equal(biogas_m3 * methane_pct, 0), biogas_m3, methane_pct)


@balance("Flare", ("biogas_flared_m3",), listed_as="flare")
def unproven_flare(
    biogas_flared_m3: Term,
    has_burning_share: Term,
    has_flare_efficiency_pct: Term,
    flare_efficiency_pct: Term,
    CH4_per_m3: Term,
    gwp_ch4: Term,
) -> Breach:
    """No flame signal and no efficiency reading shows that the flare burnt. Its default efficiency is applied."""
    unproven = (biogas_flared_m3 > 0) * (1 - any_of(has_burning_share, has_flare_efficiency_pct))
    return Breach(
        unproven, biogas_flared_m3, tonnes=biogas_flared_m3 * CH4_per_m3 * flare_efficiency_pct / 100 * gwp_ch4
    )
