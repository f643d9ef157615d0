"""Checks an archived run's sums and computes it again, with no database."""

import os
from collections.abc import Callable, Iterator

import polars as pl

from poa.errors import Damaged, PoaError, Problem, Unavailable
from poa.runs.archived.row_check import TOLERANCE, archive_around, rollup_differences
from poa.runs.archived.run import MANIFEST, ArchivedRun, Shard, read_manifest
from poa.runs.archived.shard import OpenShard
from poa.runs.settling import RESULT_TABLES, settle
from poa.runs.shard import software
from poa.runs.summary import add_up, summarise_shard
from poa.storage.archive import open_archive
from poa.storage.archive.base import sha256

_WORDING = ("message", "cause")  # may improve without any figure changing


class EngineChanged(PoaError):
    """The archive is sound, but this software computes other figures from it."""


def replay(place: str, tell: Callable[[str], object] = str) -> ArchivedRun:
    """Raises Damaged or EngineChanged. `place` holds the manifest. `tell` hears how far the rows were checked."""
    place = place.removesuffix(MANIFEST) or "."
    archive = open_archive(place)
    data = archive.read(MANIFEST)
    run = ArchivedRun(archive, "", read_manifest(data, archive.url(MANIFEST)), sha256(data))
    if damage := run.damage():
        raise Damaged(damage)
    summary = add_up(map(summarise_shard, run.tables("cpas"), run.tables("due")))
    if summary != run.manifest.summary.model_copy(update={"warnings": [], "rules": summary.rules}):
        raise Damaged("the manifest's totals are not those of its files")
    reached = []
    for shard in run.manifest.shards:
        opened, differences = OpenShard(run, shard), list(_differences(run, shard))
        if "blocks" in shard.files:
            reached.append(uploads := archive_around(place, opened))
            differences += rollup_differences(opened, uploads, os.cpu_count() or 1) if uploads else ()
        if differences:
            versions = [f"{name} {old} then, {software().get(name)} now" for name, old in shard.software.items()]
            raise EngineChanged([*differences, Problem("software: " + "; ".join(versions))])
    if reached and all(reached):
        tell("Its months agree with the uploaded rows.")
    elif reached:
        tell("The uploads could not be reached from here, so its months were not checked against their rows.")
    return run


def _differences(run: ArchivedRun, shard: Shard) -> Iterator[Problem]:
    readings = OpenShard(run, shard).inputs()
    opening, estimates = (run.table(shard, name) for name in ("opening", "estimates"))
    findings = run.findings(shard)
    try:
        again, _ = settle(
            run.manifest.request, run.accounts(shard), readings, opening, lambda _: estimates, lambda: findings
        )
    except Unavailable:
        raise
    except Exception as error:  # the inputs match their sums, and the software of the day computed them
        yield Problem(f"shard {shard.number} can no longer be computed: {type(error).__name__}: {error}")
        return
    for name in RESULT_TABLES:
        if name != "notes" and name in shard.files:  # an older run lacks the tables that came later
            yield from _table_differences(shard.files[name].path, run.table(shard, name), again[name])


def _table_differences(file: str, then: pl.DataFrame, now: pl.DataFrame) -> Iterator[Problem]:
    """A column that a later release adds is no difference."""
    if then.height != now.height:
        yield Problem(f"has {then.height} rows, and recomputing gives {now.height}", file)
        return
    for old in then.drop(_WORDING, strict=False):
        new = now.get_column(old.name, default=pl.repeat(None, now.height, dtype=old.dtype, eager=True))
        same = old.eq_missing(new)
        if old.dtype.is_float():
            same |= old.is_close(new, rel_tol=TOLERANCE, abs_tol=TOLERANCE).fill_null(False)
        for row in (~same).arg_true().head(3):
            yield Problem(f"archived {old[row]}, recomputed {new[row]}", file, row + 1, old.name, then["cpa"][row])
