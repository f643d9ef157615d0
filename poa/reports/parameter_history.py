"""The parameters in force for many CPAs, defaults among them, as a run archived them."""

from collections.abc import Collection, Hashable, Iterator, Mapping
from datetime import date, timedelta
from itertools import pairwise
from typing import Literal, NamedTuple

from cpa_types.engine.conditions import spell
from cpa_types.engine.parameter import Cited
from poa.calculation.site import Site, Span
from poa.calculation.trace import WHAT_IF
from poa.months import first_day
from poa.runs.archived.shard import OpenShard

_DAY = timedelta(days=1)


class Stretch(NamedTuple):
    """One value of a parameter, and the days for which it holds."""

    first: date
    last: date
    value: float | str | None
    """None where an equation works it out."""
    origin: Literal["set", "default", "equation"]
    source: str


InForce = dict[str, list[Stretch]]


def in_force(shard: OpenShard, periods: Mapping[str, tuple[int, int]]) -> Iterator[tuple[str, InForce]]:
    """For each of these CPAs, between its first and last month. They must have results."""
    what_if = shard.run.manifest.request.parameters
    defaults = {code: group.spans for group in shard.run.defaults(shard.shard) for code in group.cpas}
    for code, period in periods.items():
        if not (site := shard.accounts[code].site):
            continue
        found: InForce = {}
        for index, first, last in _spans(site, *period):
            span = site.spans[index]
            # A group's defaults cover the family members of all its CPAs, such as a fuel that only one burns.
            members = {name.partition(".")[2] for name in (*shard.reported.get(code, ()), *span.parameters)}
            own = {name: cited for name, cited in defaults[code][index].items() if name.partition(".")[2] in members}
            for name, stretch in _of_span(span, own, what_if, first, last):
                _extend(found.setdefault(name, []), stretch)
        yield code, found


def _spans(site: Site, first_month: int, last_month: int) -> Iterator[tuple[int, date, date]]:
    begin, end = first_day(first_month), first_day(last_month + 1)
    starts = [*(span.first_day for span in site.spans), site.last_day + _DAY]
    for index, (start, following) in enumerate(pairwise(starts)):
        if max(start, begin) < min(following, end):
            yield index, max(start, begin), min(following, end) - _DAY


def _of_span(
    span: Span, defaults: Mapping[str, Cited], what_if: Collection[str], first: date, last: date
) -> Iterator[tuple[str, Stretch]]:
    for name, value in span.parameters.items():
        if name != "standard":
            source = WHAT_IF if name in what_if else "set on the CPA" if name in span.own else "set on the CPA type"
        else:
            source = "set on the programme"
        yield name, Stretch(first, last, _shown(value), "set", source)
    for name, cited in defaults.items():
        if cited.value is None:
            yield name, Stretch(first, last, None, "equation", cited.source)
            continue
        starts = [first, *(date(year, 1, 1) for year, _ in cited.later if first.year < year <= last.year)]
        for start, end in zip(starts, [*(each - _DAY for each in starts[1:]), last], strict=True):
            dated = cited.at(start.year)
            yield name, Stretch(start, end, _shown(dated.value), "default", dated.source)


def _shown(value: Hashable) -> float | str:
    return float(value) if isinstance(value, float | int) and not isinstance(value, bool) else spell(value)


def _extend(stretches: list[Stretch], following: Stretch) -> None:
    if stretches and stretches[-1][2:] == following[2:] and stretches[-1].last + _DAY == following.first:
        stretches[-1] = stretches[-1]._replace(last=following.last)
    else:
        stretches.append(following)
