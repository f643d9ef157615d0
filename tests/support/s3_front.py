"""Stands between the product and the tests' S3 server, to record requests and to make some of them fail."""

import threading
import time
from contextlib import closing
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

DOWN = "closes the connection without an answer"
ANSWER_LOST = "carries the request out, and then closes the connection"
HANGS = "takes the request, and says nothing until the front is mended"
IGNORES_CONDITION = "carries the request out as if it had no If-None-Match"


class S3Front:
    """`fault(method, path)` gives None, one of the above, or an HTTP status and an S3 error code."""

    def __init__(self, endpoint):
        self.behind = endpoint.removeprefix("http://")
        self.requests = []
        self.mend()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.front = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    def mend(self):
        self.fault = lambda method, path: None

    def close(self):
        self.mend()
        self._server.shutdown()
        self._server.server_close()


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def _serve(self):
        front, body = self.server.front, self.rfile.read(int(self.headers.get("Content-Length", 0)))
        front.requests.append((self.command, self.path, self.headers))
        fault = front.fault(self.command, self.path)
        if isinstance(fault, tuple):
            self._answer(fault[0], [], f"<Error><Code>{fault[1]}</Code><Message>Refused</Message></Error>".encode())
        elif fault == DOWN:
            self.close_connection = True
        elif fault == HANGS:
            while front.fault(self.command, self.path) == HANGS:
                time.sleep(0.05)
            self.close_connection = True
        elif fault == IGNORES_CONDITION:
            del self.headers["If-None-Match"]
            self._answer(*self._pass_on(body))
        elif fault == ANSWER_LOST:
            self._pass_on(body)
            self.close_connection = True
        else:
            self._answer(*self._pass_on(body))

    do_GET = do_PUT = do_POST = do_DELETE = _serve

    def _pass_on(self, body):
        headers = {name: value for name, value in self.headers.items() if name.lower() != "expect"}
        with closing(HTTPConnection(self.server.front.behind, timeout=60)) as connection:
            connection.request(self.command, self.path, body, headers)
            answer = connection.getresponse()
            return answer.status, answer.getheaders(), answer.read()

    def _answer(self, status, headers, body):
        self.send_response_only(status)
        for name, value in headers:
            if name.lower() not in ("content-length", "transfer-encoding", "connection"):
                self.send_header(name, value)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass
