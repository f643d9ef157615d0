"""Collects problems or warnings: the first are listed, the rest counted."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from poa.errors import MAX_LISTED, Problem


@dataclass
class ProblemList:
    listed: list[Problem] = field(default_factory=list)
    unlisted: int = 0

    def __bool__(self) -> bool:
        return bool(self.listed)

    def add(self, *problems: Problem, unlisted: int = 0) -> None:
        room = MAX_LISTED - len(self.listed)
        self.listed += problems[:room]
        self.unlisted += len(problems[room:]) + unlisted

    def add_rows(self, rows: pl.DataFrame, describe: Callable[[dict[str, Any]], Problem]) -> None:
        """One problem for each row. Only those that will be listed are put into words."""
        shown = rows.head(MAX_LISTED - len(self.listed))
        self.add(*map(describe, shown.iter_rows(named=True)), unlisted=rows.height - shown.height)


def quoted(text: str) -> str:
    """A user's text, fit for a one-line message."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:60]).strip()
    return f'"{shown}…"' if len(text) > 60 else f'"{shown}"'
