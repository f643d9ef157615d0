"""Large uploads take turns, so that many at once need no more memory than one.

A few kilobytes can unpack to millions of cells, so an upload is not weighed when it arrives. Each step that is
about to allot memory says how much, and the first large amount waits for the turn.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from poa.errors import Unavailable
from poa.files import limits

_turn = threading.Lock()
_places = threading.BoundedSemaphore(limits.MAX_LARGE_UPLOADS)


@dataclass
class _Scope:
    has_turn: bool = False


_scope: ContextVar[_Scope | None] = ContextVar("scope", default=None)


@contextmanager
def taking_turns() -> Iterator[None]:
    """A turn that is taken inside lasts to the end of the outermost of these."""
    if _scope.get():
        yield
        return
    outside = _scope.set(scope := _Scope())
    try:
        yield
    finally:
        _scope.reset(outside)
        if scope.has_turn:
            _turn.release()
            _places.release()


def weigh(size: int = 0, cells: int = 0) -> None:
    """Never call it inside a transaction. Outside `taking_turns`, as in `poa calc`, it does nothing."""
    scope = _scope.get()
    if scope is None or scope.has_turn or (size <= limits.LARGE_BYTES and cells <= limits.LARGE_CELLS):
        return
    # Each one that waits holds a thread of the server, and some must be left for everyone else.
    if not _places.acquire(blocking=False):
        raise Unavailable("other large uploads are being read; nothing was stored, so send it again in a minute")
    _turn.acquire()
    scope.has_turn = True
