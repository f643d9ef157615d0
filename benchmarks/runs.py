"""Whole runs, from stored readings to archived results, on SQLite and a local archive."""

import os
import shutil
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import polars as pl
from sqlalchemy import select

from benchmarks.load import CPAS, PROGRAMME, Load, readings
from benchmarks.measuring import Figure, at_most, faster, in_process, seconds, timed
from poa.access.policy import COMMAND_LINE, Caller
from poa.readings.intake import SourceFile
from poa.storage.tables.programmes import Cpa
from poa.store import Store
from poa.uploads.receiving import receive_upload


def upload(store: Store, rows: pl.DataFrame, who: Caller = COMMAND_LINE) -> None:
    receive_upload(store, who, PROGRAMME, [SourceFile("readings.csv", rows.write_csv().encode())])


def filled(load: Load, name: str) -> Store:
    """With one upload for each 10,000 CPAs."""
    store = load.registered(name)
    for first in range(0, load.count, CPAS):
        upload(store, readings(first, CPAS))
    return store


def _runs(store: Store, count: int, *files: Path, cores: int = 2) -> Any:
    """In processes of their own, held to that many cores. The first run also starts the workers."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:cores])
    try:
        threads = {"POA_THREADS": cores, "POLARS_MAX_THREADS": cores}
        found = in_process("benchmarks.one_run", store.settings.folder, count, *files, **threads)
    finally:
        os.sched_setaffinity(0, allowed)
    shutil.rmtree(store.settings.folder / "archive" / "programmes" / PROGRAMME / "runs")
    return found


def _warm(store: Store) -> float:
    return min(_runs(store, 5)["times"][1:])


def measure(load: Load) -> Iterator[Figure]:
    store = filled(load, "run")
    found, one = _runs(store, 8, load.readings), min(_runs(store, 8, cores=1)["times"][1:])
    first, two = found["times"][0], min(found["times"][1:])
    yield at_most("a whole run", two, "R", min(found["reads"]), 8)
    yield faster("a whole run on two cores", two, "on one", one, 1.7)
    yield Figure(
        "the first run, which starts the worker processes", f"{seconds(first)}: {first / two:.2f} × a later one"
    )


def measure_large(load: Load) -> Iterator[Figure]:
    standard, large = filled(load, "large"), filled(Load(load.folder / "tenfold", 10 * CPAS), "large")
    base, found = _warm(standard), _runs(large, 3)
    yield at_most("a run of 100,000 CPAs", min(found["times"][1:]), "the standard run", base, 12)
    yield Figure(
        "its peak memory, with its workers",
        f"{found['peak_bytes'] / 1e9:.2f} GB",
        "at most 2 GB",
        found["peak_bytes"] <= 2e9,
    )


def measure_scattered(load: Load) -> Iterator[Figure]:
    whole, scattered = filled(load, "whole"), load.registered("scattered")
    with scattered.database.read() as session:
        cpas = session.execute(select(Cpa.code, Cpa.programme_id, Cpa.id)).all()
    operators = {code: Caller(code, "operator", None, frozenset([of]), frozenset([id])) for code, of, id in cpas}

    def send(rows: pl.DataFrame) -> None:
        upload(scattered, rows, operators[rows["cpa"][0]])

    with ThreadPoolExecutor(2) as pool:
        sending = timed(lambda: list(pool.map(send, readings(0, CPAS).partition_by("cpa"))))
    base, (first, *later) = _warm(whole), _runs(scattered, 4)["times"]
    yield at_most("a later run on 10,000 small uploads", min(later), "the run on one upload", base, 1.5)
    yield Figure("the first run on them", f"{seconds(first)}: {first / base:.2f} × that run")
    yield Figure("taking them in, two at a time", f"{seconds(sending / CPAS)} each")
