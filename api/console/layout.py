"""What the shared parts of pages need worked out, so that templates only lay things out."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any

from poa.errors import Problem
from poa.finding_log.views import CauseView, FindingList, FindingView
from poa.storage.paging import Page

_TONES = {
    "good": ("included", "pass", "issued", "verified", "current", "stored", "accepted", "closed"),
    "warn": ("open", "held_back", "superseded", "forgone", "correction", "missing", "answered"),
    "bad": ("fail", "failed", "error", "rejected", "discarded", "excluded", "withdrawn"),
    "info": ("proposed", "queued", "running", "computed"),
}
_PLACES = {"file": "File", "row": "Row", "column": "Column", "cpa": "CPA", "field": "Field"}


def tone(status: str) -> str:
    """The colour of a status's badge, if it has one."""
    return next((name for name, statuses in _TONES.items() if status in statuses), "")


def over_numbers(headings: Iterable[str]) -> list[str]:
    """Marks headings as the `table` macro wants those of numbers."""
    return [f">{heading}" for heading in headings]


def previous_offset(page: Page[Any]) -> int:
    """From beyond the end, it leads back to the last items."""
    return max(0, min(page.offset, page.total) - page.limit)


def places(problems: Sequence[Problem]) -> dict[str, str]:
    """The columns of a table of these problems, with their headings. None, if sentences read better."""
    used = {name: heading for name, heading in _PLACES.items() if any(getattr(each, name) for each in problems)}
    if len({each.file for each in problems}) == 1:
        used.pop("file", None)
    return used if len(problems) > 1 or "row" in used else {}


def passes_last(criteria: Iterable[Any]) -> list[Any]:
    return sorted(criteria, key=lambda each: each.status == "pass")


def has_rise(lines: Iterable[Mapping[str, Any]]) -> bool:
    """Whether an approval bears on any of these lines of what is due."""
    return any(
        (line["line"] == "correction" and line["ER"] > 0) or line["credits"] != line["credits_if_approved"]
        for line in lines
    )


def by_cause(found: FindingList | None) -> list[tuple[CauseView, list[FindingView]]]:
    """A page's findings under their causes."""
    if not found:
        return []
    causes = {(cause.kind, cause.blocks, cause.is_open): cause for cause in found.causes}
    groups = groupby(found.items, lambda each: (each.kind, each.blocks, each.status in ("open", "answered")))
    return [(causes[key], list(findings)) for key, findings in groups]


_ALL = (tone, over_numbers, previous_offset, places, passes_last, has_rise, by_cause)
FILTERS: dict[str, Callable[..., object]] = {each.__name__: each for each in _ALL}
