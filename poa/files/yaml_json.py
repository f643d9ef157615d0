"""Reads YAML and JSON into plain values, within limits.

YAML is built here from the parser's events. PyYAML's own builder recurses without bound, lets a repeated key
win, and follows YAML 1.1, in which `007` is 7 and `NO` is false.
"""

import json
import math
import re
from dataclasses import dataclass, field
from typing import Any

import yaml

from poa.errors import Problem, Refused
from poa.files import limits
from poa.files.encoding import to_utf8

TEXT_KEYS = frozenset({"code", "cpa", "cpa_type", "type", "external_id", "title", "name", "implementer", "sheet"})
"""Their values stay as typed, even where they look like numbers: `1e3`, `1.10`."""

_Parser = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = frozenset({"", "~", "null", "Null", "NULL"})
_BOOLEANS = {"true": True, "True": True, "TRUE": True, "false": False, "False": False, "FALSE": False}
_INTEGER = re.compile(r"[-+]?(0|[1-9][0-9]{0,30})")
_FLOAT = re.compile(r"[-+]?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")


def load_document(data: bytes, name: str) -> object:
    """Dicts with text keys, lists, text, finite numbers, booleans and None. Dates stay text."""
    limits.check(len(data), limits.MAX_DOCUMENT_BYTES, "bytes in a YAML or JSON document", name)
    text = to_utf8(data, name)[0].decode()
    if text.lstrip().startswith(("{", "[")):
        try:
            return _load_json(text, name)
        except json.JSONDecodeError as error:
            if name.lower().endswith(".json"):
                raise Refused(Problem(f"is not valid JSON: {error.msg}", name, error.lineno)) from error
        except ValueError as error:
            _load_yaml(text, name)  # JSON is YAML too, and that parser knows the line
            raise Refused(Problem(str(error), name)) from error
    return _load_yaml(text, name)


def _load_json(text: str, name: str) -> object:
    limits.check(sum(map(text.count, ",[{")), limits.MAX_DOCUMENT_VALUES, "values", name)
    try:
        document = json.loads(text, object_pairs_hook=_unique, parse_float=_finite, parse_constant=_finite)
        depth = _depth(document)
    except RecursionError:
        document, depth = None, limits.MAX_NESTING + 1
    limits.check(depth, limits.MAX_NESTING, "levels of nesting", name)
    if _SURROGATE.search(text):
        json.dumps(document, ensure_ascii=False).encode()  # fails on half a pair, which nothing could store
    return document


def _unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        raise ValueError("a key is given twice")
    return mapping


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{text[:40]} is not a finite number")
    return number


def _depth(document: object) -> int:
    depth, level = 0, [document]
    while nests := [node for node in level if isinstance(node, dict | list)]:
        level = [child for node in nests for child in (node.values() if isinstance(node, dict) else node)]
        depth += 1
    return depth


@dataclass(slots=True)
class _Node:
    """A value, with its size and depth once aliases are expanded."""

    value: Any
    anchor: str | None = None
    size: int = 1
    depth: int = 0
    key: str | None = None
    """The key that waits for its value."""


@dataclass
class _Builder:
    name: str
    stack: list[_Node] = field(default_factory=lambda: [_Node([])])
    anchors: dict[str, _Node] = field(default_factory=dict)
    values: int = 0

    def take(self, event: Any) -> None:
        if isinstance(event, yaml.ScalarEvent):
            self._place(_Node(self._scalar(event), event.anchor))
        elif isinstance(event, yaml.CollectionStartEvent):
            limits.check(len(self.stack), limits.MAX_NESTING, "levels of nesting", self.name)
            _check_tag(event.tag, "map", "seq")
            self.stack.append(_Node({} if isinstance(event, yaml.MappingStartEvent) else [], event.anchor, depth=1))
        elif isinstance(event, yaml.CollectionEndEvent):
            node = self.stack.pop()
            node.value = _merged(node.value)
            self._place(node)
        elif isinstance(event, yaml.AliasEvent):
            self._alias(event.anchor or "")
        elif isinstance(event, yaml.DocumentStartEvent) and self.stack[0].value:
            raise ValueError("a second document starts here; keep one in a file")

    def _alias(self, anchor: str) -> None:
        if (node := self.anchors.get(anchor)) is None:
            raise ValueError(f"*{anchor} refers to nothing that is complete above it")
        limits.check(len(self.stack) - 1 + node.depth, limits.MAX_NESTING, "levels of nesting", self.name)
        self.values += node.size
        self._place(_Node(node.value, None, node.size, node.depth))

    def _scalar(self, event: Any) -> object:
        text: str = event.value
        parent = self.stack[-1]
        _check_tag(event.tag, "str", "int", "float", "bool", "null", "timestamp")
        is_key = parent.key is None and isinstance(parent.value, dict)
        if is_key or (event.tag.endswith("str") if event.tag else event.style):
            return text
        if text in _NULLS:
            return None
        if parent.key in TEXT_KEYS:
            return text
        if _INTEGER.fullmatch(text):
            return int(text)
        return _finite(text) if _FLOAT.fullmatch(text) else _BOOLEANS.get(text, text)

    def _place(self, node: _Node) -> None:
        self.values += 1
        limits.check(self.values, limits.MAX_DOCUMENT_VALUES, "values, with aliases expanded", self.name)
        if node.anchor:
            self.anchors[node.anchor] = node
        parent = self.stack[-1]
        parent.size += node.size
        if node.depth >= parent.depth:
            parent.depth = node.depth + 1
        if isinstance(parent.value, list):
            parent.value.append(node.value)
        elif parent.key is not None:
            parent.value[parent.key], parent.key = node.value, None
        elif not isinstance(node.value, str):
            raise ValueError("a key must be plain text")
        elif node.value in parent.value:
            raise ValueError(f'the key "{node.value}" is given twice')
        else:
            parent.key = node.value


def _check_tag(tag: str | None, *allowed: str) -> None:
    if tag and tag.removeprefix("tag:yaml.org,2002:") not in allowed:
        raise ValueError(f"the tag {tag} is not supported")


def _merged(value: Any) -> Any:
    """Applies YAML's `<<`. A mapping's own keys win, then those of the first source."""
    if not isinstance(value, dict) or "<<" not in value:
        return value
    sources = value.pop("<<")
    for source in sources if isinstance(sources, list) else [sources]:
        if not isinstance(source, dict):
            raise ValueError("<< takes a mapping or a list of mappings")
        for key, inherited in source.items():
            value.setdefault(key, inherited)
    return value


def _load_yaml(text: str, name: str) -> object:
    builder = _Builder(name)
    line = 0
    try:
        parser: Any = _Parser(text)
        while (event := parser.get_event()) is not None:
            line = event.start_mark.line
            builder.take(event)
    except yaml.MarkedYAMLError as error:
        if "nesting" in (error.problem or ""):  # libyaml looks ahead, and can reach its own limit first
            limits.check(limits.MAX_NESTING + 1, limits.MAX_NESTING, "levels of nesting", name)
        line = error.problem_mark.line if error.problem_mark else line
        cause = " ".join(filter(None, [error.context, error.problem]))
        if re.search("[\t\u00a0]", "".join(text.split("\n", line + 1)[max(line - 1, 0) : line + 1])):
            cause += "; use plain spaces, not tabs or no-break spaces"
        raise Refused(Problem(f"is not valid YAML or JSON: {cause}", name, line + 1)) from error
    except yaml.YAMLError as error:
        raise Refused(Problem(f"is not valid YAML or JSON: {str(error).splitlines()[0]}", name)) from error
    except ValueError as error:
        raise Refused(Problem(str(error), name, line + 1)) from error
    return next(iter(builder.stack[0].value), None)
