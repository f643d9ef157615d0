"""What a result must be read with: faults, gaps, silent time, and readings that were left empty or not used."""

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np
import polars as pl

from cpa_types.engine.details import ABOVE, AGE, BELOW, BLANKS, DAYS, OMITTED, SILENT, ZEROS
from cpa_types.engine.evaluation import Mask
from cpa_types.engine.nodes import Detail, Reported
from cpa_types.engine.reading import family_of
from cpa_types.engine.scope import COMPLETE
from cpa_types.engine.terms import Ref
from poa.calculation.batch import Computed, needs
from poa.errors import Problem
from poa.months import month_ranges

NOTES = pl.Schema({"cpa": pl.String(), "kind": pl.String(), "month": pl.Int32(), "message": pl.String()})
_NO_NOTES = NOTES.to_frame()
ERROR, GAP = "error", "gap"
NO_MONTHS = "no month of its crediting period is covered"
ANY_MONTHS_MESSAGE = pl.col("message").str.replace(r" has values on \d+ of \d+ days", " lacks some days")
"""Without what differs from month to month, so that months can share a line."""
_OVERDUE = "calibration", "{} is corrected for the error of its meter"
_DOUBTS = {
    SILENT: ("silent", "{} has no value for some hours"),
    ZEROS: ("zeros", "{} has zeros among its values, which count only where they lower the credits"),
    BLANKS: ("blanks", "{} counts as 0 where its log is blank"),
    BELOW: _OVERDUE,
    ABOVE: _OVERDUE,
}
_LARGEST_T = 1e12  # far past any real month, and small enough for whole tonnes to be exact


def notes_of(kind: str, found: Sequence[tuple[str | None, str]]) -> pl.DataFrame:
    """From pairs of CPA and message."""
    rows = [(cpa, kind, None, message) for cpa, message in found]
    return pl.DataFrame(rows, NOTES, orient="row") if rows else _NO_NOTES


def faults(computed: Computed) -> list[tuple[int, str]]:
    """Why some of the batch's CPAs can have no result, by their position in it."""
    evaluation, timeline = computed.evaluation, computed.timeline
    found = []
    for rule in evaluation.graph.rules:
        if rule.severity == "refuse":
            broken = (evaluation.grid(Ref(rule.name)) > 0) & timeline.active
            for c in np.flatnonzero(broken.any(axis=0)):
                months = month_ranges(timeline.month[broken[:, c], c].tolist())
                found.append((int(c), f"{rule.meaning} ({rule.source}; {months})"))
    unusable = {}
    for name, grid in computed.results.items():
        distinct = grid if any(grid.strides) else grid[:1, :1]
        if not -_LARGEST_T < distinct.min() <= distinct.max() < _LARGEST_T:
            unusable[name] = (~(np.abs(grid) < _LARGEST_T) & timeline.active).any(axis=0)
    explained = np.zeros(timeline.shape[1], dtype=bool)
    for name, cpas in unusable.items():
        for missing, lacking in evaluation.unset_behind(Ref(name), cpas).items():
            found += [(int(c), needs(missing.name, missing.hint)) for c in np.flatnonzero(lacking)]
            explained |= lacking
    for name, cpas in unusable.items():
        message = f"{name} is too large to be true; check the units of its readings and parameters"
        found += [(int(c), message) for c in np.flatnonzero(cpas & ~explained)]
        explained |= cpas
    return list(dict.fromkeys(found))


def remarks(computed: Computed, sound: Mask) -> Iterator[pl.DataFrame]:
    """Notes on the CPAs that have a result."""
    evaluation, timeline = computed.evaluation, computed.timeline
    graph, batch = evaluation.graph, evaluation.batch
    codes, counted = computed.codes, timeline.active & sound

    def at(cells: Mask, kind: str, message: str | list[str]) -> Iterator[pl.DataFrame]:
        if cells.any():
            rows, cpas = np.nonzero(cells)
            columns = {"cpa": codes[cpas], "kind": kind, "month": timeline.month[rows, cpas], "message": message}
            yield pl.DataFrame(columns).cast(NOTES)

    def present(names: Sequence[str]) -> Mask:
        found = np.zeros(timeline.shape, dtype=bool)
        for name in names:
            if name in batch.reported:
                found |= ~np.isnan(batch.reported[name])
        return found

    gaps = (evaluation.grid(Ref(COMPLETE)) == 0) & counted
    spans = [batch.calendar["span"] == index + 1 for index in range(len(graph.scopes))]
    for scope, in_span in zip(graph.scopes, spans, strict=True):
        if (cells := gaps & in_span).any():
            lacking = np.column_stack([evaluation.grid(need.met)[cells] == 0 for need in scope.needs])
            _, firsts, which = np.unique(np.packbits(lacking, axis=1), return_index=True, return_inverse=True, axis=0)
            labels = [", ".join(dict.fromkeys(compress((n.label for n in scope.needs), lacking[at]))) for at in firsts]
            yield from at(cells, GAP, [f"lacks {labels[index]}" for index in which])
        for name in batch.reported:
            use = scope.counted(name)
            if use and (use.emits or use.reading.sampled == "composition"):
                has = present([name])
                left_empty = np.maximum.accumulate(has & counted, axis=0) & ~has & counted & in_span & ~gaps
                if use.emits:
                    message = f"{name} was given before and is now empty; write 0 for none"
                else:
                    left_empty &= batch.reported.get(use.reading.describes or "", np.nan) > 0
                    left_empty |= (batch.details.get(f"{OMITTED}({name})", 0) > 0) & counted & in_span
                    message = f"{name} is blank in a sample, where it counts as 0"
                yield from at(left_empty, "left_empty", message)

    used = {node.reading for node in graph.nodes.values() if isinstance(node, Reported)}
    derived = [graph.methodology.use[family_of(name)].reading.derived for name in used]
    used |= {name for each in derived if each for name in each.sources if any(s.counted(name) for s in graph.scopes)}
    for name, days in batch.of_kind(DAYS).items():
        credited = batch.calendar["credited_days"]
        if name in used and (cells := (days > 0) & (days < credited) & counted).any():
            pairs = zip(days[cells], credited[cells], strict=True)
            yield from at(cells, "part_days", [f"{name} has values on {have:g} of {due:g} days" for have, due in pairs])
    for kind, message, cells in _doubts(computed):
        yield from at(cells & counted, kind, message)
    for name in batch.reported.keys() - used:
        if not ((use := graph.methodology.use.get(family_of(name))) and use.reading.derived):
            unused = np.flatnonzero(((batch.reported[name] > 0) & counted).any(axis=0))
            yield notes_of("not_used", [(codes[int(c)], f"{name} does not count for this CPA") for c in unused])
    for rule in graph.rules:
        if rule.severity == "warn":
            yield from at((evaluation.grid(Ref(rule.name)) > 0) & counted, "warning", rule.meaning)
    idle = np.flatnonzero(sound & ~timeline.active.any(axis=0))
    yield notes_of("no_months", [(codes[int(c)], NO_MONTHS) for c in idle])


def _doubts(computed: Computed) -> Iterator[tuple[str, str, Mask]]:
    """Nothing is filled in or corrected without a note."""
    graph, batch = computed.evaluation.graph, computed.evaluation.batch
    found: dict[tuple[str, str], Mask] = {}
    for node in graph.nodes.values():
        if isinstance(node, Detail) and node.kind in _DOUBTS:
            kind, message = _DOUBTS[node.kind]
            cells = batch.details[node.name] != 0
            if node.kind == SILENT:  # whole days have their own note
                cells &= batch.details[f"{DAYS}({node.reading})"] == batch.calendar["credited_days"]
            key = kind, message.format(node.reading)
            found[key] = cells | found.get(key, False)
    for name, age in batch.of_kind(AGE).items():
        if f"reported({name})" in graph.nodes:
            found["carried", f"{name} has no value, and takes that of an earlier month"] = age > 0
    return ((kind, message, cells) for (kind, message), cells in found.items())


def summarise(notes: pl.DataFrame, limit: int) -> tuple[list[Problem], int]:
    """One line for each CPA and message, with its months; and how many more lines there would be."""
    lines = notes.group_by("cpa", "kind", ANY_MONTHS_MESSAGE, maintain_order=True).agg(pl.col("month").drop_nulls())
    problems = [
        Problem(f"{'gap: ' * (kind == GAP)}{text}" + (f" ({month_ranges(months)})" if months else ""), cpa=cpa)
        for cpa, kind, text, months in lines.head(limit).iter_rows()
    ]
    return problems, lines.height - len(problems)
