"""Refuse-derived fuel and stabilised biomass (RDF): where it ends up decides what its waste earns."""

from cpa_types.acm0022_v03.features import MAKES_RDF, SEVERAL, cite
from cpa_types.engine.equation import equation
from cpa_types.engine.parameter import Cited, Number
from cpa_types.engine.primitives import increase, member, minimum, ratio, ytd
from cpa_types.engine.terms import Term
from cpa_types.tools import landfill

_IPCC = "IPCC 2006 Vol. 2, Table 1.4, municipal waste that is not biomass, top of the 95% interval (second-hand)"

PARAMETERS = (
    Number(
        "rdf_ef_t_gj", "Fossil CO2 from the RDF sold; 0 for biomass residues", "t CO2/GJ", Cited(0.121, _IPCC), high=0.3
    ),
)


@equation(cite("eq. 35"), "t", name="rdf_feed_t", when=MAKES_RDF & SEVERAL)
def part_into_rdf(waste_t: Term) -> Term:
    """Fresh waste that goes into RDF."""
    return minimum(waste_t, member("feed_t", "rdf"))


@equation(cite("eq. 35"), "t", name="rdf_feed_t", when=MAKES_RDF)
def all_into_rdf(waste_t: Term) -> Term:
    """Fresh waste that goes into RDF."""
    return waste_t


@equation(cite("para 93"), when=MAKES_RDF)
def rdf_shown_share(complete: Term, rdf_burnt_t: Term, rdf_exempt_t: Term, rdf_sold_t: Term, rdf_made_t: Term) -> Term:
    """Share of the year's RDF so far whose use is shown. The rest is taken to decay (end use 3)."""
    return minimum(1, ratio(ytd(complete * (rdf_burnt_t + rdf_exempt_t + rdf_sold_t)), ytd(complete * rdf_made_t)))


@equation(cite("eq. 35"), "t", when=MAKES_RDF, each=landfill.TYPES)
def W_rdf_ytd(complete: Term, blackout_share: Term, rdf_feed_t: Term, waste_pct: Term, rdf_shown_share: Term) -> Term:
    """Waste of one type in the year so far that went into RDF which does not decay."""
    return ytd(complete * (1 - blackout_share) * rdf_feed_t * waste_pct / 100) * rdf_shown_share


@equation(cite("eq. 35"), "t", when=MAKES_RDF, each=landfill.TYPES)
def W_rdf(W_rdf_ytd: Term) -> Term:
    """The month's part of that."""
    return increase(W_rdf_ytd)


@equation(cite("eq. 34"), "t CO2", when=MAKES_RDF)
def LE_rdf(rdf_sold_t: Term, rdf_ncv_gj_t: Term, rdf_ef_t_gj: Term) -> Term:
    """Fossil CO2 from RDF that is burnt elsewhere."""
    return rdf_sold_t * rdf_ncv_gj_t * rdf_ef_t_gj
