"""Process-wide settings that the `poa` command makes, and that a library must leave to its host."""

import atexit
import ctypes
import gc
import os
import platform
import sys

_M_TRIM_THRESHOLD, _M_TOP_PAD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -2, -3, -8
_GLIBC = {_M_TRIM_THRESHOLD: 2**28, _M_TOP_PAD: 2**24, _M_MMAP_THRESHOLD: 2**25, _M_ARENA_MAX: 1}
POLARS_MEMORY = {"_RJEM_MALLOC_CONF": "dirty_decay_ms:10000,narenas:1"}
"""polars reads this when it is imported."""


def tune_process() -> None:
    gc.set_threshold(100_000)  # a search for cycles every 700 allocations doubles the time to load many CPAs
    atexit.register(gc.freeze)  # at exit there is nothing worth searching for
    sys.setswitchinterval(0.0005)  # each short call into polars or NumPy may wait this long to come back
    _reuse_memory()


def _reuse_memory() -> None:
    """By default each thread has a heap of its own, and large arrays go back to the system as soon as they are freed.

    Then every batch faults all its memory in again, and no thread can use what another has freed.
    """
    for name, value in POLARS_MEMORY.items():
        os.environ.setdefault(name, value)
    if platform.libc_ver()[0] == "glibc":
        for option, size in _GLIBC.items():
            ctypes.CDLL(None).mallopt(option, size)
