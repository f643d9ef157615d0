"""Turns a typed function into an authenticated, documented route."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, get_type_hints

from apiflask import APIBlueprint, HTTPTokenAuth
from flask import Response, g, request
from pydantic import BaseModel

from api.context import services
from api.rest.bodies import admit_body, json_body, query_values
from api.serving.strangers import caller_with
from poa.access.policy import Right
from poa.files.large_upload_gate import taking_turns
from poa.portfolio.fields import Spec, parse

v1 = APIBlueprint("v1", __name__, url_prefix="/api/v1", tag="API")
bearer = HTTPTokenAuth(description="From `poa token create`.")
View = Callable[..., Any]


bearer.verify_token(caller_with)


@dataclass(frozen=True)
class Operation:
    """What the OpenAPI document says of a route, beyond its path and docstring."""

    status: int
    query: type[BaseModel] | None
    body: type[BaseModel] | None
    answer: type[BaseModel] | None
    takes: Mapping[str, Any] = field(default_factory=dict)
    """By media type, the schema or model of a body that the handler reads itself."""
    gives: tuple[str, ...] = ()
    """Media types besides JSON."""
    also: tuple[int, ...] = ()
    """Other statuses of success."""


OPERATIONS: dict[str, Operation] = {}


def _model(hint: object) -> type[BaseModel] | None:
    return hint if inspect.isclass(hint) and issubclass(hint, BaseModel) else None


def route(
    method: str, path: str, right: Right, status: int = 200, answer: type[BaseModel] | None = None, **more: Any
) -> Callable[[View], View]:
    """The handler gets the store, the caller and the path's parts; and `query` and `body`, if it names them.

    `right` turns a wrong role away before the body is read. The functions of `poa` check it again, with the grants.
    """

    def register(handler: View) -> View:
        hints = get_type_hints(handler)
        shown = answer or _model(hints["return"])
        operation = Operation(status, hints.get("query"), hints.get("body"), shown, **more)
        tag = handler.__module__.rpartition(".")[2].replace("_", " ")

        @wraps(handler)
        def view(**parts: Any) -> Response:
            g.caller.require(right)
            # Also where none is taken: a ?dry_run=true that is ignored would do the deed.
            query = parse(operation.query or Spec, query_values())
            if operation.query:
                parts["query"] = query
            with taking_turns():
                if operation.body or operation.takes:
                    admit_body()
                if operation.body:
                    parts["body"] = parse(operation.body, json_body())
                result = handler(services().store, g.caller, **parts)
            return result if isinstance(result, Response) else as_json(result, status)

        name = handler.__name__
        OPERATIONS[name] = operation
        v1.route(path, methods=[method])(v1.doc(tags=[tag], operation_id=name)(v1.auth_required(bearer)(view)))
        return handler

    return register


def as_json(model: BaseModel | None, status: int = 200) -> Response:
    if model is None:
        return Response(status=status)
    response = Response(model.model_dump_json(), status, mimetype="application/json")
    if isinstance(version := getattr(model, "version", None), int):
        response.set_etag(str(version))
    return response


def queued(view: BaseModel, path: str) -> Response:
    """Wakes the workers, and says where the task can be polled."""
    services().wake()
    response = as_json(view, 202)
    response.headers["Location"] = f"{request.script_root}/api/v1{path}"
    return response
