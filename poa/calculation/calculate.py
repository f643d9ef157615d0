"""Computes many CPAs at once, in batches on all cores."""

import os
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import accumulate

import numpy as np
import polars as pl

from cpa_types.catalog import METHODOLOGIES
from cpa_types.engine.evaluation import Mask
from cpa_types.engine.graph import result_names
from cpa_types.rules import CURRENT_RULES, methodology_under
from poa.calculation.batch import Computed, compute
from poa.calculation.defaults import Defaults, defaults_of
from poa.calculation.groups import Group, group_sites
from poa.calculation.losses import LOSSES, losses_of
from poa.calculation.notes import ERROR, NO_MONTHS, NOTES, faults, notes_of, remarks
from poa.calculation.rollup import SiteRows
from poa.calculation.site import Site
from poa.calculation.tables import EVERY_TABLE, By, assemble, batch_tables, in_order
from poa.errors import Problem, Refused

BATCH_SIZE = 500
"""Twice as many make a run no faster, and take half as much memory again."""

Inspect = Callable[[Computed, Mask, pl.DataFrame], None]
"""Is shown each batch while its grids exist, with the CPAs that have a result and their losses."""


@dataclass(frozen=True)
class Results:
    tables: dict[By, pl.DataFrame]
    notes: pl.DataFrame
    """A CPA with an `error` among these has no rows in the tables."""
    defaults: list[Defaults]
    losses: pl.DataFrame = field(default_factory=LOSSES.to_frame)
    """`lost_to_monitoring` by month, reading and cause."""


def terms_of(methodologies: Collection[str], rules: int = CURRENT_RULES) -> list[str]:
    return result_names(*(methodology_under(rules, name) for name in METHODOLOGIES if name in methodologies))


def calculate(
    sites: Sequence[Site],
    readings: pl.DataFrame,
    through: int | None = None,
    *,
    by: Collection[By] = EVERY_TABLE,
    batch_size: int = BATCH_SIZE,
    threads: int | None = None,
    inspect: Inspect | None = None,
) -> Results:
    """`readings` hold no superseded value. Without `through`, each CPA runs to its last month with a reading."""
    batches = [batch for group in group_sites(sites) for batch in group.cut(batch_size)]
    batched = [site.code for batch in batches for site in batch.sites]
    rows = SiteRows(readings, batched)
    firsts = accumulate((len(batch.sites) for batch in batches), initial=0)

    def run(batch: Group, first: int) -> Results:
        try:
            computed = compute(batch, rows.of(first, len(batch.sites)), through)
        except Refused as refused:
            return Results({}, notes_of(ERROR, [(site.code, str(refused)) for site in batch.sites]), [])
        found = faults(computed)
        sound = np.ones(len(batch.sites), dtype=bool)
        sound[[position for position, _ in found]] = False
        errors = notes_of(ERROR, [(batch.sites[position].code, message) for position, message in found])
        notes = pl.concat([errors, *remarks(computed, sound)])
        losses = losses_of(computed, sound)
        if inspect:
            inspect(computed, sound, losses)
        return Results(batch_tables(computed, sound, by), notes, [defaults_of(computed)], losses)

    with ThreadPoolExecutor(threads or os.cpu_count()) as pool:
        done = list(pool.map(run, batches, firsts))
    terms = terms_of({site.methodology for site in sites}, max((site.rules for site in sites), default=CURRENT_RULES))
    codes = [site.code for site in sites]
    tables = {each: assemble(each, [part.tables[each] for part in done if part.tables], terms) for each in by}
    if batched != codes:
        tables = {each: in_order(table, codes) for each, table in tables.items()}
    notes = pl.concat([NOTES.to_frame(), *(part.notes for part in done)])
    defaults = [each for part in done for each in part.defaults]
    losses = pl.concat([LOSSES.to_frame(), *(part.losses for part in done)]).sort("month", "reading", "cause")
    return Results(tables, in_order(notes.sort("month", "kind", "message"), codes), defaults, in_order(losses, codes))


def compute_one(site: Site, readings: pl.DataFrame, through: int | None = None) -> Computed:
    """One CPA with every term kept, for explanations and workbooks. Raises Refused if it has no result."""
    try:
        computed = compute(group_sites([site])[0], SiteRows(readings, [site.code]).of(0, 1), through)
        messages = [message for _, message in faults(computed)]
    except Refused as refused:
        messages = [str(refused)]
    if not messages and not computed.timeline.active.any():
        messages = [NO_MONTHS]
    if messages:
        raise Refused(Problem(message, cpa=site.code) for message in messages)
    return computed
