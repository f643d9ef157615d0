"""What cannot be true under ACM0022 v03."""

from dataclasses import replace

from cpa_types.acm0022_v03.combustion import CARBON_IN_STACK, UNSORTED
from cpa_types.acm0022_v03.features import (
    COMBUSTS,
    DIGESTS,
    FEEDS_NETWORK,
    INCINERATES,
    MAKES_ENERGY,
    MAKES_RDF,
    SEVERAL,
    WASTEWATER,
    cite,
)
from cpa_types.checks import gas, parameters, tools
from cpa_types.checks.declaration import Breach, Checks, Intake, balance
from cpa_types.engine.equation import equation
from cpa_types.engine.primitives import any_of, equal, member, running_total, where, ytd
from cpa_types.engine.terms import Term
from cpa_types.plausibility import MOST_METHANE_T_PER_T_COD
from cpa_types.tools import landfill
from cpa_types.tools.gas import METHANE_GJ_T

MOST_WASTE_GJ_T = 20
"""That of dry wood, which no wet waste reaches."""
MOST_RDF_GJ_T = 35
MOST_METHANE_T_PER_T_WASTE = 0.35
"""About what a tonne of dry starch or cellulose yields, with room for fat."""
LEAST_FUEL_CO2_T_GJ = 0.0543
"""That of natural gas."""
LEAST_FED_SHARE = 0.5
"""Sorting and drying take some of the fresh waste before any process does."""
_ENERGY = ("electricity_generated_mwh", "heat_generated_gj")
_RDF_USES = ("rdf_burnt_t", "rdf_exempt_t", "rdf_sold_t")


def _from_third_month(complete: Term) -> Term:
    """Bunkers and stores even out over a few months."""
    return complete * (ytd(complete) > 2)


@equation(cite("para 56"), "t", name="digester_feed", when=SEVERAL)
def feed_digested(waste_t: Term, all_feed_t: tuple[Term, ...], flow_m3: Term) -> Term:
    """What goes into the digester: its own feed, or else the fresh waste that no other process takes."""
    return any_of(member("feed_t", "digestion") > 0, waste_t > sum(all_feed_t) * gas.TOLERANCE, flow_m3 > 0)


@equation(cite("para 56"), "t")
def digester_feed(waste_t: Term, flow_m3: Term) -> Term:
    """What goes into the digester."""
    return waste_t + flow_m3


@equation(cite("parameter table 37"), "GJ", name="fuel_energy", each=("fuel_ef_t_t.",))
def fuel_energy_from_co2(fuel_t: Term, fuel_ef_t_t: Term) -> Term:
    """The most that a fuel with a factor of its own can hold, since it may have no calorific value."""
    return fuel_t * fuel_ef_t_t / LEAST_FUEL_CO2_T_GJ


@equation(cite("parameter table 37"), "GJ", each=("fuel_t.",))
def fuel_energy(fuel_t: Term, fuel_ncv_gj_t: Term) -> Term:
    """Energy in one fossil fuel."""
    return fuel_t * fuel_ncv_gj_t


@equation(cite("parameter tables 28 and 30"), "GJ")
def energy_supplied(electricity_generated_mwh: Term, heat_generated_gj: Term) -> Term:
    """Electricity and heat."""
    return electricity_generated_mwh * gas.GJ_PER_MWH + heat_generated_gj


@balance(
    "Energy above its fuel",
    (*_ENERGY, "waste_t", "feed_t.", "rdf_burnt_t"),
    when=MAKES_ENERGY & COMBUSTS,
    too_high=_ENERGY,
)
def energy_above_fuel(
    complete: Term, energy_supplied: Term, burnt_t: Term, rdf_burnt_t: Term, biogas_used_m3: Term, CH4_per_m3: Term
) -> Breach:
    """By {month} the year's electricity and heat come to {found} GJ, but the waste, RDF and biogas that were burnt
    hold at most {limit} GJ."""
    burnt = burnt_t * MOST_WASTE_GJ_T + rdf_burnt_t * MOST_RDF_GJ_T + biogas_used_m3 * CH4_per_m3 * METHANE_GJ_T
    made, held = ytd(complete * energy_supplied), ytd(complete * burnt)
    # A year can begin on what was left in the bunker.
    is_judged = any_of(_from_third_month(complete), burnt > 0)
    return Breach(complete * is_judged * (energy_supplied > burnt) * (made > held), made, held)


@balance(
    "Network gas above its biogas",
    ("network_gas_m3", "network_gas_ncv_mj_m3", "biogas_used_m3", "methane_pct"),
    when=FEEDS_NETWORK,
    too_high=("network_gas_m3",),
)
def network_gas_above_biogas(
    complete: Term,
    network_gas_m3: Term,
    network_gas_ncv_mj_m3: Term,
    biogas_used_m3: Term,
    CH4_per_m3: Term,
    energy_from_biogas: Term,
) -> Breach:
    """The gas sent to the network in {month}, with any energy made from biogas, comes to {found} GJ, but the biogas
    that was used holds only {limit} GJ."""
    sent = network_gas_m3 * network_gas_ncv_mj_m3 / 1000 + energy_from_biogas
    held = biogas_used_m3 * CH4_per_m3 * METHANE_GJ_T
    return Breach(complete * (sent > held * gas.TOLERANCE), sent, held)


@equation(cite("Table 2"), "GJ", when=~COMBUSTS)
def energy_from_biogas(energy_supplied: Term) -> Term:
    """Electricity and heat that can have come from nothing else."""
    return energy_supplied


@balance("Methane above its feed", ("biogas_m3", "methane_pct", "waste_t", "flow_m3", "cod_mg_l"), when=DIGESTS)
def methane_above_feed(complete: Term, CH4_produced: Term, waste_t: Term, COD_treated: Term) -> Breach:
    """By {month} the year's biogas holds {found} t of methane, but the waste and wastewater can yield at most
    {limit} t."""
    possible = complete * (waste_t * MOST_METHANE_T_PER_T_WASTE + COD_treated * MOST_METHANE_T_PER_T_COD)
    made = complete * CH4_produced
    # Gas outlasts the feed, so a year may draw on the years before it.
    is_over = (ytd(made) > ytd(possible) * gas.TOLERANCE) * (running_total(made) > running_total(possible))
    return Breach(_from_third_month(complete) * is_over, ytd(made), ytd(possible))


@balance("Waste that no process took", ("waste_t", "feed_t."), when=SEVERAL, too_high=("waste_t",))
def waste_not_fed(complete: Term, waste_t: Term, all_feed_t: tuple[Term, ...], digested_unweighed: Term) -> Breach:
    """By {month} the plant has claimed {found} t of fresh waste in the year, but what its processes took in accounts
    for at most {limit} t. Only waste that is treated is kept from the disposal site."""
    fresh = ytd(complete * waste_t)
    accounted = ytd(complete * (sum(all_feed_t) + digested_unweighed)) / LEAST_FED_SHARE
    return Breach(_from_third_month(complete) * (fresh > accounted), fresh, accounted)


@equation(cite("para 33(a)"), "t", when=DIGESTS)
def digested_unweighed(waste_t: Term, biogas_m3: Term) -> Term:
    """Where the digester makes gas but its feed is not reported, it may have taken all of the waste."""
    return where(member("feed_t", "digestion") > 0, 0, waste_t * (biogas_m3 > 0))


@balance("RDF used above RDF made", (*_RDF_USES, "rdf_made_t"), when=MAKES_RDF)
def rdf_used_above_made(
    complete: Term, rdf_burnt_t: Term, rdf_exempt_t: Term, rdf_sold_t: Term, rdf_made_t: Term
) -> Breach:
    """By {month}, {found} t of RDF have been burnt or sent away since crediting began, but only {limit} t were made.
    RDF from outside the plant does not qualify (footnote 1)."""
    used, made = running_total(complete * (rdf_burnt_t + rdf_exempt_t + rdf_sold_t)), running_total(rdf_made_t)
    return Breach(complete * (running_total(complete) > 2) * (used > made * gas.TOLERANCE), used, made)


@balance("Auxiliary fuel above half", ("fuel_t.", *_ENERGY), when=INCINERATES)
def auxiliary_fuel_above_half(
    complete_share: Term, complete: Term, all_fuel_energy: tuple[Term, ...], energy_supplied: Term
) -> Breach:
    """In the year to {month} the fossil fuel held {found} GJ, but may hold at most {limit} GJ, which is half of the
    electricity and heat supplied (Table 2)."""
    fuel, half = ytd(complete * sum(all_fuel_energy)), ytd(complete * energy_supplied) / 2
    # The limit is a yearly one, and starting up takes much fuel.
    return Breach((ytd(complete_share) > 5.5) * (fuel > half), fuel, half)


@balance(
    "No fossil carbon",
    ("fossil_carbon_t_t", "stack_gas_m3", "stack_carbon_kg_m3"),
    when=(UNSORTED | CARBON_IN_STACK) & ~landfill.RESIDUAL,
)
def dead_carbon_analyser(complete: Term, burnt_t: Term, rdf_burnt_t: Term, PE_fossil: Term) -> Breach:
    """{found} t of waste or RDF were burnt in {month} with no fossil CO2. If a meter or the analyser was out of
    order, its zeros hide an emission. If the waste is all biomass, set waste_origin to residual."""
    return Breach(complete * (burnt_t + rdf_burnt_t > 0) * equal(PE_fossil, 0), burnt_t + rdf_burnt_t)


CHECKS = Checks(
    intakes=(Intake("waste_t"), Intake("flow_m3", WASTEWATER)),
    balances=(
        *gas.only_where(MAKES_ENERGY & ~COMBUSTS, gas.energy_above_gas),
        *gas.only_where(DIGESTS, gas.gas_burnt_above_gas_made, gas.dead_gas_meter, gas.unproven_flare),
        *(energy_above_fuel, network_gas_above_biogas, methane_above_feed, waste_not_fed, rdf_used_above_made),
        *(auxiliary_fuel_above_half, dead_carbon_analyser, tools.unmeasured_residue),
    ),
    terms=(
        *(feed_digested, digester_feed, digested_unweighed, energy_supplied, energy_from_biogas),
        *(replace(fuel_energy, each=("fuel_ncv_gj_t.",)), fuel_energy_from_co2, fuel_energy),
        *tools.LANDFILL_TERMS,
    ),
    together=(gas.OUTLETS, _RDF_USES),
    outputs=(*gas.OUTPUTS, "network_gas_m3"),
    not_allowed=(tools.TIGHT_LAGOON,),
    fixed=parameters.FIXED
    | {
        "carbon_share.",
        "fossil_share.",
        "combustion_ch4_t_t",
        "combustion_n2o_t_t",
        "discharge_b0",
        "discharge_destroyed_pct",
    },
    baseline=parameters.BASELINE
    | {
        "compliance_rate",
        "suppressed_demand",
        "baseline_captive_ef_t_mwh",
        "cogeneration_ef_t_gj",
        "cogeneration_efficiency",
    },
)
