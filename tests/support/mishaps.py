"""Runs `poa` with a mishap waiting for it: python -m tests.support.mishaps ORDER_FILE serve ...

The file holds `WHEN PATTERN` while a mishap is ordered:

    archived KEY       the process kills itself once an object with such a key is written
    uncommitted SQL    the same, inside a transaction that has run such a statement, before it commits
    committed SQL      the same, just after that transaction
    full KEY           the disk is full for objects with such a key, until the file is removed
    held KEY           whoever has written such an object waits until the file is removed
"""

import errno
import os
import re
import signal
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import Engine, event

from api.cli import main
from poa.storage.archive.base import Archive
from poa.storage.connection import Database


def install(order_file):
    put, write, fsync, current = Archive.put, Database.write, os.fsync, threading.local()

    def is_ordered(when, texts):
        try:
            ordered, _, pattern = order_file.read_text().partition(" ")
        except FileNotFoundError:
            return False
        return ordered == when and any(re.search(pattern, text) for text in texts)

    def die_if_ordered(when, texts):
        if is_ordered(when, texts):
            try:
                order_file.unlink()
            except FileNotFoundError:
                return  # another process took the order
            os.kill(os.getpid(), signal.SIGKILL)

    def watched_put(self, key, *args, **options):
        current.key = key
        stored = put(self, key, *args, **options)
        die_if_ordered("archived", [key])
        while is_ordered("held", [key]):
            time.sleep(0.02)
        return stored

    def watched_fsync(handle):
        if is_ordered("full", [getattr(current, "key", "")]):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        fsync(handle)

    @contextmanager
    def watched_write(self):
        statements = current.statements = []
        with write(self) as session:
            yield session
            session.flush()
            die_if_ordered("uncommitted", statements)
        current.statements = []
        die_if_ordered("committed", statements)

    @event.listens_for(Engine, "before_cursor_execute")
    def note(_connection, _cursor, statement, *_):
        getattr(current, "statements", []).append(statement)

    Archive.put, Database.write, os.fsync = watched_put, watched_write, watched_fsync


if __name__ == "__main__":
    install(Path(sys.argv[1]))
    main(sys.argv[2:])
