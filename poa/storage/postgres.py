"""Connections to PostgreSQL that work behind a pooler, and that give up on a server that hangs."""

import time
from collections.abc import Generator
from typing import Any

import psycopg
from psycopg.errors import ConnectionTimeout

_OPTIONS: dict[str, Any] = {
    "prepare_threshold": None,  # a pooler such as pgbouncer hands each transaction to another session
    "client_encoding": "utf8",
    # These end a connection whose other side has vanished, though the server itself is well.
    **{"keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3, "tcp_user_timeout": 60_000},
}
_SHUNNED_SECONDS = 1.0


class Connector:
    """Silence may be a long query or a wait for a lock. The server hangs only if it ignores a new connection too."""

    def __init__(self, timeout_seconds: float) -> None:
        self.timeout_seconds = timeout_seconds
        self._hung_at = float("-inf")

    def connect(self, _dialect: object, _record: object, _arguments: object, given: dict[str, Any]) -> "_Watched":
        """SQLAlchemy's `do_connect`. Options in the URL win."""
        self._options = {**_OPTIONS, "connect_timeout": max(2, round(self.timeout_seconds)), **given}
        if time.monotonic() - self._hung_at < _SHUNNED_SECONDS:  # or each caller would wait a second time
            raise ConnectionTimeout("it is not answering")
        connection = _Watched.connect(**self._options)
        connection.connector = self
        return connection

    def hangs(self) -> bool:
        try:
            psycopg.connect(**self._options).close()
        except ConnectionTimeout:
            self._hung_at = time.monotonic()
            return True
        except psycopg.OperationalError:
            pass  # a refusal is an answer
        return False


class _Watched(psycopg.Connection[Any]):
    connector: Connector | None = None

    def wait(self, gen: Generator[Any, Any, Any], *arguments: Any, **options: Any) -> Any:
        return super().wait(self._watched(gen, self.connector) if self.connector else gen, *arguments, **options)

    def _watched(self, steps: Generator[Any, Any, Any], connector: Connector) -> Generator[Any, Any, Any]:
        """psycopg resumes the steps ten times a second, with nothing ready while the server is silent."""
        heard_at = time.monotonic()
        try:
            wanted = next(steps)
            while True:
                if ready := (yield wanted):
                    heard_at = time.monotonic()
                elif time.monotonic() - heard_at > connector.timeout_seconds:
                    if connector.hangs():
                        self.pgconn.finish()
                        raise psycopg.OperationalError("it is not answering")
                    heard_at = time.monotonic()
                wanted = steps.send(ready)
        except StopIteration as end:
            return end.value
