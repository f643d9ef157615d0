import json
import logging
import os
import signal
import subprocess
import sys
import threading
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import select

from jobs import processes, tasks
from poa.storage.tables.runs import Task
from tests.support.servers import until
from tests.support.service import months_from, readings

HOST = """
import sys
from jobs import tasks
from jobs.runner import Runner
from poa.store import open_store

print("host started", flush=True)
tasks.HEAVY_CPAS = 1
Runner(open_store()).start()
sys.stdin.read()
"""


def workers_of(parent):
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, its_parent = stat.read_text().rpartition(") ")[2].split()[:2]
            if int(its_parent) == parent and state != "Z" and b"jobs.child" in stat.with_name("cmdline").read_bytes():
                found.append(int(stat.parent.name))
        except OSError:
            continue
    return found


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].startswith("Z")
    except OSError:
        return True


@pytest.fixture
def manager(service):
    service.set_up("a", "b").manager.upload(readings(a=months_from("2015-01", [100.5, 200]), b={"2015-01": 7.25}))
    return service.manager


@pytest.fixture
def pool(store):
    with closing(processes.Processes(store.settings)) as made:
        yield made


@pytest.fixture
def heavy(monkeypatch):
    monkeypatch.setattr(tasks, "HEAVY_CPAS", 2)


def queue_run(manager):
    return f"/runs/{manager.post('/programmes/p/runs', {'kind': 'preview', 'through': '2015-01'})['id']}"


def test_a_small_run_starts_no_process(manager, store, pool):
    run = queue_run(manager)

    tasks.work_off(store, pool)

    assert (manager.get(run)["status"], workers_of(os.getpid())) == ("computed", [])


@pytest.mark.slow
def test_a_process_archives_what_a_thread_does_reports_faults_and_ends_when_idle(
    manager, store, pool, heavy, monkeypatch, caplog
):
    def sums(run):
        manifest = json.loads(Path(manager.get(run)["archive"], "manifest.json").read_text())
        return {name: file["sha256"] for name, file in manifest["shards"][0]["files"].items()}

    in_thread = queue_run(manager)
    tasks.work_off(store)
    in_process = queue_run(manager)
    tasks.work_off(store, pool)
    (worker,) = workers_of(os.getpid())
    assert manager.get(in_process)["summary"]["credits"] == 107
    assert sums(in_process) == sums(in_thread)

    def lose_the_archive(task, perform=pool.perform):
        store.archive.root.rename(away := store.archive.root.with_name("away"))
        try:
            return perform(task)
        finally:
            away.rename(store.archive.root)

    monkeypatch.setattr(pool, "perform", lose_the_archive)
    monkeypatch.setattr(processes, "IDLE_SECONDS", 0.01)
    failing = queue_run(manager)
    tasks.work_off(store, pool)
    assert "the archive at" in manager.get(failing)["error"]
    (logged,) = (record for record in caplog.records if record.levelno == logging.ERROR)
    assert (logged.process, f"/runs/{logged.run}") == (worker, failing)
    until(lambda: has_ended(worker))


@pytest.mark.slow
def test_the_task_of_a_killed_process_is_taken_again_at_once(manager, store, pool, heavy):
    store.settings.lease_seconds = 3600
    queue_run(manager)
    tasks.work_off(store, pool)
    (worker,) = workers_of(os.getpid())
    os.kill(worker, signal.SIGSTOP)
    run = queue_run(manager)
    (working := threading.Thread(target=tasks.work_off, args=(store, pool))).start()
    until(lambda: pool._busy)

    os.kill(worker, signal.SIGKILL)
    working.join()

    with store.database.read() as session:
        task = session.scalar(select(Task).filter_by(run_id=run.removeprefix("/runs/"), kind="shard"))
        assert (task.attempt, task.lapses) == (2, 1)
    assert manager.get(run)["summary"]["credits"] == 107


@pytest.mark.parametrize("program", ["/no/such/python", "false"])
def test_a_thread_does_the_work_where_no_process_starts(manager, store, pool, heavy, monkeypatch, caplog, program):
    monkeypatch.setattr(processes, "_python", lambda: program)
    runs = [queue_run(manager), queue_run(manager)]

    tasks.work_off(store, pool)

    assert [manager.get(run)["summary"]["credits"] for run in runs] == [107, 107]
    assert caplog.text.count("cannot be started") == 1


@pytest.mark.slow
def test_a_script_with_no_main_guard_runs_once_and_its_workers_die_with_it(manager, tmp_path):
    (script := tmp_path / "host.py").write_text(HOST)
    run, environment = queue_run(manager), os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen([sys.executable, script], env=environment, text=True, **pipes) as host:
        try:
            until(lambda: manager.get(run)["status"] == "computed", seconds=120)
            (worker,) = workers_of(host.pid)
        finally:
            host.kill()
        until(lambda: has_ended(worker))
        assert host.stdout.read() == "host started\n"
