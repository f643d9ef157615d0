"""From the lagoon model to baseline methane, as ACM0014 v05 and ACM0022 v03 both print it."""

from cpa_types.engine.equation import equation
from cpa_types.engine.primitives import where
from cpa_types.engine.terms import Term


@equation("{load}", "t COD")
def COD_load(complete: Term, COD_retained_share: Term, COD_treated: Term, blackout_share: Term) -> Term:
    """COD that would have stayed in the lagoon or pit. None counts for the time of a blackout."""
    return complete * COD_retained_share * COD_treated * (1 - blackout_share)


@equation("{COD_BL}", "t COD")
def COD_BL(rho: Term, COD_load: Term) -> Term:
    """COD that the baseline would have treated."""
    return rho * COD_load


@equation("{f_d}")
def f_d(depth_m: Term) -> Term:
    """How the lagoon's depth bears on methane."""
    return where(depth_m < 1, 0, where(depth_m < 2, 0.5, 0.7))


@equation("{text}, eq. 3, 6 and 12", "t CO2e", otherwise=None)
def BE_CH4_MCF(gwp_ch4: Term, f_d: Term, b0: Term, rho: Term, COD_degraded: Term) -> Term:
    """Baseline methane by the conversion factor method."""
    return gwp_ch4 * f_d * 0.89 * b0 * rho * COD_degraded
