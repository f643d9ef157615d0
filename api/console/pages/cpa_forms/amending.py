"""What befalls CPAs later: changed parameters, renewal, exclusion, and what was issued before they moved in."""

from collections.abc import Collection
from typing import Any

from flask import flash, g, url_for
from flask.typing import ResponseReturnValue

from api.console.formats import counted
from api.console.forms.controls import Control, Group
from api.console.forms.from_models import choose, fields_of, form_of, section
from api.console.forms.from_parameters import folded_section, keys_of, parameter_fields, parameters_group
from api.console.forms.screens import Screen, form_page, seen_version
from api.console.forms.typed import Posted, as_list, part
from api.console.pages.cpas import CPA, trail_to
from api.console.pages.setup.cpa_types import TYPE
from api.console.routing import PROGRAMME, go
from cpa_types.engine.methodology import Methodology
from cpa_types.engine.reading import family_of
from poa.access.policy import Caller, Right
from poa.eligibility.candidate import Candidate
from poa.eligibility.parameters.applying import applying
from poa.eligibility.parameters.needs import needs_of
from poa.eligibility.parameters.probing import Values
from poa.issuance.prior import PriorRequest, enter_prior
from poa.portfolio.fields import parse
from poa.portfolio.labels import label
from poa.portfolio.resolving import CpaType
from poa.portfolio.specs import ParameterChange, Renewal, WithReason
from poa.programmes import amendments
from poa.programmes.amendments import SharedChange
from poa.programmes.cpa_types import get_type
from poa.programmes.cpas import CpaQuery, get_cpa, list_cpas
from poa.programmes.ex_ante import candidate_of, candidates_of_type
from poa.store import Store

_MOST_TICKED = 4000
_CHANGES = "Earlier months keep their values. To mend a value from the start, choose the first month of crediting."


def _new_values(
    of: Methodology, state: object, now: Values, candidates: Collection[Candidate], origin: str
) -> list[Group]:
    """An empty field changes nothing."""
    lacking = keys_of(need.name for needs in needs_of(candidates).values() for need in needs if not need.only_if)
    latest = [candidate.site.spans[-1] for candidate in candidates if candidate.cpa_type.methodology is of]
    own = list(dict.fromkeys(name for span in latest for name in span.own))
    kinds = {of.features(span.parameters): span.parameters for span in latest}
    apply = {parameter.key for values in kinds.values() for parameter in applying(of, values)}
    first = (lacking | keys_of([*own, *now])) - {*of.type_features, "standard"}
    given = part(state, "parameters")
    leading, others = parameter_fields(of, given, now, first=first, also=apply, without=of.type_features, origin=origin)
    missing = [node for node in leading if family_of(node.name.split(".")[1].replace("*", ".")) in lacking]
    parameters = parameters_group(
        section("Parameters that are missing", missing, "There can be no result without them."),
        section("Parameters that are set", [n for n in leading if n not in missing], "Fill in only what changes."),
        folded_section("Parameters that have a default", others, "Fill in only what changes."),
    )
    options = [(name, label(of.parameter[family_of(name)], name)) for name in own]
    unset = Control("unset", "Drop the CPA's own value of", "unset", kind="checks", options=options)
    unset.picked = as_list(part(state, "unset"))
    return [parameters, *[folded_section("Go back to the type's value or the default", [unset])] * bool(own)]


def _with_unset(data: dict[str, Any]) -> dict[str, Any]:
    unset = dict.fromkeys(data.pop("unset", ()))
    return data | {"parameters": unset | data.get("parameters", {})}


def _own_values(candidate: Candidate, state: object) -> list[Group]:
    return _new_values(
        candidate.cpa_type.methodology, state, candidate.site.spans[-1].parameters, [candidate], "It is now"
    )


@form_page(f"{CPA}/change", Right.MANAGE)
def change_parameters(store: Store, who: Caller, state: Posted | None, code: str, cpa: str) -> Screen:
    found = get_cpa(store, who, code, cpa)
    when = fields_of(ParameterChange, state, ["from_month", "reason"])
    form = form_of(*when, *_own_values(candidate_of(store, who, code, cpa), state))
    form["from_month"].hint = f"Crediting starts in {found.crediting_start:%Y-%m}."

    def save(data: dict[str, Any]) -> ResponseReturnValue:
        change = parse(ParameterChange, _with_unset(data))
        amendments.change_parameters(store, who, code, cpa, change, seen_version())
        flash(f"The change counts from {change.from_month}. Start a new run to see its effect.")
        return go("cpa", cpa=found.code)

    title = f"Change parameters of {found.code}"
    return Screen(title, form, save, "Record the change", _CHANGES, "cpas", trail_to(found), found.version)


@form_page(f"{TYPE}/change", Right.MANAGE)
def change_many(store: Store, who: Caller, state: Posted | None, code: str, cpa_type: str) -> Screen:
    of_type = CpaType(get_type(store, who, code, cpa_type))
    listed = candidates_of_type(store, who, code, cpa_type)[:_MOST_TICKED]
    # Each box carries the version that was seen, so that nobody's change is overlaid unawares.
    options = [(f"{each.cpa.code} {version}", f"{each.cpa.code} {each.cpa.name}") for each, version in listed]
    cpas = Control("cpas", "CPAs", "cpas", kind="checks", options=options, picked=as_list(part(state, "cpas")))
    cpas.required, now = True, {"standard": g.programme.standard, **of_type.parameters}
    values = _new_values(of_type.methodology, state, now, [candidate for candidate, _ in listed], "The type gives")
    form = form_of(cpas, *fields_of(ParameterChange, state, ["from_month", "reason"]), *values)

    def save(data: dict[str, Any]) -> ResponseReturnValue:
        ticked = (each.partition(" ") for each in data.get("cpas", ()))
        versions = {cpa: int(seen) if seen.isdecimal() and len(seen) < 10 else None for cpa, _, seen in ticked}
        request = parse(SharedChange, _with_unset(data) | ({"cpas": versions} if versions else {}))
        changed = amendments.change_many(store, who, code, request)
        flash(f"{counted(changed.count, 'CPA')} changed from {request.from_month}. Start a new run to see the effect.")
        return go("cpas", type=of_type.spec.code)

    name = of_type.spec.code
    trail = [("Set-up", url_for("console.setup")), (name, url_for("console.type_page", cpa_type=name))]
    return Screen(f"Change parameters of many {name} CPAs", form, save, "Record the change", _CHANGES, "setup", trail)


@form_page(f"{CPA}/renewal", Right.MANAGE)
def renew(store: Store, who: Caller, state: Posted | None, code: str, cpa: str) -> Screen:
    found = get_cpa(store, who, code, cpa)
    length = fields_of(Renewal, state or {"crediting_years": found.crediting_years}, ["crediting_years"])
    form = form_of(*length, *_own_values(candidate_of(store, who, code, cpa), state))

    def save(data: dict[str, Any]) -> ResponseReturnValue:
        renewed = amendments.renew(store, who, code, cpa, parse(Renewal, _with_unset(data)), seen_version())
        flash(f"{found.code} is now credited until {renewed.last_credited_day}. Add the statements for the renewal.")
        return go("statements", cpa=found.code)

    intro = f"The new period starts on the day after {found.last_credited_day}."
    return Screen(f"Renew {found.code}", form, save, "Renew", intro, "cpas", trail_to(found), found.version)


@form_page(f"{CPA}/exclusion", Right.MANAGE)
def exclude(store: Store, who: Caller, state: Posted | None, code: str, cpa: str) -> Screen:
    found = get_cpa(store, who, code, cpa)

    def save(data: dict[str, Any]) -> ResponseReturnValue:
        amendments.exclude(store, who, code, cpa, parse(WithReason, data).reason, seen_version())
        flash(f"{found.code} is excluded.")
        return go("cpa", cpa=found.code)

    intro = "This cannot be undone. It earns no more credits, and keeps those that were issued."
    form, title = form_of(*fields_of(WithReason, state)), f"Exclude {found.code}"
    return Screen(title, form, save, "Exclude for good", intro, "cpas", trail_to(found), found.version, danger=True)


@form_page(f"{PROGRAMME}/prior-issuance", Right.MANAGE)
def prior_issuance(store: Store, who: Caller, state: Posted | None, code: str) -> Screen:
    form = form_of(*fields_of(PriorRequest, state))
    cpas = list_cpas(store, who, code, CpaQuery(limit=300))
    for row in () if cpas.next_offset else form["cpas"].rows:
        choose(row["cpa"], [(c.code, f"{c.code} {c.name}") for c in cpas.items if c.status in ("included", "ended")])

    def save(data: dict[str, Any]) -> ResponseReturnValue:
        entered = enter_prior(store, who, code, parse(PriorRequest, data))
        flash(f"Entered {counted(entered.credits, 'credit')} as issued before. Those months cannot be issued again.")
        return go("ledger", issuance=entered.number)

    intro = "For a programme that moves in. Check the figures against the registry: a ledger line is never removed."
    trail = [("Ledger", url_for("console.ledger"))]
    return Screen("Enter credits that were issued before", form, save, "Enter them", intro, "ledger", trail)
