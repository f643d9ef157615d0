"""The annexes of equations and parameters."""

from collections import defaultdict
from collections.abc import Iterator

from cpa_types.catalog import METHODOLOGIES
from cpa_types.engine.reading import family_of
from cpa_types.engine.terms import as_text
from poa.portfolio.labels import short_label
from poa.reports.monitoring.document import Block, Heading, Paragraph, shown
from poa.reports.monitoring.reach import Reach
from poa.reports.monitoring.survey import Survey, TypeKey, Usage, Values
from poa.reports.monitoring.tables import Table, code, counted, exact, some_cpas, text_table, words

_MOST_VALUES = 6
_EQUATIONS = {"Equation": words, "Meaning": words, "Source": words}
_GAP_RULE = "gap rule"
_PARAMETERS = {"Parameter": code, "Value": words, "Meaning": words, "Source": words, "CPAs": words}
_NONE = "No CPA has a new month with a result."


def equations(survey: Survey) -> Iterator[Block]:
    yield Paragraph(
        "Each result is followed by the terms under it, as they apply to these CPAs. A term is one month's value. "
        "ytd(x) is the total of x in the methodology's year so far, and increase(x) is what such a total has gained in "
        "the month. complete is 1 in a month with every required reading, and 0 in a gap. Where a reading is in doubt, "
        "each equation takes the bound that lowers the reductions; a CPA's workbook shows which."
        if survey.reaches
        else _NONE
    )
    for methodology in sorted({key[2] for key in survey.reaches}):
        of = METHODOLOGIES[methodology]
        yield Heading(f"{of.label}: {of.title}")
        own = [used for key, used in sorted(survey.reaches.items()) if key[2] == methodology]
        yield shown(_equations(f"equations-{methodology}", own, of_gap_rule=False))
    if survey.reaches:
        yield Heading("The gap rule, under every methodology")
        yield shown(_equations("equations-gap-rule", list(survey.reaches.values()), of_gap_rule=True))


def _equations(name: str, of_types: list[dict[Reach, list[str]]], of_gap_rule: bool) -> Table:
    users: defaultdict[str, defaultdict[tuple[str, ...], list[str]]] = defaultdict(lambda: defaultdict(list))
    reaches = [pair for each in of_types for pair in each.items()]
    for reach, cpas in reaches:
        for node in reach.equations:
            if (node.source == _GAP_RULE) == of_gap_rule:
                what, _, more = f"{node.meaning} ".partition(". ")
                meaning = f"{what} ({node.unit}). {more}".strip() if node.unit else node.meaning
                users[node.name][f"{node.name} = {as_text(node.formula)}", meaning, node.source] += cpas
    every = sum(len(cpas) for _, cpas in reaches)
    rows = (
        (text, meaning, source + f"\nFor {some_cpas(sorted(cpas))}" * (len(cpas) < every))
        for variants in users.values()
        for (text, meaning, source), cpas in variants.items()
    )
    return text_table(name, _EQUATIONS, rows).unfolded()


def parameters(survey: Survey) -> Iterator[Block]:
    yield Paragraph(
        "The values that the equations of annex A read or are chosen by, in the new months of every CPA with a result, "
        "those held back too. The factors of a reading that a CPA never gave are left out. Where a reading has a "
        "parameter's name, the reading wins in the months that have it."
        if survey.cpas_of_type
        else _NONE
    )
    for key, count in sorted(survey.cpas_of_type.items()):
        yield Heading(f"Type {key[0]}, version {key[1]}, under {METHODOLOGIES[key[2]].label}: {counted(count, 'CPA')}")
        yield shown(text_table(f"fixed-{key[0]}-{key[1]}", _PARAMETERS, _fixed(key, survey)).unfolded())


def _fixed(key: TypeKey, survey: Survey) -> Iterator[tuple[str, ...]]:
    known, found = METHODOLOGIES[key[2]].parameter, survey.parameters[key]
    for name, origin, source in sorted(found, key=lambda k: (k[0], min(u.first for u in found[k].values()), k)):
        parameter = known.get(family_of(name))
        meaning, unit = short_label(parameter) if parameter else "", getattr(parameter, "unit", "")
        cited = "default: " * (origin == "default") + source
        for at, (value, usage) in enumerate(_few(found[name, origin, source])):
            when = "" if usage.throughout else f", within {usage.first} to {usage.last}"
            codes = list(dict.fromkeys(usage.cpas))
            who = "all" if len(codes) == survey.cpas_of_type[key] else some_cpas(codes)
            yield name, f"{value} {unit}".strip(), "" if at else meaning, cited, who + when


def _few(values: Values) -> list[tuple[str, Usage]]:
    """Each value; or one line for all, where they are too many to read."""
    if len(values) <= _MOST_VALUES:
        return [(_spelt(value), usage) for value, usage in sorted(values.items(), key=lambda each: each[1].first)]
    numbers = [value for value in values if isinstance(value, float)]
    spread = f", from {exact(min(numbers))} to {exact(max(numbers))}" if numbers else ""
    return [(f"{len(values):,} values{spread}", Usage([each for usage in values.values() for each in usage.cpas]))]


def _spelt(value: float | str) -> str:
    return value if isinstance(value, str) else exact(value)
