"""Whether cost follows the new data and not the history: the logger load, against `poa serve` on loopback."""

import json
import re
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

import polars as pl
from sqlalchemy import delete

from benchmarks import logger_load as logs
from benchmarks.load import Load, code_of
from benchmarks.measuring import POA, Figure, at_most, best, peak_bytes, timed
from poa.access.policy import COMMAND_LINE
from poa.access.tokens import TokenRequest, create_token
from poa.months import month_text
from poa.settings import Settings
from poa.storage.tables.uploads import RollupCache, Snapshot
from poa.store import Store, open_store
from tests.support.servers import free_port, running

_AT = f"/programmes/{logs.PROGRAMME['code']}"
_SITE = code_of(0)
_MEASURED_MONTHS, _MOST_POLLS, _MOST_BYTES = 3, 30_000, 1.5e9


@dataclass
class Server:
    store: Store
    port: int
    process_id: int

    def __post_init__(self) -> None:
        self.token = create_token(self.store, COMMAND_LINE, TokenRequest(name="admin", role="admin")).token
        self.opener = build_opener(ProxyHandler({}), HTTPCookieProcessor())

    def send(self, path: str, body: bytes | None = None, media: str = "application/x-www-form-urlencoded") -> bytes:
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": media}
        with self.opener.open(Request(f"http://127.0.0.1:{self.port}{path}", body, headers), timeout=600) as answer:
            return bytes(answer.read())

    def api(self, path: str, body: object = None) -> Any:
        sent = None if body is None else json.dumps(body).encode()
        return json.loads(self.send(f"/api/v1{path}", sent, "application/json"))

    def upload(self, data: bytes) -> None:
        self.send(f"/api/v1{_AT}/uploads", data, "text/csv")

    def run(self, month: int) -> Any:
        run = self.api(f"{_AT}/runs", {"through": month_text(month)})
        for _ in range(_MOST_POLLS):
            if (run := self.api(f"/runs/{run['id']}"))["status"] not in ("queued", "running"):
                break
            time.sleep(0.05)
        if run["status"] != "computed" or run["summary"]["cpas"]["error"] or run["summary"]["flags"]["gaps"]:
            raise RuntimeError(f"the run went wrong: {run}")
        return run

    def sign_in(self) -> None:
        (guard,) = set(re.findall(r'name="csrf_token" value="([^"]+)"', self.send("/sign-in").decode()))
        self.send("/sign-in", urlencode({"token": self.token, "csrf_token": guard}).encode())

    def files(self, pattern: str) -> list[Path]:
        return list((self.store.settings.folder / "archive").glob(f"programmes/*/{pattern}"))


@contextmanager
def _server(home: Path, sites: int) -> Iterator[Server]:
    port = free_port()
    with (
        closing(open_store(Settings().within(home))) as store,
        running([POA, "serve", "--home", home, "--port", port], port) as process,
    ):
        server = Server(store, port, process.pid)
        server.api("/programmes", logs.PROGRAMME)
        server.api(f"{_AT}/cpa-types", logs.CPA_TYPE)
        server.api(f"{_AT}/cpas", [logs.cpa(number) for number in range(sites)])
        server.sign_in()
        yield server


@dataclass(frozen=True)
class Year:
    """The shortest times of its last months."""

    read: float
    upload: float
    run: float
    last_run: Any
    peak_bytes: int


def _through(server: Server, alone: Server, months: range) -> Year:
    times, run = [], None
    for month in months:
        rows = logs.month_of_logs(month, logs.SITES)
        data = rows.write_csv().encode()
        alone.upload(rows.filter(cpa=_SITE).write_csv().encode())
        upload = timed(partial(server.upload, data))
        if month >= months[-_MEASURED_MONTHS - 1]:  # the first of these runs catches up, and is not the shortest
            began, run = time.perf_counter(), server.run(month)
            ran = time.perf_counter() - began
            times.append((*best(partial(pl.read_csv, data), rounds=2), upload, ran))
    read, upload, ran = map(min, zip(*times, strict=True))
    return Year(read, upload, ran, run, peak_bytes(server.process_id))


def _memory(what: str, peak: int) -> Figure:
    return Figure(
        f"peak memory of server and workers, {what}", f"{peak / 1e9:.2f} GB", "at most 1.5 GB", peak <= _MOST_BYTES
    )


def measure(load: Load) -> Iterator[Figure]:
    months = range(logs.FIRST_MONTH, logs.FIRST_MONTH + logs.MONTHS)
    with _server(load.folder / "loggers", logs.SITES) as server, _server(load.folder / "one-logger", 1) as alone:
        first, last = _through(server, alone, months[:12]), _through(server, alone, months[12:])
        yield at_most("a month's upload for all sites", last.upload, "R", last.read, 6)
        yield at_most("the same", last.upload, "the first year's", first.upload, 1.5)
        yield at_most("the run after it", last.run, "the first year's", first.run, 2)
        rows = server.files("uploads/*/rows-*.parquet")
        stored, of_rows = (
            sum(each.stat().st_size for each in files)
            for files in (server.files(f"runs/{last.last_run['id']}/**/*.*"), rows)
        )
        share = f"{stored / 1e6:.1f} MB: {stored / of_rows:.2%} of the rows ({of_rows / 1e6:,.0f} MB)"
        yield Figure("what that run stores", share, "under 1%", stored < of_rows / 100)
        yield from _one_site(server, last.last_run, alone, alone.run(months[-1]))
        (report,) = best(partial(server.send, f"/api/v1/runs/{last.last_run['id']}/report"), rounds=3)
        yield at_most("the report", report, "the run", last.run, 1)
        yield from _cold(server, last.last_run, months[-1], rows)
        yield _memory("in the first year", first.peak_bytes)
        yield _memory("in all of this", peak_bytes(server.process_id))


def _one_site(server: Server, run: Any, alone: Server, own_run: Any) -> Iterator[Figure]:
    paths: dict[str, Callable[[Any], str]] = {
        "page": lambda _: f"{_AT}/cpas/{_SITE}",
        "explanation": lambda of: f"/api/v1/runs/{of['id']}/cpas/{_SITE}/explanation",
        "readings": lambda _: f"/api/v1{_AT}/cpas/{_SITE}/readings",
    }
    for what, path in paths.items():
        among_all, by_itself = best(partial(server.send, path(run)), partial(alone.send, path(own_run)))
        yield at_most(f"one site's {what}", among_all, "that of the site alone", by_itself, 2)


def _cold(server: Server, warm: Any, month: int, files: list[Path]) -> Iterator[Figure]:
    with server.store.database.write() as session:
        for cache in (RollupCache, Snapshot):
            session.execute(delete(cache))
    (scan,) = best(lambda: pl.scan_parquet(files).select(pl.all().max()).collect(engine="streaming"), rounds=2)
    began, cold = time.perf_counter(), server.run(month)
    yield at_most("a run with every cache deleted", time.perf_counter() - began, "a bare scan of the rows", scan, 3)
    figures = {server.send(f"/api/v1/runs/{run['id']}/results?by=month&format=csv") for run in (warm, cold)}
    yield Figure("its figures", "the same to the bit" if len(figures) == 1 else "differ", "the same", len(figures) == 1)
