"""Describing one CPA: adding it, editing it, and its baseline analysis."""

from typing import Any

from flask import flash, g, request, url_for
from flask.typing import ResponseReturnValue

from api.console.formats import reading_label
from api.console.forms.controls import Control, Group, Node
from api.console.forms.from_models import choose, fields_of, form_of, other_fields, section
from api.console.forms.from_parameters import (
    checked_values,
    folded_section,
    keys_of,
    parameter_fields,
    parameters_group,
)
from api.console.forms.screens import Screen, form_page, seen_version
from api.console.forms.typed import Posted, any_value, as_text, part
from api.console.pages.cpas import CPA, trail_to, types_of
from api.console.routing import PROGRAMME, go
from cpa_types.eligibility.catalog import rulebook
from cpa_types.engine.conditions import Features
from poa.access.policy import Caller, Right
from poa.eligibility.parameters.needs import Need
from poa.eligibility.parameters.probing import possible_readings
from poa.eligibility.parameters.requirements import requirements_of
from poa.eligibility.standards import rules_of
from poa.portfolio.baseline import BaselineSpec
from poa.portfolio.cpa_lists import Entry
from poa.portfolio.labels import field_label
from poa.portfolio.resolving import CpaType
from poa.portfolio.specs import CpaSpec
from poa.programmes.cpa_types import CpaTypeView
from poa.programmes.cpas import get_cpa, open_fields, register_cpas, update_cpa
from poa.programmes.editing import replacing, written
from poa.store import Store

_NAMING = ("code", "name", "type", "implementer")
_PERIOD = ("crediting_start", "crediting_years")
_PLACE = ("country", "latitude", "longitude", "site_radius_m")
_ELSEWHERE = ("changes", "renewals", "statements", "baseline", "equipment", "meters")
"""These have pages of their own."""


def _form(state: object, types: list[CpaTypeView]) -> Group:
    form = form_of(
        section("The CPA", fields_of(CpaSpec, state, _NAMING)),
        section("Crediting", fields_of(CpaSpec, state, [*_PERIOD, "estimate_t"])),
        section("Where it is", fields_of(CpaSpec, state, _PLACE), "So that no site is counted twice."),
    )
    form["code"].hint = "Your own short code for the site, as its readings will name it. It cannot be changed."
    choose(form["type"], [(each.code, f"{each.code} {each.title}") for each in types]).decides = True
    lengths = [str(option.years) for option in rules_of(g.programme).crediting]
    choose(form["crediting_years"], zip(lengths, lengths, strict=True))
    if hosts := g.programme.host_countries:
        choose(form["country"], zip(hosts, hosts, strict=True))
    placed = [*_NAMING, *_PERIOD, "estimate_t", *_PLACE, *_ELSEWHERE, "parameters", "facts"]
    more = folded_section("Design values and more", fields_of(CpaSpec, state, other_fields(CpaSpec, placed)))
    if spec := next((each for each in types if each.code == form["type"].text), None):
        cpa_type = CpaType(spec)
        form.children += _of_type(cpa_type, state, form)
        _suggest_readings(cpa_type, more)
    form.children.append(more)
    return form


def _of_type(cpa_type: CpaType, state: object, form: Group) -> list[Node]:
    of, given = cpa_type.methodology, part(state, "parameters")
    values = checked_values(of, given)
    choices = {name: value for name, value in values.items() if not isinstance(value, float)}
    # What is needed stays in its place once it is filled in.
    stages = [requirements_of(cpa_type, own) for own in ({}, choices, values)]
    needed = keys_of(need.name for stage in stages for need in stage.parameters if not need.only_if)
    inherited = {**cpa_type.parameters, "standard": g.programme.standard}
    first, others = parameter_fields(of, given, inherited, first=needed, without=of.type_features)
    for node in (
        *first,
        *(form[need.name] for need in stages[-1].fields if need.name in (*_NAMING, *_PLACE, "estimate_t")),
    ):
        if isinstance(node, Control):
            node.required = True
    parameters = parameters_group(
        section("Parameters that it needs", first, "You can save without them, but not include the CPA."),
        folded_section("Parameters that have a value already", others, "Fill in only where this site differs."),
    )
    facts = _facts([need for need in stages[-1].facts if need.name.startswith("facts.")], part(state, "facts"))
    return [facts, parameters] if facts.children else [parameters]


def _facts(needs: list[Need], state: object) -> Group:
    names = dict.fromkeys(
        [*(need.name.removeprefix("facts.") for need in needs), *(state if isinstance(state, dict) else ())]
    )
    fields: list[Node] = [
        Control(f"facts.{name}", field_label(name), name, text=as_text(part(state, name)), convert=any_value, code=name)
        for name in names
    ]
    return Group("facts", "Facts that the criteria test", "facts", children=fields)


def _suggest_readings(cpa_type: CpaType, form: Group) -> None:
    features: Features = cpa_type.methodology.features(cpa_type.parameters)
    readings = sorted(name for name in possible_readings(cpa_type.methodology, features) if "<" not in name)
    for row in form["design"].rows:
        choose(row.children[0], [(name, reading_label(name)) for name in readings]).label = "Reading"
    for row in form["estimate_by_vintage_t"].rows:
        row.children[0].label = "Vintage"


@form_page(f"{PROGRAMME}/new-cpa", Right.MANAGE)
def new_cpa(store: Store, who: Caller, state: Posted | None, code: str) -> Screen:
    types = types_of(store, who, code)

    def save(data: dict[str, Any]) -> ResponseReturnValue:
        (added,) = register_cpas(store, who, code, [Entry(data)]).cpas
        flash(f"{added} is saved as proposed. Next, give the evidence for its statements.")
        return go("statements", cpa=added)

    form = _form(state or {"type": request.args.get("type") or (types[0].code if len(types) == 1 else "")}, types)
    return Screen("New CPA", form, save, "Save the CPA", section="cpas", trail=[("CPAs", url_for("console.cpas"))])


@form_page(f"{CPA}/edit", Right.MANAGE)
def edit_cpa(store: Store, who: Caller, state: Posted | None, code: str, cpa: str) -> Screen:
    found = get_cpa(store, who, code, cpa)
    stored, intro = written(CpaSpec, found), ""
    if found.status == "proposed":
        form, shown = _form(state or stored, types_of(store, who, code)), other_fields(CpaSpec, ["code", *_ELSEWHERE])
        form.children[0].children.remove(form["code"])  # type: ignore[attr-defined]
    else:
        shown = sorted(open_fields(found.implementer), reverse=True)
        form = form_of(*fields_of(CpaSpec, state or stored, shown))
        intro = "Inclusion has fixed the rest of its description. Its parameters can change from a month on."

    def save(data: dict[str, Any]) -> ResponseReturnValue:
        patch = replacing({name: stored[name] for name in shown if name in stored}, data)
        update_cpa(store, who, code, cpa, patch, seen_version())
        flash(f"{found.code} is saved.")
        return go("cpa", cpa=found.code)

    return Screen(f"Edit {found.code}", form, save, "Save the CPA", intro, "cpas", trail_to(found), found.version)


@form_page(f"{CPA}/baseline", Right.MANAGE)
def edit_baseline(store: Store, who: Caller, state: Posted | None, code: str, cpa: str) -> Screen:
    found = get_cpa(store, who, code, cpa)
    stored = written(CpaSpec, found).get("baseline")
    form = form_of(Group("baseline", "", "baseline", children=fields_of(BaselineSpec, state or stored)))

    covered = sorted({each for allowed in rulebook(found.methodology).baselines for each in allowed.scenarios})
    for row in form["baseline.alternatives"].rows:
        row[
            "scenarios"
        ].hint = f"The methodology's codes, with commas between. As a baseline it takes {', '.join(covered)}."

    def save(data: dict[str, Any]) -> ResponseReturnValue:
        update_cpa(store, who, code, cpa, replacing({"baseline": stored}, data), seen_version())
        flash("The analysis is saved. Its outcome is among the criteria below.")
        return go("cpa", cpa=found.code)

    intro = "Optional. With the alternatives and their cash flows, the baseline and additionality need no statement."
    title = f"Baseline analysis of {found.code}"
    return Screen(title, form, save, "Save the analysis", intro, "cpas", trail_to(found), found.version)
