"""What a form sent, and how typed text becomes a value."""

import math
import re
from typing import Any

from flask import request

NEW_ROW = "_new"
_DEEPEST = 10
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII | re.IGNORECASE)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(([, ])\d{3})(\2\d{3})*(\.\d+)?", re.ASCII)
_IN_DOUBT = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}", re.ASCII)


class Posted(dict[str, Any]):
    """Fields nested by the dots in their names. A list's rows are under their numbers."""

    def under(self, path: list[str]) -> "Posted":
        level = self
        for part in path:
            if not isinstance(level.get(part), Posted):
                level[part] = Posted()
            level = level[part]
        return level


def posted() -> Posted:
    """With the row added or removed that a button asked for."""
    state = Posted()
    for name, texts in request.form.lists():
        *path, last = name.split(".", _DEEPEST)
        state.under(path)[last] = texts if len(texts) > 1 else texts[0]
    if rows := request.form.get("_add"):
        state.under([*rows.split(".", _DEEPEST), "last"])[NEW_ROW] = "yes"
    if row := request.form.get("_remove"):
        *path, last = row.split(".", _DEEPEST)
        state.under(path).pop(last, None)
    return state


def is_blank(state: object) -> bool:
    if isinstance(state, dict | list):
        return all(map(is_blank, state.values() if isinstance(state, dict) else state))
    return state is None or not str(state).strip()


def part(state: object, key: str) -> Any:
    return state.get(key) if isinstance(state, dict) else None


def as_text(value: object) -> str:
    """As it would be typed, and with every digit, so that saving a form again changes nothing."""
    if isinstance(value, list | tuple):
        items = [as_text(each) for each in value]
        has_commas = any("," in item for item in items)
        return "; ".join(items) + ";" * (len(items) == 1) if has_commas else ", ".join(items)
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None or isinstance(value, dict) else str(value).removesuffix(".0" * isinstance(value, float))


def as_list(value: object) -> list[str]:
    """The ticked boxes of one name."""
    return [text for each in (value if isinstance(value, list) else [value]) if (text := as_text(each))]


def number(text: str) -> float:
    """A phone may offer only a decimal comma, so one is taken wherever it cannot separate thousands."""
    text = text.strip().replace("−", "-")
    if _IN_DOUBT.fullmatch(text):
        raise ValueError(f"{text} could be {text.replace(',', '')} or {text.replace(',', '.')}; type one of those")
    plain = re.sub("[, ]", "", text) if _GROUPED.fullmatch(text) else text.replace(",", ".")
    if not _PLAIN.fullmatch(plain) or not math.isfinite(value := float(plain)):
        raise ValueError(f"{text!r} is not a number; type digits only, such as 1250.5")
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def numbers(text: str) -> list[float]:
    return [number(item) for item in re.split(r"[;\s]+|,\s+", text) if item]


def items(text: str) -> list[str]:
    return [item.strip() for item in re.split(r"[;\n]" if ";" in text else r"[,\n]", text) if item.strip()]


def any_value(text: str) -> object:
    """For a field that takes a number, a yes or no, or words."""
    try:
        return number(text)
    except ValueError:
        return {"true": True, "false": False}.get(text, text)
