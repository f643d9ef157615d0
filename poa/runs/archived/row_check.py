"""Checks a run's rolled-up months against the uploaded rows, which lie outside its folder."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import polars as pl

from poa.errors import PoaError, Problem
from poa.readings.frame import KEYS
from poa.runs.archived.account import last_month_of
from poa.runs.archived.shard import OpenShard
from poa.storage.archive import Archive, open_archive
from poa.uploads.rollups import MARK, roll_up

TOLERANCE = 1e-9
_RUN_FOLDER = re.compile(r"[/\\]programmes[/\\][^/\\]+[/\\]runs[/\\][^/\\]+[/\\]*$")


def archive_around(place: str, shard: OpenShard) -> Archive | None:
    """The archive that the run's folder lies in, if any of the uploads behind the shard can be reached there."""
    root, count = _RUN_FOLDER.subn("", place if "://" in place else str(Path(place).resolve()))
    if not count:
        return None
    archive = open_archive(root)
    folders = {key.rpartition("/")[0] for key in shard.table("blocks")["key"].unique()}
    try:
        return archive if any(any(archive.keys(folder)) for folder in sorted(folders)) else None
    except PoaError:  # a verifier may be allowed to read the run's folder alone
        return None


def rollup_differences(shard: OpenShard, archive: Archive, threads: int) -> Iterator[Problem]:
    """Raises Damaged if an upload's file does not match the sum that the run gives for it."""
    accounts, logged = list(shard.accounts.values()), set(shard.table("blocks")["cpa"])
    sites = [account.site for account in accounts if account.site and account.code in logged]
    again = roll_up(replace(shard.rows(logged), archive=archive), sites, last_month_of(accounts), list, threads)
    then = shard.rollups.drop(MARK, strict=False)
    both = then.join(again, KEYS.names(), how="full", coalesce=True, suffix=" now")
    for name in (name for name in then.columns if name not in KEYS):
        old, new = pl.col(name), pl.col(f"{name} now") if name in again.columns else pl.lit(None, pl.Float64)
        same = old.eq_missing(new) | old.is_close(new, rel_tol=TOLERANCE, abs_tol=TOLERANCE).fill_null(False)
        for code, time, archived, found in (
            both.filter(~same).select("cpa", "time", old, new.alias("now")).head(3).iter_rows()
        ):
            message = f"archived {archived} for {time:%Y-%m}, and the uploaded rows give {found}"
            yield Problem(message, shard.shard.files["rollups"].path, column=name.removeprefix("_"), cpa=code)
