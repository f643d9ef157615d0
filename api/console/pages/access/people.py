"""Who has access: to one programme, for its managers, and to the whole server, for an admin."""

from typing import Any

from flask import flash, render_template, url_for
from flask.typing import ResponseReturnValue

from api.console.forms.controls import Control, Node
from api.console.forms.from_models import choose, fields_of, form_of
from api.console.forms.screens import Screen, form_page
from api.console.forms.typed import Posted, as_text, items, number, part
from api.console.routing import PROGRAMME, action, asked, go, page
from poa.access import invitations, people, tokens
from poa.access.invitations import InvitationRequest
from poa.access.people import Access
from poa.access.policy import Caller, Right
from poa.access.tokens import TokenRequest
from poa.errors import Problem, Refused
from poa.months import now
from poa.portfolio.fields import parse
from poa.programmes.cpas import CpaQuery, list_cpas
from poa.storage.paging import Paging
from poa.store import Store

_PEOPLE, _PERSON = f"{PROGRAMME}/people", f"{PROGRAMME}/people/<int:person_id>"
_ALL, _MOST_TICKED = Paging(limit=10_000), 300
_ROLES = {
    "operator": "Operator: sends the readings of their own sites",
    "manager": "Manager: runs a programme, and issues its credits",
    "verifier": "Verifier: checks runs before they are issued",
    "admin": "Admin: manages every programme, and gives access",
}


def _trail(code: str | None) -> list[tuple[str, str]]:
    if code:
        return [("Set-up", url_for("console.setup")), ("People", url_for("console.members"))]
    return [("Programmes", url_for("console.programmes")), ("Access to this server", url_for("console.everybody"))]


def _sites(store: Store, who: Caller, code: str, control: Control) -> Control:
    """Ticked from a list, unless there are too many for one."""
    cpas = list_cpas(store, who, code, CpaQuery(limit=_MOST_TICKED))
    control.required, control.convert = True, items
    if cpas.next_offset:
        return control
    return choose(control, [(cpa.code, f"{cpa.code} {cpa.name}") for cpa in cpas.items], several=True)


@page(_PEOPLE, Right.MANAGE)
def members(store: Store, who: Caller, code: str) -> ResponseReturnValue:
    found, waiting = (
        people.list_people(store, who, code, asked(Paging)),
        invitations.list_invitations(store, who, code, _ALL),
    )
    return render_template("access/people.html", people=found, invitations=waiting.items)


def _invitation(store: Store, who: Caller, state: Posted | None, code: str | None) -> Screen:
    roles = ["manager", "verifier", "admin"] if not code else ["operator"]
    roles += ["manager", "verifier"] * bool(code and who.may(Right.ADMINISTER))
    given = state or {"role": roles[0]}
    form = form_of(*fields_of(InvitationRequest, given))
    role = choose(form["role"], [(each, _ROLES[each]) for each in roles])
    role.decides, role.required, role.placeholder = len(roles) > 1, True, ""
    if code and role.text == "operator":
        _sites(store, who, code, form["cpas"])
    else:
        form.children.remove(form["cpas"])

    def save(data: dict[str, Any]) -> ResponseReturnValue:
        made = invitations.invite(store, who, code, parse(InvitationRequest, data))
        link = url_for("console.join", key=made.key, _external=True)
        return render_template("access/secret.html", made=made, secret=link, is_link=True, trail=_trail(code))

    intro = "You get a link to send to them. It works once, and lets them choose a password."
    return Screen("Invite someone", form, save, "Make the link", intro, "setup", _trail(code))


@form_page(f"{PROGRAMME}/invite", Right.MANAGE)
def invite(store: Store, who: Caller, state: Posted | None, code: str) -> Screen:
    return _invitation(store, who, state, code)


@page(f"{PROGRAMME}/invitations/<int:invitation_id>/cancellation", Right.MANAGE, "POST")
def cancel_invitation(store: Store, who: Caller, code: str, invitation_id: int) -> ResponseReturnValue:
    flash(f"The link for {invitations.cancel_invitation(store, who, code, invitation_id).name} no longer works.")
    return go("members")


@form_page(_PERSON, Right.MANAGE)
def sites_of_person(store: Store, who: Caller, state: Posted | None, code: str, person_id: int) -> Screen:
    person = people.get_person(store, who, code, person_id)
    form = form_of(*fields_of(Access, state or {"cpas": person.cpas}))
    _sites(store, who, code, form["cpas"])

    def save(data: dict[str, Any]) -> ResponseReturnValue:
        people.set_access(store, who, code, person_id, parse(Access, data))
        flash(f"The sites of {person.name} are changed.")
        return go("members")

    return Screen(f"Sites of {person.name}", form, save, section="setup", trail=_trail(code))


@form_page(f"{_PERSON}/revocation", Right.MANAGE)
def remove_person(store: Store, who: Caller, state: Posted | None, code: str, person_id: int) -> Screen:
    person = people.get_person(store, who, code, person_id)

    def save(_: dict[str, Any]) -> ResponseReturnValue:
        people.remove_person(store, who, code, person_id)
        flash(f"{person.name} has no access to this programme any more.")
        return go("members")

    intro = "It ends at once. What they have sent stays, and you can invite them again."
    title = f"End the access of {person.name}?"
    return Screen(title, form_of(), save, "End their access", intro, "setup", _trail(code), danger=True)


@form_page(f"{_PEOPLE}/new", Right.ADMINISTER)
def add_person(store: Store, who: Caller, state: Posted | None, code: str) -> Screen:
    here = {person.id for person in people.list_people(store, who, code, _ALL).items}
    known = [each for each in _live_tokens(store, who) if each.role in ("manager", "verifier") and each.id not in here]
    options = [(str(each.id), f"{each.name} ({each.role})") for each in known]
    text = as_text(part(state, "person"))
    person: Node = Control("person", "Person", "person", kind="select", text=text, options=options, convert=number)

    def save(data: dict[str, Any]) -> ResponseReturnValue:
        if data.get("person") not in [each.id for each in known]:
            raise Refused(Problem("must be chosen", field="person"))
        flash(f"{people.set_access(store, who, code, data['person'], Access()).name} now has this programme too.")
        return go("members")

    intro = "A manager or verifier who has an account on this server keeps it, and gets this programme as well."
    return Screen("Add someone who has an account", form_of(person), save, "Add them", intro, "setup", _trail(code))


def _live_tokens(store: Store, who: Caller) -> list[tokens.TokenView]:
    every = tokens.list_tokens(store, who, _ALL).items
    return [each for each in every if not each.revoked_at and (not each.expires_at or each.expires_at > now())]


@page("/people", Right.ADMINISTER)
def everybody(store: Store, who: Caller) -> ResponseReturnValue:
    found, waiting = tokens.list_tokens(store, who, asked(Paging)), invitations.list_invitations(store, who, None, _ALL)
    return render_template("access/server.html", tokens=found, invitations=waiting.items, now=now())


@form_page("/people/invite", Right.ADMINISTER)
def invite_to_server(store: Store, who: Caller, state: Posted | None) -> Screen:
    return _invitation(store, who, state, None)


@page("/people/invitations/<int:invitation_id>/cancellation", Right.ADMINISTER, "POST")
def cancel_any_invitation(store: Store, who: Caller, invitation_id: int) -> ResponseReturnValue:
    flash(f"The link for {invitations.cancel_invitation(store, who, None, invitation_id).name} no longer works.")
    return go("everybody")


@form_page("/people/token", Right.ADMINISTER)
def new_token(store: Store, who: Caller, state: Posted | None) -> Screen:
    def save(data: dict[str, Any]) -> ResponseReturnValue:
        made = tokens.create_token(store, who, parse(TokenRequest, data))
        return render_template("access/secret.html", made=made, secret=made.token, is_link=False, trail=_trail(None))

    intro = "A token is for a program that uses the REST API. Invite people instead."
    return Screen("Make a token", form_of(*fields_of(TokenRequest, state)), save, "Make it", intro, trail=_trail(None))


@action("/people/<int:token_id>/revocation", Right.ADMINISTER, lambda store, who, token_id: everybody(store, who))
def revoke(store: Store, who: Caller, token_id: int) -> ResponseReturnValue:
    if token_id == who.token_id:
        raise Refused("you would lock yourself out; ask another admin to revoke you")
    flash(f"{tokens.revoke_token(store, who, token_id).name} has no access any more.")
    return go("everybody")
