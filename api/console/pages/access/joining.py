"""Accepting an invitation, and changing the password that was chosen then."""

from typing import Any

from flask import flash, g, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import Gone

from api.console import sessions
from api.console.formats import sentence
from api.console.forms.from_models import fields_of, form_of
from api.console.forms.screens import Screen, form_page, sent
from api.console.forms.typed import Posted
from api.console.pages.access.sign_in import OPEN_FORM_BYTES
from api.console.routing import check_form, console, go
from api.context import services
from poa.access.invitations import FirstAdmin, accept_invitation, read_invitation
from poa.access.passwords import Credentials, PasswordChange, change_password, user_name_of
from poa.access.policy import Caller, Right
from poa.access.tokens import caller_of
from poa.errors import NotFound, Refused
from poa.portfolio.fields import parse
from poa.store import Store


@console.route("/join", methods=["GET", "POST"])
def join() -> ResponseReturnValue:
    """The key is in the query, which the server's log leaves out."""
    store, key = services().store, request.args.get("key", "")
    if request.method == "POST":
        check_form(OPEN_FORM_BYTES)
    try:
        invitation = read_invitation(store, key)
    except NotFound as gone:
        raise Gone(f"{sentence(str(gone))}.") from None
    model = Credentials if invitation.name else FirstAdmin

    def save(data: dict[str, Any]) -> ResponseReturnValue:
        if caller := caller_of(store, accept_invitation(store, key, parse(model, data))):
            sessions.sign_in(caller)
            g.caller = caller
        flash("You are signed in. Next time, use the user name and password that you have just chosen.")
        return go("home")

    form = form_of(*fields_of(model, sent(), [*["name"] * (not invitation.name), *Credentials.model_fields]))
    if not invitation.name:
        intro = "This server is new. You will be its admin, who can set programmes up and invite everybody else."
        return Screen("Create the first account", form, save, "Create my account", intro).respond()
    place = f" in {invitation.programme}" if invitation.programme else ""
    sites = f", for {', '.join(invitation.cpas[:10])}" if invitation.cpas else ""
    intro = f"{invitation.invited_by} has invited you as {invitation.role}{place}{sites}. This link works once."
    return Screen(f"Welcome, {invitation.name}", form, save, "Create my account", intro).respond()


@form_page("/password", Right.READ_OWN)
def password(store: Store, who: Caller, state: Posted | None) -> Screen:
    user_name = user_name_of(store, who)

    def save(data: dict[str, Any]) -> ResponseReturnValue:
        if not user_name:
            raise Refused("you signed in with a token, and have no password")
        change_password(store, who, parse(PasswordChange, data))
        flash("Your password is changed.")
        return go("home")

    intro = f"Your user name is {user_name}." if user_name else "You signed in with a token, and have no password."
    form, trail = form_of(*fields_of(PasswordChange, state)), [("Programmes", url_for("console.programmes"))]
    return Screen("Change your password", form, save, "Change it", intro, trail=trail)
