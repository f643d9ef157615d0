"""Methane from the plant's own wastewater: its discharge, and the run-off from composting."""

from cpa_types.acm0022_v03.combustion import GASES_IN_STACK
from cpa_types.acm0022_v03.features import COMPOSTS, INCINERATES, cite
from cpa_types.engine.conditions import chosen, given
from cpa_types.engine.equation import equation
from cpa_types.engine.methodology import Excluded
from cpa_types.engine.parameter import Choice, Cited, Number, Table
from cpa_types.engine.primitives import increase, maximum, ytd
from cpa_types.engine.terms import Term
from cpa_types.tools import composting

BURNS_PART, BURNS_ALL = chosen("discharge_methane", "partly_burnt"), chosen("discharge_methane", "burnt")
BURNS_GAS = ~chosen("discharge_methane", "released")
ANAEROBIC = BURNS_PART | (~BURNS_ALL & given("discharge_mcf") & ~chosen("discharge_mcf", "0"))
_IN_INCINERATOR = chosen("discharge_burner", "incinerator")
_DESTROYED_PCT = {"open_flare": 50, "enclosed_flare": 90, "incinerator": Cited(90, cite("eq. 31"))}

PARAMETERS: tuple[Number | Choice, ...] = (
    Number(
        "discharge_mcf",
        "Methane conversion factor of a discharge that is treated or stored anaerobically, or released untreated",
        high=1,
        band=lambda mcf: "above 0" if mcf else "0",
    ),
    Number(
        "discharge_b0",
        "Most methane that its COD can yield",
        "t CH4/t COD",
        Cited(0.25, cite("parameter table 5")),
        high=0.25,
    ),
    Choice(
        "discharge_methane",
        "What becomes of its methane",
        ("released", "partly_burnt", "burnt"),
        Cited("released", cite("para 82(a)")),
    ),
    Choice(
        "discharge_burner", "What burns that methane", tuple(_DESTROYED_PCT), Cited("open_flare", "most conservative")
    ),
    Number(
        "discharge_destroyed_pct",
        "Share of that methane that the burner destroys",
        "%",
        Table(("discharge_burner",), _DESTROYED_PCT, "flaring tool, EB 28 Annex 13"),
        high=100,
    ),
    Number("runoff_mcf", "Methane conversion factor of the system that takes the run-off from composting", high=1),
)

EXCLUDED = (
    Excluded(
        _IN_INCINERATOR & ~INCINERATES,
        f"discharge_burner incinerator needs incineration among the processes ({cite('para 83')})",
    ),
)


@equation(cite("eq. 28"), "t CH4")
def CH4_in_discharge(discharge_m3: Term, discharge_cod_mg_l: Term, discharge_b0: Term, discharge_mcf: Term) -> Term:
    """Methane that the discharge gives off."""
    return discharge_m3 * discharge_cod_mg_l / 1e6 * discharge_b0 * discharge_mcf


@equation(cite("para 84"), "t CH4", when=BURNS_GAS)
def CH4_to_burner(discharge_gas_m3: Term, discharge_methane_pct: Term, methane_density_kg_m3: Term) -> Term:
    """Methane from the discharge that is sent to be burnt."""
    return discharge_gas_m3 * discharge_methane_pct / 100 * methane_density_kg_m3 / 1000


@equation(cite("para 83 and eq. 31"), "t CH4", when=BURNS_GAS & ~(_IN_INCINERATOR & GASES_IN_STACK))
def CH4_unburnt(CH4_to_burner: Term, discharge_destroyed_pct: Term) -> Term:
    """The part of it that passes the burner, unless it is measured in the stack."""
    return CH4_to_burner * (1 - discharge_destroyed_pct / 100)


@equation(cite("eq. 29"), "t CO2e", when=BURNS_PART)
def PE_uncaptured_ytd(CH4_in_discharge: Term, CH4_to_burner: Term, gwp_ch4: Term) -> Term:
    """Methane of the year so far that is not sent to be burnt, and not below zero."""
    return maximum(0, ytd((CH4_in_discharge - CH4_to_burner) * gwp_ch4))


@equation(cite("eq. 29"), "t CO2e", name="PE_discharge", when=BURNS_PART)
def partly_burnt(PE_uncaptured_ytd: Term, CH4_unburnt: Term, gwp_ch4: Term) -> Term:
    """Methane from the plant's wastewater discharge."""
    return increase(PE_uncaptured_ytd) + CH4_unburnt * gwp_ch4


@equation(cite("eq. 30"), "t CO2e", name="PE_discharge", when=BURNS_ALL)
def burnt(CH4_unburnt: Term, gwp_ch4: Term) -> Term:
    """Methane from the plant's wastewater discharge."""
    return CH4_unburnt * gwp_ch4


@equation(cite("eq. 28"), "t CO2e", name="PE_discharge")
def released(CH4_in_discharge: Term, gwp_ch4: Term) -> Term:
    """Methane from the plant's wastewater discharge."""
    return CH4_in_discharge * gwp_ch4


@equation(composting.TOOL13, when=given("discharge_mcf"))
def runoff_mcf(discharge_mcf: Term) -> Term:
    """Unless it is set, the run-off goes the way of the discharge."""
    return discharge_mcf


@equation(composting.TOOL13, "t CO2e", when=COMPOSTS)
def PE_runoff(runoff_m3: Term, runoff_cod_mg_l: Term, runoff_mcf: Term, gwp_ch4: Term) -> Term:
    """Methane from the run-off from composting."""
    return composting.runoff_methane(runoff_m3, runoff_cod_mg_l, runoff_mcf) * gwp_ch4
