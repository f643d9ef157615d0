"""Options that the CDM tools do not allow. A CPA that takes one is computed as it is written, and listed."""

from functools import reduce

from cpa_types.checks.declaration import Breach, NotAllowed, balance
from cpa_types.engine.conditions import chosen, given
from cpa_types.engine.equation import equation
from cpa_types.engine.primitives import maximum
from cpa_types.engine.terms import Term
from cpa_types.tools import landfill
from cpa_types.tools.waste_tables import TOOL04

ONE_TYPE_PCT = 90
"""Municipal waste is a mixture. One that is nearly all of one type is likely to be a residue."""
_DEFAULT_DOC_F = ~given("doc_f") & ~given("municipal_bmp_t_t")

TIGHT_LAGOON = NotAllowed(
    given("digester_type") & chosen("digester_type", "covered_lagoon") & ~chosen("digester_construction", "other"),
    {"digester_construction": "other"},
    "a covered lagoon leaks 10% of its methane, so its digester_construction is other (TOOL14 v01, step 4)",
)


@equation(TOOL04, name="is_unmeasured", each=("bmp_t_t.",))
def measured() -> Term:
    """0 for a waste whose methane potential is measured."""
    return 0.0


@equation(TOOL04, each=landfill.TYPES)
def is_unmeasured(doc: Term) -> Term:
    """1 for a waste that decays by the default."""
    return doc > 0


@equation(TOOL04, "%", each=landfill.TYPES)
def unmeasured_pct(is_unmeasured: Term, waste_pct: Term) -> Term:
    """The share of such a waste."""
    return is_unmeasured * waste_pct


@equation(TOOL04, "t CO2e", each=landfill.TYPES)
def BE_unmeasured(is_unmeasured: Term, gwp_ch4: Term, CH4_per_carbon: Term, carbon_decayed: Term) -> Term:
    """The baseline that rests on the default."""
    return is_unmeasured * gwp_ch4 * CH4_per_carbon * carbon_decayed


@equation(TOOL04, "%", when=~landfill.RESIDUAL)
def residual_from_pct() -> Term:
    """The share of one type above which a waste is taken for a residue."""
    return ONE_TYPE_PCT


@balance(
    "Default doc_f on residual waste", ("waste_pct.",), when=~landfill.MUNICIPAL & _DEFAULT_DOC_F, listed_as="departure"
)
def unmeasured_residue(
    complete: Term, residual_from_pct: Term, all_unmeasured_pct: tuple[Term, ...], all_BE_unmeasured: tuple[Term, ...]
) -> Breach:
    """In {month}, {found}% of the waste is of one type that takes the default doc_f, which is for municipal waste
    only (TOOL04 v06.0.1, eq. 11). A residue, such as empty fruit bunches, needs a measured bmp_t_t. If the waste is
    municipal, set waste_origin to that."""
    largest = reduce(maximum, all_unmeasured_pct, 0.0)
    return Breach(complete * (largest > residual_from_pct), largest, tonnes=sum(all_BE_unmeasured))


LANDFILL_TERMS = (measured, is_unmeasured, unmeasured_pct, BE_unmeasured, residual_from_pct)
