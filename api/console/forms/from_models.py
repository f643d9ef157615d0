"""The fields of a pydantic model, by way of its JSON Schema."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from pydantic import BaseModel

from api.console.forms.controls import Control, Group, Node, Pairs, Rows, row_states
from api.console.forms.typed import Posted, any_value, as_list, as_text, is_blank, items, number, numbers, part
from poa import months
from poa.portfolio.labels import field_label, option_label

Schema = dict[str, Any]
_LONGEST_LINE = 500
_FILE_SUM = r"^[0-9a-f]{64}$"


@cache
def _schema(model: type[BaseModel]) -> Schema:
    whole = model.model_json_schema()

    def resolved(schema: Any) -> Any:
        """With references filled in, and with no alternative for null, which a form says by a blank."""
        if not isinstance(schema, dict):
            return schema
        own = {key: resolved(value) for key, value in schema.items() if key not in ("$ref", "$defs")}
        ways = [resolved(way) for way in schema.get("anyOf", ()) if way.get("type") != "null"]
        if "$ref" in schema:
            target = resolved(whole["$defs"][schema["$ref"].rpartition("/")[2]])
            return {key: value for key, value in target.items() if key != "title"} | own
        return ways[0] | own if len(ways) == 1 else own

    return resolved(whole)  # type: ignore[no-any-return]


def fields_of(model: type[BaseModel], state: object, only: Iterable[str] | None = None, under: str = "") -> list[Node]:
    """`state` is what was posted, or what is stored. `under` starts the fields' names in the form."""
    return _fields(_schema(model), state, under, only)


def other_fields(model: type[BaseModel], placed: Iterable[str]) -> list[str]:
    """Those that a page has not placed itself, so that a field that is added to the model shows with no edit."""
    return [name for name in _schema(model)["properties"] if name not in set(placed)]


def form_of(*children: Node) -> Group:
    return Group("", "", children=list(children))


def section(label: str, children: list[Node], hint: str = "", folded: bool = False) -> Group:
    return Group("-".join(label.lower().split()), label, hint=hint, children=children, folded=folded)


def is_empty(nodes: Iterable[Node]) -> bool:
    found = (node for top in nodes for _, node in top.walk())
    return all(is_blank([node.text, node.picked]) for node in found if isinstance(node, Control))


def choose(control: Control, options: Iterable[tuple[str, str]], several: bool = False) -> Control:
    """Turns a field of text into a choice among what exists. A stored value that is no option stays one."""
    control.kind, control.options, control.convert = "checks" if several else "select", list(options), str
    known = {value.lower(): value for value, _ in control.options}
    control.picked = [known.get(each.lower(), each) for each in control.picked]
    control.text = known.get(control.text.lower(), control.text)
    given = control.picked if several else [control.text]
    control.options += [(each, each) for each in given if each and each.lower() not in known]
    control.hint = control.hint.removesuffix(_LIST_HINT).strip()
    return control


def pairs(name: str, label: str, state: object, key_label: str, value: Callable[[str, object], Node]) -> Pairs:
    """`value` makes a row's second field from its name and state."""
    if isinstance(state, dict) and not isinstance(state, Posted):
        state = [{"key": key, "value": each} for key, each in state.items()]
    rows = []
    for index, row in enumerate(row_states(state)):
        key = Control(f"{name}.{index}.key", key_label, text=as_text(part(row, "key")))
        rows.append(Group(f"{name}.{index}", label, children=[key, value(f"{name}.{index}.value", part(row, "value"))]))
    return Pairs(name, label, rows=rows)


def _fields(schema: Schema, state: object, under: str, only: Iterable[str] | None = None) -> list[Node]:
    found = []
    for key in schema["properties"] if only is None else only:
        own = schema["properties"][key]
        title = own.get("title", "")
        label = title if title and title != key.title().replace("_", " ") else field_label(key)
        node = _node(
            own, f"{under}.{key}" if under else key, label, part(state, key), key in schema.get("required", ())
        )
        node.key, node.hint = key, " ".join(filter(None, (own.get("description", "").replace("`", ""), node.hint)))
        if isinstance(node, Control) and node.kind == "files":  # REST's word on sums means nothing here
            node.hint = ""
        found.append(node)
    return found


def _node(schema: Schema, name: str, label: str, state: object, required: bool) -> Node:
    if "properties" in schema:
        return Group(name, label, children=_fields(schema, state, name), folded=not required and is_blank(state))
    if schema.get("type") == "object":
        of = next(iter(schema.get("patternProperties", {}).values()), schema.get("additionalProperties"))
        each = of if isinstance(of, dict) else {}
        return pairs(name, label, state, "Name", lambda at, given: _node(each, at, "Value", given, True))
    if "properties" in (item := schema.get("items", {})):
        states = enumerate(row_states(state, int(required)))
        rows = [Group(f"{name}.{n}", label, children=_fields(item, row, f"{name}.{n}")) for n, row in states]
        return Rows(name, label, rows=rows)
    control = Control(name, label, text=as_text(state), picked=as_list(state), required=required)
    (_several if schema.get("type") == "array" else _single)(control, schema)
    return control


_LIST_HINT = "Put commas between several."


def _several(control: Control, schema: Schema) -> None:
    item = schema.get("items", {})
    if item.get("pattern") == _FILE_SUM:
        control.kind = "files"
    elif "enum" in item:
        control.kind, control.options = "checks", [(each, option_label(each)) for each in item["enum"]]
    elif item.get("type") in ("number", "integer"):
        control.convert, control.hint = numbers, "Put spaces between several."
    else:
        each = str if item.get("type") == "string" else any_value
        control.convert, control.hint = lambda text: [each(item) for item in items(text)], _LIST_HINT


def _single(control: Control, schema: Schema) -> None:
    kind, default = schema.get("type"), schema.get("default")
    control.placeholder = as_text(default)
    if options := (True, False) if kind == "boolean" else schema.get("enum"):
        by_text = {as_text(option): option for option in options}
        control.kind, control.convert = "select", lambda text: by_text.get(text, text)
        control.options = [(text, option_label(option)) for text, option in by_text.items()]
        control.placeholder = "" if default is None else option_label(default)
    elif kind in ("number", "integer"):
        control.kind, control.convert = "number", number
        control.signed = max(schema.get("minimum", -1), schema.get("exclusiveMinimum", -1)) < 0
    elif schema.get("format") in ("date", "password"):
        control.kind = schema["format"]
    elif schema.get("pattern") == months.PATTERN:
        control.kind, control.placeholder = "month", "YYYY-MM"
    elif kind != "string":
        control.convert = any_value
    elif schema.get("maxLength", 0) > _LONGEST_LINE:
        control.kind = "long"
