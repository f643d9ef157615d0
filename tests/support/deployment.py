"""Real `poa serve` and `poa worker` processes, driven over HTTP."""

import json
import os
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

from werkzeug.test import EnvironBuilder, TestResponse

from poa.settings import Settings
from poa.store import open_store
from tests.support.servers import until
from tests.support.service import Client, Service

ROOT = Path(__file__).parents[2]
PATIENCE = 180


class Process:
    def __init__(self, command, environment, log):
        self.log = log
        with log.open("w") as output:
            self.popen = subprocess.Popen(command, env=environment, cwd=ROOT, stdout=output, stderr=output)

    def wait_for(self, words):
        """Gives the first line of its log that has them."""

        def line():
            ended, text = self.popen.poll() is not None, self.log.read_text()
            found = next((line for line in text.split("\n")[:-1] if words in line), None)
            assert found or not ended, f"it ended with {self.popen.returncode}:\n{text}"
            return found

        return until(line, PATIENCE, repr(words))

    def events(self):
        return [json.loads(line) for line in self.log.read_text().split("\n")[:-1] if line.startswith("{")]

    def stop(self):
        self.popen.terminate()
        return self.popen.wait(PATIENCE)

    @property
    def port(self):
        return int(self.wait_for("Serving on http://127.0.0.1:").split(":")[2].split()[0])

    def send(self, method, path, **options):
        """To a server. It takes what Flask's test client takes."""
        request = EnvironBuilder(method=method, **{k: v for k, v in options.items() if v is not None}).get_request()
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)) as connection:
            connection.request(method, path, request.get_data(), dict(request.headers))
            answer = connection.getresponse()
            return TestResponse(answer.read(), answer.status, answer.getheaders(), request)


class Deployment(Service):
    """Until `serve` is called, requests are answered in the test's own process, which is quicker for setting up."""

    def __init__(self, folder, **settings):
        self.folder, self.processes, self.server = folder, [], None
        self.settings = {"home": folder / "deployed", "shard_size": 2, "threads": 1, **settings}
        self.order_file = folder / "mishap"
        super().__init__(open_store(Settings(**self.settings)))

    def start(self, *arguments, mishaps=False):
        environment = os.environ | {f"POA_{name.upper()}": str(value) for name, value in self.settings.items()}
        program = (
            ["-m", "tests.support.mishaps", self.order_file] if mishaps else ["-c", "import api.cli as c;c.main()"]
        )
        log = self.folder / f"{arguments[0]}-{len(self.processes)}.log"
        self.processes.append(Process([sys.executable, *program, *arguments], environment, log))
        return self.processes[-1]

    def serve(self, **options):
        self.server = self.start("serve", "--port", "0", **options)
        return self.server

    def order(self, mishap):
        self.order_file.write_text(mishap)

    def send(self, method, path, **options):
        return (self.server or super()).send(method, path, **options)

    def finish(self, client, run_id):
        if not self.server:
            return super().finish(client, run_id)
        return until(lambda: ended(client.get(f"/runs/{run_id}")), PATIENCE, "the run")

    def manager_at(self, server):
        return Client(server, self.manager.token)

    def close(self):
        for process in self.processes:
            process.popen.kill()
            process.popen.wait()
        self.store.close()


def ended(run):
    return run if run["status"] not in ("queued", "running") else None


def ledger_of(service):
    """Without what differs from one installation to another."""
    lines = service.admin.items("/programmes/p/ledger")
    return [{name: value for name, value in line.items() if name not in ("run_id", "issued_at")} for line in lines]
