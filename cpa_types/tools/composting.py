"""Emissions from composting: TOOL13, whose values are known only second-hand."""

from cpa_types.engine.parameter import Cited, Number
from cpa_types.engine.terms import Term

TOOL13 = "TOOL13 (second-hand)"

PARAMETERS = (
    Number("compost_ch4_t_t", "Methane from composting", "t CH4/t", Cited(0.002, TOOL13), high=1),
    Number("compost_n2o_t_t", "Nitrous oxide from composting", "t N2O/t", Cited(0.0002, TOOL13), high=1),
)


def emissions(composted_t: Term, ch4_t_t: Term, n2o_t_t: Term, gwp_ch4: Term, gwp_n2o: Term) -> Term:
    return composted_t * (ch4_t_t * gwp_ch4 + n2o_t_t * gwp_n2o)


def runoff_methane(runoff_m3: Term, cod_mg_l: Term, mcf: Term) -> Term:
    """In tonnes. The 1.12 allows for the model's uncertainty."""
    return runoff_m3 * cod_mg_l / 1e6 * 0.25 * mcf * 1.12
