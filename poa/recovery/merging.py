"""Applies a lost edit to a document that may have been edited since the restore."""

from typing import Any

from poa.errors import Conflict, Problem


def merged(old: Any, new: Any, current: Any, field: str = "") -> Any:
    """The edit took `old` to `new`. None stands for what is absent."""
    if current == old:
        return new
    if new in (old, current):
        return current
    kinds = {type(each) for each in (old, new, current) if each is not None}
    if kinds == {dict}:
        old, new, current = old or {}, new or {}, current or {}
        parts = {n: merged(old.get(n), new.get(n), current.get(n), f"{field}.{n}".lstrip(".")) for n in current | new}
        return {name: part for name, part in parts.items() if part is not None}
    if kinds == {list}:
        old, new, current = old or [], new or [], current or []
        if new[: len(old)] == old:
            # What was added since the restore stays last, so that it still has the last word.
            added = [item for item in new[len(old) :] if item not in current[len(old) :]]
            place = max((n + 1 for n, item in enumerate(current) if item in old), default=0)
            return [*current[:place], *added, *current[place:]]
    raise Conflict(Problem(f"it sets {new!r} in place of {old!r}, but this is now {current!r}; set one", field=field))
