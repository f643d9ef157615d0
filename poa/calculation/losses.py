"""Shares `lost_to_monitoring` out by reading and cause, so that a manager knows which meter is worth mending.

The causes are mended one after another, and each gets the tonnes that ER then gains. So they add up to the total.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from cpa_types.engine.details import ABOVE, BELOW, BLANKS, HOURS, SILENT, UNCERTAINTY, ZEROS, detail_name
from cpa_types.engine.evaluation import Batch, Evaluation, Mask
from cpa_types.engine.graph import Graph
from cpa_types.engine.nodes import Derived, Detail, Doubt, split_view
from cpa_types.engine.reading import Blackout
from cpa_types.engine.terms import Grid, Term
from poa.calculation.batch import Computed
from poa.calculation.rollup.months import quotient
from poa.errors import Problem
from poa.months import month_ranges

LOSSES = pl.Schema(
    {"cpa": pl.String(), "month": pl.Int32(), "reading": pl.String(), "cause": pl.String(), "lost_t": pl.Float64()}
)
CAUSES = {
    "blackout": "time in which all gas meters were silent",
    "silent": "silent time",
    "zeros": "zeros among its values",
    "blanks": "blanks in the log",
    "calibration": "an overdue calibration",
    "uncertainty": "the uncertainty of its meter",
    "wet_gas": "moisture that is not measured",
}
_DETAILS = {"zeros": (ZEROS,), "blanks": (BLANKS,), "calibration": (BELOW, ABOVE), "uncertainty": (UNCERTAINTY,)}
_NOISE_T = 1e-9


def losses_of(computed: Computed, sound: Mask) -> pl.DataFrame:
    graph, timeline = computed.evaluation.graph, computed.timeline
    claim, parts = graph.results["ER"], []
    before = computed.evaluation.grid(claim)
    for reading, cause, mended in _mendings(graph, computed.evaluation.batch):
        after = mended.grid(claim)
        rows, cpas = np.nonzero((np.abs(after - before) > _NOISE_T) & timeline.active & sound)
        columns = {"cpa": computed.codes[cpas], "month": timeline.month[rows, cpas], "reading": reading, "cause": cause}
        parts.append(pl.DataFrame(columns | {"lost_t": (after - before)[rows, cpas]}).head(rows.size).cast(LOSSES))
        before = after
    return pl.concat([LOSSES.to_frame(), *parts])


def _mendings(graph: Graph, batch: Batch) -> Iterator[tuple[str, str, Evaluation]]:
    for use in graph.methodology.readings:
        blackout = use.reading.derived
        if isinstance(blackout, Blackout) and blackout.gives == "share" and use.reading.name in batch.reported:
            batch = _without_blackout(graph, batch, use.reading.name, blackout)
            yield blackout.meters[0], "blackout", Evaluation(graph, batch)
    held = sorted((node.reading, node.kind) for node in graph.nodes.values() if isinstance(node, Detail))
    for reading in (reading for reading, kind in held if kind == SILENT):
        batch = _filled(batch, reading, np.inf)
        yield reading, "silent", Evaluation(graph, batch)
    for cause, kinds in _DETAILS.items():
        for reading in dict.fromkeys(reading for reading, kind in held if kind in kinds):
            batch = _without(batch, reading, kinds)
            yield reading, cause, Evaluation(graph, batch)
    settled: dict[str, str] = {}
    for doubt, names in _own_doubts(graph).items():
        settled |= {name: f"best({split_view(name)[1]})" for name in names}
        yield doubt.reading, str(doubt.cause), Evaluation(graph, batch, settled.copy())


def _own_doubts(graph: Graph) -> dict[Doubt, list[str]]:
    """The equations that give bounds of their own, with their low and high nodes."""
    found: dict[Doubt, list[str]] = {}
    for node in graph.nodes.values():
        if isinstance(node, Derived) and node.doubt and node.doubt.cause and node.side in ("low", "high"):
            found.setdefault(node.doubt, []).append(node.name)
    return found


def _filled(batch: Batch, reading: str, most_hours: Term) -> Batch:
    """As if that much of the silent time had been recorded at the mean rate."""
    covered, silent = detail_name(HOURS, reading), detail_name(SILENT, reading)
    if silent not in batch.details:
        return batch
    hours = np.minimum(batch.details[silent], most_hours)
    value: Grid = batch.reported[reading] * (1 + np.nan_to_num(quotient(hours, batch.details[covered])))
    details = {covered: batch.details[covered] + hours, silent: batch.details[silent] - hours}
    return replace(batch, reported={**batch.reported, reading: value}, details={**batch.details, **details})


def _without_blackout(graph: Graph, batch: Batch, share: str, blackout: Blackout) -> Batch:
    """Its meters are filled in with it, or the gas of the blackout would count as vented."""
    hours = np.nan_to_num(batch.reported[share]) * batch.calendar["credited_days"] * 24
    for meter in blackout.meters:
        batch = _filled(batch, meter, hours)
    derived = {use.reading.name: use.reading.derived for use in graph.methodology.readings}
    gone = [name for name, each in derived.items() if isinstance(each, Blackout) and each.meters == blackout.meters]
    return replace(batch, reported={name: grid for name, grid in batch.reported.items() if name not in gone})


def _without(batch: Batch, reading: str, kinds: tuple[str, ...]) -> Batch:
    details, value = dict(batch.details), batch.reported[reading]
    for kind in kinds:
        lift = details.pop(detail_name(kind, reading), 0.0)
        value = value + lift if kind in (ZEROS, BLANKS) else value
    return replace(batch, reported={**batch.reported, reading: value}, details=details)


def summarise_losses(losses: pl.DataFrame, limit: int) -> tuple[list[Problem], int]:
    """A line for each CPA, reading and cause, with the most tonnes first; and how many more lines there would be."""
    lines = losses.group_by("cpa", "reading", "cause", maintain_order=True).agg(pl.sum("lost_t"), "month")
    lines = lines.filter(pl.col("lost_t") >= 0.05).sort("lost_t", descending=True, maintain_order=True)
    problems = [
        Problem(
            f"{reading}: {lost:,.1f} t are not credited, for {CAUSES.get(cause, cause)} ({month_ranges(months)})",
            cpa=cpa,
        )
        for cpa, reading, cause, lost, months in lines.head(limit).iter_rows()
    ]
    return problems, lines.height - len(problems)
