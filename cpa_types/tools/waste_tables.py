"""Methane correction factors of wastewater systems and disposal sites."""

from cpa_types.engine.parameter import Choice, Number, Table

WASTEWATER_SOURCE = "IPCC 2006 Vol. 5, Tables 6.3 and 6.8"
_MCF_AND_HIGHER_VALUE = {
    "discharge": (0.1, 0.2),
    "aerobic": (0.0, 0.1),
    "aerobic_overloaded": (0.3, 0.4),
    "sludge_digester": (0.8, 1.0),
    "reactor": (0.8, 1.0),
    "shallow_lagoon": (0.2, 0.3),
    "deep_lagoon": (0.8, 1.0),
    "septic": (0.5, 0.5),
}
SYSTEM_MCF = {system: mcf for system, (mcf, _) in _MCF_AND_HIGHER_VALUE.items()}
SYSTEM_MCF_HIGHER = {system: higher for system, (_, higher) in _MCF_AND_HIGHER_VALUE.items()}

BASELINE_SYSTEM = Choice(
    "baseline_system",
    "The anaerobic system that would have taken the wastewater",
    ("reactor", "shallow_lagoon", "deep_lagoon", "septic"),
)


def baseline_mcf(values: dict[str, float], source: str) -> Number:
    rows = {system: mcf for system, mcf in values.items() if system in BASELINE_SYSTEM.options}
    default = Table(("baseline_system",), rows, source)
    return Number("baseline_mcf", "Methane correction factor of the baseline wastewater system", "", default, high=1)


TOOL04 = "TOOL04 v06.0.1"
SITE_MCF = {"managed": 1.0, "semi_aerobic": 0.5, "deep": 0.8, "shallow": 0.4}
DISPOSAL = (
    Choice("disposal_site", "The kind of disposal site; deep is unmanaged and 5 m or more", tuple(SITE_MCF)),
    Number(
        "disposal_mcf",
        "Methane correction factor of the disposal site",
        default=Table(("disposal_site",), SITE_MCF, TOOL04),
        high=1,
    ),
)
