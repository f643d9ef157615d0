"""The real HTTP server on loopback, spoken to byte by byte."""

import io
import json
import socket
import threading
from contextlib import ExitStack, closing
from http.client import HTTPConnection, HTTPResponse

import pytest
from waitress import wasyncore

from api.serving.server import make_server
from poa.errors import Unavailable
from poa.issuance import ledger
from tests.support.servers import until
from tests.support.service import months_from, readings

UPLOADS = "/api/v1/programmes/p/uploads"


@pytest.fixture
def port(service):
    server = make_server(service.set_up("a").app, "127.0.0.1", 0, workers=0)
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    yield int(server.effective_port)
    server.trigger.pull_trigger(lambda: wasyncore.close_all(server._map))
    thread.join()
    server.task_dispatcher.shutdown()


def begin(port, first_line, *headers):
    connection = socket.create_connection(("127.0.0.1", port), timeout=30)
    connection.sendall("\r\n".join([first_line, "Host: 127.0.0.1", *headers, "", ""]).encode())
    return connection


def answer_of(connection):
    answer = HTTPResponse(connection)
    answer.begin()
    return answer


def bearer(service):
    return f"Authorization: Bearer {service.manager.token}"


@pytest.mark.parametrize(
    ("path", "header", "status"),
    [(UPLOADS, "Authorization: Bearer wrong", 401), (UPLOADS, "Expect: 100-continue", 401), ("/sign-in", "X: y", 303)],
)
def test_a_stranger_is_answered_before_a_large_body_is_sent(port, path, header, status):
    with begin(port, f"POST {path} HTTP/1.1", "Content-Length: 900000000", header) as connection:
        assert connection.makefile("rb").read().startswith(f"HTTP/1.1 {status} ".encode())


def test_a_stranger_s_body_of_unstated_length_is_refused_before_it_ends(port):
    with begin(port, f"POST {UPLOADS} HTTP/1.1", "Transfer-Encoding: chunked") as connection:
        connection.sendall(b"40000\r\n" + bytes(0x40000))

        assert answer_of(connection).status == 401


def test_a_client_that_sends_everything_first_still_gets_its_401(port):
    with closing(HTTPConnection("127.0.0.1", port, timeout=30)) as connection:
        connection.request("POST", UPLOADS, bytes(16 * 2**20))

        assert "send a token" in json.load(connection.getresponse())["detail"]


def test_large_bodies_with_a_token_arrive_whole_on_one_connection(port, service):
    path, data = "/api/v1/programmes/p/evidence?name=scan.pdf", b"x" * 300_000
    with begin(
        port, f"POST {path} HTTP/1.1", bearer(service), "Content-Length: 300000", "Expect: 100-continue"
    ) as line:
        assert line.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
        line.sendall(data)
        assert json.load(answer_of(line))["size"] == 300_000

        connection = HTTPConnection("127.0.0.1", port)
        connection.sock = line
        for body in (data, io.BytesIO(data)):  # the second is sent in chunks
            connection.request("POST", path, body, {"Authorization": f"Bearer {service.manager.token}"})
            assert json.load(connection.getresponse())["size"] == 300_000


def test_a_signed_in_browser_may_send_a_large_form(port, service):
    browser = service.app.test_client()
    form = browser.get("/sign-in").text.split('name="csrf_token" value="')[1].split('"')[0]
    browser.post("/sign-in", data={"csrf_token": form, "token": service.manager.token})
    cookie = f"Cookie: poa_session={browser.get_cookie('poa_session').value}"

    with begin(
        port, "POST /programmes/p/uploads HTTP/1.1", cookie, "Content-Length: 300000", "Expect: 100-continue"
    ) as c:
        assert c.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"


def test_idle_connections_make_way(port, monkeypatch):
    monkeypatch.setattr("api.serving.server.CONNECTIONS", 110)
    with ExitStack() as stack:
        idle = [stack.enter_context(socket.create_connection(("127.0.0.1", port), timeout=30)) for _ in range(120)]

        with begin(port, "GET /health HTTP/1.1") as connection:
            assert answer_of(connection).status == 200
        assert idle[0].recv(1) == b""


def test_a_csv_reaches_an_http_1_0_client_with_its_length_or_not_at_all(port, service, monkeypatch):
    service.manager.upload(readings(a=months_from("2015-01", [1] * 13)))
    service.issue("2016-01")
    monkeypatch.setattr(ledger, "_EXPORT_ROWS", 1)
    request, fields = "GET /api/v1/programmes/p/ledger?format=csv HTTP/1.0", ledger._fields

    with begin(port, request, bearer(service)) as connection:
        answer = answer_of(connection)
        text = answer.read()
    assert (int(answer.headers["Content-Length"]), len(text.splitlines())) == (len(text), 3)

    def outage_at_the_second_part(row):
        if row.vintage == 2016:
            raise Unavailable("the database cannot be used")
        return fields(row)

    monkeypatch.setattr(ledger, "_fields", outage_at_the_second_part)
    with begin(port, request, bearer(service)) as connection:
        assert answer_of(connection).status == 503


@pytest.mark.parametrize(("patience", "at_once"), [(3600, 2), (0.01, 16)])
def test_uploads_take_turns_unless_they_hang_and_no_read_waits_for_them(port, service, monkeypatch, patience, at_once):
    begun, go_on = [], threading.Event()

    def hang(*_, **__):
        begun.append(None)
        go_on.wait(60)
        raise Unavailable("the archive cannot be used")

    monkeypatch.setattr("api.serving.lanes.PATIENCE_SECONDS", patience)
    monkeypatch.setattr("api.rest.routes.uploads.receive_and_check", hang)
    headers = (bearer(service), "Content-Type: text/csv", "Content-Length: 2")
    with ExitStack() as stack:
        stack.callback(go_on.set)
        uploads = [stack.enter_context(begin(port, f"POST {UPLOADS} HTTP/1.1", *headers)) for _ in range(24)]
        for upload in uploads:
            upload.sendall(b"a\n")
        until(lambda: len(begun) >= at_once)

        with begin(port, f"GET {UPLOADS} HTTP/1.1", bearer(service)) as read:
            assert (answer_of(read).status, len(begun)) == (200, at_once)
        go_on.set()
        assert {answer_of(upload).status for upload in uploads} == {503}
