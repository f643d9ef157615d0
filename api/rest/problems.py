"""Errors as RFC 9457 problem details."""

import logging
from http import HTTPStatus
from typing import Any

from apiflask import APIFlask, HTTPError
from flask import Response
from pydantic import BaseModel, Field
from werkzeug.exceptions import HTTPException

from api.statuses import status_of
from poa import errors
from poa.errors import MAX_LISTED, Problem
from poa.readings.file_report import suggested_map
from poa.readings.intake import FileReport, RefusedUpload

log = logging.getLogger(__name__)
MEDIA_TYPE = "application/problem+json"


class ProblemDetails(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[Problem] = Field(default_factory=list, description=f"At most {MAX_LISTED}.")
    unlisted: int = Field(default=0, description="How many more errors there are.")
    files: list[FileReport] | None = Field(default=None, description="Of a refused upload: how it was understood.")
    suggested_map: dict[str, Any] | None = Field(
        default=None, description="Of a refused upload: a map that may mend it."
    )


def _answer(status: int, detail: str, **more: object) -> Response:
    problem = ProblemDetails.model_validate(
        {"title": HTTPStatus(status).phrase, "status": status, "detail": detail, **more}
    )
    return Response(problem.model_dump_json(exclude_none=True), status, mimetype=MEDIA_TYPE)


def _of_product(error: errors.PoaError) -> Response:
    status, others = status_of(error), len(error.problems) - 1 + error.unlisted
    if status >= 500:
        log.error("%s", error)
    detail = str(error.problems[0]) + f" (and {others} more)" * bool(others)
    files = error.files if isinstance(error, RefusedUpload) else None
    response = _answer(
        status,
        detail,
        errors=error.problems,
        unlisted=error.unlisted,
        files=files,
        suggested_map=suggested_map(files or []),
    )
    if isinstance(error, errors.Unavailable):
        response.headers["Retry-After"] = "60"
    return response


def _of_http(error: HTTPException) -> Response:
    response = _answer(error.code or 500, error.description or "")
    response.headers.extend((name, value) for name, value in error.get_headers() if name != "Content-Type")
    return response


def _of_framework(error: HTTPError) -> Response:
    if error.status_code != 401:
        return _answer(error.status_code, error.message or "")
    response = _answer(401, "send a token that is valid, as Authorization: Bearer TOKEN")
    response.headers["WWW-Authenticate"] = "Bearer"
    return response


def register(app: APIFlask) -> None:
    app.error_processor(_of_framework)
    app.register_error_handler(HTTPException, _of_http)
    app.register_error_handler(errors.PoaError, _of_product)
