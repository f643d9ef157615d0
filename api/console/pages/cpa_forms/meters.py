"""A CPA's meters, which a manager keeps, and their calibrations, which its operator may add."""

from typing import Any

from flask import flash
from flask.typing import ResponseReturnValue

from api.console.formats import reading_label
from api.console.forms.controls import Group, attachments
from api.console.forms.from_models import choose, fields_of, form_of, other_fields, section
from api.console.forms.screens import Screen, form_page, seen_version
from api.console.forms.typed import Posted
from api.console.pages.cpas import CPA, section_of_cpas, trail_to
from api.console.routing import go
from cpa_types.catalog import READINGS
from cpa_types.engine.reading import family_of
from poa.access.policy import Caller, Right
from poa.errors import NotFound
from poa.portfolio.fields import parse
from poa.portfolio.meters import CalibrationSpec, MeterSpec
from poa.programmes import evidence, meters
from poa.programmes.cpas import CpaView, get_cpa
from poa.programmes.editing import replacing, written
from poa.reports.overview.entry import readings_to_ask
from poa.store import Store

_METER = f"{CPA}/meters/<meter>"
_WHAT = ("code", "readings", "installed", "removed")


def _find(cpa: CpaView, code: str) -> MeterSpec:
    if meter := next((each for each in cpa.meters if each.code.lower() == code.lower()), None):
        return meter
    raise NotFound(f"{cpa.code} has no meter {code!r}")


def _form(store: Store, who: Caller, code: str, cpa: str, state: object) -> Group:
    form = form_of(
        *fields_of(MeterSpec, state, _WHAT),
        section("Its accuracy", fields_of(MeterSpec, state, other_fields(MeterSpec, [*_WHAT, "calibrations"]))),
        *fields_of(MeterSpec, state, ["calibrations"]),
    )
    asked = readings_to_ask(store, who, code, cpa)
    measured = [name for name, each in asked.items() if each.reading.rollup != "any"]
    usual_first = sorted(measured, key=lambda name: not asked[name].usual)
    choose(form["readings"], [(name, reading_label(name)) for name in usual_first], several=True)
    return form


@form_page(f"{CPA}/new-meter", Right.MANAGE)
def new_meter(store: Store, who: Caller, state: Posted | None, code: str, cpa: str) -> Screen:
    found, form = get_cpa(store, who, code, cpa), _form(store, who, code, cpa, state)

    def save(data: dict[str, Any]) -> ResponseReturnValue:
        meter = parse(MeterSpec, data)
        evidence.add_files(store, who, code, attachments(form))
        flash(f"Meter {meters.add_meter(store, who, code, cpa, meter).code} is on record.")
        return go("cpa", cpa=found.code)

    return Screen(f"New meter of {found.code}", form, save, "Save the meter", section="cpas", trail=trail_to(found))


@form_page(_METER, Right.MANAGE)
def edit_meter(store: Store, who: Caller, state: Posted | None, code: str, cpa: str, meter: str) -> Screen:
    found = get_cpa(store, who, code, cpa)
    stored = written(MeterSpec, _find(found, meter))
    form = _form(store, who, code, cpa, state or stored)
    form.children.remove(form["code"])

    def save(data: dict[str, Any]) -> ResponseReturnValue:
        parse(MeterSpec, changed := data | {"code": stored["code"]})
        evidence.add_files(store, who, code, attachments(form))
        meters.update_meter(store, who, code, cpa, meter, replacing(stored, changed), seen_version())
        flash(f"Meter {stored['code']} is saved.")
        return go("cpa", cpa=found.code)

    intro = "When a meter is replaced, give the day on which it was removed, and add the new one."
    title = f"Meter {stored['code']} of {found.code}"
    return Screen(title, form, save, "Save the meter", intro, "cpas", trail_to(found), found.version)


@form_page(f"{_METER}/calibration", Right.UPLOAD)
def add_calibration(store: Store, who: Caller, state: Posted | None, code: str, cpa: str, meter: str) -> Screen:
    found = get_cpa(store, who, code, cpa)
    spec = _find(found, meter)
    is_amount = any(READINGS[family_of(name)].rollup == "sum" for name in spec.readings)
    form = form_of(*fields_of(CalibrationSpec, state, other_fields(CalibrationSpec, ["error"] * is_amount)))

    def save(data: dict[str, Any]) -> ResponseReturnValue:
        calibration = parse(CalibrationSpec, data)
        evidence.add_files(store, who, code, attachments(form), cpa=cpa)
        due = meters.add_calibration(store, who, code, cpa, meter, calibration).next_due
        flash(f"The calibration of {spec.code} is on record.{f' The next is due by {due}.' if due else ''}")
        return go("cpa", cpa=found.code)

    intro = "Attach the certificate, or a photograph of it, for the verifier."
    title = f"Add a calibration of {spec.code}"
    return Screen(title, form, save, "Record the calibration", intro, section_of_cpas(), trail_to(found))
