"""The OpenAPI document and its page, which need no token."""

from importlib.resources import files
from typing import Any, Literal

from apiflask import APIFlask
from flask import Response, send_from_directory
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from api.rest.bodies import BINARY
from api.rest.problems import MEDIA_TYPE, ProblemDetails
from api.rest.routing import OPERATIONS, Operation
from poa.storage.tables.base import Json

_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>poa-portfolio API</title>
<link rel="icon" href="data:,"><link rel="stylesheet" href="docs/swagger-ui.css"></head>
<body><div id="api"></div><script src="docs/swagger-ui-bundle.js"></script><script src="docs/start.js"></script></body>
</html>"""
_START = 'SwaggerUIBundle({url: "openapi.json", dom_id: "#api", validatorUrl: null, docExpansion: "list"});'
_POLICY = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'"
_Mode = Literal["validation", "serialization"]


def register(app: APIFlask) -> None:
    app.config.update(OPENAPI_VERSION="3.1.0", AUTO_SERVERS=False, AUTO_TAGS=False)
    app.config.update(AUTO_404_RESPONSE=False, AUTO_AUTH_ERROR_RESPONSE=False, AUTO_VALIDATION_ERROR_RESPONSE=False)
    app.description = "Runs a carbon-credit Programme of Activities. Errors are RFC 9457 problem details."
    app.spec_processor(_complete)

    @app.get("/docs")
    @app.doc(hide=True)
    def docs() -> Response:
        return Response(_PAGE, headers={"Content-Security-Policy": _POLICY})

    @app.get("/docs/<name>")
    @app.doc(hide=True)
    def docs_file(name: str) -> Response:
        if name == "start.js":
            return Response(_START, mimetype="text/javascript")
        return send_from_directory(str(files("flask_swagger_ui") / "dist"), name)


def _complete(spec: Any) -> Any:
    """APIFlask gives paths, summaries and security. Schemas are added here, in one pass, so that models are shared.

    Its own `input` and `output` copy a nested model for each parent, and give a generic one an invalid name.
    """
    used: list[tuple[type[BaseModel], _Mode]] = [(ProblemDetails, "serialization")]
    for each in OPERATIONS.values():
        taken = (each.body, *(part for schema in each.takes.values() for part in _alternatives(schema)))
        used += [(model, "validation") for model in taken if isinstance(model, type)]
        used += [(each.answer, "serialization")] if each.answer else []
    refs, shared = models_json_schema(list(dict.fromkeys(used)), ref_template="#/components/schemas/{model}")
    spec["components"]["schemas"] = shared["$defs"]
    for path in spec["paths"].values():
        for documented in path.values():
            _describe(documented, OPERATIONS[documented["operationId"]], refs)
    return spec


def _alternatives(schema: Any) -> tuple[Any, ...]:
    return tuple(
        each[0] if isinstance(each, list) else each for each in (schema if isinstance(schema, tuple) else [schema])
    )


def _describe(documented: Json, operation: Operation, refs: dict[Any, Json]) -> None:
    def schema(given: Any) -> Json:
        """A tuple is any of its members, and a list is an array of its one member."""
        if isinstance(given, tuple):
            return {"anyOf": [schema(each) for each in given]}
        if isinstance(given, list):
            return {"type": "array", "items": schema(given[0])}
        return refs[given, "validation"] if isinstance(given, type) else given

    if operation.query:
        query = operation.query.model_json_schema()
        documented.setdefault("parameters", []).extend(
            {"in": "query", "name": name, "required": name in query.get("required", ()), "schema": _never_null(field)}
            for name, field in query["properties"].items()
        )
    if takes := {"application/json": operation.body} if operation.body else operation.takes:
        documented["requestBody"] = {"content": {media: {"schema": schema(each)} for media, each in takes.items()}}
    content: Json = {media: {"schema": BINARY} for media in operation.gives}
    if operation.answer:
        content["application/json"] = {"schema": refs[operation.answer, "serialization"]}
    refusal: Json = {MEDIA_TYPE: {"schema": refs[ProblemDetails, "serialization"]}}
    refusal |= {"text/csv": {"schema": BINARY}} if "text/csv" in operation.gives and takes else {}
    documented["responses"] = {
        **{
            str(status): {"description": "The answer.", "content": content}
            for status in (operation.status, *operation.also)
        },
        "default": {"description": "What went wrong, and where.", "content": refusal},
    }


def _never_null(field: Json) -> Json:
    """A query can leave a value out, but cannot say null."""
    options = [option for option in field.pop("anyOf", ()) if option != {"type": "null"}]
    return {name: value for name, value in (field | (options[0] if options else {})).items() if value is not None}
