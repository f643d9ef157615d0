"""Which readings to ask a site for, when a month is typed in."""

from dataclasses import dataclass

from cpa_types.engine.methodology import surely
from cpa_types.engine.reading import Reading, family_of
from poa.access.policy import Caller
from poa.eligibility.parameters.in_force import span_on
from poa.eligibility.parameters.probing import possible_readings
from poa.months import today
from poa.programmes.ex_ante import candidate_of
from poa.reference.columns import reading_columns
from poa.reports.overview.cpa_months import monitoring_of
from poa.store import Store


@dataclass(frozen=True)
class Asked:
    reading: Reading
    usual: bool
    """It is in the site's template, or the site has sent it before."""
    required: bool
    must_have: bool
    """Leaving it empty is worth a question: it is required, or the site has sent it before."""
    any_one_needed: bool
    """It is of a family of which a month needs at least one member."""


def readings_to_ask(store: Store, who: Caller, programme_code: str, code: str) -> dict[str, Asked]:
    candidate, sent = (
        candidate_of(store, who, programme_code, code),
        monitoring_of(store, who, programme_code, code).readings,
    )
    of = candidate.cpa_type.methodology
    features = of.features(span_on(candidate.site, today()).parameters)
    by_type = [name for name in candidate.site.plan.required_readings if not name.endswith(".")]
    usual = [*reading_columns(of, [features]), *by_type, *(name for name in sent if family_of(name) in of.use)]
    others = sorted(name for name in possible_readings(of, features) if "<" not in name)
    order, asked = list(of.use), {}
    for name in sorted(dict.fromkeys([*usual, *others]), key=lambda name: order.index(family_of(name))):
        use = of.use[family_of(name)]
        # An operator's column would replace the manager's parameter of that name.
        if name in of.parameter and name not in usual:
            continue
        needed = surely(use.required, features) or use.reading.key in candidate.site.plan.required_readings
        required = name in by_type or (needed and not use.reading.is_family)
        asked[name] = Asked(use.reading, name in usual, required, required or name in sent, needed and not required)
    return asked


def stored_values(store: Store, who: Caller, programme_code: str, code: str, month: str) -> dict[str, float]:
    """What the site has sent for a credited month already."""
    found = monitoring_of(store, who, programme_code, code)
    rows = (zip(found.readings, values, strict=True) for each, values in found.months if each == month)
    return {name: value for row in rows for name, value in row if value is not None}
