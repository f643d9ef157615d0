"""The Flask application."""

import logging
import time
from collections.abc import Callable
from importlib.metadata import version

from apiflask import APIFlask
from flask import Response, g, request
from flask.typing import ResponseReturnValue

from api.console import register_console
from api.context import Services
from api.rest import register_rest
from api.rest.bodies import StrictRequest
from api.serving import strangers
from api.serving.whole_answers import made_whole
from poa.errors import Refused
from poa.files.limits import MAX_BYTES, MAX_DOCUMENT_BYTES, MAX_ZIP_FILES
from poa.portfolio.fields import is_storable
from poa.store import Store

log = logging.getLogger("api.requests")


class _App(APIFlask):
    def dispatch_request(self) -> ResponseReturnValue:
        answer = super().dispatch_request()
        return made_whole(answer) if isinstance(answer, Response) else answer


def create_app(store: Store, wake: Callable[[], None] = lambda: None) -> APIFlask:
    """`wake` is called when a request has queued a task."""
    app = _App("api", title="poa-portfolio", version=version("poa-portfolio"), docs_path=None, static_folder=None)  # type: ignore[arg-type]
    app.request_class = StrictRequest
    app.config.update(
        MAX_CONTENT_LENGTH=MAX_BYTES, MAX_FORM_PARTS=MAX_ZIP_FILES, MAX_FORM_MEMORY_SIZE=MAX_DOCUMENT_BYTES
    )
    app.json.sort_keys = False  # type: ignore[attr-defined]
    app.extensions["poa"] = Services(store, wake)
    app.before_request(_begin)
    app.after_request(_end)
    register_rest(app)
    register_console(app, store)
    strangers.register(app)
    return app


def _begin() -> None:
    g.began = time.perf_counter()
    if not is_storable(request.path):
        raise Refused("the path must not hold control characters")


def _end(response: Response) -> Response:
    response.headers.setdefault("X-Content-Type-Options", "nosniff")
    response.headers.setdefault("Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'")
    response.headers.setdefault("Cache-Control", "no-store")
    if response.status_code == strangers.GO_ON:
        return response  # the request itself follows
    about = {"method": request.method, "path": request.path, "status": response.status_code}
    took_ms = round((time.perf_counter() - g.began) * 1000, 1)
    log.info("request", extra={**about, "ms": took_ms, "caller": g.caller.name if "caller" in g else None})
    return response
