"""waitress, made to stay reachable: it vets a large body before taking it, and keeps a way open for /health."""

import socket
from contextlib import suppress
from io import BytesIO
from typing import Any

from flask import Flask
from waitress.channel import ClientDisconnected, HTTPChannel
from waitress.server import BaseWSGIServer, create_server
from waitress.task import WSGITask
from werkzeug.test import run_wsgi_app

from api.serving.lanes import Job, Lanes
from api.serving.strangers import GO_ON, HEAD_ONLY
from poa.files.limits import MAX_BYTES
from poa.storage.archive.crowding import REQUESTS

CONNECTIONS = 400
UNVETTED_BYTES = 64 * 1024
"""A body up to this size stays in memory, and is taken from anybody."""
_PIECE_BYTES = 2**20


def make_server(app: Flask, host: str, port: int, workers: int, trusted_proxy: str | None = None) -> Any:
    proxy = {"trusted_proxy": trusted_proxy, "trusted_proxy_headers": {"x-forwarded-for", "x-forwarded-proto"}}
    sockets: dict[int, Any] = {}
    server = create_server(
        app,
        sockets,
        host=host,
        port=port,
        _dispatcher=Lanes(2 * REQUESTS + workers),  # type: ignore[arg-type]  # more than the archive has places
        connection_limit=CONNECTIONS + 50,  # at which waitress stops listening; idle ones are closed before that
        max_request_body_size=MAX_BYTES,
        recv_bytes=UNVETTED_BYTES,
        asyncore_use_poll=True,
        **(proxy if trusted_proxy else {}),  # type: ignore[arg-type]
    )
    for listener in sockets.values():
        if isinstance(listener, BaseWSGIServer):
            listener.channel_class = _Channel
    return server


class _Channel(HTTPChannel):
    request: Any
    server: Any
    _vetting: object = None
    _admitted: Any = None
    _refused = False

    def __init__(self, server: Any, sock: socket.socket, addr: Any, adj: Any, map: Any = None) -> None:
        others = [each for each in map.values() if isinstance(each, _Channel) and not each.will_close]
        if len(others) >= CONNECTIONS and (idle := [each for each in others if not each.requests]):
            min(idle, key=_Channel._claim).handle_close()
        super().__init__(server, sock, addr, adj, map)

    def _claim(self) -> tuple[bool, float]:
        """To stay open when there are too many. An upload or a download that is under way comes last."""
        uploading = self.request is not None and self.request is self._admitted
        return uploading or bool(self.total_outbufs_len), self.last_activity

    def _needs_vetting(self) -> bool:
        request = self.request
        if request is None or request is self._admitted or self._refused or request.completed:
            return False
        return bool(
            request.headers_finished and max(request.content_length, request.body_bytes_received) > UNVETTED_BYTES
        )

    def readable(self) -> bool:
        if self._refused and not self.total_outbufs_len:
            with suppress(OSError):
                self.socket.shutdown(socket.SHUT_WR)  # type: ignore[union-attr]
        if not self._needs_vetting():
            return super().readable()
        if self._vetting is not self.request and not self.requests:
            self._vetting = self.request
            self.server.task_dispatcher.add_task(Job(self._vet))  # this thread must never wait for the database
        return False

    def recv(self, buffer_size: int) -> bytes:
        """A body that was admitted is read in larger pieces. What follows it has not been vetted, so it is not."""
        if (request := self.request) is not None and request is self._admitted:
            buffer_size = max(buffer_size, min(request.content_length - request.body_bytes_received, _PIECE_BYTES))
        return super().recv(buffer_size)

    def send_continue(self) -> None:
        if not self._needs_vetting():
            super().send_continue()

    def received(self, data: bytes) -> bool:
        # What a refused client still sends is dropped. Closing on it would lose the answer too.
        return False if self._refused else super().received(data)

    def _vet(self) -> None:
        request = self.request
        try:
            environ = WSGITask(self, request).get_environment() | {HEAD_ONLY: True, "wsgi.input": BytesIO()}
            parts, status, headers = run_wsgi_app(self.server.application, environ, buffered=True)
            if status.startswith(str(GO_ON)):
                if request.expect_continue:
                    super().send_continue()
                self._admitted = request
            else:
                headers["Connection"] = "close"
                self.write_soon(f"HTTP/1.1 {status}\r\n{headers}".encode("latin-1") + b"".join(parts))
                self._refused = True
        except Exception as error:
            self.will_close = True
            if not isinstance(error, ClientDisconnected):
                raise
        finally:
            self.server.pull_trigger()
