"""Reads what a request sends, within the stated limits."""

import re
from collections import Counter
from collections.abc import Collection
from io import BytesIO
from typing import Any

from flask import Request, request
from werkzeug.exceptions import UnsupportedMediaType
from werkzeug.wsgi import get_input_stream

from poa.errors import Problem, Refused
from poa.files import limits
from poa.files.large_upload_gate import weigh
from poa.files.unpack import SourceFile, Unpacker
from poa.files.yaml_json import load_document
from poa.programmes.editing import Outdated
from poa.storage.tables.base import Json

BINARY = {"type": "string", "format": "binary"}
PATCH = {
    "application/json": {
        "type": "object",
        "description": "A JSON Merge Patch. Send the `version` that you read, or its ETag as If-Match.",
        "properties": {"version": {"type": "integer"}},
    }
}


class StrictRequest(Request):
    def make_form_data_parser(self) -> Any:
        parser = super().make_form_data_parser()
        parser.silent = False  # or a broken multipart body would look like an empty one
        return parser


def admit_body() -> None:
    """Before anything reads it: waits if it is large, and undoes a Content-Encoding."""
    limits.check(request.content_length or 0, limits.MAX_BYTES, "bytes in a request", None)
    weigh(request.content_length or 0)
    encoding = (request.content_encoding or "identity").strip().lower()
    if encoding == "identity":
        return
    if encoding not in ("gzip", "x-gzip"):
        raise UnsupportedMediaType("the only Content-Encoding that is understood is gzip")
    packed = get_input_stream(request.environ, max_content_length=limits.MAX_BYTES).read()
    data = Unpacker().gunzipped(SourceFile("the body", packed)).data
    request.environ.update({"wsgi.input": BytesIO(data), "CONTENT_LENGTH": str(len(data))})
    request.environ.pop("HTTP_TRANSFER_ENCODING", None)
    vars(request).pop("content_length", None)  # werkzeug has cached that of the packed body


def query_values() -> dict[str, str]:
    if twice := [name for name, values in request.args.lists() if len(values) > 1]:
        raise Refused(Problem("is given twice in the query", field=name) for name in twice)
    return request.args.to_dict()


def json_body() -> object:
    """An empty body is an empty object."""
    limits.check(request.content_length or 0, limits.MAX_DOCUMENT_BYTES, "bytes in a JSON body", None)
    data = request.get_data()
    if data and not request.is_json:
        raise UnsupportedMediaType("send JSON, with Content-Type: application/json")
    return load_document(data, "request.json") if data.strip() else {}


def patch_and_version() -> tuple[Json, int | None]:
    patch = json_body()
    if not isinstance(patch, dict):
        raise Refused("the body must be a JSON object")
    version = patch.pop("version", None)
    if version is not None and type(version) is not int:
        raise Refused(Problem("must be a whole number", field="version"))
    return patch, seen_version(version)


def seen_version(in_body: int | None = None) -> int | None:
    if (header := request.headers.get("If-Match")) is None:
        return in_body
    if not (tag := re.fullmatch(r'(?:W/)?"?([0-9]{1,9})"?', header.strip())):
        raise Outdated('If-Match must be the ETag that came with the record, such as "3"')
    return int(tag[1])


def file_name(name: str | None, default: str) -> str:
    """Without its folders, or anything that cannot be shown."""
    return "".join(filter(str.isprintable, re.split(r"[/\\]", name or "")[-1]))[-200:] or default


def sent_files(default_name: str, other_parts: Collection[str] = ()) -> list[SourceFile]:
    """The multipart `file` parts, or else the whole body."""
    was_packed = "gzip" in (request.content_encoding or "").lower()
    if request.mimetype != "multipart/form-data":
        return [SourceFile(default_name, request.get_data(), was_packed)]
    try:
        parts = request.files.getlist("file")
    except ValueError as error:
        raise Refused(f"the multipart body is broken: {error}") from None
    if not parts:
        raise Refused(Problem("send the file as a multipart part of this name, with a file name", field="file"))
    # A `dry_run` that is sent as a part, and ignored, would store the file.
    sent = (*request.form.items(multi=True), *request.files.items(multi=True))
    given = Counter(name or "a part with no name" for name, _ in sent)
    if strays := sorted(given.keys() - {"file", *other_parts}):
        raise Refused(Problem("is not a part that this takes; options go in the query", field=name) for name in strays)
    if "file" in request.form:
        raise Refused(Problem("each part of this name needs a file name", field="file"))
    if twice := [name for name in other_parts if given[name] > 1]:
        raise Refused(Problem("is sent twice", field=name) for name in twice)
    return [SourceFile(file_name(part.filename, default_name), part.read(), was_packed) for part in parts]


def one_file(default_name: str) -> SourceFile:
    first, *others = sent_files(default_name)
    if others:
        raise Refused(Problem("send one file at a time", field="file"))
    return first


def multipart(**more: Json) -> Json:
    """For the OpenAPI document."""
    return {"multipart/form-data": {"type": "object", "required": ["file"], "properties": {"file": BINARY, **more}}}
