"""Time and values that the readings lack, and the calculation's other notes."""

import numpy as np

from cpa_types.engine.details import BLANKS, SILENT, ZEROS
from cpa_types.engine.nodes import Detail
from cpa_types.engine.reading import family_of
from cpa_types.engine.terms import Ref
from poa.findings.inspection import Inspection
from poa.findings.kinds import COVERAGE, NOTE
from poa.findings.table import figure

_DOUBTS = {
    ZEROS: "{} has zeros among its values. They count only where they lower the credits.",
    BLANKS: "{} counts as 0 where its log is blank.",
}


def check_coverage(batch: Inspection) -> None:
    if batch.wants(COVERAGE):
        _gaps(batch)
        _doubts(batch)
        _left_empty(batch)
    if batch.wants(NOTE):
        _notes(batch)


def _gaps(batch: Inspection) -> None:
    evaluation = batch.computed.evaluation
    if not (gaps := batch.counted & ~batch.complete).any():
        return
    lacking: dict[str, np.ndarray] = {}
    for index, scope in enumerate(evaluation.graph.scopes):
        in_span = gaps & (batch.batch.calendar["span"] == index + 1)
        for need in scope.needs:
            lacking[need.label] = ((evaluation.grid(need.met) == 0) & in_span).any(axis=0) | lacking.get(
                need.label, False
            )
    lacks, tonnes = np.column_stack(list(lacking.values())), batch.total(evaluation.grid(Ref("lost_to_gaps")), gaps)
    for each in np.unique(lacks[gaps.any(axis=0)], axis=0):
        names = [name for name, is_lacking in zip(lacking, each, strict=True) if is_lacking]
        message = f"These months are gaps, for which nothing is claimed. They lack {', '.join(names)}."
        batch.add(COVERAGE, "gaps", gaps & (lacks == each).all(axis=1), message, names, tonnes)


def _doubts(batch: Inspection) -> None:
    graph = batch.computed.evaluation.graph
    for node in graph.nodes.values():
        if isinstance(node, Detail) and node.kind in (SILENT, *_DOUBTS):
            name, amount = node.reading, batch.batch.details[node.name]
            cells = (amount > 0) & batch.counted
            message: str | list[str]
            if node.kind == SILENT:
                hours = batch.total(amount, cells)[cells.any(axis=0)]
                message = [f"{name} has no value for {figure(each)} hours." for each in hours]
                tonnes = batch.lost(name, "silent", "blackout")
            else:
                message, tonnes = _DOUBTS[node.kind].format(name), batch.lost(name, node.kind)
            derived = graph.methodology.use[family_of(name)].reading.derived
            readings = [each for each in derived.sources if each in batch.batch.reported] if derived else [name]
            values = (amount, batch.batch.reported[name])
            batch.add(COVERAGE, f"{name}.{node.kind}", cells, message, readings, tonnes, values=values)


def _left_empty(batch: Inspection) -> None:
    uses = batch.computed.group.methodology.use
    for name, reading in batch.readings.items():
        if uses[reading.key].emits and (empty := np.isnan(batch.batch.reported[name]) & batch.complete).any():
            given_before = np.maximum.accumulate(~np.isnan(batch.batch.reported[name]) & batch.counted, axis=0)
            message = f"{name} was given before and is now empty, so it counts as 0. Write 0 for none."
            batch.add(COVERAGE, f"{name}.empty", given_before & empty, message, [name])


def _notes(batch: Inspection) -> None:
    evaluation = batch.computed.evaluation
    graph = evaluation.graph
    for rule in graph.rules:
        if rule.severity == "warn":
            batch.add(NOTE, rule.name, (evaluation.grid(Ref(rule.name)) > 0) & batch.counted, rule.meaning)
    for name in sorted(batch.batch.reported.keys() - batch.readings.keys()):
        use = graph.methodology.use.get(family_of(name))
        if not (use and (use.reading.derived or any(scope.counted(name) for scope in graph.scopes))):
            cells = (batch.batch.reported[name] > 0) & batch.counted
            batch.add(NOTE, f"{name}.not_used", cells, f"{name} was sent, but does not count for this CPA.", [name])
