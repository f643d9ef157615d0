"""Builds a pack's ZIP on disk, a shard at a time.

Workbooks are written in this thread: it is pure Python, so more threads would gain nothing, and polars can
deadlock in a forked process.
"""

import zipfile
from collections.abc import Iterator
from tempfile import TemporaryFile
from typing import NamedTuple

import polars as pl

from poa.errors import Conflict
from poa.programmes.programmes import keep_until
from poa.reports.archived_cpa import workbook_in
from poa.reports.csv_text import as_csv
from poa.reports.monitoring import Report
from poa.reports.summary_workbook import write_summary
from poa.runs.archived.run import MANIFEST
from poa.runs.archived.shard import OpenShard
from poa.storage.archive.base import sha256
from poa.storage.tables.base import Json
from poa.storage.tables.runs import Run, Task
from poa.store import Store


class Item(NamedTuple):
    """A line of contents.csv."""

    file: str | None
    sha256: str | None
    cpa: str | None = None
    why_none: str | None = None


def build_pack(store: Store, task: Task) -> Json:
    """Named by its own sum, so that what an earlier attempt left blocks nothing."""
    with store.database.read() as session:
        run = session.get_one(Run, task.run_id)
        until = keep_until(session, run.programme)
    with TemporaryFile() as spill:
        with zipfile.ZipFile(spill, "w") as pack:
            workbooks = _fill(pack, store, run, task.payload["cpas"])
        spill.seek(0)
        data = spill.read()
    stored = store.archive.put(f"{run.folder}/packs/{task.name}-{sha256(data)[:16]}.zip", data, until)
    written = sum(item.file is not None for item in workbooks)
    return {"file": stored, "workbooks": written, "without_workbook": len(workbooks) - written}


def _fill(pack: zipfile.ZipFile, store: Store, run: Run, chosen: list[str] | None) -> list[Item]:
    workbooks: list[Item] = []
    wanted = None if chosen is None else set(chosen)
    report = Report(store, run.id, lambda shard: workbooks.extend(_workbooks(pack, shard, wanted)))
    files = {item.cpa: item.file or f"none: {item.why_none}" for item in workbooks if item.cpa}
    assert run.manifest is not None  # or there would be no report
    others = [
        _add(pack, "summary.xlsx", write_summary(report.facts, files)),
        _add(pack, "report.html", report.html().encode()),
        _add(pack, "report.docx", report.docx()),
        _add(pack, MANIFEST, store.archive.get(run.manifest)),
    ]
    contents = pl.DataFrame([*others, *workbooks], dict.fromkeys(Item._fields, pl.String), orient="row")
    _add(pack, "contents.csv", as_csv(contents).encode())
    return workbooks


def _workbooks(pack: zipfile.ZipFile, shard: OpenShard, wanted: set[str] | None) -> Iterator[Item]:
    for code in shard.accounts:
        if wanted is None or code in wanted:
            try:
                yield _add(pack, f"workbooks/{code}.xlsx", workbook_in(shard, code))._replace(cpa=code)
            except Conflict as conflict:
                yield Item(None, None, code, "; ".join(problem.message for problem in conflict.problems))


def _add(pack: zipfile.ZipFile, name: str, data: bytes) -> Item:
    entry = zipfile.ZipInfo(name)  # with no date, since the clock would change the bytes
    entry.external_attr = 0o100644 << 16
    pack.writestr(entry, data, zipfile.ZIP_STORED if name.endswith((".xlsx", ".docx")) else zipfile.ZIP_DEFLATED)
    return Item(name, sha256(data))
