"""A CPA's statements and counts of equipment, with their files."""

from dataclasses import replace
from typing import Any

from flask import flash, render_template, request
from flask.typing import ResponseReturnValue

from api.console.formats import counted
from api.console.forms.controls import Group, attachments
from api.console.forms.from_models import fields_of, form_of, is_empty, other_fields
from api.console.forms.screens import Screen, form_page, seen_version
from api.console.forms.typed import Posted, part
from api.console.pages.cpas import CPA, trail_to
from api.console.routing import PROGRAMME, action, go, page
from api.downloads import download
from cpa_types.eligibility.criterion import Claim, Scrapping
from poa.access.policy import Caller, Right
from poa.eligibility.criteria.checklist import items_of
from poa.eligibility.criteria.required_statements import needed_claims, unevidenced
from poa.errors import Problem, Refused
from poa.portfolio.evidence import EquipmentCount, Statement
from poa.portfolio.fields import parse
from poa.programmes import amendments, evidence
from poa.programmes.amendments import NewStatement
from poa.programmes.cpas import get_cpa, update_cpa
from poa.programmes.ex_ante import candidate_of
from poa.store import Store

_PLAIN = ("evidence", "files")


def _claim_form(claim: Claim, state: object) -> Group:
    own, name = part(part(state, "statements"), claim.id), f"statements.{claim.id}"
    dates = ("valid_from", "valid_to") if claim.recurs else ()
    plain = fields_of(Statement, own, [*_PLAIN, *dates], name)
    rest = fields_of(Statement, own, other_fields(Statement, [*_PLAIN, *dates]), name)
    title = "It does not hold" if claim.recurs else "It does not hold, or only for a time"
    more = Group(f"{name}-more", title, children=rest, folded=is_empty(rest))
    form = Group(name, claim.text, claim.id, hint=claim.source, children=[*plain, more])
    form["evidence"].kind, form["evidence"].hint = "text", ""
    form["evidence"].placeholder = "A document and its section"
    return form


@page(f"{CPA}/statements", Right.READ)
def statements(store: Store, who: Caller, code: str, cpa: str) -> ResponseReturnValue:
    found, candidate = get_cpa(store, who, code, cpa), candidate_of(store, who, code, cpa)
    claims, lacking = {claim.id: claim for claim in needed_claims(candidate)}, unevidenced(candidate)
    names = evidence.names_of_files(store, who, code, found)
    counts = any(isinstance(item.criterion, Scrapping) for item in items_of(candidate))
    return render_template(
        "cpas/statements.html", cpa=found, claims=claims, lacking=lacking, names=names, counts_equipment=counts
    )


@form_page(f"{CPA}/statements/new", Right.MANAGE)
def add_statements(store: Store, who: Caller, state: Posted | None, code: str, cpa: str) -> Screen:
    """For one criterion if the address names it, and otherwise for all that lack evidence."""
    found, candidate = get_cpa(store, who, code, cpa), candidate_of(store, who, code, cpa)
    claims, lacking = needed_claims(candidate), unevidenced(candidate)
    shown = [claim for claim in claims if claim.id == request.args.get("criterion")] or lacking or claims
    form = form_of(*(_claim_form(claim, state) for claim in shown))

    def save(data: dict[str, Any]) -> ResponseReturnValue:
        new = [parse(NewStatement, given | {"criterion": name}, name) for name, given in data.items()]
        if not new:
            raise Refused("fill in the evidence for at least one statement")
        if empty := [each.criterion for each in new if each.holds and not each.has_evidence]:
            raise Refused(Problem("say what shows it, or attach a file", field=f"{name}.evidence") for name in empty)
        evidence.add_files(store, who, code, attachments(form))
        amendments.add_statements(store, who, code, cpa, new, seen_version())
        flash(f"Recorded {counted(len(new), 'statement')}.")
        return go("statements", cpa=found.code)

    intro = "For each, say what shows it, or attach a file, or both. You can leave some for later."
    screen = Screen(f"Evidence for {found.code}", form, save, "Record the statements", intro, "cpas")
    return replace(screen, trail=trail_to(found), version=found.version)


@action(f"{CPA}/statements/removal", Right.MANAGE, statements)
def remove_statement(store: Store, who: Caller, code: str, cpa: str) -> ResponseReturnValue:
    """Only while the CPA is proposed."""
    patch = {"statements": {request.form.get("criterion", ""): None}}
    update_cpa(store, who, code, cpa, patch, seen_version())
    flash("The statement is removed.")
    return go("statements", cpa=cpa)


@form_page(f"{CPA}/equipment", Right.MANAGE)
def count_equipment(store: Store, who: Caller, state: Posted | None, code: str, cpa: str) -> Screen:
    found = get_cpa(store, who, code, cpa)
    form = form_of(*fields_of(EquipmentCount, state, [*other_fields(EquipmentCount, _PLAIN), *_PLAIN]))

    def save(data: dict[str, Any]) -> ResponseReturnValue:
        count = parse(EquipmentCount, data)
        if not (count.distributed or count.scrapped):
            raise Refused("give the units that were distributed or scrapped")
        evidence.add_files(store, who, code, attachments(form))
        amendments.count_equipment(store, who, code, cpa, count, seen_version())
        flash("The count is recorded.")
        return go("statements", cpa=found.code)

    intro = "The units distributed and scrapped since the last count, with the independent check of the scrapping."
    title = f"Count equipment of {found.code}"
    return Screen(title, form, save, "Record the count", intro, "cpas", trail_to(found), found.version)


@page(f"{PROGRAMME}/evidence/<sha256>", Right.READ)
def evidence_file(store: Store, who: Caller, code: str, sha256: str) -> ResponseReturnValue:
    return download(*evidence.evidence_file(store, who, code, sha256))
