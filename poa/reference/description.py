"""A methodology as plain data, taken from the definitions that the calculation runs on."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from cpa_types.catalog import METHODOLOGIES
from cpa_types.engine.conditions import NEVER, spell
from cpa_types.engine.equation import Equation
from cpa_types.engine.graph import result_names
from cpa_types.engine.methodology import Methodology, Use
from cpa_types.engine.parameter import MEMBER, Choice, Cited, Number, Table
from poa.errors import NotFound
from poa.reference import models
from poa.reference.formulas import formula_text, placeholder
from poa.reference.models import MethodologyDescription, MethodologySummary

__all__ = ["MethodologyDescription", "MethodologySummary", "describe", "find_methodology", "summary"]

_NO_LIMIT = 1e12


def find_methodology(name: str) -> Methodology:
    if name.lower() not in METHODOLOGIES:
        raise NotFound(f"there is no methodology {name!r}; there are {', '.join(METHODOLOGIES)}")
    return METHODOLOGIES[name.lower()]


def summary(of: Methodology) -> MethodologySummary:
    return MethodologySummary(id=of.id, label=of.label, title=of.title, small_scale=of.small_scale)


@cache
def describe(methodology: Methodology) -> MethodologyDescription:
    of = methodology
    return MethodologyDescription(
        **summary(of).model_dump(),
        parameters=[_choice(p) if isinstance(p, Choice) else _number(of, p) for p in of.parameters],
        readings=[describe_reading(use) for use in of.readings if not use.reading.derived],
        equations=[_equation(of, e) for variants in of.variants.values() for e in variants if not e.severity],
        rules=[*_rules(of), *_rules_of_readings(of)],
        exclusions=[models.ExclusionDescription(condition=e.when.text, reason=e.reason) for e in of.excluded],
        departures=list(of.departures),
        results=[_result(of, name) for name in result_names(of)],
    )


def _choice(choice: Choice) -> models.ParameterDescription:
    return models.ParameterDescription(
        name=choice.name,
        meaning=choice.meaning,
        kind="choices" if choice.several else "choice" if choice.options else "text",
        defines_type=choice.defines_type,
        options=list(choice.options),
        default=_default(choice.default),
    )


def _number(of: Methodology, number: Number) -> models.ParameterDescription:
    equations = of.variants.get(number.key)
    return models.ParameterDescription(
        name=number.name,
        meaning=number.meaning,
        kind="number",
        unit=number.unit,
        minimum=number.low,
        maximum=_limit(number.high),
        above_minimum=number.positive,
        whole=number.whole,
        default=_default(number.default),
        default_table=_table(number, number.default) if isinstance(number.default, Table) else None,
        default_formula=formula_text(of, equations[0]) if equations else None,
        also_a_reading=number.key in of.use,
    )


def _limit(high: float) -> float | None:
    return high if high < _NO_LIMIT else None


def _default(default: Cited | Table | None) -> models.Default | None:
    if not isinstance(default, Cited):
        return None
    value = spell(default.value) if isinstance(default.value, tuple) else default.value
    return models.Default(value=value, source=default.source)


def _table(number: Number, table: Table) -> models.DefaultTable:
    def entries(rows: Any, key: list[models.Option]) -> Iterator[models.TableEntry]:
        if isinstance(rows, Mapping):
            for option, inner in rows.items():
                yield from entries(inner, [*key, option])
            return
        first = rows if isinstance(rows, Cited) else Cited(rows, table.source)
        for vintage, cited in ((None, first), *first.later):
            value = float(f"{cited.value:.12g}")  # without the noise of a product such as 0.27 × 365
            yield models.TableEntry(key=key, value=value, source=cited.source, from_vintage=vintage)

    by = [number.name.removeprefix(number.key) if name == MEMBER else name for name in table.by]
    return models.DefaultTable(by=by, source=table.source, entries=list(entries(table.rows, [])))


def describe_reading(use: Use) -> models.ReadingDescription:
    reading = use.reading
    for_each = f", one for each {use.one_for_each}* that is set" if use.one_for_each else ""
    return models.ReadingDescription(
        name=reading.name,
        meaning=reading.meaning,
        unit=reading.unit,
        required=use.required.text + for_each * (use.required is not NEVER),
        optional=use.optional.text,
        required_members={reading.key + m.name: m.required.text for m in use.members if m.required is not NEVER},
        stays_required=use.stays_required or reading.stays_required,
        rollup=reading.rollup,
        fills_silent_days=reading.metered,
        minimum=reading.low,
        maximum=_limit(reading.high),
        part_of=reading.part_of,
        aliases=list(reading.aliases),
    )


def _equation(of: Methodology, equation: Equation) -> models.EquationDescription:
    return models.EquationDescription(
        name=equation.key + placeholder(of, equation),
        meaning=equation.meaning,
        unit=equation.unit,
        formula=formula_text(of, equation),
        source=equation.source,
        condition=equation.when.text,
        otherwise=of.variants[equation.key][0].otherwise,
    )


def _rules(of: Methodology) -> Iterator[models.RuleDescription]:
    for rule in of.equations:
        if rule.severity:
            yield models.RuleDescription(
                message=rule.meaning,
                severity=rule.severity,
                formula=formula_text(of, rule),
                source=rule.source,
                condition=rule.when.text,
            )


def _rules_of_readings(of: Methodology) -> Iterator[models.RuleDescription]:
    def refusal(message: str, formula: str) -> models.RuleDescription:
        source = "a part cannot exceed its whole"
        return models.RuleDescription(
            message=message, severity="refuse", formula=formula, source=source, condition="always"
        )

    for reading in (use.reading for use in of.readings):
        if whole := reading.part_of:
            yield refusal(f"{reading.name} is more than {whole}, which it is part of.", f"{reading.name} > {whole}")
        if total := reading.members_total:
            yield refusal(f"{reading.key}* add up to more than {total:g}.", f"sum({reading.key}*) > {total:g}")


def _result(of: Methodology, name: str) -> models.ResultDescription:
    variants = of.variants[name]
    meaning = " Or: ".join(dict.fromkeys(variant.meaning for variant in variants))
    by_year = "last" if name in of.year_end_results else "sum"
    return models.ResultDescription(name=name, meaning=meaning, unit=variants[0].unit, by_year=by_year)
