"""One computed batch while it is being checked, and the findings so far."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import polars as pl

from cpa_types.checks.catalog import checks_of
from cpa_types.checks.declaration import Checks
from cpa_types.engine.details import detail_name
from cpa_types.engine.evaluation import Batch, Mask
from cpa_types.engine.nodes import Reported
from cpa_types.engine.reading import Reading, family_of
from cpa_types.engine.scope import COMPLETE
from cpa_types.engine.terms import Grid, Ref, Term
from poa.calculation.batch import Computed
from poa.calculation.rollup.months import quotient
from poa.calculation.tables import spelt_month
from poa.eligibility.candidate import Candidate
from poa.findings.provenance import Provenance
from poa.findings.table import FINDINGS, SEPARATOR, Finding

_DIGITS = 9
"""Of a value in a finding's basis. Beyond them, a sum may differ between machines."""


@dataclass
class Inspection:
    computed: Computed
    sound: Mask
    """The CPAs that have a result."""
    losses: pl.DataFrame
    candidates: Mapping[str, Candidate]
    provenance: Provenance
    also_blocking: frozenset[str]
    """The listed kinds that the programme's rules make block."""
    only_blocking: bool
    tables: list[pl.DataFrame] = field(default_factory=list)
    singles: list[Finding] = field(default_factory=list)

    def wants(self, listed_kind: str) -> bool:
        return not self.only_blocking or listed_kind in self.also_blocking

    @property
    def batch(self) -> Batch:
        return self.computed.evaluation.batch

    @property
    def checks(self) -> Checks:
        return checks_of(self.computed.group.methodology.id)

    @cached_property
    def counted(self) -> Mask:
        return np.asarray(self.computed.timeline.active & self.sound)

    @cached_property
    def complete(self) -> Mask:
        return (self.computed.evaluation.grid(Ref(COMPLETE)) > 0) & self.counted

    @cached_property
    def day_share(self) -> Grid:
        """The part of a month's amount that falls on one day."""
        return quotient(self.batch.calendar["share"], self.batch.calendar["credited_days"])

    @cached_property
    def readings(self) -> dict[str, Reading]:
        """Those that sites sent and the equations read."""
        graph = self.computed.evaluation.graph
        used = {node.reading for node in graph.nodes.values() if isinstance(node, Reported)}
        found = {name: graph.methodology.use[family_of(name)].reading for name in sorted(used & {*self.batch.reported})}
        return {name: reading for name, reading in found.items() if not reading.derived}

    @cached_property
    def periods(self) -> dict[int, tuple[int, int]]:
        """By position, the first and last month of each CPA that has a result."""
        timeline = self.computed.timeline
        first, last = timeline.first_month.tolist(), timeline.last_month.tolist()
        return {at: (first[at], last[at]) for at in np.flatnonzero(self.counted.any(axis=0)).tolist()}

    def detail(self, kind: str, reading: str) -> Term:
        return self.batch.details.get(detail_name(kind, reading), 0.0)

    def total(self, values: Term, cells: Mask) -> Grid:
        """For each CPA. Month after month, so that the width of a batch does not change a sum."""
        return np.where(cells, values, 0.0).cumsum(axis=0)[-1]  # type: ignore[no-any-return]

    def lost(self, reading: str, *causes: str) -> Grid:
        """For each CPA, what these causes cost it in `lost_to_monitoring`."""
        rows = self.losses.filter(pl.col("cause").is_in(causes), reading=reading)
        position = rows["cpa"].cast(pl.Enum(self.computed.codes)).to_physical().to_numpy()
        return np.bincount(position, rows["lost_t"].to_numpy(), len(self.sound)).astype(np.float64)

    def add(
        self,
        kind: str,
        subject: str,
        cells: Mask,
        message: str | Sequence[str],
        readings: Sequence[str] = (),
        tonnes: Grid | None = None,
        blocks: bool = False,
        values: Sequence[Term] = (),
    ) -> None:
        """One finding for each CPA that has any of the cells, in order. `values` are those behind each month."""
        if not (positions := np.flatnonzero(cells.any(axis=0))).size:
            return
        month, basis = self.computed.timeline.month, None
        if blocks := blocks or kind in self.also_blocking:
            cpa, row = np.nonzero(cells.T)
            basis = _basis(cpa, month[row, cpa], [np.broadcast_to(v, cells.shape)[row, cpa] for v in values])
        table = pl.DataFrame({"cpa": self.computed.codes[positions], "months": _month_ranges(cells, month)})
        table = table.with_columns(
            id=pl.col("cpa") + SEPARATOR.join(("", kind, subject)),
            kind=pl.lit(kind),
            blocks=blocks,
            readings=pl.lit(list(readings), FINDINGS["readings"]),
            tonnes=None if tonnes is None else pl.Series(np.maximum(tonnes[positions], 0)).fill_nan(None),
            message=pl.lit(message) if isinstance(message, str) else pl.Series(message),
            basis=basis,
        )
        self.tables.append(table.select(FINDINGS.names()).cast(FINDINGS))


def _month_ranges(cells: Mask, month: Term) -> pl.Series:
    """From the ends of each stretch of rows. Two stretches may still join, across one part of a split month."""
    cpa, edge = np.nonzero(np.diff(cells, axis=0, prepend=False, append=False).T)
    cpa = cpa[::2]
    a, b = month[edge[::2], cpa], month[edge[1::2] - 1, cpa]
    begins = np.flatnonzero(np.append(True, (cpa[1:] != cpa[:-1]) | (a[1:] - b[:-1] > 1)))
    ends = np.append(begins[1:], cpa.size) - 1
    runs = pl.DataFrame({"cpa": cpa[begins], "a": a[begins], "b": b[ends]})
    first, last = spelt_month("a"), spelt_month("b")
    text = pl.when(pl.col("a") == pl.col("b")).then(first).otherwise(first + " to " + last)
    return runs.select("cpa", text).group_by("cpa", maintain_order=True).agg(pl.col("a").str.join(", "))["a"]


def _basis(cpa: Term, month: Term, values: Sequence[Grid]) -> pl.Series:
    """`2015-03 876000.0 106500.0` for each month."""
    rows = pl.DataFrame({"cpa": cpa, "month": month, **{str(at): each * 1.0 for at, each in enumerate(values)}})
    figures = (pl.col(str(at)).round_sig_figs(_DIGITS).cast(pl.String) for at in range(len(values)))
    rows = rows.select("cpa", basis=pl.concat_str(spelt_month("month"), *figures, separator=" "))
    return rows.group_by("cpa", maintain_order=True).agg("basis")["basis"]
