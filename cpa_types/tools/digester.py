"""Project and leakage emissions from anaerobic digesters: TOOL14 v01 (EB 66 Annex 32)."""

from cpa_types.engine.conditions import Condition, chosen, given
from cpa_types.engine.equation import equation
from cpa_types.engine.methodology import Excluded
from cpa_types.engine.parameter import Choice, Cited, Number, Table
from cpa_types.engine.primitives import where
from cpa_types.engine.terms import Term
from cpa_types.tools import composting

_TOOL14 = "TOOL14 v01"
METERED = chosen("electricity_method", "metered")
MEASURES_DIGESTATE = chosen("digestate_storage", "liquid_measured")
MEASURES_SOLIDS = chosen("solid_digestate", "measured")
_SOLIDS_BY_DEFAULT = chosen("digestate_storage", "solid_default") | chosen("solid_digestate", "default")
SHALLOW_EFFLUENT = chosen("effluent_depth_m", "under 1 m")
EFFLUENT_DEPTH = Number(
    "effluent_depth_m",
    "Depth of the lagoon or facility that takes the digester's effluent",
    "m",
    high=100,
    band=lambda depth: "under 1 m" if depth < 1 else "1 m or more",
)

_F_EC = {"covered_lagoon": 0, "conventional": 0, "stirred_tank": 1.02, "high_rate": 0.01}
_F_WW = {"covered_lagoon": 0.10, "conventional": 0.20, "stirred_tank": 0.20, "high_rate": 0.15, "two_stage": 0.05}
_F_SD = {"covered_lagoon": 0.35, "conventional": 0.35, "stirred_tank": 0.35, "high_rate": 0.35, "two_stage": 0.15}
_LEAK = {"sealed": 0.028, "floating": 0.05, "other": 0.10}


def _by_type(rows: dict[str, float]) -> Table:
    return Table(("digester_type",), rows, _TOOL14)


PARAMETERS: tuple[Number | Choice, ...] = (
    Choice("digester_type", "The kind of digester; high_rate is UASB, filter bed or fluidized bed", tuple(_F_WW)),
    Choice(
        "digester_construction",
        "sealed: one piece of steel, fibreglass or lined concrete; floating: UASB, or a holder with no water seal",
        tuple(_LEAK),
        Cited("other", _TOOL14),
    ),
    Number(
        "leak_fraction",
        "Share of the methane that leaks",
        "",
        Table(("digester_construction",), _LEAK, _TOOL14),
        high=1,
    ),
    Choice(
        "electricity_method", "How the electricity used is known", ("metered", "default"), Cited("metered", _TOOL14)
    ),
    Number("f_ec_mwh_t", "Default electricity use of the digester", "MWh/t CH4", _by_type(_F_EC), high=100),
    Number("default_grid_ef_t_mwh", "Emission factor for that default", "t CO2/MWh", Cited(1.3, _TOOL14), high=3),
    Choice(
        "digestate_storage",
        "How digestate is stored anaerobically, and how its methane is found",
        ("none", "liquid_measured", "liquid_default", "solid_default"),
        Cited("none", _TOOL14),
    ),
    Choice(
        "solid_digestate",
        "Solid digestate that goes to a disposal site, beside any liquid: by default factor, or measured as "
        "disposed_t.digestate, with bmp_t_t.digestate and k.digestate",
        ("none", "default", "measured"),
        Cited("none", _TOOL14),
    ),
    Number("digestate_mcf", "Methane conversion factor of stored liquid digestate", high=1),
    Number("f_ww", "Methane left in liquid digestate, over that made", "", _by_type(_F_WW), high=1),
    Number("f_sd", "Methane left in solid digestate, over that made", "", _by_type(_F_SD), high=1),
)


def excluded(digester: Condition) -> tuple[Excluded, ...]:
    return (
        Excluded(~digester & ~METERED, "electricity_method default needs a digester (TOOL14 v01)"),
        Excluded(~digester & ~chosen("digestate_storage", "none"), "digestate_storage needs a digester (TOOL14 v01)"),
        Excluded(~digester & ~chosen("solid_digestate", "none"), "solid_digestate needs a digester (TOOL14 v01)"),
        Excluded(
            MEASURES_SOLIDS & chosen("digestate_storage", "solid_default"),
            "solid digestate is measured or taken by default, not both: change digestate_storage (TOOL14 v01, step 1)",
        ),
        Excluded(
            MEASURES_SOLIDS & ~given("bmp_t_t.digestate"),
            "digestate is a residual waste, so solid_digestate measured needs bmp_t_t.digestate (TOOL04 v06.0.1, eq. "
            "11)",
        ),
        Excluded(
            ~METERED & chosen("digester_type", "two_stage") & ~given("f_ec_mwh_t"),
            "a two_stage digester has no default electricity use: electricity_method must be metered (TOOL14 v01)",
        ),
    )


@equation(_TOOL14, "t CO2", name="PE_EC", when=~METERED)
def PE_EC_by_default(CH4_produced: Term, f_ec_mwh_t: Term, default_grid_ef_t_mwh: Term) -> Term:
    """CO2 from the electricity that a digester of this kind draws."""
    return CH4_produced * f_ec_mwh_t * default_grid_ef_t_mwh


@equation(_TOOL14)
def digestate_mcf(effluent_depth_m: Term) -> Term:
    """Methane conversion factor of stored liquid digestate, by depth."""
    return where(effluent_depth_m < 1, 0, where(effluent_depth_m < 2, 0.2, 0.8))


@equation(_TOOL14, "t CO2e", name="LE_liquid", when=MEASURES_DIGESTATE)
def LE_liquid_measured(effluent_m3: Term, effluent_cod_mg_l: Term, digestate_mcf: Term, gwp_ch4: Term) -> Term:
    """Methane from stored liquid digestate, from its COD."""
    return effluent_m3 * effluent_cod_mg_l / 1e6 * 0.25 * digestate_mcf * gwp_ch4


@equation(_TOOL14, "t CO2e", name="LE_liquid", when=chosen("digestate_storage", "liquid_default") & ~SHALLOW_EFFLUENT)
def LE_liquid_default(CH4_produced: Term, f_ww: Term, gwp_ch4: Term) -> Term:
    """Methane from stored liquid digestate, by default factor."""
    return CH4_produced * f_ww * gwp_ch4


@equation(_TOOL14, "t CO2e", name="LE_solid", when=_SOLIDS_BY_DEFAULT)
def LE_solid_default(CH4_produced: Term, f_sd: Term, gwp_ch4: Term) -> Term:
    """Methane from stored solid digestate, by default factor."""
    return CH4_produced * f_sd * gwp_ch4


@equation(f"TOOL14 v01; {composting.TOOL13}", "t CO2e")
def LE_compost(
    digestate_composted_t: Term, compost_ch4_t_t: Term, compost_n2o_t_t: Term, gwp_ch4: Term, gwp_n2o: Term
) -> Term:
    """Methane and nitrous oxide from composting digestate."""
    return composting.emissions(digestate_composted_t, compost_ch4_t_t, compost_n2o_t_t, gwp_ch4, gwp_n2o)
