"""Health, logs and settings, as whoever runs the server meets them."""

import json
import logging
import shutil
import socket

import pytest

from api.logs import JsonLines
from tests.support.service import readings


@pytest.fixture
def logged(caplog):
    caplog.set_level(logging.INFO)
    caplog.handler.setFormatter(JsonLines())
    return lambda: [json.loads(line) for line in caplog.text.splitlines()]


def health(service):
    answer = service.send("GET", "/health")
    return answer.status_code, answer.json


def test_health_covers_the_archive_and_the_log_says_why(service, store, logged):
    assert health(service) == (200, {"status": "ok", "database": True, "archive": True})

    shutil.rmtree(store.archive.root)

    assert health(service) == (503, {"status": "failing", "database": True, "archive": False})
    (error,) = (line for line in logged() if line["level"] == "error")
    assert f"the archive at {store.archive.root} cannot be used" in error["message"]


def test_health_covers_the_database(service, store):
    store.close()
    (store.settings.folder / "poa.sqlite").unlink()

    assert health(service) == (503, {"status": "failing", "database": False, "archive": True})


def test_requests_and_tasks_are_logged_with_fields_and_no_token(service, logged):
    service.set_up("a").manager.upload(readings(a={"2015-01": 100}))
    run_id = service.manager.run()["id"]

    lines = logged()
    done = [(line["run"], line["task"], line["attempt"]) for line in lines if line["message"] == "task done"]
    assert done == [(run_id, "shard", 1), (run_id, "finish", 1)]
    request = {"level": "info", "method": "GET", "path": f"/api/v1/runs/{run_id}", "status": 200, "caller": "manager"}
    assert request.items() <= lines[-1].items()
    assert service.manager.token not in json.dumps(lines)


def test_an_exception_stays_on_one_line(logged):
    logging.getLogger("poa").error("two\nlines", exc_info=ValueError("the cause"))

    (line,) = logged()
    assert (line["message"], line["exception"]) == ("two\nlines", "ValueError: the cause")
    assert line["time"].endswith("+00:00")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "set POA_BROKER_URL"),
        ({"POA_BROKER_URL": "127.0.0.1"}, "POA_BROKER_URL is not a Redis URL"),
        ({"POA_THREADS": "0"}, "POA_THREADS"),
        ({"POA_ARCHIVE_LOCK": "governance"}, "needs an archive in S3"),
    ],
)
def test_a_worker_with_a_wrong_setting_says_so(poa, monkeypatch, settings, words):
    monkeypatch.setattr("api.logs.log_as_json", lambda: None)
    for name, value in settings.items():
        monkeypatch.setenv(name, value)

    result = poa("worker")

    assert (result.exit_code, words in result.stderr) == (1, True)


def test_a_port_that_is_taken_is_reported(poa, monkeypatch):
    monkeypatch.setattr("api.logs.log_as_json", lambda: None)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = poa("serve", "--port", taken.getsockname()[1])

    assert (result.exit_code, "cannot listen on 127.0.0.1" in result.stderr) == (1, True)
