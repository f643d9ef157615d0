"""Which readings a CPA type's blank file has columns for."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from cpa_types.engine.conditions import Condition, Features, Unset
from cpa_types.engine.methodology import Methodology, Use
from cpa_types.engine.parameter import Number, Table
from poa.calculation.site import Site
from poa.portfolio.resolving import CpaType

_ANY_MEMBER = "other"


def features_of(cpa_type: CpaType, sites: Sequence[Site]) -> list[Features]:
    """Each distinct set among the type's CPAs; with no CPA, the type's own."""
    values = [span.parameters for site in sites for span in site.spans] or [cpa_type.parameters]
    features = map(cpa_type.methodology.features, values)
    return list({(frozenset(f.choices.items()), f.given): f for f in features}.values())


def may_hold(condition: Condition, features: Features) -> bool:
    """True while a choice that it turns on is still open."""
    try:
        return condition.holds(features)
    except Unset:
        return True


def reading_columns(of: Methodology, every: Sequence[Features]) -> list[str]:
    """The required readings, the optional ones that most sites have, and family members that parameters name."""
    names = (name for use in of.readings for features in every for name in _columns(of, use, features))
    return list(dict.fromkeys(names))


def _columns(of: Methodology, use: Use, features: Features) -> list[str]:
    required, optional = may_hold(use.required, features), may_hold(use.optional, features)
    usual = optional and may_hold(use.usual, features)
    if not use.reading.is_family:
        return [use.reading.name] * (required or usual)
    factors = list(_factors(of, use))
    members = sorted({member for factor in factors for member in features.members(factor.key)})
    if use.members:
        of_others = {m.name for other in of.readings if other is not use for m in other.members}
        members = [name for name in members if name not in of_others]
        members = [*(m.name for m in use.members if may_hold(m.required | m.usual, features)), *members]
    elif required and not use.one_for_each:
        members = [*_with_defaults(factors, features), *members] or [_ANY_MEMBER]
    elif usual:
        members = members or _with_defaults(factors, features)[:1]
    return [use.reading.key + member for member in members if required or optional]


def _factors(of: Methodology, use: Use) -> Iterator[Number]:
    """The parameter families that each member of a reading's family needs."""
    for equation in of.equations:
        if use.reading.key in equation.each:
            found = (of.parameter.get(f"{name}.") for name in equation.arguments)
            yield from (parameter for parameter in found if isinstance(parameter, Number))


def _with_defaults(factors: Sequence[Number], features: Features) -> list[str]:
    """The members that can be reported with no parameter of their own."""
    tables = [f.default for f in factors if isinstance(f.default, Table) and f.default.members]
    return [
        member for member in (tables[0].rows if tables else ()) if all(_counts(t, member, features) for t in tables)
    ]


def _counts(table: Table, member: str, features: Features) -> bool:
    with suppress(Unset):
        default = table.lookup(features, member)
        return bool(default and default.value)
    return True
