"""Edits to a record that several people share."""

from typing import Any

from pydantic import BaseModel

from poa.errors import Conflict, Problem, Refused
from poa.storage.tables.base import Json


class Outdated(Conflict):
    """Someone else has changed the record since the caller read it."""


class VersionNeeded(Conflict):
    """The caller did not say which version the edit is meant for."""


def require_version(seen: int | None) -> int:
    if seen is None:
        raise VersionNeeded("say which version you are changing: send the record's `version`, or its ETag as If-Match")
    return seen


def check_version(current: int, seen: int | None) -> None:
    if require_version(seen) != current:
        raise Outdated(f"someone else has changed this: it is at version {current}, not {seen}; read it again")


def definition_of(spec: BaseModel) -> Json:
    return spec.model_dump(mode="json", exclude_defaults=True)


def written(model: type[BaseModel], view: BaseModel) -> Json:
    """A record as users wrote it, from a view that adds to it."""
    return view.model_dump(mode="json", exclude_defaults=True, include=set(model.model_fields))


def merged(document: Any, patch: Any) -> Any:
    """JSON Merge Patch (RFC 7396): objects merge, null removes, and anything else replaces."""
    if not isinstance(patch, dict):
        return patch
    result = dict(document) if isinstance(document, dict) else {}
    for name, value in patch.items():
        if value is None:
            result.pop(name, None)
        else:
            result[name] = merged(result.get(name), value)
    return result


def replacing(old: Any, new: Any) -> Any:
    """The merge patch that turns one value into the other."""
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    return dict.fromkeys(old) | {name: replacing(old.get(name), value) for name, value in new.items()}


def keep_fixed(changed: Json, fixed: set[str], why: str) -> None:
    if touched := sorted(changed.keys() & fixed):
        raise Refused(Problem(why, field=name) for name in touched)
