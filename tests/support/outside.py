"""More of what a deployment has around it: Ceph's S3 gateway, pgbouncer, and a network that hangs."""

import os
import select
import socket
import subprocess
import tempfile
import threading
import uuid
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from signal import SIGKILL

from tests.support.servers import free_port, running

_CEPH = """[global]
fsid = {fsid}
mon host = v2:127.0.0.1:{monitor}
public addr = 127.0.0.1
cluster addr = 127.0.0.1
auth cluster required = none
auth service required = none
auth client required = none
ms mon client mode = crc
osd pool default size = 1
osd pool default pg num = 1
osd pool default pgp num = 1
osd objectstore = memstore
osd crush chooseleaf type = 0
mon data avail crit = 1
paxos propose interval = 0.05
run dir = {folder}
admin socket = {folder}/$name.asok
log file = {folder}/$name.log
mon cluster log file = {folder}/cluster.log
mon data = {folder}/mon
osd data = {folder}/osd
rgw data = {folder}
rgw thread pool size = 8
rgw frontends = beast ssl_endpoint=127.0.0.1:{port} ssl_certificate={folder}/cert.pem ssl_private_key={folder}/key.pem
"""


@contextmanager
def ceph():
    """One monitor, one disk in memory, and radosgw over HTTPS. Gives its address and its certificate."""
    with tempfile.TemporaryDirectory(prefix="poa-ceph-") as folder, ExitStack() as stack:
        fsid, disk, monitor, port = uuid.uuid4(), uuid.uuid4(), free_port(), free_port()
        Path(folder, "ceph.conf").write_text(_CEPH.format(fsid=fsid, monitor=monitor, port=port, folder=folder))
        Path(folder, "osd").mkdir()
        options = {"cwd": folder, "env": os.environ | {"CEPH_CONF": f"{folder}/ceph.conf"}}

        def run(line):
            subprocess.run(line.split(), check=True, capture_output=True, timeout=180, **options)

        def start(line, on):
            stack.enter_context(running(line.split(), on, stop=SIGKILL, **options))

        names = "-subj /CN=127.0.0.1 -addext subjectAltName=IP:127.0.0.1"
        run(f"openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem {names}")
        run(f"monmaptool --create --addv a [v2:127.0.0.1:{monitor}] --fsid {fsid} monmap")
        run("ceph-mon --mkfs -i a --monmap monmap")
        start("ceph-mon -f -i a", monitor)
        run(f"ceph osd new {disk}")
        run(f"ceph-osd -i 0 --mkfs --osd-uuid {disk}")
        start("ceph-osd -f -i 0", monitor)
        run("radosgw-admin user create --uid poa --display-name poa --access-key testing --secret testing")
        start("radosgw -f -n client.rgw", port)
        yield f"https://127.0.0.1:{port}", f"{folder}/cert.pem"


@contextmanager
def pgbouncer(postgres_port):
    """In transaction mode, with one session for all its clients. Gives its port."""
    with tempfile.TemporaryDirectory(prefix="poa-pgbouncer-") as folder:
        port, settings = free_port(), Path(folder, "pgbouncer.ini")
        Path(folder).chmod(0o755)
        settings.write_text(
            f"[databases]\n* = host=127.0.0.1 port={postgres_port} user=poa\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\nauth_type = any\n"
            "pool_mode = transaction\ndefault_pool_size = 1\n"
        )
        with running(["/usr/sbin/pgbouncer", *["-u", "nobody"] * (os.geteuid() == 0), settings], port):
            yield port


class Wire:
    """Passes TCP on to a port. While `flowing` is clear it still takes connections, and passes nothing."""

    def __init__(self, to_port):
        self._to_port, self.flowing = to_port, threading.Event()
        self.flowing.set()
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                threading.Thread(target=self._pass_on, args=self._listener.accept()[:1], daemon=True).start()

    def _pass_on(self, near):
        with suppress(OSError), near, socket.create_connection(("127.0.0.1", self._to_port)) as far:
            while True:
                ready = select.select([near, far], [], [])[0][0]
                if not (self.flowing.wait() and (data := ready.recv(65536))):
                    return
                (far if ready is near else near).sendall(data)

    def close(self):
        self.flowing.set()
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
