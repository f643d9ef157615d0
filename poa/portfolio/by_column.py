"""Checks and resolves many CPAs at once, a column at a time.

CPAs of one type that fill in the same fields and parameters are alike. The first sound one is resolved in full, and
is the pattern for the rest. One with a cell in doubt is resolved in full too, so that every message has one source.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import timedelta
from functools import cache
from typing import Annotated, Any

import numpy as np
from pydantic import ConfigDict, TypeAdapter, ValidationError

from cpa_types.engine.methodology import Methodology
from cpa_types.engine.parameter import Number
from cpa_types.engine.reading import family_of
from poa.calculation.site import Site, Span
from poa.errors import Refused
from poa.months import years_after
from poa.portfolio.resolving import CpaType
from poa.portfolio.specs import CpaSpec

Resolved = tuple[CpaSpec, CpaType, Site]
Column = Sequence[Any]

_ONE_BY_ONE = frozenset({"changes", "renewals", "meters", "estimate_by_vintage_t"})
"""Their checks look across a CPA's fields."""
_FEWEST = 4
_IN_DOUBT: Any = object()


def resolve_all(
    written: Sequence[Any], in_full: Callable[[int], Resolved], type_versions: Sequence[Hashable] | None = None
) -> list[Resolved | Refused]:
    """For each CPA, what `in_full` gives or raises for its position."""
    found: list[Any] = [None] * len(written)

    def one(position: int) -> Resolved | Refused:
        try:
            return in_full(position)
        except Refused as refused:
            return refused

    for alike in _alike(written, type_versions or [None] * len(written)):
        for count, first in enumerate(alike, 1):
            found[first] = pattern = one(first)
            if not isinstance(pattern, Refused) and _unsets_nothing(written[first]):
                rest = alike[count:]
                for index, resolved in _like(pattern, [written[position] for position in rest]):
                    found[rest[index]] = resolved
                break
    return [each or one(position) for position, each in enumerate(found)]


def _alike(written: Sequence[Any], type_versions: Sequence[Hashable]) -> list[list[int]]:
    shapes = defaultdict(list)
    for position, (data, version) in enumerate(zip(written, type_versions, strict=True)):
        if type(data) is dict and type(data.get("type")) is str and type(own := data.get("parameters", {})) is dict:
            shapes[tuple(data), tuple(own), data["type"], version].append(position)
    return [each for shape, each in shapes.items() if len(each) >= _FEWEST and _ONE_BY_ONE.isdisjoint(shape[0])]


def _unsets_nothing(data: dict[str, Any]) -> bool:
    return None not in (data.get("estimate_t", 0), *data.get("parameters", {}).values())


def _columns(rows: Sequence[Mapping[str, Any]]) -> dict[str, Column]:
    return dict(zip(rows[0], zip(*(row.values() for row in rows), strict=True), strict=True))


def _like(pattern: Resolved, rows: list[dict[str, Any]]) -> Iterator[tuple[int, Resolved]]:
    """Those of the rows that are surely sound, each with its index."""
    if not rows:
        return
    cpa, cpa_type, site = pattern
    (span,) = site.spans
    written = _columns(rows)
    parameters = written.pop("parameters", None) or [{}] * len(rows)
    fields = {name: _field(name, cells) for name, cells in written.items()}
    own = {name: _parameter(cpa_type, name, cells) for name, cells in _columns(parameters).items()}
    doubted = _doubted([*fields.values(), *own.values()])
    if "estimate_t" in span.own and "estimate_t" in fields:  # the field stands in for the parameter
        doubted |= {index for index, cell in enumerate(fields["estimate_t"]) if cell is None}
        own.setdefault("estimate_t", fields["estimate_t"])
    fields["parameters"] = list(map(dict, parameters))

    last_day = cache(lambda start, years: years_after(start, years) - timedelta(days=1))
    state, given = cpa.__getstate__(), cpa.model_fields_set
    for index, (of_fields, of_own) in enumerate(zip(_rows(fields, len(rows)), _rows(own, len(rows)), strict=True)):
        if index in doubted:
            continue
        values, in_force = state["__dict__"].copy(), dict(span.parameters)
        values.update(zip(fields, of_fields, strict=True))
        in_force.update(zip(own, of_own, strict=True))
        start = values["crediting_start"]
        if in_force.get("year_start_month", 1) not in (1, start.month):
            continue
        spec = CpaSpec.__new__(CpaSpec)  # as unpickling does; model_copy takes three times as long
        spec.__setstate__({**state, "__dict__": values, "__pydantic_fields_set__": given.copy()})
        spans = (Span(start, in_force, True, span.own, "", span.brought),)
        ends = last_day(start, values["crediting_years"])
        yield index, (spec, cpa_type, Site(values["code"], site.methodology, spans, ends, (), site.plan))


def _rows(columns: Mapping[str, Column], count: int) -> Iterator[tuple[Any, ...]]:
    return zip(*columns.values(), strict=True) if columns else iter([()] * count)


def _doubted(columns: Sequence[Column]) -> set[int]:
    wanting = (column for column in columns if object in set(map(type, column)))
    return {index for column in wanting for index, cell in enumerate(column) if cell is _IN_DOUBT}


@cache
def _checker(name: str) -> TypeAdapter[list[Any]]:
    field = CpaSpec.model_fields[name]
    cell: Any = Annotated[field.annotation, *field.metadata] if field.metadata else field.annotation
    return TypeAdapter(list[cell], config=ConfigDict(allow_inf_nan=False))


def _field(name: str, cells: Column) -> Column:
    """Text that repeats, such as a date, is checked once."""
    if set(map(type, cells)) == {str} and len(distinct := list(set(cells))) < len(cells):
        return list(map(dict(zip(distinct, _field(name, distinct), strict=True)).__getitem__, cells))
    try:
        return _checker(name).validate_python(cells)
    except ValidationError as error:
        wrong = {fault["loc"][0] for fault in error.errors(include_url=False)}
        right = iter(_checker(name).validate_python([cell for index, cell in enumerate(cells) if index not in wrong]))
        return [_IN_DOUBT if index in wrong else next(right) for index in range(len(cells))]


def _parameter(cpa_type: CpaType, name: str, cells: Column) -> Column:
    of, kinds = cpa_type.methodology, set(map(type, cells))

    def checked(cell: object) -> object:
        with suppress(ValueError):
            value = of.check_parameter(name, cell)
            if cpa_type.features.get(name, value) == value:
                return value
        return _IN_DOUBT

    if kinds <= {float, int} and (numbers := _numbers(of, name, cells)):
        return numbers
    return list(map(cache(checked) if kinds == {str} else checked, cells))


def _numbers(of: Methodology, name: str, cells: Column) -> list[float] | None:
    """None unless all are sound. A range holds for all of them if it holds for the least and the greatest."""
    if not isinstance(parameter := of.parameter[family_of(name)], Number):
        return None
    try:
        numbers = np.array(cells, dtype=np.float64)
        for number in np.unique(numbers) if parameter.whole else (numbers.min(), numbers.max()):
            parameter.check(float(number))
    except (ValueError, OverflowError):
        return None
    return list(numbers.tolist())
