"""Signing in and out, and the choice of a programme."""

import re
from collections.abc import Callable

from flask import current_app, g, redirect, render_template, request, session
from flask.typing import ResponseReturnValue

from api.console import sessions
from api.console.routing import asked, check_form, console, go, page
from api.context import services
from poa.access.passwords import check_password
from poa.access.policy import Caller, Right
from poa.access.tokens import authenticate
from poa.programmes.programmes import list_programmes
from poa.storage.paging import Paging
from poa.store import Store

OPEN_FORM_BYTES = 16_384
_OWN_PAGE = re.compile(r"/(programmes|runs)(/[A-Za-z0-9][\w.-]*)*(\?[\w.=&%+-]*)?", re.ASCII)


@console.route("/sign-in", methods=["GET", "POST"])
def sign_in() -> ResponseReturnValue:
    if request.method != "POST":
        return render_template("access/sign_in.html", failed=None)
    return _attempt("token", lambda store: authenticate(store, request.form.get("token", "").strip()))


@console.route("/sign-in/password", methods=["POST"])
def sign_in_by_password() -> ResponseReturnValue:
    def check(store: Store) -> Caller | None:
        return check_password(store, request.form.get("user_name", ""), request.form.get("password", ""))

    return _attempt("password", check)


def _attempt(means: str, check: Callable[[Store], Caller | None]) -> ResponseReturnValue:
    check_form(OPEN_FORM_BYTES)
    if not (caller := current_app.extensions["throttle"].attempt(request.remote_addr, lambda: check(services().store))):
        return render_template("access/sign_in.html", failed=means), 403
    sessions.sign_in(caller)
    g.caller = caller
    wanted = request.args.get("next", "")
    return redirect(request.script_root + wanted, 303) if _OWN_PAGE.fullmatch(wanted) else go("home")


@page("/sign-out", Right.READ_OWN, "POST")
def sign_out(store: Store, who: Caller) -> ResponseReturnValue:
    session.clear()
    return go("sign_in")


@page("/", Right.READ_OWN)
def home(store: Store, who: Caller) -> ResponseReturnValue:
    found = list_programmes(store, who, Paging(limit=1))
    return go("overview", code=found.items[0].code) if found.total == 1 else programmes(store, who)


@page("/programmes", Right.READ_OWN)
def programmes(store: Store, who: Caller) -> ResponseReturnValue:
    return render_template("programmes.html", programmes=list_programmes(store, who, asked(Paging)))
