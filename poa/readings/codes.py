"""Matches the codes in a file with those of the CPAs that the sender may write to."""

import difflib
import unicodedata
from collections.abc import Iterable
from functools import cached_property

from poa.files.problem_list import quoted
from poa.files.table import BLANKS

_MOST_HINTS = 20
"""Each one searches every code."""


class Codes:
    def __init__(self, codes: Iterable[str]) -> None:
        """They are not looked at until they are needed, so they may still be on their way."""
        self._given = codes
        self._hints: dict[str, str] = {}

    @cached_property
    def _codes(self) -> frozenset[str]:
        return frozenset(self._given)

    @property
    def only(self) -> str | None:
        return next(iter(self._codes)) if len(self._codes) == 1 else None

    @cached_property
    def _folded(self) -> dict[str, str | None]:
        folded: dict[str, str | None] = {}
        for code in self._codes:
            folded[code.casefold()] = None if code.casefold() in folded else code
        return folded

    def find(self, text: str | None) -> str | None:
        """The code as registered."""
        if text is None or text in self._codes:
            return text
        # ="007" and '007 are how people keep a spreadsheet from dropping zeros.
        text = unicodedata.normalize("NFKC", text).strip(BLANKS).removeprefix("=").strip("\"'")
        return text if text in self._codes else self._folded.get(text.casefold())

    def fault(self, text: str | None) -> str:
        text = (text or "").strip(BLANKS)
        if not text:
            return "has readings but no CPA; write the code on every row"
        if text not in self._hints and len(self._hints) < _MOST_HINTS:
            self._hints[text] = self._hint(text.casefold()[:100])
        return f"unknown CPA {quoted(text)}{self._hints.get(text, '')}"

    def _hint(self, text: str) -> str:
        near = [code for code in self._folded if code.lstrip("0") == text.lstrip("0")]
        near = near or difflib.get_close_matches(text, self._folded, 1, 0.5)
        return f"; did you mean {self._folded[near[0]] or near[0]}?" if near else ""
