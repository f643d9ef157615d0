"""What ER would be with other readings or parameters. Only the CPAs in question are computed again."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from cpa_types.engine.conditions import Unset
from cpa_types.engine.evaluation import Batch, Evaluation, Mask
from cpa_types.engine.terms import Grid, Ref
from poa.calculation.batch import Computed
from poa.calculation.calculate import BATCH_SIZE
from poa.calculation.groups import Group, group_sites
from poa.calculation.site import Site

Positions = NDArray[np.intp]


def _columns(batch: Batch, positions: Positions) -> Batch:
    def cut(grids: Mapping[str, Grid]) -> dict[str, Grid]:
        return {
            name: grid.take(positions, axis=1) if np.ndim(grid) == 2 and grid.shape[1] == width else grid
            for name, grid in grids.items()
        }

    width = batch.calendar["share"].shape[1]
    return Batch(cut(batch.calendar), cut(batch.reported), cut(batch.details), [cut(each) for each in batch.numbers])


def _claim(evaluation: Evaluation) -> Grid:
    return np.where(evaluation.batch.active, evaluation.grid(evaluation.graph.results["ER"]), 0.0)


def gain_from_readings(computed: Computed, cells: Mask, factors: Mapping[str, Grid | float]) -> Grid:
    """For each CPA, how far its ER is above what it would be with the readings in those cells times their factors.

    A factor of NaN takes the value away.
    """
    graph, gain = computed.evaluation.graph, np.zeros(cells.shape[1])
    if not (positions := np.flatnonzero(cells.any(axis=0))).size:
        return gain
    batch = _columns(computed.evaluation.batch, positions)
    other = {
        name: batch.reported[name] * np.where(cells, factor, 1.0).take(positions, axis=1)
        for name, factor in factors.items()
        if name in batch.reported
    }
    alternative = Evaluation(graph, replace(batch, reported={**batch.reported, **other}))
    gain[positions] = _totals(_claim(computed.evaluation).take(positions, axis=1) - _claim(alternative))
    return gain


def _totals(grid: Grid) -> Grid:
    """Month after month, so that the width of a batch does not change a sum."""
    return grid.cumsum(axis=0)[-1]  # type: ignore[no-any-return]


def gains_from_parameters(computed: Computed, trials: Sequence[tuple[int, Site]]) -> Iterator[tuple[int, Grid]]:
    """A trial is a CPA's position, and that CPA with other parameters in the same spans.

    Gives the index of each one that can be computed, and month by month how far the CPA's ER is above the trial's.
    """
    claim, index_of = _claim(computed.evaluation), {id(site): index for index, (_, site) in enumerate(trials)}
    for whole in group_sites(site for _, site in trials):
        for group in whole.cut(BATCH_SIZE):
            indices = [index_of[id(site)] for site in group.sites]
            positions = np.array([trials[index][0] for index in indices])
            if (other := _claim_of(group, _columns(computed.evaluation.batch, positions))) is not None:
                gains = (claim.take(positions, axis=1) - other).T
                yield from ((indices[at], gains[at]) for at in np.flatnonzero(np.isfinite(gains).all(axis=1)))


def _claim_of(group: Group, batch: Batch) -> Grid | None:
    """NaN for a CPA whose parameters contradict each other."""
    if group.exclusions():
        return None
    try:
        graph = group.graph(batch.reported, batch.details)
    except Unset:
        return None
    evaluation = Evaluation(graph, replace(batch, numbers=group.numbers()))
    broken = [evaluation.grid(Ref(rule.name)) > 0 for rule in graph.rules if rule.severity == "refuse"]
    return np.where((np.any(broken, axis=0) & batch.active).any(axis=0), np.nan, _claim(evaluation))
