"""A programme's own description, the page that gathers its set-up, and its audit trail."""

from typing import Any

from flask import flash, g, render_template, url_for
from flask.typing import ResponseReturnValue

from api.console.forms.controls import Group
from api.console.forms.from_models import fields_of, form_of
from api.console.forms.screens import Screen, form_page, seen_version
from api.console.forms.typed import Posted
from api.console.pages.cpas import types_of
from api.console.pages.setup.timetable import in_words
from api.console.routing import PROGRAMME, asked, go, page
from poa.access.audit_trail import AuditQuery, list_events
from poa.access.policy import Caller, Right
from poa.portfolio.fields import parse
from poa.portfolio.specs import ProgrammeSpec
from poa.programmes.editing import replacing, written
from poa.programmes.programmes import create_programme, update_programme
from poa.runs.scheduling.schedules import list_schedules
from poa.storage.paging import Paging
from poa.store import Store


def _form(state: object) -> Group:
    form = form_of(*fields_of(ProgrammeSpec, state))
    form["code"].hint = "A short name for addresses and files, such as thai-biogas. It cannot be changed."
    form["host_countries"].hint = "Names or two-letter codes, with commas between. A CPA must lie in one of them."
    form["rules"].label, form["rules"].hint = (
        "Rules that differ from the standard's",
        "What you leave empty follows it.",
    )
    return form


@form_page("/new-programme", Right.MANAGE)
def new_programme(store: Store, who: Caller, state: Posted | None) -> Screen:
    def save(data: dict[str, Any]) -> ResponseReturnValue:
        made = create_programme(store, who, parse(ProgrammeSpec, data))
        flash(f"Programme {made.code} is created.")
        return go("overview", code=made.code)

    trail = [("Programmes", url_for("console.programmes"))]
    return Screen("New programme", _form(state), save, "Create the programme", trail=trail)


@form_page(f"{PROGRAMME}/edit", Right.MANAGE)
def edit_programme(store: Store, who: Caller, state: Posted | None, code: str) -> Screen:
    stored = written(ProgrammeSpec, g.programme)
    form = _form(state or stored)
    form.children.remove(form["code"])

    def save(data: dict[str, Any]) -> ResponseReturnValue:
        # An empty list lifts a rule, and a form cannot tell that from no list.
        lifted = {name: rule for name, rule in stored.get("rules", {}).items() if rule == []}
        kept = {"code": stored["code"], "rules": lifted | data.get("rules", {})}
        update_programme(store, who, code, replacing(stored, data | kept), seen_version())
        flash("The programme is saved.")
        return go("setup")

    trail = [("Set-up", url_for("console.setup"))]
    return Screen("Edit the programme", form, save, section="setup", trail=trail, version=g.programme.version)


@page(f"{PROGRAMME}/setup", Right.READ)
def setup(store: Store, who: Caller, code: str) -> ResponseReturnValue:
    schedules = [(each, in_words(each.cron)) for each in list_schedules(store, who, code, Paging(limit=1000)).items]
    return render_template("setup/programme.html", types=types_of(store, who, code), schedules=schedules)


@page(f"{PROGRAMME}/audit", Right.READ)
def audit(store: Store, who: Caller, code: str) -> ResponseReturnValue:
    return render_template("setup/audit.html", events=list_events(store, who, code, asked(AuditQuery)))
