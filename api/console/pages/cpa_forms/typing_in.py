"""One month of readings, typed in. It is stored as a small file, and so is checked and traced like any upload."""

import csv
import io
from dataclasses import replace
from functools import partial
from typing import Any

from flask import flash, request
from flask.typing import ResponseReturnValue
from pydantic import Field

from api.console.forms.controls import Control, Node
from api.console.forms.from_models import fields_of, form_of, section
from api.console.forms.from_parameters import folded_section
from api.console.forms.screens import Screen, form_page
from api.console.forms.typed import Posted, as_text, number, part
from api.console.pages.cpas import CPA, section_of_cpas, trail_to
from api.console.routing import go
from cpa_types.engine.reading import Reading, family_of
from poa.access.policy import Caller, Right
from poa.errors import Problem, Refused
from poa.files.file_map import FileMap
from poa.finding_log.of_uploads import receive_and_check
from poa.findings.table import months_in
from poa.months import month_of, month_text, now, parse_month, today
from poa.portfolio.fields import Line, Month, Spec, parse
from poa.portfolio.labels import explanation, label
from poa.programmes.cpas import get_cpa
from poa.readings.intake import SourceFile
from poa.reports.overview.entry import Asked, readings_to_ask, stored_values
from poa.storage.archive.base import sha256
from poa.store import Store
from poa.uploads.receiving import receive_upload

_ADVICE = (
    "For a new month, write 0 for none, and leave a field empty only if it was not measured. "
    "To correct a month, fill in only what changes: an empty field keeps its stored value."
)


class _Entry(Spec):
    month: Month
    reason: Line | None = Field(None, title="If this corrects a month, why?", description="The verifier will see it.")


def _field(name: str, reading: Reading, state: object, required: bool) -> Control:
    at = name.replace(".", ":")
    control = Control(at, label(reading, name), name, text=as_text(part(state, at)), code=name, required=required)
    control.kind, control.convert, control.signed = "number", number, reading.low < 0
    rolled_up = {"sum": "The month's total.", "mean": "The month's mean."}.get(reading.rollup, "")
    control.hint = f"{explanation(reading)} {rolled_up}".strip()
    if reading.rollup == "any":
        control.kind, control.options = "select", [("1", "Yes"), ("0", "No")]
    return control


def _as_file(cpa: str, month: str, values: dict[str, Any]) -> SourceFile:
    text = io.StringIO()
    # With a fourth decimal, no figure can be mistaken for one with a thousands separator.
    cells = [f"{value}0" if len(str(value).partition(".")[2]) == 3 else value for value in values.values()]
    # The title makes each entry a new file. An old one, sent again, would not undo a correction made since.
    title = [f"Typed into the console at {now().isoformat()}"]
    csv.writer(text).writerows([title, ["cpa", "month", *values], [cpa, month, *cells]])
    return SourceFile(f"typed-{cpa}-{month}.csv", text.getvalue().encode())


def _left_empty(asked: dict[str, Asked], values: dict[str, Any]) -> list[str]:
    """The labels of what a month should have. What is not there needs no analysis."""
    idle, families = {name for name, value in values.items() if value == 0}, set(map(family_of, values))
    due = {name: each for name, each in asked.items() if each.reading.describes not in idle}
    lacking = [label(each.reading, name) for name, each in due.items() if each.must_have and name not in values]
    lacking += [
        label(each.reading) for each in due.values() if each.any_one_needed and each.reading.key not in families
    ]
    return list(dict.fromkeys(lacking))


def _at_fields(problems: list[Problem]) -> list[Problem]:
    """The file's name and row would mean nothing to someone who typed."""
    return [Problem(problem.message, field=problem.column or problem.field) for problem in problems]


@form_page(f"{CPA}/month", Right.UPLOAD)
def type_month(store: Store, who: Caller, state: Posted | None, code: str, cpa: str) -> Screen:
    found, asked = get_cpa(store, who, code, cpa), readings_to_ask(store, who, code, cpa)
    month = request.args.get("month") or month_text(month_of(today()) - 1)
    usual: list[Node] = [_field(n, r.reading, state, r.required) for n, r in asked.items() if r.usual]
    others: list[Node] = [_field(n, r.reading, state, False) for n, r in asked.items() if not r.usual]
    form = form_of(
        *fields_of(_Entry, state or {"month": month}, ["month"]),
        section("Readings", usual, _ADVICE),
        *[folded_section("Other readings", others)] * bool(others),
        *fields_of(_Entry, state, ["reason"]),
    )

    # An empty map keeps the site's saved one away, which may give these very headers other units.
    receive = partial(receive_upload, store, who, code, file_map=FileMap())

    def save(data: dict[str, Any]) -> ResponseReturnValue:
        given = {name: data.pop(name) for name in _Entry.model_fields if name in data}
        entry = parse(_Entry, given)
        if not data:
            raise Refused("fill in at least one reading")
        file = _as_file(found.code, entry.month, data)
        try:
            preview = receive_and_check(store, who, code, [file], FileMap(), dry_run=True)
        except Refused as refused:
            raise Refused(_at_fields(refused.problems)) from None
        empty = _left_empty(asked, stored_values(store, who, code, cpa, entry.month) | data)
        seal = sha256(repr([entry.month, data, preview.changes]).encode())
        still_open = [each for each in preview.findings or () if each.status == "open"]
        blocking = [each for each in still_open if parse_month(entry.month) in months_in(each.months)]
        if (empty or blocking or preview.warnings or preview.changes) and request.form.get("_confirmed") != seal:
            doubts = {"empty": empty, "blocking": blocking, "preview": preview, "seal": seal}
            return replace(screen, button="Store it as it is", context={"doubts": doubts}).show()
        receive([file], reason=entry.reason)
        flash(f"The readings for {entry.month} are stored.")
        return go("cpa", cpa=found.code)

    screen = Screen(f"Type in a month for {found.code}", form, save, "Store the month", trail=trail_to(found))
    screen = replace(
        screen,
        section=section_of_cpas(),
        template="cpas/month.html",
        context={"doubts": None},
    )
    return screen
