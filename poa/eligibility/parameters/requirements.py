"""All that a type's CPAs must give before they can be included and have a result."""

from dataclasses import dataclass

from cpa_types.eligibility.criterion import Claim, FieldTest
from cpa_types.engine.methodology import Methodology
from cpa_types.engine.reading import family_of
from poa.eligibility.criteria.checklist import checklist
from poa.eligibility.criteria.values import ESTIMATE, is_fact
from poa.eligibility.parameters.applying import default_of
from poa.eligibility.parameters.needs import Need, needs_of_type
from poa.eligibility.parameters.probing import Values
from poa.portfolio.criteria import DESIGN
from poa.portfolio.labels import field_label, label
from poa.portfolio.resolving import CpaType

_OF_EVERY_CPA = ("code", "crediting_start", "crediting_years", "country", "latitude", "longitude", "site_radius_m")


@dataclass(frozen=True)
class Requirements:
    """Each name is that of a column in a list of CPAs."""

    fields: list[Need]
    parameters: list[Need]
    facts: list[Need]
    statements: list[Need]


def requirements_of(cpa_type: CpaType, own: Values | None = None) -> Requirements:
    """Beyond the `own` parameters that a CPA has."""
    of, values = cpa_type.methodology, {**cpa_type.parameters, **(own or {})}
    fields = {name: Need(name, field_label(name)) for name in (*_OF_EVERY_CPA, *["implementer"] * of.small_scale)}
    parameters = {need.name: need for need in needs_of_type(cpa_type, own)}
    facts, statements = {}, []
    for item in checklist(cpa_type).possible(values):
        criterion, only_if = item.criterion, item.criterion.when.text if item.unset else ""
        if isinstance(criterion, Claim) and criterion.recurs != "renewal":
            statements.append(Need(f"statements.{criterion.id}", criterion.text, only_if))
        elif isinstance(criterion, FieldTest):
            name = criterion.field
            if name != ESTIMATE and family_of(name) in of.parameter:
                if _lacks_value(of, values, name):
                    parameters.setdefault(name, Need(name, label(of.parameter[family_of(name)], name), only_if))
            elif is_fact(name, of):
                facts[name] = Need(f"facts.{name}", field_label(name), only_if)
            elif name.startswith(DESIGN):
                reading = name.removeprefix(DESIGN)
                facts[name] = Need(name, f"Design value: {label(of.use[family_of(reading)].reading, reading)}", only_if)
            else:
                fields.setdefault(name, Need(name, field_label(name), only_if))
    order = list(of.parameter)
    in_order = sorted(parameters.values(), key=lambda need: order.index(family_of(need.name)))
    return Requirements(list(fields.values()), in_order, list(facts.values()), statements)


def _lacks_value(of: Methodology, values: Values, name: str) -> bool:
    default = default_of(of, values, name)
    return name not in values and (default is None or default.value is None)
