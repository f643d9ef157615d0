"""A list of CPAs from a spreadsheet. One that would change stored CPAs is shown first."""

import base64

from flask import flash, render_template, request
from flask.typing import ResponseReturnValue

from api.console.drafts import chosen_file
from api.console.formats import counted
from api.console.pages.cpas import types_of
from api.console.routing import PROGRAMME, action, go, page
from api.rest.bodies import file_name
from cpa_types.catalog import METHODOLOGIES
from cpa_types.engine.reading import family_of
from poa.access.policy import Caller, Right
from poa.errors import Refused
from poa.portfolio.cpa_lists import table_entries
from poa.portfolio.labels import field_label, label, words
from poa.programmes.revising import revise_cpas
from poa.readings.intake import SourceFile
from poa.store import Store


@page(f"{PROGRAMME}/import", Right.MANAGE)
def import_form(store: Store, who: Caller, code: str) -> ResponseReturnValue:
    return render_template("cpas/import.html", types=types_of(store, who, code))


@action(f"{PROGRAMME}/import", Right.MANAGE, import_form)
def import_cpas(store: Store, who: Caller, code: str) -> ResponseReturnValue:
    file, seal = _carried_file() if "seal" in request.form else chosen_file(), request.form.get("seal")
    entries = table_entries(file)
    if seal is None:
        preview = revise_cpas(store, who, code, entries, dry_run=True)
        if preview.updated or preview.unchanged or preview.ignored:
            content = base64.b64encode(file.data).decode()
            return render_template("cpas/revision.html", found=preview, name=file.name, content=content, label=_label)
        seal = preview.seal
    done = revise_cpas(store, who, code, entries, dry_run=False, seal=seal)
    added = f"Imported {counted(len(done.added), 'CPA')} as proposed. " * bool(done.added)
    updated = f"Updated {counted(len(done.updated), 'CPA')}. " * bool(done.updated)
    flash(f"{added}{updated}Next, assess them for inclusion.")
    return go("inclusion")


def _carried_file() -> SourceFile:
    """It travels in the preview's form, so the server keeps nothing of a list that is dropped."""
    try:
        data = base64.b64decode(request.form.get("content", ""), validate=True)
    except ValueError:
        raise Refused("the form did not arrive whole; choose the file again") from None
    return SourceFile(file_name(request.form.get("name"), "list"), data)


def _label(column: str) -> str:
    if known := next(
        (of.parameter[key] for of in METHODOLOGIES.values() if (key := family_of(column)) in of.parameter), None
    ):
        return label(known, column)
    head, _, rest = column.partition(".")
    return f"{field_label(head)}: {words(rest).lower()}" if rest else field_label(head)
