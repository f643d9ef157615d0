"""Clients that read and upload for a minute while runs go on, against `poa serve` on loopback."""

import itertools
import json
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from typing import Any

import numpy as np

from benchmarks.load import FIRST_MONTH, MONTHS, PROGRAMME, Load, code_of
from benchmarks.measuring import POA, Figure, seconds
from benchmarks.runs import filled
from poa.access.policy import COMMAND_LINE
from poa.access.tokens import TokenRequest, create_token
from poa.months import month_text
from tests.support.servers import free_port, running

_CLIENTS, _SECONDS, _MOST_ROUNDS = 32, 60, 2000
_PROGRAMME = f"/api/v1/programmes/{PROGRAMME}"


class Client:
    def __init__(self, port: int, token: str) -> None:
        self.connection, self.token = HTTPConnection("127.0.0.1", port, timeout=120), token
        self.times: dict[str, list[float]] = {"GET": [], "POST": []}
        self.statuses: list[int] = []
        self.sent: dict[str, tuple[str, float]] = {}

    def call(self, path: str, body: str | None = None, media: str = "text/csv") -> Any:
        method, began = "POST" if body else "GET", time.perf_counter()
        self.connection.request(method, path, body, {"Authorization": f"Bearer {self.token}", "Content-Type": media})
        response = self.connection.getresponse()
        answer = json.loads(response.read())
        self.times[method].append(time.perf_counter() - began)
        self.statuses.append(response.status)
        return answer

    def round(self, code: str, number: int) -> None:
        """An operator looks at their site, corrects a month, and looks at the list of uploads."""
        month, flow = month_text(FIRST_MONTH + number % MONTHS), 20_000.5 + number
        self.call(f"{_PROGRAMME}/cpas/{code}")
        if upload_id := self.call(f"{_PROGRAMME}/uploads", f"cpa,month,flow_m3\n{code},{month},{flow}\n").get("id"):
            self.sent[upload_id] = (code, flow)
        self.call(f"{_PROGRAMME}/uploads?limit=10")

    def lost(self, code: str) -> int:
        stored = self.call(f"{_PROGRAMME}/cpas/{code}/readings?reading=flow_m3&limit=10000")["items"]
        return len(set(self.sent.items()) - {(value["upload"], (code, value["value"])) for value in stored})


def measure(load: Load) -> Iterator[Figure]:
    store, port = filled(load, "traffic"), free_port()
    codes = [code_of(number * 300) for number in range(_CLIENTS)]

    def client(role: Any, cpas: list[str]) -> Client:
        request = TokenRequest(name=role, role=role, programmes=[PROGRAMME], cpas=cpas)
        return Client(port, create_token(store, COMMAND_LINE, request).token)

    manager, operators, alone = (
        client("manager", []),
        [client("operator", [code]) for code in codes],
        client("operator", [code_of(1)]),
    )
    with running([POA, "serve", "--home", store.settings.folder, "--port", port], port):
        for number in range(20):
            alone.round(code_of(1), number)
        deadline = time.monotonic() + _SECONDS

        def keep_on(operator: Client, code: str) -> None:
            for number in itertools.takewhile(lambda _: time.monotonic() < deadline, range(_MOST_ROUNDS)):
                operator.round(code, number)

        with ThreadPoolExecutor(_CLIENTS) as pool:
            busy = pool.map(keep_on, operators, codes)
            runs = list(_runs_until(manager, deadline))
            list(busy)
        times = {method: [each for operator in operators for each in operator.times[method]] for method in alone.times}
        lost = sum(operator.lost(code) for operator, code in zip(operators, codes, strict=True))
    statuses = [status for each in (manager, *operators) for status in each.statuses]
    failed, uploads = sum(status >= 400 for status in statuses), sum(len(operator.sent) for operator in operators)
    measured = f"{len(statuses):,} requests, {failed} failed; {uploads:,} uploads, {lost} lost; "
    measured += f"{runs.count('computed')} of {len(runs)} runs computed"
    yield Figure(
        f"{_CLIENTS} clients for a minute",
        measured,
        "no 5xx, none lost",
        not failed and not lost and set(runs) == {"computed"},
    )
    for method, what, most in (("GET", "their reads", 25), ("POST", "their uploads", None)):
        median, tail = np.percentile(times[method], [50, 99])
        idle = float(np.median(alone.times[method]))
        against = f"{median / idle:.0f} × one client alone ({seconds(idle)})"
        target = (f"at most {most} ×", bool(median <= most * idle)) if most else ()
        yield Figure(what, f"median {seconds(median)}: {against}; 99th percentile {seconds(tail)}", *target)


def _runs_until(manager: Client, deadline: float) -> Iterator[str]:
    while time.monotonic() < deadline:
        run = manager.call(f"{_PROGRAMME}/runs", '{"through": "2020-12"}', "application/json")
        while run["status"] in ("queued", "running") and time.monotonic() < deadline + _SECONDS:
            time.sleep(0.25)
            run = manager.call(f"/api/v1/runs/{run['id']}")
        yield run["status"]
