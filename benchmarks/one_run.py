"""Carries out preview runs in a data folder, and prints their times and the peak memory of all their processes as JSON.

Arguments: the folder, how many runs, and optionally a CSV file whose bare reading is timed after each.
"""

import json
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path

import polars as pl

from benchmarks.load import PROGRAMME
from benchmarks.measuring import peak_bytes, timed
from jobs.processes import Processes
from jobs.tasks import work_off
from jobs.tuning import tune_process
from poa.access.policy import COMMAND_LINE
from poa.runs.request import RunRequest
from poa.runs.starting import get_run, start_run
from poa.settings import Settings
from poa.store import Store, open_store


def run(store: Store, processes: Processes) -> None:
    queued = start_run(store, COMMAND_LINE, PROGRAMME, RunRequest(through="2020-12"))
    with ThreadPoolExecutor(store.settings.threads) as pool:
        list(pool.map(lambda _: work_off(store, processes), range(store.settings.threads)))
    done = get_run(store, COMMAND_LINE, queued.id)
    if not done.summary or done.summary.cpas["error"] or done.summary.flags["gaps"]:
        raise RuntimeError(f"the run went wrong: {done}")


if __name__ == "__main__":
    tune_process()
    opened = open_store(Settings().within(Path(sys.argv[1])))
    times, reads = [], []
    with closing(Processes(opened.settings)) as workers:
        for _ in range(int(sys.argv[2])):
            times.append(timed(partial(run, opened, workers)))
            reads += [timed(partial(pl.read_csv, path)) for path in sys.argv[3:]]  # in turns, on the same cores
        print(json.dumps({"times": times, "reads": reads, "peak_bytes": peak_bytes(os.getpid())}))
