"""One batch of CPAs, from its rows of readings to evaluated equations."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from cpa_types.engine.conditions import Unset
from cpa_types.engine.evaluation import Batch, Evaluation
from cpa_types.engine.terms import Grid
from poa.calculation.groups import Group
from poa.calculation.rollup import last_months, roll_up
from poa.calculation.timeline import Timeline
from poa.errors import Refused


@dataclass(frozen=True)
class Computed:
    group: Group
    timeline: Timeline
    evaluation: Evaluation

    @cached_property
    def codes(self) -> pl.Series:
        return pl.Series([site.code for site in self.group.sites])

    @property
    def results(self) -> dict[str, Grid]:
        """Those that apply to these CPAs."""
        formulas = self.evaluation.graph.results
        return {name: self.evaluation.grid(formula) for name, formula in formulas.items() if formula is not None}


def needs(name: str, hint: str = "") -> str:
    return f"needs the parameter {name}, on the CPA or its type" + (f" ({hint})" if hint else "")


def compute(group: Group, rows: pl.DataFrame, through: int | None) -> Computed:
    """Raises Refused if the features that the CPAs share are at fault."""
    if excluded := group.exclusions():
        raise Refused("; ".join(excluded))
    count = len(group.sites)
    timeline = Timeline(group.sites, last_months(rows, count) if through is None else np.full(count, through))
    months = roll_up(rows, timeline, group)
    try:
        graph = group.graph(months.reported, months.details)
    except Unset as unset:
        raise Refused(needs(unset.name)) from None
    batch = Batch(timeline.calendar, months.reported, months.details, group.numbers())
    return Computed(group, timeline, Evaluation(graph, batch))
