"""Turns a function into a page or a form's action, behind sign-in and the check against forged requests."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar
from urllib.parse import urlencode

from flask import Blueprint, Response, current_app, g, make_response, redirect, request, url_for
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import ValidationError, generate_csrf, validate_csrf  # type: ignore[import-untyped]
from pydantic import BaseModel
from werkzeug.exceptions import BadRequest

from api.console.sessions import signed_in
from api.context import services
from api.statuses import status_of
from poa.access.policy import Right
from poa.errors import Conflict, Forbidden, Refused
from poa.files.limits import MIB
from poa.portfolio.fields import parse
from poa.programmes.programmes import get_programme
from poa.runs.starting import get_run

console = Blueprint("console", __name__, template_folder="templates", static_folder="static")
View = Callable[..., ResponseReturnValue]
M = TypeVar("M", bound=BaseModel)

PROGRAMME, RUN = "/programmes/<code>", "/runs/<run_id>"
PAGE_SIZE = 50
MAX_FORM_BYTES = 32 * MIB
POLICY = (
    "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)


def page(path: str, right: Right, method: str = "GET") -> Callable[[View], View]:
    """The handler gets the store, the caller and the path's parts. `poa` checks the right again, with the grants."""

    def register(handler: View) -> View:
        @wraps(handler)
        def view(**parts: Any) -> ResponseReturnValue:
            store = services().store
            if not (who := signed_in(store)):
                here = request.full_path.rstrip("?") if method == "GET" and request.path != "/" else None
                return go("sign_in", next=here)
            g.caller = who
            if method == "POST":
                check_form(MAX_FORM_BYTES)
            who.require(right)
            if "run_id" in parts:
                g.run = get_run(store, who, parts["run_id"])
            if code := parts.get("code") or ("run" in g and g.run.programme):
                g.programme = get_programme(store, who, code)
            return handler(store, who, **parts)

        console.route(path, methods=[method])(view)
        return handler

    return register


def action(path: str, right: Right, back: View) -> Callable[[View], View]:
    """A form's POST. If `poa` refuses it, `back` shows the form again, with the reasons and what was typed."""

    def register(handler: View) -> View:
        @wraps(handler)
        def attempt(*args: Any, **parts: Any) -> ResponseReturnValue:
            try:
                return handler(*args, **parts)
            except (Refused, Conflict, Forbidden) as refusal:
                g.refusal = refusal
                return make_response(back(*args, **parts), status_of(refusal))

        return page(path, right, "POST")(attempt)

    return register


def check_form(max_bytes: int) -> None:
    request.max_content_length, request.max_form_parts = max_bytes, 5000
    try:
        validate_csrf(request.form.get("csrf_token"))
    except ValidationError:
        raise BadRequest("This form has expired, or came from another site. Reload its page, and try again.") from None
    except ValueError:
        raise BadRequest("The form did not arrive whole. Try again.") from None


def go(endpoint: str, **values: Any) -> ResponseReturnValue:
    return redirect(url_for(f"console.{endpoint}", **values), 303)


def asked(model: type[M], size: int = PAGE_SIZE) -> M:
    """The query string as a model. A field that a form left empty is not given."""
    given = {name: text for name in model.model_fields if (text := request.args.get(name, "").strip())}
    return parse(model, given | ({"limit": size} if "limit" in model.model_fields else {}))


def typed(*names: str) -> dict[str, str]:
    """Those fields of the form that were filled in."""
    return {name: text for name in names if (text := request.form.get(name, "").strip())}


def codes_in(name: str) -> list[str] | None:
    return " ".join(request.form.getlist(name)).replace(",", " ").split() or None


def this_page(**changes: object) -> str:
    """The present address, with some of its query changed."""
    query = {name: value for name, value in {**request.args.to_dict(), **changes}.items() if value}
    return f"?{urlencode(query)}"


def secured(response: Response) -> Response:
    response.headers.setdefault("Content-Security-Policy", POLICY)
    response.headers["Referrer-Policy"] = "same-origin"
    return response


console.after_request(secured)
for name, value in {"csrf_token": generate_csrf, "this_page": this_page}.items():
    console.add_app_template_global(value, name)


@console.app_template_global()
def may(right: str) -> bool:
    """Only decides what is offered."""
    return "caller" in g and bool(g.caller.may(Right[right]))


@console.url_defaults
def _within_programme_and_run(endpoint: str, values: dict[str, Any]) -> None:
    expects = current_app.url_map.is_endpoint_expecting
    if "programme" in g and expects(endpoint, "code"):
        values.setdefault("code", g.programme.code)
    if "run" in g and expects(endpoint, "run_id"):
        values.setdefault("run_id", g.run.id)
