"""Schedules, said in days and months."""

from collections.abc import Callable
from functools import cache
from typing import Any
from zoneinfo import available_timezones

from flask import flash, url_for
from flask.typing import ResponseReturnValue

from api.console.forms.controls import Group
from api.console.forms.from_models import fields_of, form_of, other_fields, section
from api.console.forms.screens import Screen, form_page, seen_version
from api.console.forms.typed import Posted, as_text, part
from api.console.pages.setup.timetable import Timetable, choices_of, fields_for, in_words
from api.console.routing import PROGRAMME, go, page
from poa.access.policy import Caller, Right
from poa.portfolio.fields import parse
from poa.runs.scheduling import schedules
from poa.runs.scheduling.schedules import ScheduleSpec, ScheduleView
from poa.store import Store

_SCHEDULE = f"{PROGRAMME}/schedules/<schedule_id>"
_WORDS = {
    "lag_months": ("Months to stay behind", "With 1, a run in May covers everything up to the end of April."),
    "kind": ("Kind of run", "A run for issuance still waits for a verifier, and for you to issue it."),
    "apply_gap_rule": ("Apply the gap rule", "Credits a CPA with gaps conservatively, instead of holding it back."),
    "enabled": ("Switched on", "Choose No to pause it."),
}


@cache
def _zones() -> list[tuple[str, str]]:
    return [(zone, zone) for zone in sorted(available_timezones()) if "/" in zone and not zone.startswith("Etc")]


def _form(state: object) -> Group:
    when = fields_of(Timetable, state, fields_for(as_text(part(state, "every"))))
    what = fields_of(ScheduleSpec, state, other_fields(ScheduleSpec, ["cron", "time_zone"]))
    form = form_of(section("When", [*when, *fields_of(ScheduleSpec, state, ["time_zone"])]), section("What", what))
    form["every"].decides, form["at"].kind = True, "time"
    form["time_zone"].options, form["time_zone"].hint = _zones(), "Start typing a city, such as Asia/Bangkok."
    for name, (label, hint) in _WORDS.items():
        form[name].label, form[name].hint = label, hint
    return form


def _screen(title: str, state: object, keep: Callable[[ScheduleSpec], object], stored: ScheduleView | None) -> Screen:
    is_custom = stored is not None and choices_of(stored.cron) is None

    def save(data: dict[str, Any]) -> ResponseReturnValue:
        when = {name: data.pop(name) for name in Timetable.model_fields if name in data}
        cron = stored.cron if stored and is_custom and not when else parse(Timetable, when).cron
        keep(parse(ScheduleSpec, data | {"cron": cron}))
        flash(f"The schedule is saved. {in_words(cron)}.")
        return go("setup")

    intro = f"{in_words(stored.cron)}. Leave the time empty to keep that." if stored and is_custom else ""
    trail, version = [("Set-up", url_for("console.setup"))], stored.version if stored else None
    return Screen(title, _form(state), save, "Save the schedule", intro, "setup", trail, version)


@form_page(f"{PROGRAMME}/new-schedule", Right.MANAGE)
def new_schedule(store: Store, who: Caller, state: Posted | None, code: str) -> Screen:
    given = state or {"every": "month", "day": 5, "at": "03:00"}
    return _screen("New schedule", given, lambda spec: schedules.create_schedule(store, who, code, spec), None)


@form_page(_SCHEDULE, Right.MANAGE)
def edit_schedule(store: Store, who: Caller, state: Posted | None, code: str, schedule_id: str) -> Screen:
    stored = schedules.get_schedule(store, who, code, schedule_id)

    def keep(spec: ScheduleSpec) -> None:
        schedules.update_schedule(store, who, code, schedule_id, spec.model_dump(), seen_version())

    return _screen("Edit the schedule", state or stored.model_dump() | (choices_of(stored.cron) or {}), keep, stored)


@page(f"{_SCHEDULE}/deletion", Right.MANAGE, "POST")
def delete_schedule(store: Store, who: Caller, code: str, schedule_id: str) -> ResponseReturnValue:
    schedules.delete_schedule(store, who, code, schedule_id)
    flash("The schedule is deleted. Its runs stay.")
    return go("setup")
