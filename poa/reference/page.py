"""A methodology's description as a Markdown page."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from cpa_types.engine.conditions import spell
from poa.reference import models

_NOTATION = {
    "ytd(x)": "the total of x in year y, up to and with this month",
    "increase(x)": "a year-to-date value less that of the month before, in the same year y",
    "previous(x)": "x of the month before, and 0 in the first",
    "total_so_far(x)": "the total of x since crediting began",
    "total_in_period(x)": "the total of x since this crediting period began",
    "highest_so_far(x)": "the highest x since crediting began, and at least 0",
    "ratio(a, b)": "a / b, and 0 where b is 0",
    "if(test, a, b)": "a where the test is not 0, else b; a comparison gives 1 or 0",
    "sum(x.*)": "the total over the members of a family",
    "present(x)": "1 where the reading x was reported",
    "low(x), best(x), high(x)": "that [bound](../monitoring.md) of x. Elsewhere, x takes the one that lowers ER",
    "between(a, b, c)": "a value whose low is a, whose best estimate is b, and whose high is c",
    "complete": "1 if the month has every required reading, and 0 in a gap",
    "share": "credited days over the days of the month",
    "split": "1 for the second part of a month in which a crediting period is renewed",
    "month_part": "`share` for each part of such a month, and otherwise 1",
}


def as_markdown(of: models.MethodologyDescription) -> str:
    blocks = [
        f"# {of.label}: {of.title}",
        f"A CPA type takes it with `methodology: {of.id}`. The rules for months, gaps and credits are in "
        "[The calculation](../calculation.md). This page is generated from the definitions that the calculation "
        "runs on, by `python -m poa.reference docs/methodologies`.",
        "## Where the product departs from the printed text",
        "\n".join(f"- {departure}" for departure in of.departures),
        *_parameters(of),
        *_readings(of),
        *_refusals(of),
        "## Result columns",
        _table(
            ("column", "unit", "a year has", "meaning"),
            ((_code(r.name), r.unit, f"the {r.by_year}", r.meaning) for r in of.results),
        ),
        *_equations(of),
        "## Default tables",
        *(block for p in of.parameters if p.default_table for block in _default_table(p, p.default_table)),
    ]
    return "\n\n".join(blocks) + "\n"


def _code(text: object) -> str:
    return f"`{spell(text)}`"


def _number(value: float) -> str:
    return f"{value:.12g}"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def _parameters(of: models.MethodologyDescription) -> Iterator[str]:
    yield "## Features of the CPA type"
    yield "These define the type, and a CPA cannot override them."
    yield _table(
        ("name", "values", "default", "meaning"),
        ((_code(p.name), _values(p), _default(p), p.meaning) for p in of.parameters if p.defines_type),
    )
    yield "## Parameters"
    yield (
        "Each is looked up on the CPA, then on its type, then in the defaults. One with no default must be set only "
        "where it would reach a result."
    )
    yield _table(
        ("name", "unit", "values", "default", "meaning"),
        (
            (_code(p.name), p.unit, _values(p), _default(p), p.meaning + ". May be a reading" * p.also_a_reading)
            for p in of.parameters
            if not p.defines_type
        ),
    )


def _values(p: models.ParameterDescription) -> str:
    if p.kind != "number":
        return "any of " * (p.kind == "choices") + ", ".join(map(_code, p.options)) or "text"
    low = _number(p.minimum or 0)
    if p.maximum is None:
        return f"above {low}" if p.above_minimum else f"{low} or more"
    high = _number(p.maximum)
    return (f"above {low}, up to {high}" if p.above_minimum else f"{low} to {high}") + ", whole" * p.whole


def _default(p: models.ParameterDescription) -> str:
    if p.default:
        return f"{_code(p.default.value)} ({p.default.source})"
    if p.default_table:
        anchor = "".join(letter for letter in p.name.lower() if letter.isalnum() or letter == "_")
        return f"[table](#{anchor}), by {' and '.join(map(_code, p.default_table.by))}"
    return _code(p.default_formula) if p.default_formula else ""


def when_needed(reading: models.ReadingDescription) -> str:
    required = "required" if reading.required == "always" else f"required if {reading.required}"
    optional = "optional" if reading.optional == "always" else f"optional if {reading.optional}"
    when = f"{required}; else {optional}"
    if "never" in (reading.required, reading.optional):
        when = optional if reading.required == "never" else required
    members = [f"{name} is required if {condition}" for name, condition in reading.required_members.items()]
    return "; ".join([when, *members, *["once given, it is required"] * reading.stays_required])


def _readings(of: models.MethodologyDescription) -> Iterator[str]:
    yield "## Readings"
    yield "Any required reading that is absent makes its month a gap. For a family, one member is enough."
    yield _table(
        ("name", "unit", "when", "finer rows", "meaning"),
        (
            (_code(r.name), r.unit, when_needed(r), r.rollup + ", metered" * r.fills_silent_days, r.meaning)
            for r in of.readings
        ),
    )


def _refusals(of: models.MethodologyDescription) -> Iterator[str]:
    yield "## Refusals and warnings"
    excluded = [("refused", exclusion.condition, exclusion.reason) for exclusion in of.exclusions]
    rules = [
        (
            "refused" if rule.severity == "refuse" else "warning",
            f"{rule.condition}, and " * (rule.condition != "always") + _code(rule.formula),
            f"{rule.message.removesuffix('.')} ({rule.source})".replace("*", r"\*"),
        )
        for rule in of.rules
    ]
    yield _table(("outcome", "when", "message"), excluded + rules)


def _equations(of: models.MethodologyDescription) -> Iterator[str]:
    yield "## Equations"
    yield "Each is worked out month by month. Where a term has several, the first whose condition holds is used."
    formulas = " ".join(equation.formula for equation in of.equations)
    used = [(_code(form), words) for form, words in _NOTATION.items() if form.partition("(")[0] in formulas]
    yield _table(("notation", "meaning"), used)
    rows = [row for _, variants in groupby(of.equations, lambda e: e.name) for row in _variants(list(variants))]
    yield _table(("term", "unit", "formula", "when", "source", "meaning"), rows)


def _variants(variants: list[models.EquationDescription]) -> Iterator[Sequence[str]]:
    for e in variants:
        when = e.condition if e.condition != "always" else "otherwise" * (len(variants) > 1)
        if len(variants) == 1 and when:
            when += f"; else {'blank' if e.otherwise is None else _number(e.otherwise)}"
        yield _code(e.name), e.unit, _code(e.formula), when, e.source, e.meaning


def _default_table(p: models.ParameterDescription, table: models.DefaultTable) -> Iterator[str]:
    yield f"### {_code(p.name)}"

    one_source = all(entry.source == table.source for entry in table.entries)
    yield p.meaning + f" ({p.unit})" * bool(p.unit) + f". Source: {table.source}" * one_source + "."
    if one_source and len(table.by) == 2:
        yield _grid(table)
        return
    dated = any(entry.from_vintage for entry in table.entries)
    yield _table(
        (*map(_code, table.by), *["from vintage"] * dated, "value", *["source"] * (not one_source)),
        (
            (*map(_code, e.key), *[str(e.from_vintage or "")] * dated, _number(e.value), *[e.source] * (not one_source))
            for e in table.entries
        ),
    )


def _grid(table: models.DefaultTable) -> str:
    """The name with more values runs down the page."""
    axes = [list(dict.fromkeys(entry.key[axis] for entry in table.entries)) for axis in (0, 1)]
    down = int(len(axes[1]) > len(axes[0]))
    values = {(entry.key[down], entry.key[1 - down]): _number(entry.value) for entry in table.entries}
    return _table(
        (_code(table.by[down]), *map(_code, axes[1 - down])),
        ((_code(row), *(values.get((row, column), "") for column in axes[1 - down])) for row in axes[down]),
    )
