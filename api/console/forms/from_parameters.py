"""The fields of a methodology's parameters. Which of them show follows from the choices that are made."""

import re
from collections.abc import Collection, Hashable, Iterable
from contextlib import suppress

from api.console.forms.controls import Control, Group, Node, Pairs, Rows
from api.console.forms.from_models import is_empty, pairs, section
from api.console.forms.typed import Posted, as_text, number, part
from cpa_types.engine.methodology import Methodology
from cpa_types.engine.parameter import Choice, Number, Table
from cpa_types.engine.reading import family_of
from poa.eligibility.parameters.applying import applying, default_of
from poa.eligibility.parameters.probing import Values, known_members
from poa.months import today
from poa.portfolio.labels import explanation, label, option_label, shown_value, words

FIELD = "parameters"
Definition = Number | Choice


def checked_values(of: Methodology, state: object) -> dict[str, Hashable]:
    """Those of the posted or stored parameters that are sound, which is all that the form's layout needs."""
    given = Group("", "", children=[_field(of, p, state, {}, "") for p in of.parameters]).value() or {}
    values = {}
    for name, value in given.items():
        with suppress(ValueError):
            values[name] = of.check_parameter(name, value)
    return values


def parameter_fields(
    of: Methodology,
    state: object,
    inherited: Values,
    *,
    first: Collection[str] = (),
    also: Collection[str] = (),
    without: Collection[str] = (),
    origin: str = "The type gives",
) -> tuple[list[Node], list[Node]]:
    """The fields whose keys are among `first`; and the others that apply, are among `also`, or have a value."""
    values = {**inherited, **checked_values(of, state)}
    apply = {parameter.key for parameter in applying(of, values)} | set(also)
    leading: list[Node] = []
    others: list[Node] = []
    for parameter in of.parameters:
        node = _field(of, parameter, state, values, origin, inherited)
        is_wanted = parameter.key not in without and (parameter.key in first or parameter.key in apply)
        if is_wanted or not is_empty([node]):
            (leading if parameter.key in first else others).append(node)
    return leading, others


def parameters_group(*sections: Group) -> Group:
    return Group(FIELD, "", FIELD, children=[each for each in sections if each.children])


def folded_section(title: str, nodes: list[Node], hint: str = "") -> Group:
    """Open if it holds anything."""
    has_rows = any(isinstance(node, Rows) and node.rows for node in nodes)
    return section(title, nodes, hint, folded=is_empty(nodes) and not has_rows)


def keys_of(names: Iterable[str]) -> set[str]:
    return set(map(family_of, names))


def _field(
    of: Methodology, parameter: Definition, state: object, values: Values, origin: str, inherited: Values | None = None
) -> Node:
    if isinstance(parameter, Number) and parameter.key.endswith("."):
        return _family(of, parameter, state, values, inherited or {})
    name, given = parameter.name, part(state, parameter.name)
    control = Control(f"{FIELD}.{name}", label(parameter), name, text=as_text(given), code=name)
    if isinstance(parameter, Number):
        control.kind, control.convert, control.signed = "number", number, parameter.low < 0
        control.decides = parameter.band is not None
    elif parameter.options:
        _offer(control, parameter, given)
    if inherited is not None:
        control.placeholder, fallback = _fallback(of, name, values, origin, inherited)
        control.hint = " ".join(filter(None, (explanation(parameter), fallback)))
    return control


def _offer(control: Control, choice: Choice, given: object) -> None:
    by_text = {as_text(option): option for option in choice.options}
    control.kind, control.decides = "checks" if choice.several else "select", True
    control.options = [(text, option_label(option, choice)) for text, option in by_text.items()]
    control.convert = lambda text: by_text.get(text, text)
    if given is None:  # which is not the option `none`
        return
    with suppress(ValueError):  # a list of CPAs may have spelt it otherwise
        value = choice.check(given)
        control.text = as_text(value)
        control.picked = [as_text(each) for each in value] if isinstance(value, tuple) else []


def _fallback(of: Methodology, name: str, values: Values, origin: str, inherited: Values) -> tuple[str, str]:
    """What counts if the field is left empty, and where that comes from."""
    if name in inherited:
        return (shown := shown_value(inherited[name])), f"{origin} {shown}."
    if not (default := default_of(of, values, name)):
        table = of.parameter[family_of(name)].default
        return "", f"The default follows from other choices ({table.source})." if isinstance(table, Table) else ""
    if default.value is None:
        return "", f"By default it is worked out ({default.source})."
    later = "".join(f", and {shown_value(cited.value)} from {vintage}" for vintage, cited in default.later)
    return shown_value(
        default.at(today().year).value
    ), f"Default: {shown_value(default.value)}{later} ({default.source})."


def _family(of: Methodology, family: Number, state: object, values: Values, inherited: Values) -> Pairs:
    stem, name = family.key, family.key.replace(".", "*")
    rows = part(state, name)
    if isinstance(state, dict) and not isinstance(state, Posted):
        rows = {key.removeprefix(stem): value for key, value in state.items() if key.startswith(stem)}

    def value(at: str, given: object) -> Control:
        unit = f" ({family.unit})" if family.unit else ""
        return Control(at, f"Value{unit}", kind="number", text=as_text(given), convert=number, signed=family.low < 0)

    member = re.sub("[<>]", "", family.name.removeprefix(stem))
    node = pairs(f"{FIELD}.{name}", label(family), rows, words(member), value)
    members = sorted(known_members(family) | {key.removeprefix(stem) for key in inherited if key.startswith(stem)})
    for row in node.rows:
        key = row.children[0]
        assert isinstance(key, Control)
        key.options, key.convert = [(each, each) for each in members], lambda text: "_".join(text.lower().split())
    standing = [
        f"{each} {shown}" for each in members if (shown := _fallback(of, stem + each, values, "", inherited)[0])
    ]
    source = f" ({family.default.source})" if isinstance(family.default, Table) else ""
    hints = [explanation(family), f"With no row here: {', '.join(standing)}{source}." * bool(standing)]
    node.prefix, node.hint = stem, " ".join(filter(None, hints))
    return node
