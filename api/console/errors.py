"""Errors as pages, on every path that is not the API's."""

import logging
from collections.abc import Callable
from typing import Any

from flask import Flask, Response, g, make_response, render_template, request
from werkzeug.exceptions import HTTPException

from api.console.routing import MAX_FORM_BYTES, secured
from api.statuses import status_of
from poa.errors import PoaError
from poa.files.limits import MIB

log = logging.getLogger(__name__)
_API_ROOTS = ("api", "health", "docs", "openapi.json")
_TITLES = {
    403: "Your role does not allow this",
    404: "There is no such page",
    410: "This link no longer works",
    413: "That is too large",
    429: "Please wait",
    500: "Something went wrong on the server",
    503: "The server cannot do this just now",
}
_ADVICE = {
    404: "Check the address, or start again from the first page.",
    405: "This address does not take that kind of request. Start again from the first page.",
    413: f"The console takes no form above {MAX_FORM_BYTES // MIB} MB. Send a smaller file, or zip it.",
    500: "The server's log has the cause. Tell whoever runs it.",
}


def register(app: Flask) -> None:
    for kind, show in ((HTTPException, _of_http), (PoaError, _of_product)):
        app.register_error_handler(kind, _by_path(app.error_handler_spec[None][None][kind], show))


def _by_path(as_problem: Callable[[Any], Any], as_page: Callable[[Any], Response]) -> Callable[[Any], Any]:
    return lambda error: as_problem(error) if request.path.split("/")[1] in _API_ROOTS else as_page(error)


def _page(status: int, advice: str | None = None) -> Response:
    title = _TITLES.get(status, "That could not be done")
    return secured(make_response(render_template("error.html", title=title, advice=advice), status))


def _of_http(error: HTTPException) -> Response:
    status = error.code or 500
    response = _page(status, _ADVICE.get(status, error.description))
    response.headers.extend((name, value) for name, value in error.get_headers() if name != "Content-Type")
    return response


def _of_product(error: PoaError) -> Response:
    if (status := status_of(error)) >= 500:
        log.error("%s", error)
    g.refusal = error
    return _page(status)
