"""CPA types: a type's page, and its form for any methodology."""

from typing import Any

from flask import flash, g, render_template, url_for
from flask.typing import ResponseReturnValue

from api.console.forms.controls import Control, Group
from api.console.forms.from_models import choose, fields_of, form_of, other_fields, section
from api.console.forms.from_parameters import (
    checked_values,
    folded_section,
    keys_of,
    parameter_fields,
    parameters_group,
)
from api.console.forms.screens import Screen, form_page, seen_version
from api.console.forms.typed import Posted, part
from api.console.routing import PROGRAMME, asked, go, page
from api.downloads import TemplateQuery, template_download
from cpa_types.catalog import METHODOLOGIES
from cpa_types.engine.methodology import Methodology, surely
from cpa_types.engine.reading import family_of
from poa.access.policy import Caller, Right
from poa.eligibility.parameters.applying import applying
from poa.eligibility.parameters.requirements import requirements_of
from poa.errors import Refused
from poa.portfolio.fields import parse
from poa.portfolio.labels import label
from poa.portfolio.resolving import CpaType
from poa.portfolio.specs import CpaTypeSpec
from poa.programmes import cpa_types
from poa.programmes.blank_files import list_template
from poa.programmes.editing import replacing, written
from poa.reference.columns import may_hold
from poa.storage.paging import Paging
from poa.store import Store

TYPE = f"{PROGRAMME}/cpa-types/<cpa_type>"
_NAMING = ("code", "title", "methodology")


def _form(state: object) -> Group:
    form = form_of(*fields_of(CpaTypeSpec, state, _NAMING))
    form["code"].hint = "A short name, such as digester-flare. It cannot be changed."
    chosen = choose(form["methodology"], [(of.id, f"{of.label}: {of.title}") for of in METHODOLOGIES.values()])
    chosen.decides = True
    if of := METHODOLOGIES.get(chosen.text):
        rest = fields_of(CpaTypeSpec, state, other_fields(CpaTypeSpec, [*_NAMING, "parameters"]))
        form.children += [
            _parameters(of, part(state, "parameters")),
            folded_section("Monitoring, and criteria of your own", rest),
        ]
        _offer_readings(of, state, form)
    return form


def _offer_readings(of: Methodology, state: object, form: Group) -> None:
    """A family is named by its stem, and then stands for any of its members."""
    features = of.features(checked_values(of, part(state, "parameters")))
    uses = [use for use in of.readings if not use.reading.derived and may_hold(use.required | use.optional, features)]
    named = {use: (use.reading.key.removesuffix("."), label(use.reading)) for use in uses}
    optional = [named[use] for use in uses if not surely(use.required, features)]
    choose(form["required_readings"], optional, several=True).hint = "Optional ones without which a month is a gap."
    for row in form["sampling"].rows:
        choose(row.children[0], [named[use] for use in uses if use.reading.sampled]).label = "Reading"
        row.children[1].label = ""
    form["monitoring"].hint = ""
    form["criteria"].hint = "Beside the methodology's. Give a field with its limits or values, or else a statement."


def _parameters(of: Methodology, state: object) -> Group:
    values = checked_values(of, state)
    features, asked_about = of.features(values), {parameter.key for parameter in applying(of, values)}
    defining = {n for n, each in of.type_features.items() if surely(each.required, features) or n in asked_about}
    try:
        own = {name: value for name, value in values.items() if name in of.type_features or name in of.default_choices}
        cpa_type = CpaType(CpaTypeSpec(code="new", methodology=of.id, parameters=own))
    except Refused:  # the rest turns on the features that are still open
        shared, without = set(), of.parameter.keys() - defining
    else:
        needs = [*requirements_of(cpa_type).parameters, *requirements_of(cpa_type, values).parameters]
        shared, without = keys_of(need.name for need in needs if not need.only_if), set()
    inherited, free_text = {"standard": g.programme.standard}, [n for n, f in of.type_features.items() if not f.options]
    first, others = parameter_fields(of, state, inherited, first=defining | shared, also=free_text, without=without)
    leading = [node for node in first if node.key in defining]
    for node in leading:
        assert isinstance(node, Control)
        node.required = not node.placeholder
    return parameters_group(
        section("What defines the type", leading, "All its CPAs are alike in these."),
        section(
            "What each CPA needs",
            [node for node in first if node.key not in defining],
            "Fill in only what is the same for all. Each CPA is asked for the rest, and can override these.",
        ),
        folded_section("Defaults and options", others, "Leave these empty unless you have a reason and a source."),
    )


def _trail() -> list[tuple[str, str]]:
    return [("Set-up", url_for("console.setup"))]


@form_page(f"{PROGRAMME}/new-type", Right.MANAGE)
def new_type(store: Store, who: Caller, state: Posted | None, code: str) -> Screen:
    def save(data: dict[str, Any]) -> ResponseReturnValue:
        made = cpa_types.create_type(store, who, code, parse(CpaTypeSpec, data))
        flash(f"Type {made.code} is saved. Below is what each of its CPAs must give.")
        return go("type_page", cpa_type=made.code)

    intro = "A type is a kind of site: one methodology, and one way of working under it."
    return Screen("New CPA type", _form(state), save, "Save the type", intro, "setup", _trail())


@form_page(f"{TYPE}/edit", Right.MANAGE)
def edit_type(store: Store, who: Caller, state: Posted | None, code: str, cpa_type: str) -> Screen:
    found = cpa_types.get_type(store, who, code, cpa_type)
    stored = written(CpaTypeSpec, found)
    form = _form(state or stored)
    form.children.remove(form["code"])

    def save(data: dict[str, Any]) -> ResponseReturnValue:
        patch = replacing(stored, data | {"code": found.code})
        saved = cpa_types.update_type(store, who, code, cpa_type, patch, seen_version())
        flash(f"Type {saved.code} is saved, as version {saved.version}.")
        return go("type_page", cpa_type=saved.code)

    intro = "Proposed CPAs follow the new version. Included ones keep the version that they were included under."
    trail = [*_trail(), (found.code, url_for("console.type_page", cpa_type=found.code))]
    return Screen(f"Edit type {found.code}", form, save, "Save the type", intro, "setup", trail, found.version)


@page(TYPE, Right.READ)
def type_page(store: Store, who: Caller, code: str, cpa_type: str) -> ResponseReturnValue:
    versions = cpa_types.list_versions(store, who, code, cpa_type, Paging(limit=20)).items
    checked = CpaType(versions[0])
    of = checked.methodology
    values = [(name, label(of.parameter[family_of(name)], name), value) for name, value in checked.parameters.items()]
    return render_template(
        "setup/type.html", type=versions[0], versions=versions, of=of, values=values, must=requirements_of(checked)
    )


@page(f"{TYPE}/list-template", Right.MANAGE)
def template_of_list(store: Store, who: Caller, code: str, cpa_type: str) -> ResponseReturnValue:
    query = asked(TemplateQuery)
    return template_download(cpa_type, query, list_template(store, who, code, cpa_type, query.format), "cpas")
